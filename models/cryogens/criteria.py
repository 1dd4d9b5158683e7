"""What a lack of oxygen does, and how a zone is classed (Jefferson Lab ES&H Manual 6540)."""

from bisect import bisect_right
from typing import Annotated, Self

from pydantic import Field, model_validator

from ..atmosphere import MMHG
from ..declaration import Dimension, Settings, quantity
from .mixing import FRESH

PartialPressure = Annotated[float, Field(gt=0), quantity(Dimension.PARTIAL_PRESSURE)]
Positive = Annotated[float, Field(gt=0, le=1)]


class Criteria(Settings):
    fresh_air: Annotated[float, Field(ge=0.15, le=0.25), quantity(Dimension.FRACTION)] = FRESH
    safe_pressure: PartialPressure = 135 * MMHG
    fatal_pressure: PartialPressure = 65 * MMHG
    least_factor: Positive = 1e-7
    # Where class 1, 2 and so on start, in fatalities per hour.
    class_limits: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=9)] = (
        1e-7,
        1e-5,
        1e-3,
        1e-1,
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.fatal_pressure >= self.safe_pressure:
            raise ValueError("fatal_pressure must be under safe_pressure.")
        if list(self.class_limits) != sorted(set(self.class_limits)):
            raise ValueError("class_limits must rise.")
        return self

    def fatality_factor(self, partial_pressure: float) -> float:
        """Return the chance that one exposure is fatal, for an oxygen partial pressure in Pa.

        Log-linear from 1e-7 just under 135 mmHg to 1 at 65 mmHg.

        >>> round(Criteria().fatality_factor(85 * MMHG), 6)
        0.01
        """
        if partial_pressure >= self.safe_pressure:
            return 0.0
        margin = max(partial_pressure - self.fatal_pressure, 0.0)
        return self.least_factor ** (margin / (self.safe_pressure - self.fatal_pressure))

    def hazard_class(self, phi: float) -> int:
        """Return the class for a rate of fatalities per hour.

        >>> [Criteria().hazard_class(phi) for phi in (9e-8, 1e-7, 2e-4, 0.5)]
        [0, 1, 2, 4]
        """
        return bisect_right(self.class_limits, phi)
