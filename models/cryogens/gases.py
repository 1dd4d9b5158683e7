"""Ideal gases, and the room conditions at which a spill is counted."""

from ..measures import GAS_CONSTANT

ROOM = 294.26  # K, 70 degF
AIR, ARGON, HELIUM = 0.028964, 0.039948, 0.0040026  # kg/mol
COLD_ARGON = 87.3  # K, as it boils off


def density(molar_mass: float, pressure: float, temperature: float = ROOM) -> float:
    """Return p M / (R T) in kg/m3, from kg/mol, Pa and K.

    >>> round(density(AIR, 101325), 3)
    1.2
    """
    return pressure * molar_mass / (GAS_CONSTANT * temperature)


def heaviness(argon: float, helium: float = 0.0, cold: float = 0.0) -> float:
    """Return the density of a mixture over that of room air, from its mole fractions.

    `cold` is the argon among it that has just boiled off, and that only mixing has warmed.

    >>> [round(heaviness(*shares), 2) for shares in [(1, 0, 0), (0, 1, 0), (1, 0, 1)]]
    [1.38, 0.14, 4.65]
    """
    air = 1 - argon - helium
    capacity = 3.5 * air + 2.5 * (argon + helium)  # over R
    temperature = ROOM - (ROOM - COLD_ARGON) * 2.5 * cold / capacity
    return (air + (argon * ARGON + helium * HELIUM) / AIR) * ROOM / temperature
