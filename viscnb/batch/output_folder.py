"""The output folder. Its manifest says which files viscnb wrote, and only those are ever replaced or deleted."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from filelock import SoftFileLock, Timeout

from viscnb.batch import manifest
from viscnb.batch.manifest import Manifest, Run
from viscnb.batch.plan import digest
from viscnb.batch.report import combined_table, index_page
from viscnb.batch.transaction import Transaction, roll_back
from viscnb.errors import InputError, SheetWarning, warn

_LOCK = ".viscnb.lock"
_LOCK_WAIT_S = 300
_SUMMARIES = ("index.html", "sweep.csv")


def check_folder(out: Path, folders: Sequence[str], sweep: bool) -> None:
    """Refuse, before anything runs, a folder that cannot take the results."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        with _locked(out):
            stored = Manifest.read(out)
            for name in _SUMMARIES if sweep else _SUMMARIES[:1]:
                if (out / name).exists() and name not in stored.files:
                    raise InputError(f"{out / name} was not written by viscnb. Choose another --out, or move it.")
    except OSError as error:
        raise InputError(f"Cannot write to {out}: {error.strerror}. Choose another --out.") from None
    for folder in (out / name for name in folders):
        if folder.exists() and not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"Cannot write into {folder}. Choose another --out, or move it.")


def publish(out: Path, runs: Sequence[Run], scratch: Path) -> None:
    """Merge new results with what is in the folder at this moment. If anything fails, the folder stays as it was."""
    with _locked(out):
        try:
            set_aside = _publish(out, runs, scratch)
        except BaseException:
            roll_back(out)
            raise
    for name, spare in set_aside.items():
        warn(f"{out / name} was edited or added by someone else, so it is kept as {Path(spare).name}.", SheetWarning)


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    # A soft lock leaves no file behind, works on network drives, and is broken if its holder has died.
    lock = SoftFileLock(out / _LOCK, timeout=_LOCK_WAIT_S)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"Another run is writing to {out}. If none is, delete {out / _LOCK}.") from None
    try:
        if roll_back(out):
            warn(f"An earlier run was killed while it wrote to {out}. That folder has been restored.", SheetWarning)
        yield
    finally:
        lock.release()


def _publish(out: Path, runs: Sequence[Run], scratch: Path) -> dict[str, str]:
    """Returns the new names of files that were in the way."""
    before = Manifest.read(out)
    # A notebook's earlier results go, unless the same job has just failed.
    rerun = {run.notebook for run in runs}
    failed = {run.folder for run in runs if run.error}
    kept = [run for run in before.runs if run.notebook not in rerun or f"failed/{run.folder}" in failed]
    everything = sorted([*runs, *kept], key=lambda run: (run.case, run.notebook, run.earlier))
    summaries = _summaries(everything, failed, out, scratch)

    kept_folders = tuple(f"{run.folder}/" for run in kept)
    after = Manifest(everything, {name: sha for name, sha in before.files.items() if name.startswith(kept_folders)})
    change = Transaction(out)
    fresh = [path.relative_to(scratch).as_posix() for path in sorted(scratch.rglob("*")) if path.is_file()]
    for name in (*fresh, *summaries):
        content = summaries.get(name) or (scratch / name).read_bytes()
        after.files[name] = hashlib.sha256(content).hexdigest()
        change.write(name, content)
    change.write(manifest.NAME, after.to_bytes())

    if (out / manifest.NAME).exists():
        change.remove(manifest.NAME)
    stale = [name for name in before.files if name not in after.files]
    set_aside = _clear_the_way(change, out, [*summaries, *fresh, *stale], before, after)
    change.commit()
    return set_aside


def _summaries(runs: list[Run], failed: set[str], out: Path, scratch: Path) -> dict[str, bytes]:
    """The report, and the sweep's table if there is one, by file name."""
    located = [(run, out if run.earlier else scratch) for run in runs]
    sweep = combined_table([(run, root) for run, root in located if f"failed/{run.folder}" not in failed])
    table = {"sweep.csv": sweep} if sweep else {}
    return table | {"index.html": index_page(located, sweep).encode(errors="replace")}


def _clear_the_way(
    change: Transaction, out: Path, names: list[str], before: Manifest, after: Manifest
) -> dict[str, str]:
    """Remove viscnb's own old files. Any other gets a new name, and those names are returned."""
    set_aside = {}
    for spellings in _existing_files(out, names):
        name = spellings[0]
        own_digests = [record.files.get(spelling) for record in (before, after) for spelling in spellings]
        if digest(out / name) in own_digests:
            change.remove(name)
        else:
            set_aside[name] = _spare_name(out, name)
            change.rename(name, set_aside[name])
    return set_aside


def _existing_files(out: Path, names: list[str]) -> list[list[str]]:
    """The names that exist, grouped by file. On Windows and macOS, `Hot/a.csv` and `hot/a.csv` are one file."""
    files = defaultdict(list)
    for name in names:
        if (out / name).exists():
            files[name.casefold(), (out / name).stat().st_ino].append(name)
    return list(files.values())


def _spare_name(out: Path, name: str) -> str:
    path = Path(name)
    candidates = (path.with_stem(f"{path.stem}.yours-{number}") for number in count(1))
    return next(candidate for candidate in candidates if not (out / candidate).exists()).as_posix()
