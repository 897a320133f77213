"""A refusal that the user can answer without editing the file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from viscnb.errors import InputError
from viscnb.notes import NoteText, Severity, as_notes

Options = dict[str, Any]  # keyword arguments of read_samples
LINES_TO_COPY = "\nYou could type the values into a sheet from these lines:"


@dataclass(frozen=True)
class Ask:
    """One thing to settle: the wording of each answer, and the arguments that it stands for."""

    prompt: str
    answers: dict[str, Options]


_CODE_PAGES = {"Western European": "cp1252", "Central European": "cp1250", "Cyrillic": "cp1251", "Arabic": "cp1256"}
_CODE_PAGES |= {"Turkish": "cp1254", "Chinese": "gb18030", "Japanese": "cp932"}
ASK_ENCODING = Ask("Which script is it in?", {script: {"encoding": page} for script, page in _CODE_PAGES.items()})


class Question(InputError):
    """A problem, and how to answer it in code. A panel shows the `problem` alone, and offers the `asks` as menus."""

    def __init__(self, problem: str, asks: Sequence[Ask] = (), in_code: str = "") -> None:
        super().__init__(NoteText(as_notes(problem, in_code, severity=Severity.WARNING)))
        self.problem, self.in_code = problem, in_code
        self.asks = list(asks)


def with_useful_lines(error: InputError, lines: Sequence[str]) -> InputError:
    """A refusal that ends with the file's lines to copy from. A panel shows its `useful_lines` apart from the rest."""
    if lines:
        error.args = (f"{error}{LINES_TO_COPY}" + "".join(f"\n  {line}" for line in lines),)
    vars(error)["useful_lines"] = list(lines)
    return error


def answered(options: Options, answer: Options) -> Options:
    """The arguments so far, with one more answer."""
    merged = dict(options)
    for name, value in answer.items():
        merged[name] = {**merged.get(name, {}), **value} if isinstance(value, Mapping) else value
    return merged


def advice(argument: str, pairs: Mapping[str, str | None]) -> str:
    """How to give `units` or `columns`, in Python and on the command line."""
    flags = " ".join(f'--{argument.removesuffix("s")} "{label}={value or ""}"' for label, value in pairs.items())
    return f"pass {argument}={dict(pairs)}, or {flags}"


def ask_meaning(label: str, headings: Sequence[str]) -> Ask:
    """Which of some headings a column should have, if any."""
    answers: dict[str, Options] = {heading: {"columns": {label: heading}} for heading in headings}
    return Ask(f"What does {label!r} hold?", answers | {"Nothing of use: ignore it": {"columns": {label: None}}})
