"""How far from an outlet the air stays short of oxygen. All in SI. Both laws are second hand."""

import math

import numpy as np

from ..measures import GRAVITY
from .gases import AIR

JET_DECAY = 5.4
# Britter and McQuaid's curve for a tenth of the source's strength, as alpha and beta.
TENTH = ((-0.55, -0.14, 1.0), (1.75, 1.85, 1.28))
PLUME_SHARE = 0.1


def jet_reach(bore: float, heaviness: float, molar_mass: float, start: float, end: float) -> float:
    """Return how far a jet goes before its gas thins from one mole fraction to another.

    On the axis the mass fraction is 5.4 (d / x) sqrt(rho / rho_air) of the outlet's (Chen and
    Rodi, Vertical Turbulent Buoyant Jets, 1980). `heaviness` is that ratio of densities.

    >>> round(jet_reach(1, 1, AIR, start=1, end=0.1))
    54
    """

    def by_mass(share: float) -> float:
        return share * molar_mass / (share * molar_mass + (1 - share) * AIR)

    if start <= end:
        return 0.0
    return JET_DECAY * bore * math.sqrt(heaviness) * by_mass(start) / by_mass(end)


def plume_reach(flow: float, heaviness: float, wind: float) -> float | None:
    """Return how far heavy gas creeps along the ground before it thins to a tenth.

    x = 10^beta sqrt(q / u), with beta from alpha = 0.2 log(g'^2 q / u^5) (Britter and McQuaid,
    Workbook on the Dispersion of Dense Gases, 1988). None is past the end of their curve.

    >>> round(plume_reach(0.01, 1.38, wind=5), 1)  # 10^1.75 sqrt(0.002)
    2.5
    """
    alpha = 0.2 * math.log10((GRAVITY * (heaviness - 1)) ** 2 * flow / wind**5)
    if alpha > TENTH[0][-1]:
        return None
    return 10 ** float(np.interp(alpha, *TENTH)) * math.sqrt(flow / wind)
