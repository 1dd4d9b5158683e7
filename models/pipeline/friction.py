"""Steady flow of a liquid in a full pipe."""

from typing import Annotated

from fluids.friction import friction_factor
from pydantic import Field

from ..declaration import Dimension, Speed, quantity
from ..measures import INCH, area

Roughness = Annotated[float, Field(ge=0, le=0.005), quantity(Dimension.LENGTH)]
Bore = Annotated[float, Field(ge=0.005, le=5), quantity(Dimension.LENGTH)]
WaveSpeed = Annotated[Speed, Field(ge=50, le=2000)]

STEEL, DRAWN = 0.0018 * INCH, 0.00015 * INCH  # the roughness of line pipe, and of the coils


def gradient(flow: float, bore: float, roughness: float, density: float, viscosity: float) -> float:
    """Return the friction in Pa/m, for a flow in m3/s and a kinematic viscosity in m2/s.

    dp/dx = f rho v^2 / (2 D), with Colebrook's f, or 64/Re in laminar flow (Darcy-Weisbach).

    >>> jp4 = gradient(31000 * 1.84013e-6, 8.071 * INCH, STEEL, 787.2, 3e-6)
    >>> round(jp4 * 1609.344 / 6894.757, 1)  # psi/mi
    24.9
    """
    if abs(speed := flow / area(bore)) < 1e-9:
        return 0.0
    factor = friction_factor(abs(speed) * bore / viscosity, roughness / bore)
    return factor * density * speed * abs(speed) / (2 * bore)
