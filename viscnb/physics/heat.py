"""What heat and pressure do to oil in a line."""

from typing import Any

import numpy as np

from viscnb.inputs import check_all, like_inputs
from viscnb.notes import Amount, refusal
from viscnb.quantities import PSI_PER_BAR, Array


def heat_capacity(temperature_c: Any, sg: Any) -> Array:
    """Specific heat [J/(kg K)] by Cragoe: 1000 (1.685 + 0.00339 t)/√SG."""
    return 1000 * (1.685 + 0.00339 * temperature_c) / np.sqrt(sg)


def pressure_factor(viscosity_cp: Any, pressure_bar: Any) -> Array:
    """How many times thicker an oil is at a gauge pressure (Kouzel; API procedure 11A5.5).

    lg(μ/μ₀) = (psig/1000)(0.04042 μ₀^0.181 − 0.0102)

    >>> print(f"{52.7 * pressure_factor(52.7, 9940 / PSI_PER_BAR):.0f}")  # the API's own example has 277.2
    278
    """
    # The line's solver spends much of its time here, and NumPy's exp and log are quicker than its powers.
    per_1000_psi = 0.04042 * np.exp(0.181 * np.log(viscosity_cp)) - 0.0102
    return np.exp(np.log(10) * PSI_PER_BAR / 1000 * pressure_bar * per_1000_psi)


def hours_to_cool(
    start_c: Any, end_c: Any, ground_c: Any, u_w_m2_k: Any, diameter_mm: Any, density_kg_m3: Any, sg: Any
) -> Array:
    """How long the oil in a stopped line takes to cool: ρcD/(4U) ln((t₀ − t_g)/(t₁ − t_g)).

    It is infinite if the ground is too warm. It ignores the heat in the steel and the soil, so the real time is longer.

    >>> print(f"{hours_to_cool(45, 33, 5, 2, 400, 850, 0.87):.1f}")
    8.2
    """
    start_c, end_c = np.asarray(start_c, dtype=float), np.asarray(end_c, dtype=float)
    heat_per_m2_k = density_kg_m3 * heat_capacity((start_c + end_c) / 2, sg) * diameter_mm / 1000 / 4
    with np.errstate(divide="ignore", invalid="ignore"):
        hours = heat_per_m2_k / u_w_m2_k * np.log((start_c - ground_c) / (end_c - ground_c)) / 3600
    return np.select([start_c <= end_c, end_c <= ground_c], [0, np.inf], hours)


def buried_pipe_u(
    diameter_mm: Any,
    depth_m: Any,
    soil_w_m_k: Any = 1.5,
    insulation_mm: Any = 0.0,
    insulation_w_m_k: Any = 0.035,
    wall_mm: Any = 0.0,
) -> Any:
    """Heat-transfer coefficient U [W/(m² K)] of a buried pipe, referred to its bore.

    The insulation and the soil add as resistances; the steel and the oil's own film are too small to count.

    Parameters
    ----------
    diameter_mm : float or array
        The bore [mm].
    depth_m : float or array
        The depth of the pipe's axis [m].
    soil_w_m_k : float or array
        The soil's conductivity [W/(m K)]. The default is for moist soil.
    insulation_mm : float or array
        The insulation's thickness [mm].
    insulation_w_m_k : float or array
        Its conductivity [W/(m K)]. The default is for polyurethane foam.
    wall_mm : float or array
        The steel's thickness [mm].

    Returns
    -------
    float or array
        U [W/(m² K)].

    Raises
    ------
    InputError
        If the depth does not bury the pipe, or a value is impossible.

    Examples
    --------
    >>> from viscnb import buried_pipe_u
    >>> print(f"{buried_pipe_u(diameter_mm=500, depth_m=1.5, soil_w_m_k=1.2):.2f}")
    1.94
    """
    given = {"diameter_mm": diameter_mm, "depth_m": depth_m, "soil_w_m_k": soil_w_m_k}
    given |= {"insulation_mm": insulation_mm, "insulation_w_m_k": insulation_w_m_k, "wall_mm": wall_mm}
    known = check_all(given)
    for name, values in known.items():
        if np.isnan(values).any():
            raise refusal("{value:name} is missing (NaN). Give a number.", value=Amount(name))
    bore = known["diameter_mm"] / 1000
    steel = bore + 2 * known["wall_mm"] / 1000
    outer, depth = np.broadcast_arrays(steel + 2 * known["insulation_mm"] / 1000, known["depth_m"])
    exposed = depth <= outer / 2
    if exposed.any():
        raise refusal(
            "{depth_m:stated} does not bury a pipe whose outer radius is {radius_m}. Give the depth of its axis.",
            depth_m=depth[exposed][0],
            radius_m=outer[exposed][0] / 2,
        )
    insulation = bore * np.log(outer / steel) / (2 * known["insulation_w_m_k"])
    soil = bore * np.arccosh(2 * depth / outer) / (2 * known["soil_w_m_k"])
    return like_inputs(1 / (insulation + soil), given)
