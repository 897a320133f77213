"""The bytes of a path, an open file or an upload."""

from pathlib import Path
from typing import Any

from viscnb.errors import InputError
from viscnb.reader.grid import MAX_BYTES, limit

_PACKED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!")


def is_pdf(content: bytes) -> bool:
    """Whether these bytes are a PDF."""
    return content[:1024].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"%PDF-")


def load(source: Any) -> tuple[bytes, str]:
    """The bytes and name of a path, an open file, bytes, or the value of an ipywidgets upload."""
    if isinstance(source, tuple | list) and len(source) == 1:
        source = source[0]
    name = "the file"
    if isinstance(source, dict) and "content" in source:
        name = source.get("name", name)
        source = source["content"]
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
    elif hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
        content = content.encode() if isinstance(content, str) else content
    elif isinstance(source, str) or hasattr(source, "__fspath__"):
        path = Path(source).expanduser()
        name = path.name
        try:
            size = path.stat().st_size
            limit(name, size, MAX_BYTES, "bytes")
            with path.open("rb") as stream:
                content = stream.read((size or MAX_BYTES) + 1)  # a pipe has no size
        except OSError as error:
            raise InputError(f"Cannot open {source}: {error.strerror}. Check the path.") from None
    else:
        raise InputError(f"Cannot read {source!r:.60}. Give one path, open file or upload.")
    limit(name, len(content), MAX_BYTES, "bytes")
    if content.startswith(_PACKED):
        raise InputError(f"{name} is a packed file. Unpack it first.")
    return content, name
