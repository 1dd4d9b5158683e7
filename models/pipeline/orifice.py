"""Liquid flow through a square-edged orifice with flange taps, by ISO 5167-2."""

import math
from dataclasses import dataclass
from functools import cached_property

from fluids.flow_meter import C_Reader_Harris_Gallagher, dP_orifice

from ..measures import area


@dataclass(frozen=True)
class Orifice:
    """Bores in m, density in kg/m3, kinematic viscosity in m2/s."""

    pipe_bore: float
    bore: float
    density: float
    viscosity: float

    def flow(self, differential: float) -> float:
        """Return the flow in m3/s for a differential in Pa.

        Q = C A sqrt(2 dp / (rho (1 - beta^4))), with the Reader-Harris/Gallagher coefficient C.
        Below the standard's least Reynolds number, C keeps the value that it has there.

        >>> plate = Orifice(6.065 * 0.0254, 3.803 * 0.0254, 724.3, 0.62e-6)
        >>> round(plate.flow(17.1 * 6894.757) / 6.30902e-5)  # gpm
        1380
        """
        ideal = self._ideal(differential)
        flow = 0.61 * ideal
        for _ in range(3):  # C barely depends on the flow: each pass gains two digits
            mass_flow = max(flow, self.least_flow) * self.density
            flow = ideal * C_Reader_Harris_Gallagher(
                self.pipe_bore,
                self.bore,
                self.density,
                self.viscosity * self.density,
                mass_flow,
                taps="flange",
            )
        return flow

    def differential(self, flow: float) -> float:
        """Return the differential in Pa for a flow in m3/s."""
        differential = 1e5
        for _ in range(6):  # the square law is all but exact, so each pass gains two digits
            differential *= (flow / self.flow(differential)) ** 2 if differential else 0.0
        return differential

    def permanent_loss(self, differential: float) -> float:
        """Return the part of a differential that is not recovered downstream (ISO 5167-2, 5.4).

        >>> plate = Orifice(6.065 * 0.0254, 3.803 * 0.0254, 724.3, 0.62e-6)
        >>> round(plate.permanent_loss(15.17 * 6894.757) / 6894.757, 1)  # psi
        9.1
        """
        if not differential:
            return 0.0
        coefficient = self.flow(differential) / self._ideal(differential)
        return dP_orifice(self.pipe_bore, self.bore, differential, 0.0, coefficient)

    def _ideal(self, differential: float) -> float:
        return area(self.bore) * math.sqrt(2 * differential / (self.density * (1 - self.beta**4)))

    @cached_property
    def beta(self) -> float:
        return self.bore / self.pipe_bore

    @cached_property
    def least_flow(self) -> float:
        """The flow at the least Reynolds number that the standard covers."""
        reynolds = max(5000, 170_000 * self.beta**2 * self.pipe_bore)
        return reynolds * self.viscosity * math.pi * self.pipe_bore / 4

    @cached_property
    def standard(self) -> bool:
        """Whether the standard covers this geometry."""
        return self.bore >= 0.0125 and 0.05 <= self.pipe_bore <= 1 and 0.1 <= self.beta <= 0.75
