"""Campbell Creek's coil switching, as published in MERDC Report 2017, Table F-II."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import model_validator

from ..declaration import Dimension, Model, PressureDifference, Settings, Signal, tag_of
from ..readings import Reading, above, derive

PSI = 6894.757293168361


class PipeOrganSettings(Settings):
    logic: Literal["threshold"]
    index: Annotated[str, tag_of(Dimension.PRESSURE_DIFFERENCE)]
    bypass_c_above: PressureDifference = 205 * PSI
    bypass_b_above: PressureDifference = 350 * PSI

    @model_validator(mode="after")
    def _c_goes_first(self) -> Self:
        if self.bypass_c_above >= self.bypass_b_above:
            raise ValueError("bypass_c_above must be below bypass_b_above: C is bypassed first.")
        return self


class PipeOrgan(Model[PipeOrganSettings]):
    """The report gives no deadband, delay or reclosing rule, so this logic has none."""

    settings_type = PipeOrganSettings

    @classmethod
    def outputs(cls, settings: PipeOrganSettings) -> dict[str, Signal]:
        return {
            "state": Signal(Dimension.TEXT, "The coils in circuit", ("ABC", "AB", "A")),
            "bypass_b": Signal(Dimension.BOOLEAN, "Coil B is to be bypassed"),
            "bypass_c": Signal(Dimension.BOOLEAN, "Coil C is to be bypassed"),
        }

    def step(self, inputs: Mapping[str, Reading], now: float) -> dict[str, Reading]:
        index = inputs[self.settings.index]
        bypass_b = above(index, self.settings.bypass_b_above)
        bypass_c = above(index, self.settings.bypass_c_above)
        state = derive(lambda b, c: "A" if b else "AB" if c else "ABC", bypass_b, bypass_c)
        return {"state": state, "bypass_b": bypass_b, "bypass_c": bypass_c}
