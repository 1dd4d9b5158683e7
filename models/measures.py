"""The constants and customary units that the models share, in SI."""

import math

GRAVITY = 9.80665  # m/s2
GAS_CONSTANT = 8.314462618  # J/(mol K)

INCH = 0.0254
FOOT = 0.3048
POUND = 0.45359237
HOUR = 3600.0
DAY = 86400.0
PSI = 6894.757293168361
GPM = 3.785411784e-3 / 60


def area(bore: float) -> float:
    return math.pi / 4 * bore**2
