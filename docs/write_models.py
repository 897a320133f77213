"""Write models.md from the models' declarations and the shipped calibration."""

from inspect import getdoc
from pathlib import Path

from viscnb.analysis.estimation.calibration import load_calibration
from viscnb.analysis.estimation.methods import METHODS
from viscnb.physics.registry import MODELS


def _sum(coefficients: dict[str, float]) -> str:
    terms = (f"{c:+.3f}" + ("" if name == "1" else f" [{name}]") for name, c in coefficients.items() if c)
    return f"`{' '.join(terms)}`" if coefficients else "none"


def reference_page() -> str:
    """The text of docs/models.md."""
    parts = [
        "# Model reference",
        "`make docs` writes this page from the declarations in `viscnb/physics` and the shipped calibration.",
        "`viscnb.predict(name, ...)` returns cSt for every model: one published in cP is divided by the density at "
        "that temperature (API MPMS 11.1). `api` and `sg` stand in for each other. lg is log10. Input outside a range "
        "gives a `RangeWarning`; where a formula has no physical value, the result is NaN with a warning.",
        "## Published models",
    ]
    for model in MODELS.values():
        facts = [f"Inputs: `{'`, `'.join(model.inputs)}`", f"Range: {model.range_text} ({model.basis})"]
        facts.append(f"Source: {model.reference}")
        if model.confirmed:
            facts.append(f"Confirmed: {model.confirmed}")
        if model.caution:
            facts.append(f"Caution: {model.caution}")
        description = (getdoc(model.formula) or "").split(">>>")[0].strip()
        parts += [f"### `{model.name}`", description, "\n".join(f"- {fact}" for fact in facts)]
    parts += [
        "## Fitted methods",
        "The terms in brackets are defined under [Accuracy](accuracy.md#the-methods). Each sum is added to the "
        "method's base on the D341 chart.",
    ]
    fits = load_calibration().routes
    rows = [f"| {method.label} | {_sum(fits[name].centre)} |" for name, method in METHODS.items()]
    return "\n\n".join([*parts, "\n".join(["| Method | Fitted sum |", "|---|---|", *rows])]) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("models.md").write_bytes(reference_page().encode())
