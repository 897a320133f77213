"""Results that no real pipe gives, which usually come from a wrong unit."""

from viscnb.notes import Note, warning
from viscnb.quantities import Array

_THINNEST_CST, _THICKEST_CST = 0.15, 1e5
_FASTEST_M_S = 7
_HIGHEST_BAR = 250
UNSETTLED = warning("unsettled", "The calculation did not settle, so do not rely on these values. Check the inputs.")


def implausible(viscosity_cst: Array, velocity_m_s: Array, pressure_bar: Array) -> list[tuple[Array, Note]]:
    """The rows whose viscosity, velocity or pressure is absurd, with a note for each way."""
    ways = [
        (viscosity_cst < _THINNEST_CST, "This viscosity is implausibly low for a liquid. Is it in m²/s, not cSt?"),
        (viscosity_cst > _THICKEST_CST, "This viscosity is implausibly high for pumping: the oil may have gelled."),
        (velocity_m_s > _FASTEST_M_S, "This velocity is implausibly high for oil. Check the flow and the bore."),
        (pressure_bar > _HIGHEST_BAR, "This pressure is implausibly high: it is beyond ordinary line pipe."),
    ]
    return [(rows, warning("implausible", wording)) for rows, wording in ways]
