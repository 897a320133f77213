"""How a model is declared. The menus, warnings, scores and reference page are all built from the declarations."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, wraps
from inspect import Parameter, getdoc, signature
from typing import Any

import numpy as np

from viscnb.errors import InputError, require_choice, warn
from viscnb.inputs import check_all, like_inputs
from viscnb.notes import Amount, warning
from viscnb.physics.density import api_from_sg, density, sg_from_api
from viscnb.quantities import PROPERTIES, Array

# Blocks of this size keep a formula's temporaries in the processor's cache.
_BLOCK = 8192


def warn_outside(who: str, name: str, values: Array, low: float, high: float) -> None:
    """Warn with the model, the value and the range if any value is outside it."""
    # The tolerance keeps a value that is exactly on a limit inside it, after a change of unit.
    outside = (values < low - 1e-9) | (values > high + 1e-9)
    if outside.any():
        count = f" ({outside.sum()} of {outside.size} values)" if outside.size > 1 else ""
        wording = "{model:title}: {value:stated} is outside {low:number} to {high}{count}."
        amounts = {"value": Amount(name, values[outside].flat[0]), "low": Amount(name, low), "high": Amount(name, high)}
        warn(warning("outside range", wording, model=who, count=count, **amounts))


def as_latex(equations: str) -> str:
    """One block of LaTeX from a line per equation, with SG and API upright, and 1.8e7 as a power of ten."""
    text = re.sub(r"(?<=\d)e(-?\d+)", r" \\times 10^{\1}", equations.strip())
    text = re.sub(r"(?<!°)\b(SG|API)\b", r"\\mathrm{\1}", text)
    # LaTeX ignores spaces, so a thin one is put between the factors of a product.
    text = re.sub(r"(?<=[\w})\]])(?<!\\ln)(?<!\\lg) (?=\\mathrm|[A-Za-z](?![a-z]))", r"\\,", text)
    lines = [line.strip() for line in text.splitlines()]
    return lines[0] if len(lines) == 1 else "\\begin{array}{l}\n" + " \\\\\n".join(lines) + "\n\\end{array}"


@dataclass(frozen=True)
class Model:
    """A published viscosity correlation."""

    formula: Callable[..., Array]
    equation: str  # LaTeX with an equation on each line. SG, API and numbers such as 1.8e7 may be written plainly
    reference: str
    kind: str  # "crude", "fraction" or "any"
    valid: Mapping[str, tuple[float, float]]
    basis: str  # what the range rests on
    unit: str = "cSt"
    confirmed: str = ""  # how far we checked its constants, if they come from a secondary source
    caution: str = ""
    no_value: str = "the formula gives no finite, positive viscosity there"
    elementwise: bool = field(default=True, repr=False)

    @property
    def name(self) -> str:
        return self.formula.__name__

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        return signature(self.formula).parameters

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    @property
    def latex(self) -> str:
        return as_latex(self.equation)

    @property
    def description(self) -> str:
        """The formula's docstring without its example: what it gives, and the steps that the equation leaves out."""
        return (getdoc(self.formula) or "").split(">>>")[0].strip()

    @property
    def range_text(self) -> str:
        return "; ".join(f"{name} {low:.4g} to {high:.4g}" for name, (low, high) in self.valid.items())

    @property
    def readings(self) -> int:
        """How many measured viscosities the model needs."""
        return sum(name.endswith("viscosity_cst") for name in self.inputs)

    @property
    def for_one_temperature(self) -> bool:
        """True if the model gives a value at one temperature only, and so no curve."""
        coldest, warmest = self.valid["temperature_c"]
        return coldest == warmest

    def applies(self, known: Mapping[str, Array]) -> Array:
        """True where the model has all its inputs, and `known["fraction"]` is its kind of oil."""
        rows = np.full(len(known["fraction"]), known.keys() >= set(self.inputs))
        if self.kind != "any":
            rows &= known["fraction"] == (self.kind == "fraction")
        for name in known.keys() & set(self.inputs):
            rows &= ~np.isnan(known[name])
        return rows

    def native(self, known: Mapping[str, Any]) -> Array:
        """The formula's value in its own unit, NaN where unphysical. No checks, no warnings."""
        arrays = {name: np.asarray(known[name], dtype=float) for name in self.inputs}
        with np.errstate(all="ignore"):
            result = _in_blocks(self.formula, arrays) if self.elementwise else self.formula(**arrays)
        return np.where((result > 0) & (result < np.inf), result, np.nan)

    def evaluate(self, known: Mapping[str, Any]) -> Array:
        """As `native`, in cSt. `known` holds both gravities, and may hold more than is needed."""
        result = self.native(known)
        if self.unit == "cP":
            temperature_c, sg = np.asarray(known["temperature_c"]), np.asarray(known["sg"])
            result = result * 1000 / density(temperature_c, sg, fraction=self.kind == "fraction")
        return result

    def inside(self, known: Mapping[str, Any]) -> Array:
        """True where every input is within the model's range."""
        inside = np.array(True)
        for name, (low, high) in self.valid.items():
            values = np.asarray(known[name], dtype=float)
            within = (values >= low - 1e-9) & (values <= high + 1e-9)
            inside = inside & (within if self.elementwise or name == "temperature_c" else within.all())
        return inside

    def call(self, given: dict[str, Any], *, kinematic: bool) -> Any:
        """Check the inputs, evaluate, and warn of anything that the caller should know."""
        known = self._complete(given)
        for name, (low, high) in self.valid.items():
            warn_outside(self.name, name, known[name], low, high)
        if self.caution:
            warn(warning("caution", "{model:title}: {caution}", model=self.name, caution=self.caution))
        result = self.evaluate(known) if kinematic else self.native(known)
        self._explain_gaps(result, known)
        return like_inputs(result, given if self.elementwise else {"": given.get("temperature_c")})

    def _complete(self, given: dict[str, Any]) -> dict[str, Array]:
        for name in given:
            require_choice(f"input for {self.name}:", name, dict.fromkeys([*self.inputs, *PROPERTIES]))
        defaults = {k: p.default for k, p in self.parameters.items() if p.default is not p.empty}
        if self.elementwise:
            known = check_all(defaults | given)
        else:
            known = check_all({k: v for k, v in given.items() if k != "temperature_c"})
            known |= check_all({k: v for k, v in given.items() if k == "temperature_c"})
        if "api" in known:
            if "sg" in known and (abs(api_from_sg(known["sg"]) - known["api"]) > 0.5).any():
                raise InputError(f"sg = {given['sg']!r:.40} contradicts api = {given['api']!r:.40}. Give one.")
            known.setdefault("sg", sg_from_api(known["api"]))
        elif "sg" in known and "api" in self.inputs:
            known["api"] = api_from_sg(known["sg"])
        missing = [name for name in self.inputs if name not in known]
        if missing:
            raise InputError(f"{self.name} needs {', '.join(missing)}. Its inputs are {', '.join(self.inputs)}.")
        return known

    def _explain_gaps(self, result: Array, known: dict[str, Array]) -> None:
        gaps = np.isnan(result)
        if not gaps.any():
            return
        where, first = "", {}
        if self.elementwise:
            for name in self.inputs:
                gaps = gaps & ~np.isnan(known[name])
            if not gaps.any():
                return
            first = {name: np.broadcast_to(known[name], gaps.shape)[gaps][0] for name in self.inputs}
            where = " at " + ", ".join("{" + name + ":stated}" for name in first)
        wording = "{model:title} is NaN" + where + ": {reason}."
        warn(warning("no value", wording, model=self.name, reason=self.no_value, **first))


