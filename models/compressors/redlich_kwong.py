"""Compression of a real gas, quickly enough for a step of the engine.

The equation of state is Redlich and Kwong's (1949), at the mixture's average critical point:
Z^3 - Z^2 + (A - B - B^2) Z - A B = 0, with A = 0.42748 Pr / Tr^2.5 and B = 0.08664 Pr / Tr.
The ideal gas's heat capacity is linear in temperature. Quantities are per mole, in SI.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..measures import GAS_CONSTANT
from .gases import COOL, HOT, Gas


class NotAGas(ValueError):
    """The equation has no gas at some pressure and temperature."""


class State(NamedTuple):
    compressibility: float
    enthalpy: float
    entropy: float


def state(gas: Gas, pressure: float, temperature: float) -> State:
    """Return Z, and the enthalpy and entropy above an arbitrary zero.

    >>> from .gases import mixture
    >>> round(state(mixture({"methane": 1}), 5e6, 300).compressibility, 2)
    0.92
    """
    reduced = temperature / gas.critical_temperature
    b = 0.08664 * pressure / gas.critical_pressure / reduced
    a = 0.42748 / 0.08664 * b / reduced**1.5
    z = _gas_root(a, b)
    if reduced < 1 and z < 1 / 3:
        raise NotAGas
    attraction = a / b * math.log1p(b / z)
    slope = (gas.hot_heat_capacity - gas.heat_capacity) / (HOT - COOL)
    base = gas.heat_capacity - slope * COOL
    enthalpy = (base + slope * temperature / 2) * temperature
    enthalpy += GAS_CONSTANT * temperature * (z - 1 - 1.5 * attraction)
    entropy = base * math.log(temperature) + slope * temperature
    entropy += GAS_CONSTANT * (math.log((z - b) / pressure) - attraction / 2)
    return State(z, enthalpy, entropy)


def isentropic_work(gas: Gas, suction: float, temperature: float, discharge: float) -> float:
    """Return h(Pd, s1) - h1, in J/mol.

    >>> from .gases import mixture
    >>> round(isentropic_work(mixture({"helium": 1}), 1e5, 300, 2e5), -1)  # 5/2 R T (2^0.4 - 1)
    1990.0
    """
    inlet = state(gas, suction, temperature)
    ideal = temperature * (discharge / suction) ** (1 - 1 / gas.exponent)
    outlet = _solve(lambda each: state(gas, discharge, each).entropy - inlet.entropy, ideal)
    return state(gas, discharge, outlet).enthalpy - inlet.enthalpy


def temperature_at(gas: Gas, pressure: float, enthalpy: float, near: float) -> float:
    """Return the temperature at which the gas has an enthalpy.

    >>> from .gases import mixture
    >>> gas = mixture({"methane": 1})
    >>> round(temperature_at(gas, 5e6, state(gas, 5e6, 350).enthalpy, near=300), 3)
    350.0
    """
    return _solve(lambda each: state(gas, pressure, each).enthalpy - enthalpy, near)


def _gas_root(a: float, b: float) -> float:
    """Newton's method, from above the greatest root."""
    z, linear = 1 + b, a - b - b * b
    for _ in range(60):
        slope = (3 * z - 2) * z + linear
        if slope <= 0 or z <= b:
            break
        z -= (change := (((z - 1) * z + linear) * z - a * b) / slope)
        if abs(change) < 1e-12:
            return z
    raise NotAGas


def _solve(error: Callable[[float], float], temperature: float) -> float:
    for _ in range(30):
        here = error(temperature)
        slope = (error(temperature + 0.01) - here) / 0.01
        if slope <= 0:
            break
        temperature -= min(change := here / slope, temperature / 4)
        if abs(change) < 1e-4:
            return temperature
    raise NotAGas
