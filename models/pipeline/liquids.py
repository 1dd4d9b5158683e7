"""The liquid in a line."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ..declaration import Dimension, Settings, quantity

WATER_DENSITY = 999.0  # kg/m3 at 60 degF, the basis of specific gravity in MERDC Report 2017


class Liquid(Settings):
    specific_gravity: Annotated[float, Field(gt=0, lt=25)] | None = None
    density: Annotated[float, Field(gt=0), quantity(Dimension.DENSITY)] | None = None
    viscosity: Annotated[float, Field(gt=0), quantity(Dimension.VISCOSITY)]

    @model_validator(mode="after")
    def _one_weight(self) -> Self:
        if (self.specific_gravity is None) == (self.density is None):
            raise ValueError("give either specific_gravity or density.")
        return self

    @property
    def mass_density(self) -> float:
        return self.density or (self.specific_gravity or 0.0) * WATER_DENSITY
