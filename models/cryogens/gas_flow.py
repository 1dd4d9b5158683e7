"""An ideal gas in a nozzle, and in a pipe with friction and no heat (Fanno flow). All in SI."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..measures import GAS_CONSTANT as R

SLOWEST = 1e-12  # Mach


class Gas(NamedTuple):
    """Its pure numbers depend only on k, the ratio of its heat capacities.

    >>> gas = Gas(k=1.4)  # at Mach 0.5, as in any table of Fanno flow
    >>> [round(f(0.5), 4) for f in (gas.to_choking, gas.over_choked, gas.area_ratio)]
    [1.0691, 2.1381, 1.3398]
    """

    k: float
    molar_mass: float = math.nan
    temperature: float = math.nan  # at rest

    def to_choking(self, mach: float) -> float:
        """Return f L / d from here to Mach 1."""
        k, square = self.k, mach * mach
        return (1 - square) / (k * square) + (k + 1) / (2 * k) * math.log(square / self._x(mach))

    def over_choked(self, mach: float) -> float:
        """Return the static pressure over that at Mach 1."""
        return 1 / (mach * math.sqrt(self._x(mach)))

    def area_ratio(self, mach: float) -> float:
        """Return the area over a choked throat's: also the stagnation pressure over Mach 1's."""
        return self._x(mach) ** ((self.k + 1) / (2 * (self.k - 1))) / mach

    def stagnation(self, mach: float) -> float:
        """Return the stagnation pressure over the static."""
        return (1 + (self.k - 1) / 2 * mach * mach) ** (self.k / (self.k - 1))

    def mach_at_area(self, ratio: float) -> float:
        return _subsonic(self.area_ratio, ratio)

    def mach_upstream(self, mach: float, resistance: float) -> float:
        """Return the Mach number f L / d earlier in a pipe, or later if that is negative."""
        return _subsonic(self.to_choking, self.to_choking(mach) + resistance)

    def mach_of(self, flow: float, pressure: float, area: float) -> float:
        """Return M = W / (p A) sqrt(R T / (k MW)), taking the temperature at rest as static."""
        return flow / (pressure * area) * math.sqrt(R * self.temperature / self.k / self.molar_mass)

    def flux(self, upstream: float, downstream: float) -> float:
        """Return the isentropic flow through a throat, in kg/(s m2), choked or not.

        >>> round(Gas(1.4, 0.028964, 300).flux(1e6, 1e5))  # 0.0404 p / sqrt(T)
        2333
        """
        k, ratio = self.k, min(max(downstream / upstream, 1 / self.stagnation(1)), 1.0)
        expansion = 2 * k / (k - 1) * (ratio ** (2 / k) - ratio ** ((k + 1) / k))
        return upstream * math.sqrt(expansion * self.molar_mass / (R * self.temperature))

    @property
    def flow_constant(self) -> float:
        """The C of the codes' formulas, in their US units: 356 for air."""
        return 520 * math.sqrt(self.k * (2 / (self.k + 1)) ** ((self.k + 1) / (self.k - 1)))

    def _x(self, mach: float) -> float:
        return (2 + (self.k - 1) * mach * mach) / (self.k + 1)


def _subsonic(falling: Callable[[float], float], value: float) -> float:
    from scipy.optimize import brentq

    if value <= falling(1.0):
        return 1.0
    if value >= falling(SLOWEST):
        return SLOWEST
    root = brentq(lambda power: falling(math.exp(power)) - value, math.log(SLOWEST / 2), 0.0)
    return math.exp(root)  # pyright: ignore[reportArgumentType]
