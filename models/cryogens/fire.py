"""The vapour that a fire or a lost vacuum boils off, in kg/s. All arguments are in SI.

CGA S-1.3 and API 521 are both taken second hand. CGA's formulas give cubic feet of standard air
each minute, from US units; `as_vapour` turns that into the fluid that the same valve would pass.
"""

import math

from ..atmosphere import SEA_LEVEL
from ..measures import FOOT
from .gas_flow import Gas
from .gases import AIR, density
from .properties import Boiling

BTU_PER_POUND, BTU_CONDUCTANCE = 2326.0, 5.678263  # J/kg, and W/(m2 K)
STANDARD_AIR = Gas(1.4, AIR, 288.706)  # at 60 degF
SCFM = density(AIR, SEA_LEVEL, STANDARD_AIR.temperature) * FOOT**3 / 60  # kg/s


def vapour_of(fluid: Boiling) -> Gas:
    """Return the ideal gas that is as dense as the fluid's vapour."""
    molar_mass = fluid.molar_mass / fluid.compressibility
    return Gas(fluid.heat_capacity_ratio, molar_mass, fluid.temperature)


def heat_to_vent(fluid: Boiling) -> float:
    """Return the J that drive out each kg: L, times vg / (vg - vl) from 40 % of critical."""
    if fluid.reduced_pressure < 0.4:
        return fluid.latent_heat
    return fluid.latent_heat / (1 - fluid.vapour_density / fluid.liquid_density)


def gas_factors(fluid: Boiling) -> tuple[float, float]:
    """Return Gi = 73.4 (1660 - T) / (C L) sqrt(Z T / M), and Gu = 633,000 / (C L) sqrt(Z T / M).

    >>> air = Boiling(104.5, 166e3, 740, 31, 0.83, AIR, 1.4, 0.21)  # roughly, at 100 psig
    >>> [round(each) for each in gas_factors(air)]
    [10, 58]
    """
    gas, rankine = vapour_of(fluid), 1.8 * fluid.temperature
    root = math.sqrt(rankine / (1000 * gas.molar_mass))
    common = root / (gas.flow_constant * heat_to_vent(fluid) / BTU_PER_POUND)
    return 73.4 * (1660 - rankine) * common, 633_000 * common


def as_vapour(fluid: Boiling, scfm: float) -> float:
    """Return the mass flow of vapour through a choked valve that passes so much standard air."""
    return scfm * SCFM * vapour_of(fluid).flux(1, 0) / STANDARD_AIR.flux(1, 0)


def cga_fire(fluid: Boiling, area: float, conductance: float | None = None) -> float:
    """Bare, Q = Gu A^0.82. Insulated, Q = Gi U A^0.82, which is unconfirmed."""
    insulated, bare = gas_factors(fluid)
    factor = bare if conductance is None else insulated * conductance / BTU_CONDUCTANCE
    return as_vapour(fluid, factor * (area / FOOT**2) ** 0.82)


def cga_lost_vacuum(fluid: Boiling, area: float, conductance: float) -> float:
    """Q = (590 - T) / (4 (1660 - T)) Gi U A."""
    rankine = 1.8 * fluid.temperature
    factor = (590 - rankine) / (4 * (1660 - rankine)) * gas_factors(fluid)[0]
    return as_vapour(fluid, factor * conductance / BTU_CONDUCTANCE * area / FOOT**2)


def api_fire(
    fluid: Boiling, wetted: float, drained: bool, conductance: float | None = None
) -> float:
    """Heat = 43,200 F A^0.82, or 70,900 with no drainage and fire fighting.

    Insulated, F = U (904 - T in degC) / 66,570, which is unconfirmed.

    >>> round(api_fire(Boiling(90, 160e3, 1380, 7, 1, 0.04, 1.67, 0.03), 1, drained=True), 3)
    0.27
    """
    hotter = 904 - (fluid.temperature - 273.15)
    factor = 1.0 if conductance is None else min(conductance * hotter / 66_570, 1.0)
    return (43_200 if drained else 70_900) * factor * wetted**0.82 / heat_to_vent(fluid)
