"""A stage's compression by CoolProp's reference equations. It is too slow for a live model."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .cylinder import Duty, discharge_temperature
from .gases import COMPONENTS, mixture


class NoRealGas(ValueError):
    """The message says why there are no figures."""


class RealGas(NamedTuple):
    suction_compressibility: float
    discharge_compressibility: float
    discharge_temperature: float
    work: float  # J/mol
    condenses: bool | None  # at the suction; None if CoolProp cannot tell


def compress(fractions: Mapping[str, float], duty: Duty) -> RealGas:
    """Compress the gas at constant entropy, from the suction to the discharge pressure.

    >>> round(compress({"helium": 1}, Duty(1e5, 2e5, 300, 5 / 3)).discharge_temperature)  # 2^0.4
    396
    """
    from CoolProp import CoolProp

    coolprop: Any = CoolProp
    names = [COMPONENTS[name].coolprop or "" for name in fractions]
    if lacking := [name for name in fractions if not COMPONENTS[name].coolprop]:
        raise NoRealGas(f"CoolProp has no {' or '.join(lacking)}")
    try:
        fluid = coolprop.AbstractState("HEOS", "&".join(names))
        fluid.set_mole_fractions(list(fractions.values()))
    except ValueError:
        raise NoRealGas("CoolProp has no mixing rule for some pair of these gases") from None
    try:
        fluid.update(coolprop.PT_INPUTS, duty.suction, duty.temperature)
        # CoolProp calls any dense mixture a liquid, however far above its critical temperature.
        cold = len(names) == 1 or duty.temperature < mixture(fractions).critical_temperature
        liquid = cold and fluid.phase() in (
            coolprop.iphase_liquid,
            coolprop.iphase_supercritical_liquid,
        )
        condenses = liquid or fluid.phase() == coolprop.iphase_twophase
    except ValueError:
        condenses = None
    if condenses and len(names) == 1:
        raise NoRealGas("it is a liquid at the suction, which would wreck a compressor")
    fluid.specify_phase(coolprop.iphase_gas)

    def at(pressure: float, temperature: float) -> Any:
        try:
            fluid.update(coolprop.PT_INPUTS, pressure, temperature)
        except ValueError:
            raise NoRealGas("CoolProp finds no gas at these conditions") from None
        return fluid

    inlet = at(duty.suction, duty.temperature)
    entropy, enthalpy, suction_z = inlet.smolar(), inlet.hmolar(), inlet.compressibility_factor()
    temperature = discharge_temperature(duty.temperature, duty.ratio, duty.exponent)
    for _ in range(30):
        outlet = at(duty.discharge, temperature)
        change = temperature * (entropy - outlet.smolar()) / outlet.cpmolar()
        if abs(change) < 1e-6:
            z, work = outlet.compressibility_factor(), outlet.hmolar() - enthalpy
            return RealGas(suction_z, z, temperature, work, condenses)
        temperature += change
    raise NoRealGas("CoolProp finds no gas at the discharge")
