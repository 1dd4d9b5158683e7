"""One double-acting cylinder against its limits.

The method is D. J. Sager's, in "Simplified Method for Determining Compressor Requirements from
Field Data".
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from ..declaration import Dimension, Length, Model, Settings, Signal, Temperature, quantity, tag_of
from ..readings import Reading, above, any_of, bad, below, derive
from .gases import HEAT_CAPACITY, heat_capacity_ratio


def discharge_temperature(suction_temperature: float, ratio: float, exponent: float) -> float:
    """Return Td = Ts R^((n - 1) / n), in K (Sager, step D).

    >>> round(discharge_temperature(300, 4.1978, 1.267) * 1.8 - 460)  # degF
    271
    """
    return suction_temperature * ratio ** ((exponent - 1) / exponent)


def rod_loads(bore: float, rod: float, suction: float, discharge: float) -> tuple[float, float]:
    """Return the gas loads on the rod in N, compression then tension (Sager, selection step 5).

    Diameters are in m and pressures in Pa absolute. Compression is Ap Pd - (Ap - Ar) Ps and
    tension (Ap - Ar) Pd - Ap Ps. Inertia and the atmosphere on the rod are left out.

    >>> loads = rod_loads(0.1524, 0.0635, 253.296 * 6894.757, 1063.296 * 6894.757)
    >>> [round(load / 4.448222) for load in loads]  # lbf
    [24146, 17683]
    """
    head_end = math.pi / 4 * bore**2
    crank_end = head_end - math.pi / 4 * rod**2
    return head_end * discharge - crank_end * suction, crank_end * discharge - head_end * suction


class Cylinder(Settings):
    bore: Length
    rod: Length

    @model_validator(mode="after")
    def _rod_fits(self) -> Self:
        if self.rod >= self.bore:
            raise ValueError("rod must be less than bore. Are they swapped?")
        return self


class CompressorSettings(Settings):
    suction: Annotated[str, tag_of(Dimension.PRESSURE)]
    discharge: Annotated[str, tag_of(Dimension.PRESSURE)]
    suction_temperature: Annotated[str, tag_of(Dimension.TEMPERATURE)]
    running: Annotated[str, tag_of(Dimension.BOOLEAN)] | None = None
    gas: dict[str, Annotated[float, Field(ge=0)]]
    cylinder: Cylinder
    max_rod_load: Annotated[float, Field(gt=0), quantity(Dimension.FORCE)]
    max_discharge_temperature: Temperature = (300 + 459.67) / 1.8
    max_ratio: Annotated[float, Field(gt=1)] = 4.5

    @field_validator("gas")
    @classmethod
    def _known_and_whole(cls, gas: dict[str, float]) -> dict[str, float]:
        if unknown := [name for name in gas if name not in HEAT_CAPACITY]:
            raise ValueError(f'"{unknown[0]}" is not one of: {", ".join(HEAT_CAPACITY)}.')
        total = sum(gas.values())
        if not any(math.isclose(total, whole, rel_tol=0.005) for whole in (1, 100)):
            raise ValueError(f"the shares add up to {total:g}. They must make 1, or 100.")
        return gas


class Compressor(Model[CompressorSettings]):
    settings_type = CompressorSettings

    @classmethod
    def outputs(cls, settings: CompressorSettings) -> dict[str, Signal]:
        return {
            "ratio": Signal(Dimension.NUMBER, "Absolute discharge over suction pressure"),
            "discharge_temperature": Signal(Dimension.TEMPERATURE, "Expected, not measured"),
            "rod_load_compression": Signal(Dimension.FORCE, "Gas load pushing on the rod"),
            "rod_load_tension": Signal(Dimension.FORCE, "Gas load pulling on the rod"),
            "ratio_margin": Signal(Dimension.NUMBER, "Limit less the ratio"),
            "temperature_margin": Signal(
                Dimension.TEMPERATURE_DIFFERENCE, "Limit less the expected temperature"
            ),
            "rod_load_margin": Signal(Dimension.FORCE, "Limit less the greater load"),
            "reversal": Signal(Dimension.BOOLEAN, "The load reverses, so the pin is oiled"),
            "exceeded": Signal(Dimension.BOOLEAN, "Ratio, temperature or load is past its limit"),
        }

    def __init__(self, settings: CompressorSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self._exponent = heat_capacity_ratio(settings.gas)
        self._loads = partial(rod_loads, settings.cylinder.bore, settings.cylinder.rod)

    def step(self, inputs: Mapping[str, Reading], now: float) -> dict[str, Reading]:
        settings = self.settings
        suction, discharge, inlet = (
            _physical(inputs[name], name)
            for name in (settings.suction, settings.discharge, settings.suction_temperature)
        )
        ratio = derive(lambda low, high: high / low, suction, discharge)
        temperature = derive(partial(discharge_temperature, exponent=self._exponent), inlet, ratio)
        compression = derive(lambda *both: self._loads(*both)[0], suction, discharge)
        tension = derive(lambda *both: self._loads(*both)[1], suction, discharge)
        load = derive(lambda *both: max(map(abs, both)), compression, tension)

        exceeded = any_of(
            above(ratio, settings.max_ratio),
            above(temperature, settings.max_discharge_temperature),
            above(load, settings.max_rod_load),
            # These three hold only off the instruments' scales, where nothing can be computed.
            above(discharge, math.inf),
            above(inlet, math.inf),
            below(suction, 0),
        )
        if settings.running and inputs[settings.running] == Reading(False):
            exceeded = Reading(False)
        return {
            "ratio": ratio,
            "discharge_temperature": temperature,
            "rod_load_compression": compression,
            "rod_load_tension": tension,
            "ratio_margin": _margin(settings.max_ratio, ratio),
            "temperature_margin": _margin(settings.max_discharge_temperature, temperature),
            "rod_load_margin": _margin(settings.max_rod_load, load),
            "reversal": derive(lambda *both: min(both) > 0, compression, tension),
            "exceeded": exceeded,
        }


def _physical(reading: Reading, name: str) -> Reading:
    if not reading.bad and reading.value <= 0:
        return bad(f"{name}: at or below absolute zero")
    return reading


def _margin(limit: float, reading: Reading) -> Reading:
    return derive(lambda value: limit - value, reading)
