"""Buttons that upload and download files.

Assays are confidential, so the bytes travel in messages, and never in the widget state that a notebook can save.
"""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from viscnb.errors import InputError
from viscnb.notes import NoteText, warning
from viscnb.reader.grid import MAX_BYTES
from viscnb.widgets.browser_chart import script
from viscnb.widgets.result_area import explain

UploadedFile = dict[str, Any]  # its name and content, as every reader takes them


class _Button(anywidget.AnyWidget):
    _esm = script(__file__, "transfer.js")
    label = traitlets.Unicode().tag(sync=True)
    primary = traitlets.Bool(False).tag(sync=True)
    disabled = traitlets.Bool(False).tag(sync=True)
    unsaved = traitlets.Bool(False).tag(sync=True)  # if so, the browser asks before it leaves the page
    most_bytes = traitlets.Int(0).tag(sync=True)  # zero for a download


class Upload(_Button):
    """Calls `receive` with each file that the user chooses, once all of it has arrived in order.

    A cut connection loses messages. So each piece is answered with the number of bytes held, and the browser goes
    on from there.
    """

    def __init__(self, label: str, receive: Callable[[UploadedFile], None], primary: bool = False) -> None:
        super().__init__(label=label, primary=primary, most_bytes=MAX_BYTES)
        self.receive = receive
        self._request = None
        self._content = bytearray()
        self._is_whole = False
        self.on_msg(self._take_piece)

    def _take_piece(self, _: object, piece: dict[str, Any], buffers: list[memoryview]) -> None:
        if piece["request"] != self._request:
            self._request, self._content, self._is_whole = piece["request"], bytearray(), False
        if not self._is_whole:
            data = b"".join(buffers)
            if piece["start"] == len(self._content) and piece["end"] == piece["start"] + len(data):
                self._content += data
            self._is_whole = len(self._content) == piece["size"]
            self.send({"request": self._request, "held": len(self._content)})
            if not self._is_whole:
                return
            content, self._content = bytes(self._content), bytearray()
            self.receive({"name": piece["name"], "content": content})
        self.send({"request": self._request, "held": piece["size"], "read": True})


class Download(_Button):
    """Makes its file only when pressed. `complain` is told why that failed, or "" if it did not."""

    def __init__(self, label: str, name: str, content: Callable[[], bytes], complain: Callable[[str], None]) -> None:
        super().__init__(label=label)
        self.name, self.content, self.complain = name, content, complain
        self.on_msg(self._answer_click)

    def _answer_click(self, _: object, request: dict[str, Any], __: object) -> None:
        try:
            content = self.content()
        except Exception as error:  # Jupyter would hide it in a log
            reason = error if isinstance(error, InputError) else explain(error)
            self.complain(NoteText([warning("refusal", "Could not make {file}. {why}", file=self.name, why=reason)]))
            self.send(request)
        else:
            self.complain("")
            self.send(request | {"name": self.name}, [content])
