"""NOAA's oil records in the user's cache. This is the only module that touches the network."""

import os
import tempfile
import time
from pathlib import Path

from viscnb.errors import InputError, SheetWarning, warn
from viscnb.io.bundled import DATA
from viscnb.io.oil_records import Records

COMMIT = "ca22bdb009e094b55df2d8736ec4454e46175b67"
URL = f"https://github.com/NOAA-ORR-ERD/noaa-oil-data/archive/{COMMIT}.zip"
KNOWN_DIGESTS = DATA / "record_digests.txt"
_PAUSES_S = (0.5, 1, 2)


def cache_path() -> Path:
    """Where the archive is kept. The VISCNB_CACHE variable moves the folder."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("VISCNB_CACHE") or user_cache_path("viscnb")) / f"noaa-oil-data-{COMMIT[:12]}.zip"


def fetch_oils(url: str = URL) -> tuple[Path, Records]:
    """Download the archive. It enters the cache only once it has been read through and checked."""
    from viscnb.reader.adios import read_records

    target = cache_path()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix="download-") as folder:
        partial = Path(folder) / "download.zip"
        try:
            _download(url, partial)
            records = read_records(partial)
        except (OSError, InputError) as error:
            reason = "it is not an archive of oil records" if isinstance(error, InputError) else error
            raise InputError(
                f"Could not fetch {url}: {reason}. Check the connection, or give a mirror with --url."
            ) from None
        _check_content(url, partial)
        partial.replace(target)
    return target, records


def _download(url: str, path: Path) -> None:
    """Try again after a dropped connection or a server's passing fault, but not after a refusal."""
    import pooch

    for pause_s in (*_PAUSES_S, None):
        try:
            pooch.HTTPDownloader(progressbar=True, timeout=30, chunk_size=1 << 16)(url, str(path), None)
            return
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", 500)
            if pause_s is None or status < 500:
                raise
            time.sleep(pause_s)


def _check_content(url: str, archive: Path) -> None:
    """GitHub does not promise the same archive bytes twice, so each record's content is checked."""
    from viscnb.reader.adios import record_digests

    known = set(KNOWN_DIGESTS.read_text(encoding="ascii").split())
    missing = known - set(record_digests(archive))
    if missing == known and url != URL:
        warn(f"{url} does not hold NOAA's records of commit {COMMIT[:7]}, so its records are unchecked.", SheetWarning)
    elif missing:
        raise InputError(
            f"Could not fetch {url}: {len(missing):,} of the {len(known):,} known records are altered or missing. "
            "Try again, or give another mirror with --url."
        )


def records_path(records: str = "") -> Path | None:
    """The records that a notebook's parameter means: a path, "none", or "" for the fetched ones if present."""
    if records.lower() == "none":
        return None
    if records:
        return Path(records).expanduser()
    return cache_path() if cache_path().exists() else None


def find_records(records: str = "") -> Records | None:
    """Read the ADIOS oil records that a notebook's `records` parameter means.

    Parameters
    ----------
    records : str, optional
        A JSON file, a folder or a zip; "none"; or empty for those that `viscnb fetch-oils` has fetched.

    Returns
    -------
    Records or None
        None for "none", or if none are named and none have been fetched.

    Raises
    ------
    InputError
        If the path holds no records that can be read.

    Examples
    --------
    >>> from viscnb.notebook import find_records
    >>> print(find_records("none"))
    None
    """
    path = records_path(records)
    if path is None:
        return None
    from viscnb.reader.adios import read_records

    return read_records(path)
