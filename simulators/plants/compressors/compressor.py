"""A reciprocating compressor that fills a receiver, which a line empties in step with its pressure.

Delivery falls as the clearance gas re-expands: efficiency = 1 - c (R^(1/n) - 1).
"""

import math
from typing import ClassVar

from ....models.declaration import Dimension, Period, Pressure, Settings, Signal, Temperature
from ..part import Part

CLEARANCE, EXPONENT = 0.09, 1.27
WARMING = 20.0  # s


class CompressorSettings(Settings):
    suction: Pressure = 1.75e6
    discharge: Pressure = 6.2e6
    suction_temperature: Temperature = 300.0
    filling: Period = 40.0  # the receiver's contents over the normal delivery


class Compressor(Part[CompressorSettings]):
    settings_type = CompressorSettings
    signals: ClassVar = {
        "suction": Signal(Dimension.PRESSURE, "At the inlet"),
        "discharge": Signal(Dimension.PRESSURE, "In the receiver"),
        "suction_temperature": Signal(Dimension.TEMPERATURE, "At the inlet"),
        "discharge_temperature": Signal(Dimension.TEMPERATURE, "At the cylinder"),
        "running": Signal(Dimension.BOOLEAN, "The machine turns"),
    }
    inputs: ClassVar = {"stop": Signal(Dimension.BOOLEAN, "Stop the machine")}
    faults: ClassVar = {
        "blocked_discharge": "The line out of the receiver shuts",
        "low_suction": "The suction pressure halves",
    }

    def __init__(self, settings: CompressorSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self.stop, self.suction, self.discharge = False, settings.suction, settings.discharge
        self.suction_temperature = settings.suction_temperature
        self.discharge_temperature = self._hot()
        self._normal = self._delivery()

    def step(self, seconds: float) -> None:
        settings = self.settings
        self.running = not self.stop
        supplied = settings.suction * (1 - self.sizes["low_suction"] / 2)
        self.suction += (self.suction - supplied) * math.expm1(-seconds / 5)
        inflow = self.running * self._delivery() / self._normal
        outflow = (1 - self.sizes["blocked_discharge"]) * self.discharge / settings.discharge
        change = (inflow - outflow) * settings.discharge * seconds / settings.filling
        self.discharge = max(self.discharge + change, self.suction)
        wanted = self._hot() if self.running else self.suction_temperature
        gap = self.discharge_temperature - wanted
        self.discharge_temperature += gap * math.expm1(-seconds / WARMING)

    def _delivery(self) -> float:
        expansion = (self.discharge / self.suction) ** (1 / EXPONENT)
        return self.suction * max(1 - CLEARANCE * (expansion - 1), 1e-9)

    def _hot(self) -> float:
        return self.suction_temperature * (self.discharge / self.suction) ** (1 - 1 / EXPONENT)
