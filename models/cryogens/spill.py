"""Liquid argon on its way from a vessel, through a pool, into the air."""

from collections.abc import Iterable

from .pool import Pool, PoolSettings
from .properties import StoredArgon
from .vessel import Vessel, VesselSettings


class Spill:
    """`spilt` is the mass that has left the vessel, and `vapour` the part of it now in the air."""

    def __init__(self, vessel: VesselSettings, pool: PoolSettings, atmosphere: float) -> None:
        self.argon = StoredArgon(vessel.temperature, atmosphere)
        self.vessel = Vessel(vessel, self.argon, atmosphere)
        self.pool = Pool(pool, self.argon.spilt)
        self.spilt = self.vapour = 0.0

    def step(self, openings: Iterable[tuple[float, float]], seconds: float) -> tuple[float, float]:
        """Take each opening's effective area and height. Return the mass spilt, and vaporised."""
        flash = self.argon.flash(self.vessel.temperature)
        liquid, gas = self.vessel.drain(openings, seconds)
        vapour = gas + flash * liquid + self.pool.step((1 - flash) * liquid, seconds)
        self.spilt += liquid + gas
        self.vapour += vapour
        return liquid + gas, vapour
