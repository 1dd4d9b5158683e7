"""A maker's frames, and the cylinders that each can carry."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from ..declaration import Fraction, GaugePressure, Length, Power, Settings
from .cylinder import Cylinder, Force, Rotation

MOST_CYLINDERS = 1000


class CylinderEntry(Settings):
    bore: Length
    working_pressure: GaugePressure
    clearance: Fraction | None = None


class Frame(Settings):
    stroke: Length
    rod: Length
    speed: Rotation
    max_power: Power
    max_rod_load: Force
    cylinders: Annotated[dict[str, CylinderEntry], Field(min_length=1)]

    @model_validator(mode="after")
    def _rod_fits(self) -> Self:
        if thin := [name for name, each in self.cylinders.items() if each.bore <= self.rod]:
            raise ValueError(f"the bore of {thin[0]} must be more than the rod.")
        return self


class Offered(NamedTuple):
    """A cylinder on its frame."""

    frame_name: str
    name: str
    frame: Frame
    entry: CylinderEntry
    cylinder: Cylinder


class Catalogue(Settings):
    description: str = ""
    frames: Annotated[dict[str, Frame], Field(min_length=1)]

    @model_validator(mode="after")
    def _not_too_long(self) -> Self:
        if sum(len(frame.cylinders) for frame in self.frames.values()) > MOST_CYLINDERS:
            raise ValueError(f"a catalogue has at most {MOST_CYLINDERS} cylinders.")
        return self

    def offered(self, clearance: float) -> Iterator[Offered]:
        """`clearance` is for the cylinders that state none."""
        for frame_name, frame in self.frames.items():
            for name, entry in frame.cylinders.items():
                cylinder = Cylinder(
                    bore=entry.bore,
                    rod=frame.rod,
                    stroke=frame.stroke,
                    speed=frame.speed,
                    clearance=clearance if entry.clearance is None else entry.clearance,
                )
                yield Offered(frame_name, name, frame, entry, cylinder)
