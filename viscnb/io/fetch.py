"""NOAA's oil records in the user's cache. This is the only module that touches the network."""

import os
import tempfile
from pathlib import Path

from viscnb.errors import InputError
from viscnb.io.adios import Records, read_records

COMMIT = "ca22bdb009e094b55df2d8736ec4454e46175b67"
URL = f"https://github.com/NOAA-ORR-ERD/noaa-oil-data/archive/{COMMIT}.zip"


def cache_path() -> Path:
    """Where the archive is kept. The VISCNB_CACHE variable moves the folder."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("VISCNB_CACHE") or user_cache_path("viscnb")) / f"noaa-oil-data-{COMMIT[:12]}.zip"


def fetch_oils(url: str = URL) -> tuple[Path, Records]:
    """Download the archive. It enters the cache only once it has been read through."""
    import pooch

    target = cache_path()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix="download-") as folder:
        partial = Path(folder) / "download.zip"
        try:
            pooch.HTTPDownloader(progressbar=True, timeout=30, chunk_size=1 << 16)(url, str(partial), None)
            records = read_records(partial)
        except (OSError, InputError) as error:
            reason = "it is not an archive of oil records" if isinstance(error, InputError) else error
            raise InputError(
                f"Could not fetch {url}: {reason}. Check the connection, or give a mirror with --url."
            ) from None
        partial.replace(target)
    return target, records


def records_path(records: str = "") -> Path | None:
    """The records that a notebook's parameter means: a path, "none", or "" for the fetched ones if present."""
    if records.lower() == "none":
        return None
    if records:
        return Path(records).expanduser()
    return cache_path() if cache_path().exists() else None


def find_records(records: str = "") -> Records | None:
    """Read the records that `records_path` finds."""
    path = records_path(records)
    return read_records(path) if path else None
