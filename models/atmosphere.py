"""The air at a station."""

SEA_LEVEL = 101325.0
MMHG = 133.322387415
FRESH_AIR_OXYGEN = 0.209


def barometric_pressure(elevation: float) -> float:
    """Return the standard atmosphere's pressure in Pa at an elevation in m.

    p = 101325 (1 - 2.25577e-5 h) ** 5.25588 (US Standard Atmosphere, 1976).

    >>> round(barometric_pressure(2700 * 0.3048) / 6894.757, 2)  # psia
    13.32
    """
    return SEA_LEVEL * (1 - 2.25577e-5 * elevation) ** 5.25588
