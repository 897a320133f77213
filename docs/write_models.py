"""Write models.md from the models' declarations and the calibration in data/."""

from collections.abc import Iterable
from pathlib import Path

from viscnb.analysis.estimation.calibration import load_calibration
from viscnb.analysis.estimation.methods import METHODS
from viscnb.physics.corresponding_states import CHUNG_A, CHUNG_B
from viscnb.physics.registry import MODELS, Model, as_latex
from viscnb.quantities import title
from viscnb.widgets.equations import SYMBOLS

INTRODUCTION = """\
# Model reference

viscnb has {count} published models of viscosity. This page gives each one's equation, inputs, range and source, so that
you can choose a model or check a result by hand. To use one, pass its name and inputs to `viscnb.predict`:

```pycon
>>> import viscnb
>>> print(f"{{viscnb.predict('moharam', temperature_c=30, tb_c=200, sg=0.7791):.3f}} cSt")
1.220 cSt
```

If you only want the best estimate for your oil, use `viscnb.estimate`. It chooses the method for you and gives a 90 %
interval. [Accuracy](accuracy.md) says how good it is, and notebook 08 compares all the models on real oils.

- `predict` always returns cSt. If a model gives cP, viscnb divides by the [density](#density) at that temperature.
- You can give the gravity as either `sg` or `api`.
- An input outside the model's range gives a `RangeWarning`. Where no source states a range, the range is viscnb's own.
- Where an equation has no physical value, the result is NaN, and a warning says why.
- Some constants come from a secondary source, because we did not see the original paper. The entry then says how far we
  could confirm them.
- `viscnb.models()` returns the same facts as a table, with each equation in LaTeX.

## Symbols

{symbols} SG is the specific gravity at 60 °F. A *dead oil* is a crude without its gas. Other symbols belong to one
model, and its entry defines them. [Steps that several models share](#steps-that-several-models-share) gives the
equations for $K$, $M$, the density and the critical properties."""

GROUPS = {"crude": "Models for crudes", "fraction": "Models for cuts", "any": "Models that start from readings"}

# The words and the equations of each step.
SHARED_STEPS = {
    "Gravity and the Watson factor": (
        "The Watson factor is about 12.5 for a paraffinic oil, and 10 for an aromatic one.",
        r"API = 141.5/SG - 131.5,\quad K = R_b^{1/3}/SG",
    ),
    "Density": (
        "The density in kg/m³ follows API MPMS chapter 11.1, and it converts cP to cSt. The equation below is for a "
        "crude. It is also used for the reading in `allan_teja` and `van_velzen`. For a cut, replace the last line "
        "with $\\alpha = K_0/\\rho_0^2 + K_1/\\rho_0 + K_2$, where the three constants are 192.4571, 0.2438 and 0 "
        "below 770.35 kg/m³; 1489.067, 0 and −0.0018684 up to 787.52; 330.3010, 0 and 0 up to 838.31; and 103.8720, "
        "0.2701 and 0 above that.",
        r"""
        \nu = 1000 \mu/\rho,\quad \rho = \rho_0 \exp[-\alpha (F - 60) (1 + 0.8 \alpha (F - 60))]
        \rho_0 = 999.016 SG
        \alpha = 341.0957/\rho_0^2
        """,
    ),
    "Molar mass": (
        "This is Riazi and Daubert's equation of 1987. Models use it unless they give their own, or use the critical "
        "properties below.",
        r"M = 42.965 \exp(2.097e-4 T_b - 7.78712 SG + 2.08476e-3 T_b SG) T_b^{1.26007} SG^{4.98308}",
    ),
    "Critical properties": (
        "`ely_hanley`, `chung` and `pedersen` use Riazi and Daubert's equations of 1980, with Lee and Kesler's "
        "acentric factor ω. The critical temperature is in K, the pressure in bar, and the volume in cm³/mol.",
        r"""
        1.8 T_c = 24.2787 R_b^{0.58848} SG^{0.3596},\quad 14.50377 P_c = 3.12281e9 R_b^{-2.3125} SG^{2.3201}
        M = 4.5673e-5 R_b^{2.1962} SG^{-1.0164},\quad V_c = 0.469546 M R_b^{0.2896} SG^{-0.7666}
        \omega = u/v,\quad Z_c = P_c V_c/(83.14462 T_c),\quad r = T_b/T_c
        u = -\ln(P_c/1.01325) - 5.92714 + 6.09648/r + 1.28862 \ln r - 0.169347 r^6
        v = 15.2518 - 15.6875/r - 13.4721 \ln r + 0.43577 r^6
        """,
    ),
    "Chung's constants": (
        "These are the ten constants of `chung`.",
        "\n".join(
            rf"A_{{{number}}} = {a} {b:+} \omega" for number, (a, b) in enumerate(zip(CHUNG_A, CHUNG_B, strict=True), 1)
        ),
    ),
}
METHANE = """\
### Liquid methane

`ely_hanley` and `pedersen` scale the viscosity of liquid methane, and they need a computer for that one step. viscnb
solves a 32-term equation of state for methane's density, and then finds its viscosity from the density and temperature.
The two models use different constants, which are all in `viscnb/physics/methane.py`."""

FITTED = """\
## Fitted methods

`viscnb.estimate` starts from a base value on the ASTM D341 chart, and adds one of these sums to it. The page on
[accuracy](accuracy.md#the-methods) gives each method's base, and defines the terms in brackets."""


def _block(latex: str) -> str:
    return f"$$\n{latex}\n$$"


def _entry(model: Model) -> list[str]:
    facts = {
        "Call it": f'`viscnb.predict("{model.name}", ...)`, with `{"`, `".join(model.inputs)}`',
        "Range": f"{model.range_text} ({model.basis})",
        "Source": model.reference,
        "How far it is confirmed": model.confirmed,
        "Caution": model.caution,
    }
    listed = "\n".join(f"- {label}: {fact}" for label, fact in facts.items() if fact)
    return [f"### {title(model.name)}", model.description, _block(model.latex), listed]


def _sum(coefficients: dict[str, float]) -> str:
    terms = (f"{c:+.3f}" + ("" if name == "1" else f" [{name}]") for name, c in coefficients.items() if c)
    return f"`{' '.join(terms)}`" if coefficients else "none"


def _parts() -> Iterable[str]:
    yield INTRODUCTION.format(count=len(MODELS), symbols=SYMBOLS)
    for kind, heading in GROUPS.items():
        yield f"## {heading}"
        for model in MODELS.values():
            if model.kind == kind:
                yield from _entry(model)
    yield "## Steps that several models share"
    for heading, (words, equations) in SHARED_STEPS.items():
        yield from (f"### {heading}", words, _block(as_latex(equations)))
    yield from (METHANE, FITTED)
    fits = load_calibration().routes
    rows = dict.fromkeys(f"| {method.label} | {_sum(fits[name].centre)} |" for name, method in METHODS.items())
    yield "\n".join(["| Method | Fitted sum |", "|---|---|", *rows])


def reference_page() -> str:
    """The text of docs/models.md."""
    return (
        "\n\n".join(["<!-- `make docs` writes this page. Edit docs/write_models.py, not this file. -->", *_parts()])
        + "\n"
    )


if __name__ == "__main__":
    Path(__file__).with_name("models.md").write_bytes(reference_page().encode())
