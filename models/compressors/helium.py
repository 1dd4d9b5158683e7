"""Warm helium in a pipe, and the temperature at which the liquid boils."""

import math

from ..measures import GAS_CONSTANT, area

MOLAR_MASS = 4.002602e-3
SECOND_VIRIAL = 11.8e-6  # m3/mol, from CoolProp at 300 K
LAMBDA_PRESSURE, CRITICAL_PRESSURE = 5042.0, 227e3
ITS_90 = (3.146631, 1.357655, 0.413923, 0.091159, 0.016349, 0.001826, -0.004325, -0.004973)
POWER = 1.8  # of the flow, in a pipe's drop


def density(pressure: float, temperature: float) -> float:
    """Return M / (R T / p + B) in kg/m3, from 200 to 400 K.

    >>> round(density(20 * 101325, 300) / 16.0185, 3)  # lb/ft3
    0.201
    """
    return MOLAR_MASS / (GAS_CONSTANT * temperature / pressure + SECOND_VIRIAL)


def viscosity(pressure: float, temperature: float) -> float:
    """Return 19.93e-6 (T / 300)^0.68 + 2.1e-8 rho in Pa s, a fit to CoolProp from 200 to 400 K.

    >>> [round(viscosity(atm * 101325, 300) * 2419.09, 4) for atm in (1.05, 20)]  # lb/(ft h)
    [0.0482, 0.0484]
    """
    return 19.93e-6 * (temperature / 300) ** 0.68 + 2.1e-8 * density(pressure, temperature)


def resistance(length: float, bore: float, pressure: float, temperature: float) -> float:
    """Return K in dp = K W^1.8, for dp in Pa and W in kg/s (TM-881-A, section 2).

    dp = 2 f G^2 L / (rho d), with the Fanning factor f = 0.046 Re^-0.2 and Re = G d / mu.

    >>> round(resistance(243.84, 0.2135, 1.05 * 101325, 300) * 0.05**1.8 / 6894.757, 4)  # psi
    0.0255
    """
    friction = 0.046 * (viscosity(pressure, temperature) / bore) ** 0.2
    return 2 * friction * length / (density(pressure, temperature) * bore * area(bore) ** POWER)


def boiling_temperature(pressure: float) -> float | None:
    """Return it in K for a pressure in Pa, or None outside the lambda and critical points.

    T = sum of A_i ((ln p - 10.3) / 1.9)^i, the helium-4 equation of ITS-90.

    >>> round(boiling_temperature(101325), 3)
    4.222
    """
    if not LAMBDA_PRESSURE <= pressure <= CRITICAL_PRESSURE:
        return None
    x, temperature = (math.log(pressure) - 10.3) / 1.9, 0.0
    for coefficient in reversed(ITS_90):
        temperature = temperature * x + coefficient
    return temperature