def _in_blocks(formula: Callable[..., Array], arrays: dict[str, Array]) -> Array:
    shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    if len(shape) != 1 or shape[0] <= _BLOCK:
        return np.broadcast_to(formula(**arrays), shape)
    result = np.empty(shape)
    for start in range(0, shape[0], _BLOCK):
        block = slice(start, start + _BLOCK)
        result[block] = formula(**{k: a[block] if a.size > 1 else a for k, a in arrays.items()})
    return result


MODELS: dict[str, Model] = {}


def model(**declaration: Any) -> Callable[[Callable[..., Array]], Callable[..., Any]]:
    """Register a formula. The decorated function checks its inputs and keeps the formula's unit."""

    def register(formula: Callable[..., Array]) -> Callable[..., Any]:
        entry = MODELS[formula.__name__] = Model(formula, **declaration)

        @wraps(formula)
        def wrapper(*args: Any, **kwargs: Any) -> Any:
            return entry.call(dict(zip(entry.inputs, args, strict=False)) | kwargs, kinematic=False)

        return wrapper

    return register


def predict(name: str, /, **inputs: Any) -> Any:
    """Kinematic viscosity [cSt] from one published model; `models()` lists them.

    A model published in cP is divided by the density at that temperature.

    Parameters
    ----------
    name : str
        The model, such as "twu".
    **inputs : float, array or Series
        The model's inputs, which `models()` lists. Each name ends in its unit, as in `temperature_c` [°C].
        `api` may stand in for `sg`.

    Returns
    -------
    float, array or Series
        Kinematic viscosity [cSt], shaped like the inputs. It is NaN where the formula has no physical value.

    Raises
    ------
    InputError
        If the model is unknown, or an input is missing or impossible.

    Warns
    -----
    RangeWarning
        If an input is outside the model's range.

    Examples
    --------
    >>> from viscnb import predict
    >>> print(f"{predict('moharam', temperature_c=30, tb_c=200, sg=0.7791):.3f}")
    1.220
    """
    require_choice("model", name, MODELS)
    return MODELS[name].call(inputs, kinematic=True)
