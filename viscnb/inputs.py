"""Checks of the values that a caller gives, against the table of quantities."""

import re
from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any

import numpy as np

from viscnb.errors import InputError
from viscnb.notes import Amount, Note, refusal, warning
from viscnb.quantities import QUANTITIES, Array


def complaint(name: str, value: float) -> Note:
    """What is wrong with an impossible value, and the fix."""
    quantity = QUANTITIES[name]
    start = "above" if quantity.open_low else "at least"
    wording = "{value:stated} is impossible: it must be " + start + " {low:number} and at most {high:number}. "
    amounts = {"value": Amount(name, value), "low": Amount(name, quantity.low), "high": Amount(name, quantity.high)}
    return warning("impossible", wording + quantity.fix, **amounts)


def as_floats(name: str, value: Any) -> Array:
    """`value` as a float array, or an error that names it."""
    try:
        if value is None or isinstance(value, bool):
            raise TypeError
        if hasattr(value, "to_numpy"):
            return value.to_numpy(dtype=float, na_value=np.nan)
        if np.ma.isMaskedArray(value):
            return np.ma.filled(value.astype(float), np.nan)
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} = {value!r:.60} is not a number. Give numbers, without units.") from None


def check(name: str, value: Any) -> Array:
    """`value` as a float array, refused if any element is physically impossible."""
    values = as_floats(name, value)
    quantity = QUANTITIES.get(name)
    if quantity:
        bad = quantity.impossible(values)
        if bad.any():
            raise refusal("{problem}", problem=complaint(name, values[bad].flat[0]))
    return values


def check_number(name: str, value: Any) -> float:
    """As `check`, for an input that must be one number and cannot be missing."""
    values = check(name, value)
    if values.ndim or np.isnan(values):
        raise InputError(f"{name} = {value!r:.60} is not a single number. Give one value.")
    return float(values)


def check_list(name: str, value: Any) -> Array:
    """As `check`, for one number or a list of them, with none missing."""
    values = np.atleast_1d(check(name, value))
    if values.ndim > 1 or not values.size or np.isnan(values).any():
        raise InputError(f"{name} = {value!r:.60} cannot be used. Give a number or a list of numbers.")
    return values


def check_all(inputs: dict[str, Any]) -> dict[str, Array]:
    """Check each input, and that they pair up element by element."""
    arrays = {name: check(name, value) for name, value in inputs.items()}
    try:
        np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"The inputs differ in length: {shapes}. Give equal lengths, or single numbers.") from None
    return arrays


def like_inputs(result: Array, inputs: dict[str, Any]) -> Any:
    """A float for scalar inputs, a Series on the inputs' index, and otherwise the array."""
    series = [value for value in inputs.values() if hasattr(value, "iloc") and value.ndim == 1]
    if any(not value.index.equals(series[0].index) for value in series[1:]):
        raise InputError("The Series have different indexes. Align them first, or pass arrays.")
    if series and np.shape(result) == series[0].shape:
        return type(series[0])(result, index=series[0].index)
    return float(result) if np.ndim(result) == 0 else result


def checked(formula: Callable[..., Array]) -> Callable[..., Any]:
    """Let an array formula take scalars, arrays or Series, and refuse impossible values."""
    parameters = signature(formula)

    @wraps(formula)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        inputs = parameters.bind(*args, **kwargs).arguments
        return like_inputs(formula(**check_all(inputs)), inputs)

    return wrapper


def as_names(value: Any) -> list[str]:
    """Read a parameter as a list of names.

    Parameters
    ----------
    value : list or str
        Text may be 'a, b' or '[a, b]'.

    Returns
    -------
    list of str

    Examples
    --------
    >>> from viscnb.notebook import as_names
    >>> as_names("twu, dutt")
    ['twu', 'dutt']
    """
    if isinstance(value, list | tuple):
        return [str(item) for item in value]
    items = re.split("[,;]", re.sub(r"^\[(.*)\]$", r"\1", str(value).strip()))
    return [item.strip().strip("'\"") for item in items if item.strip()]


def as_number(name: str, value: Any) -> float:
    """One finite number, or an error that names the parameter."""
    try:
        number = np.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"{name} = {value!r:.60} is not a number. Give one such as 40 or 0.85.")
    return number
