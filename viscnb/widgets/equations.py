"""The models' equations, typeset so that a page needs nothing from the network."""

import re
from collections.abc import Iterable, Mapping
from functools import cache

from latex2mathml.converter import convert

from viscnb.physics.registry import MODELS
from viscnb.quantities import title
from viscnb.widgets import html

SYMBOLS = (
    r"$\nu$ is in cSt, and $\mu$ in cP. The temperature is $T$ in K, $t$ in °C and $F$ in °F. The mid boiling point is "
    r"$T_b$ in K, $t_b$ in °C, $F_b$ in °F and $R_b$ in °R. $\nu_{100}$ and $\nu_{210}$ are at 100 and 210 °F, and "
    r"$\nu_1$ is a reading at $T_1$. $M$ is the molar mass in g/mol, $K$ is the Watson factor, and lg is $\log_{10}$."
)


@cache
def as_mathml(tex: str, display: str) -> str:
    """Browsers typeset MathML themselves, where TeX would need MathJax. `display` is "block" or "inline"."""
    spaced = re.sub(r"\\(ln|lg|log|exp)\b", r"\\,\g<0>\\,", tex.strip())  # the converter sets these tight
    # Chromium ignores the attribute that aligns the lines of a block.
    return convert(spaced, display=display).replace('columnalign="left"', 'style="text-align:left"')


def equations_html(names: Iterable[str], numbers: Mapping[str, str] | None = None, key: bool = True) -> str:
    """Each named model's equation under its title, its number in a paper and its description; then the symbols."""
    parts = [
        html.paragraph(f"{title(name)}{f' ({numbers[name]})' if numbers else ''}. {MODELS[name].description}")
        + f'<div style="overflow-x:auto;padding:4px 0 12px 1em">{as_mathml(MODELS[name].latex, "inline")}</div>'
        for name in names
    ]
    symbols = re.sub(r"\$(.+?)\$", lambda found: as_mathml(found[1], "inline"), f"<p>{SYMBOLS}</p>")
    return "".join(parts) + (symbols if key else "")
