"""The `viscnb` command. Each subcommand imports what it needs, so that the others start fast."""

import os
import sys
import sysconfig
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import pandas as pd

import viscnb
from viscnb.errors import InputError
from viscnb.io.export import csv_bytes, csv_text, table_bytes, write_whole
from viscnb.io.fetch import URL, cache_path
from viscnb.io.parameters import as_numbers, as_pairs, as_temperatures
from viscnb.notes import leading_notes

_MOMENT_S = 0.5
_FILE = click.Path(dir_okay=False, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)
_FORCE = click.option("--force", is_flag=True, help="Replace what is already there.")


class _Commands(click.Group):
    """Shows bad input and warnings as messages, never as tracebacks."""

    def invoke(self, ctx: click.Context) -> Any:
        if sys.getfilesystemencoding() == "ascii":
            # Such a Python cannot name a file with an accent in it, so start again in UTF-8 mode.
            command = [sys.executable, "-m", "viscnb", *sys.argv[1:]]
            os.execve(sys.executable, command, os.environ | {"PYTHONUTF8": "1"})
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: click.echo(f"Note: {message}", err=True)
                return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly on this one
        except (InputError, OSError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(viscnb.__version__)
def main() -> None:
    """Notebooks and tools for the viscosity of crude oils and petroleum fractions.

    If you are new here, start with `viscnb lab`, which opens the notebooks.
    """
    # Jupyter's libraries import jsonschema, which imports this if it can. It takes seconds to build a grammar for
    # addresses that no notebook has. None makes the import fail, which jsonschema allows for.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


@contextmanager
def _saying(doing: str) -> Iterator[None]:
    """Tell a terminal what is going on, if it takes more than a moment."""
    timer = threading.Timer(_MOMENT_S, click.echo, [doing], {"err": True})
    if sys.stderr.isatty():
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _refuse_to_replace(paths: Sequence[Path], force: bool) -> None:
    existing = [path for path in paths if path.exists()]
    if existing and not force:
        raise InputError(f"{existing[0]} exists. Choose another name, or pass --force to replace it.")


def _reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """The flags that stand for the arguments of `read_samples`."""
    options = [
        click.option("--unit", multiple=True, metavar="COLUMN=UNIT", help="Give the unit of a column."),
        click.option("--column", multiple=True, metavar="COLUMN=NAME", help="Rename a column. COLUMN= ignores it."),
        click.option("--sheet", help="The worksheet to read."),
        click.option("--encoding", help="The text's encoding, such as cp1251."),
        click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark that the file uses."),
        click.option("--skip-bad", is_flag=True, help="Leave out and list bad rows, instead of stopping."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _reading_arguments(unit: Sequence[str], column: Sequence[str], skip_bad: bool, **others: Any) -> dict[str, Any]:
    pairs = {"columns": as_pairs("--column", column), "units": as_pairs("--unit", unit)}
    return pairs | others | {"on_error": "skip" if skip_bad else "raise"}


def _print_table(table: pd.DataFrame) -> None:
    # Into a file or a pipe it is UTF-8, whatever the locale.
    click.echo(csv_text(table) if sys.stdout.isatty() else csv_text(table).encode(), nl=False)


@main.command()
@click.argument("file", type=_FILE)
@click.option("--at", required=True, metavar="T,T,...", help="Temperatures, such as 10,40 in °C or 100F in °F.")
@click.option("--pressure", metavar="P,P,...", help="Gauge pressures in bar, for oil under pressure or with gas.")
@click.option("--out", type=_FILE, help="Write a .csv or .xlsx file. Without this, the table is printed as CSV.")
@_reading_options
@click.option("--history", type=_FILE, help="A file of earlier samples from the same oil fields.")
@click.option("--calibration", type=click.Path(path_type=Path), help="A folder that `viscnb calibrate` wrote.")
@_FORCE
def estimate(
    file: Path,
    at: str,
    pressure: str | None,
    out: Path | None,
    history: Path | None,
    calibration: Path | None,
    force: bool,
    **flags: Any,
) -> None:
    """Estimate the viscosity of each oil in a file.

    FILE is a lab sheet, an assay or a data sheet. Each estimate comes with its 90 % interval.
    """
    temperatures = as_temperatures("--at", at)
    pressures = None if pressure is None else as_numbers("--pressure", pressure)
    for given, what in ((file, "the lab sheet"), (history, "the history")):
        if out and given and out.exists() and given.exists() and out.samefile(given):
            raise InputError(f"--out {out} is {what} itself. Choose another name.")
    _refuse_to_replace([out] if out else [], force)
    arguments = _reading_arguments(**flags)
    with _saying(f"Reading {file.name}, and estimating its oils…"):
        samples = viscnb.read_samples(file, **arguments)
        past = _read_history(history, arguments) if history else None
        if pressures is None:
            result = viscnb.estimate(samples, temperatures, calibration=calibration, history=past)
        else:
            result = viscnb.estimate_live(samples, temperatures, pressures, calibration=calibration, history=past)
    for note in leading_notes(result):
        click.echo(f"Warning: {note}", err=True)
    if out:
        write_whole(out, table_bytes(result, out.name))
    else:
        _print_table(result)


def _read_history(path: Path, arguments: dict[str, Any]) -> pd.DataFrame:
    """The options describe the lab sheet. We apply them to the history only if it cannot be read without them."""
    try:
        return viscnb.read_samples(path, on_error=arguments["on_error"])
    except InputError as refusal:
        try:
            return viscnb.read_samples(path, **arguments)
        except InputError:
            raise refusal from None


@main.command()
@click.argument("file", type=_FILE)
@_reading_options
def read(file: Path, **flags: Any) -> None:
    """List each value read from a file, with its cell."""
    from viscnb.reader.read import read_file

    with _saying(f"Reading {file.name}…"):
        samples = read_file(file, **_reading_arguments(**flags))
    for remark in samples.table.attrs["report"]:
        click.echo(f"Note: {remark}", err=True)
    _print_table(samples.cells())


@main.command()
@click.argument("records", type=click.Path(path_type=Path))
@click.option("--out", required=True, type=_FOLDER, help="Folder for calibration.json and scoreboard.csv.")
@_FORCE
def calibrate(records: Path, out: Path, force: bool) -> None:
    """Refit viscnb's methods to ADIOS oil records, and test them.

    RECORDS is a JSON file, a folder or a zip.
    """
    from viscnb.analysis import scoreboard
    from viscnb.analysis.estimation import fitting
    from viscnb.reader.adios import read_records

    files = [out / "calibration.json", out / "scoreboard.csv"]
    _refuse_to_replace(files, force)
    click.echo("Reading the records, then fitting and cross-validating the methods…", err=True)
    oils = read_records(records)
    final, held_out = fitting.calibrate(oils)
    scores = scoreboard.scoreboard(oils, final, held_out)
    write_whole(files[0], final.to_json().encode())
    write_whole(files[1], csv_bytes(scores.round(4)))
    click.echo(f"Read {oils.count} records. Left out:")
    click.echo("\n".join(f"{count:7} {reason}" for reason, count in oils.left_out.items()))
    click.echo(scoreboard.headline(scores).round(1).to_string(index=False))
    click.echo(f"Wrote {files[0]} and {files[1]}.")


@main.command("fetch-oils")
@click.option("--url", default=URL, envvar="VISCNB_OILS_URL", show_envvar=True, help="A mirror of NOAA's archive.")
@_FORCE
def fetch_oils(url: str, force: bool) -> None:
    """Download NOAA's ADIOS database of measured oils.

    The records go into your cache folder, where the notebooks find them.
    """
    from viscnb.io import fetch

    if cache_path().exists() and not force:
        click.echo(f"Already fetched: {cache_path()}")
    else:
        click.echo("Downloading and checking NOAA's records…", err=True)
        path, records = fetch.fetch_oils(url)
        click.echo(f"Fetched {records.count} records: {path}")


@main.command()
@click.option("--no-browser", is_flag=True, help="Print the address, but do not open it.")
@click.option("--port", type=click.IntRange(0, 65535), help="The default is 8866, or a free port near it.")
def app(no_browser: bool, port: int | None) -> None:
    """Open the workbench, an app that needs no code.

    It takes you from your own file of oils to a blend, a checked pipeline and a report.
    """
    click.echo("Starting the workbench…", err=True)
    from viscnb.workbench.server import serve

    serve(port, open_browser=not no_browser, announce=click.echo)


@main.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[DIR] [JUPYTERLAB OPTIONS]")
@click.option("--copy-only", is_flag=True, help="Copy the notebooks and stop.")
@click.option("--new-editions", is_flag=True, help="Put the new edition beside each older copy of a notebook.")
def lab(arguments: tuple[str, ...], copy_only: bool, new_editions: bool) -> None:
    """Open the notebooks in JupyterLab.

    They are first copied into DIR, which is viscnb-notebooks by default. A notebook that is already there is never
    replaced.
    """
    from viscnb.io.bundled import copy_notebooks
    from viscnb.io.kernels import encryption_options

    folder, lab_options = Path("viscnb-notebooks").resolve(), list(arguments)
    if arguments and not arguments[0].startswith("-"):
        folder = Path(lab_options.pop(0)).resolve()
    for message in copy_notebooks(folder, beside=new_editions):
        click.echo(message)
    click.echo(f"The notebooks are in {folder}")
    if copy_only:
        return
    # Otherwise a user's own "python3" kernel would shadow this environment's.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    # This lets a cell or a terminal call `viscnb`, even if the environment was never activated.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    os.chdir(folder)
    click.echo("Starting JupyterLab…", err=True)
    from jupyterlab.labapp import LabApp

    options = ["--LabApp.default_url=/lab/tree/00_start.ipynb", "--LabApp.extension_manager=readonly"]
    # The settings there stop JupyterLab from asking the network for news.
    options += [f"--LabApp.app_settings_dir={Path(__file__).with_name('lab_settings')}"]
    options += [f"--KernelManager.{name}={value}" for name, value in encryption_options().items()]
    if "--allow-root" not in lab_options:
        options.append("--allow-root")
    LabApp.launch_instance([*options, *lab_options])


@main.command()
@click.argument("notebooks", nargs=-1, metavar="[NOTEBOOK]...")
@click.option("--out", type=_FOLDER, help="The folder for the report, figures and tables.")
@click.option("-p", "--parameter", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a parameter.")
@click.option("--sweep", type=_FILE, help="A YAML or CSV file that lists several sets of parameters to run.")
@click.option("--jobs", type=click.IntRange(min=1), default=1, show_default=True, help="Notebooks to run at once.")
@click.option("--timeout", type=click.IntRange(min=1), default=300, show_default=True, help="Seconds allowed per cell.")
@click.option("--list", "list_only", is_flag=True, help="Show the notebooks and their parameters.")
def run(
    notebooks: tuple[str, ...],
    out: Path | None,
    parameter: tuple[tuple[str, str], ...],
    sweep: Path | None,
    jobs: int,
    timeout: int,
    list_only: bool,
) -> None:
    """Rerun notebooks with papermill, and write a report.

    Give each NOTEBOOK by its name, its number (such as 05) or its path. If you give none, all the numbered notebooks
    run. You can also give a case that the workbench saved.
    """
    from viscnb.batch.notebooks import find_notebooks
    from viscnb.batch.plan import make_plan

    if list_only:
        click.echo("\n\n".join(notebook.describe() for notebook in find_notebooks(notebooks, with_workbench=True)))
        return
    if out is None:
        raise click.UsageError("Give a folder for the report with --out DIR.")
    planned = make_plan(notebooks, dict(parameter), sweep)
    click.echo(f"Running {len(planned)} {'notebook' if len(planned) == 1 else 'notebooks'}…")
    from viscnb.batch.runner import run_batch

    failures = run_batch(planned, out, jobs, timeout)
    click.echo(f"{len(planned) - len(failures)} of {len(planned)} finished. Report: {out / 'index.html'}")
    if failures:
        raise click.ClickException("\n".join(failures))
