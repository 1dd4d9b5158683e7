"""Ideal gases, and the room conditions at which a spill is counted."""

R = 8.314462618  # J/(mol K)
GRAVITY = 9.80665  # m/s2

ROOM = 294.26  # K, 70 degF
AIR, ARGON, HELIUM = 0.028964, 0.039948, 0.0040026  # kg/mol
COLD_ARGON = 87.3  # K, as it boils off


def density(molar_mass: float, pressure: float, temperature: float = ROOM) -> float:
    """Return p M / (R T) in kg/m3, from kg/mol, Pa and K.

    >>> round(density(AIR, 101325), 3)
    1.2
    """
    return pressure * molar_mass / (R * temperature)
