"""Parameter values as they arrive from a command line or a text box, where a list is still text."""

import re
from collections.abc import Sequence
from typing import Any

from viscnb.errors import InputError
from viscnb.inputs import as_names, as_number
from viscnb.physics.density import celsius
from viscnb.quantities import KELVIN

# Users' notebooks import `as_names` from here.
__all__ = ["as_flag", "as_names", "as_number", "as_numbers", "as_pairs", "as_span", "as_temperatures"]


def as_flag(name: str, value: Any) -> bool:
    """Read a parameter as true or false.

    Parameters
    ----------
    name : str
        What to call the parameter in an error.
    value : bool or str
        True or False, or the text "true" or "false".

    Returns
    -------
    bool

    Raises
    ------
    InputError
        If it is neither.

    Examples
    --------
    >>> from viscnb.notebook import as_flag
    >>> as_flag("skip_bad", "false")
    False
    """
    if str(value).lower() not in ("true", "false"):
        raise InputError(f"{name} = {value!r} has the wrong type. Give true or false.")
    return str(value).lower() == "true"


def as_numbers(name: str, value: Any) -> list[float]:
    """Read a parameter as a list of numbers.

    Parameters
    ----------
    name : str
        What to call the parameter in an error.
    value : list, float or str
        Text may be '10, 40' or '[10, 40]'.

    Returns
    -------
    list of float

    Raises
    ------
    InputError
        If an item is not a finite number.

    Examples
    --------
    >>> from viscnb.notebook import as_numbers
    >>> as_numbers("temperature_c", "10, 40")
    [10.0, 40.0]
    """
    _refuse_decimal_commas(name, value)
    return [as_number(name, item) for item in as_names(value)]


def as_temperatures(name: str, value: Any) -> list[float]:
    """A list of temperatures in °C. Each may end in C, F or K; without a letter it is °C.

    >>> as_temperatures("--at", "10, 104F, 60 °C")
    [10.0, 40.0, 60.0]
    """
    _refuse_decimal_commas(name, value)
    temperatures = []
    for item in as_names(value):
        lettered = re.fullmatch(r"(.*\d\.?)\s*[°º]?\s*([CFK])", item, re.IGNORECASE)
        number = as_number(name, lettered[1] if lettered else item)
        scale = lettered[2].upper() if lettered else "C"
        temperatures.append({"C": number, "F": celsius(number), "K": number - KELVIN}[scale])
    return temperatures


def _refuse_decimal_commas(name: str, value: Any) -> None:
    if isinstance(value, str) and ";" in value and "," in value:
        raise InputError(f"{name} = {value!r} is ambiguous. Use points for decimals, as in 10.5, 40.")


def as_span(name: str, value: Any) -> list[float]:
    """Read a parameter as the two ends of a range.

    Parameters
    ----------
    name : str
        What to call the parameter in an error.
    value : list or str
        Two numbers, with the lower one first.

    Returns
    -------
    list of float

    Raises
    ------
    InputError
        If it is not two numbers with the lower one first.

    Examples
    --------
    >>> from viscnb.notebook import as_span
    >>> as_span("span_c", "20, 70")
    [20.0, 70.0]
    """
    span = as_numbers(name, value)
    if len(span) != 2 or span[0] >= span[1]:
        raise InputError(f"{name} = {value!r} is not a range. Give the low end and then the high end, such as 20, 70.")
    return span


def as_pairs(name: str, entries: Sequence[str], separator: str = "=") -> dict[str, str]:
    """Read a parameter as pairs of a key and a value.

    Parameters
    ----------
    name : str
        What to call the parameter in an error.
    entries : list of str
        Each holds a key and its value.
    separator : str
        What stands between them.

    Returns
    -------
    dict

    Raises
    ------
    InputError
        If an entry lacks the separator.

    Examples
    --------
    >>> from viscnb.notebook import as_pairs
    >>> as_pairs("units", ["temp=°F"])
    {'temp': '°F'}
    """
    bad = [entry for entry in entries if separator not in entry]
    if bad:
        raise InputError(f"{name} {bad[0]!r} has no {separator!r}. Write COLUMN{separator}VALUE.")
    return dict(entry.rsplit(separator, 1) for entry in entries)
