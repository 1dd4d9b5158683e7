"""A hall and its pit, each well mixed. Spilt argon fills the pit first, and overflows from it.

V dC/dt = sum of each inflow times (its C - C). Fresh air enters the hall; the fan draws on the pit.
Helium rises, and so displaces the air of the hall.
"""

import math
from typing import ClassVar

from ....models.atmosphere import FRESH_AIR_OXYGEN
from ....models.declaration import Dimension, Flow, Settings, Signal, Volume
from ..part import Part

HELIUM = 2077.3 * 294.26  # p / density in J/kg, at 70 degF


class HallSettings(Settings):
    volume: Volume = 1500.0
    pit_volume: Volume = 60.0
    ventilation: Flow = 1.0
    mixing: Flow = 0.3  # between the hall and the pit
    fan: Flow = 3.0
    spill: Flow = 1.0  # as gas


class Hall(Part[HallSettings]):
    settings_type = HallSettings
    signals: ClassVar = {
        "oxygen": Signal(Dimension.FRACTION, "In the hall"),
        "pit_oxygen": Signal(Dimension.FRACTION, "In the pit"),
    }
    inputs: ClassVar = {
        "fan": Signal(Dimension.BOOLEAN, "Run the fan"),
        "helium": Signal(Dimension.MASS_FLOW, "Let into the hall"),
    }
    faults: ClassVar = {
        "argon_spill": "Liquid argon boils off in the pit",
        "failed_fan": "The fan moves no air",
    }

    def __init__(self, settings: HallSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self.oxygen = self.pit_oxygen = FRESH_AIR_OXYGEN
        self.fan, self.helium = False, 0.0

    def step(self, seconds: float) -> None:
        settings = self.settings
        argon = settings.spill * self.sizes["argon_spill"]
        drawn = settings.fan * self.fan * (1 - self.sizes["failed_fan"])
        down = settings.mixing + max(drawn - argon, 0)
        up = settings.mixing + max(argon - drawn, 0)
        into_pit = [(down, self.oxygen), (argon, 0.0)]
        into_hall = [(up, self.pit_oxygen), (settings.ventilation + drawn, FRESH_AIR_OXYGEN)]
        into_hall.append((max(self.helium, 0.0) * HELIUM / self.atmosphere, 0.0))
        self.pit_oxygen = _mixed(self.pit_oxygen, into_pit, seconds / settings.pit_volume)
        self.oxygen = _mixed(self.oxygen, into_hall, seconds / settings.volume)


def _mixed(oxygen: float, inflows: list[tuple[float, float]], time_per_volume: float) -> float:
    total = sum(flow for flow, _ in inflows)
    settled = sum(flow * fraction for flow, fraction in inflows) / total
    return settled + (oxygen - settled) * math.exp(-total * time_per_volume)
