"""Run jobs through papermill, side by side, each in a kernel of this environment."""

import logging
import re
import shutil
import signal
import sys
import tempfile
import threading
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import nbformat
import papermill
from filelock import FileLock
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from tqdm import tqdm

from viscnb.batch.manifest import Run
from viscnb.batch.output_folder import check_folder, publish
from viscnb.batch.plan import Job
from viscnb.batch.report import write_notebook_html
from viscnb.errors import InputError
from viscnb.io.kernels import encryption_options

_POLL_S = 0.1
# One thread per kernel: the jobs are the parallelism, and sums then come out the same every time.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_PREFIX = "viscnb-running-"
_IN_USE = "in-use.lock"


def run_batch(jobs: Sequence[Job], out: Path, workers: int, timeout: int) -> list[str]:
    """Run everything in a scratch folder, then move it into `out`. Returns a line per failure."""
    check_folder(out, [job.folder for job in jobs], sweep=bool(jobs[0].case))
    # Each failure is explained once, at the end. These two would also log a timeout in their own words.
    for name in ("papermill", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with scratch_folder() as scratch:
        results = scratch / "results"
        runs = _run_all(jobs, results, workers, timeout)
        try:
            with _on_signals(signal.SIG_IGN):
                publish(out, runs, results)
        except (OSError, InputError) as error:
            raise InputError(
                f"Could not write the results to {out}, so that folder is unchanged: {error}\n"
                f"The finished results are in {keep(results)}. Free some space or close the file, and run again."
            ) from None
    return [f"{job.folder} failed {run.error}" for job, run in zip(jobs, runs, strict=True) if run.error]


def _run_all(jobs: Sequence[Job], results: Path, workers: int, timeout: int) -> list[Run]:
    kernels = _Kernels(results.parent)
    with _on_signals(signal.default_int_handler), ThreadPoolExecutor(workers) as pool:
        futures = [pool.submit(_run, job, results, timeout, kernels) for job in jobs]
        try:
            for future in tqdm(_as_they_finish(futures), total=len(jobs), unit="notebook", disable=None):
                write_notebook_html(future.result(), results)
        except BaseException:
            with _on_signals(signal.SIG_IGN):
                pool.shutdown(wait=False, cancel_futures=True)
                while wait([future for future in futures if future.running()], timeout=_POLL_S).not_done:
                    kernels.kill()
            raise
    return [future.result() for future in futures]


def _as_they_finish(futures: Sequence[Future[Run]]) -> Iterator[Future[Run]]:
    """In short polls, because on Windows an endless wait ignores Ctrl-C."""
    pending = set(futures)
    while pending:
        done, pending = wait(pending, timeout=_POLL_S, return_when=FIRST_COMPLETED)
        yield from done


@contextmanager
def _on_signals(handler: Any) -> Iterator[None]:
    """Handle Ctrl-C and a polite kill alike. After a hard kill, each kernel sees its parent go and exits."""
    main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM) if main}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)


class _Kernels:
    """Starts kernels from this interpreter, whatever kernelspecs the user has, and can kill them all."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._managers: list[AsyncKernelManager] = []

    def manager_class(self, output_dir: Path) -> type[AsyncKernelManager]:
        managers = self._managers
        connection_file = str(self._scratch / f"kernel-{uuid.uuid4().hex}.json")
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        environment = _ONE_THREAD | {"VISCNB_OUTPUT_DIR": str(output_dir)}
        # ipykernel's own metadata says whether it can encrypt.
        spec = KernelSpec(argv=command, language="python", env=environment, metadata=get_kernel_dict()["metadata"])

        class Specs(KernelSpecManager):
            def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
                return spec

        class Manager(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                options |= encryption_options()
                super().__init__(kernel_spec_manager=Specs(), connection_file=connection_file, **options)
                managers.append(self)

        return Manager

    def kill(self) -> None:
        for manager in self._managers:
            process = getattr(manager.provisioner, "process", None)
            if process:
                process.kill()


def _run(job: Job, scratch: Path, timeout: int, kernels: _Kernels) -> Run:
    folder = scratch / job.folder
    folder.mkdir(parents=True)
    started: list[Any] = []
    error = ""
    try:
        papermill.execute_notebook(
            nbformat.read(job.notebook.path, as_version=4),
            _literal(folder / f"{job.notebook.name}.ipynb"),
            job.values,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
            execution_timeout=timeout,
            kernel_manager_class=kernels.manager_class(folder),
            shutdown_kernel="immediate",
            store_widget_state=False,
            on_cell_start=lambda cell, cell_index: started.append(cell),
        )
    except Exception as failure:
        error = _explain(failure, started, timeout)
    parameters = {name: parameter.default for name, parameter in job.notebook.parameters.items()} | job.values
    finished = datetime.now(UTC).isoformat(timespec="seconds")
    name, title = job.notebook.name, job.notebook.title
    run = Run(name, title, job.case, job.folder, parameters, list(job.values), job.inputs, finished, error)
    if error:
        # Set apart, so that it cannot replace an earlier good result.
        run.folder = f"failed/{job.folder}"
        (scratch / run.folder).parent.mkdir(parents=True, exist_ok=True)
        folder.rename(scratch / run.folder)
    return run


def _literal(path: Path) -> str:
    """papermill fills parameters into any braces in a path."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _explain(failure: Exception, started: list[Any], timeout: int) -> str:
    if isinstance(failure, papermill.PapermillExecutionError):
        cause = f"{failure.ename}: {failure.evalue}"
    elif isinstance(failure, TimeoutError):
        cause = f"timed out after {timeout} s. Raise --timeout if it needs longer."
    else:
        cause = f"{type(failure).__name__}: {failure}"
    cause = re.sub(r"\x1b\[[\d;]*m", "", cause)
    if not started:
        return f"before its first cell: {cause}"
    number = sum("injected-parameters" not in cell.metadata.get("tags", ()) for cell in started)
    first_line = started[-1].source.partition("\n")[0][:70]
    return f"in cell {number} ({first_line}): {cause}"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder that goes when the run ends. One that a hard kill left behind goes at the next run."""
    _remove_abandoned()
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    try:
        with FileLock(folder / _IN_USE):
            (folder / "results").mkdir()
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def keep(results: Path) -> Path:
    """Move finished results out of the scratch folder. A rename works even on a full disk."""
    return results.rename(results.parent.with_name(results.parent.name.replace(_PREFIX, "viscnb-results-")))


def _remove_abandoned() -> None:
    for results in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/results"):
        with suppress(OSError):  # in use, or another user's
            with FileLock(results.with_name(_IN_USE), timeout=0):
                pass
            shutil.rmtree(results.parent)
