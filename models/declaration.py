"""How a kind of model declares its settings, inputs and outputs.

Settings are in SI. A file reader passes itself as pydantic's validation context, and is then
asked to turn text such as "17.1 psi" into SI and to vouch for each tag name.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Any, ClassVar, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from .readings import Reading


class Dimension(Enum):
    """What a value measures, in the words that error messages use."""

    BOOLEAN = "true or false"
    TEXT = "text"
    NUMBER = "a plain number"
    FRACTION = "a percentage"
    PRESSURE = "a gauge or absolute pressure"
    PRESSURE_DIFFERENCE = "a pressure difference"
    PARTIAL_PRESSURE = "a partial pressure"
    TEMPERATURE = "a temperature"
    TEMPERATURE_DIFFERENCE = "a temperature difference"
    FLOW = "a volume flow"
    LENGTH = "a length"
    VOLUME = "a volume"
    FORCE = "a force"
    TIME = "a time"
    FREQUENCY = "a speed of rotation"
    DENSITY = "a density"
    VISCOSITY = "a kinematic viscosity"
    SIZE = "an amount of data"


def quantity(dimension: Dimension) -> BeforeValidator:
    """Mark a setting that people write with a unit."""

    def read(written: Any, info: ValidationInfo) -> Any:
        return info.context.quantity(written, dimension) if info.context else written

    return BeforeValidator(read)


def tag_of(dimension: Dimension) -> AfterValidator:
    """Mark a setting that names an input tag."""

    def check(name: str, info: ValidationInfo) -> str:
        return info.context.input(name, dimension) if info.context else name

    return AfterValidator(check)


Duration = Annotated[float, Field(ge=0), quantity(Dimension.TIME)]
Period = Annotated[float, Field(gt=0), quantity(Dimension.TIME)]
Length = Annotated[float, Field(gt=0), quantity(Dimension.LENGTH)]
Flow = Annotated[float, Field(gt=0), quantity(Dimension.FLOW)]
Fraction = Annotated[float, Field(ge=0, le=1), quantity(Dimension.FRACTION)]
Pressure = Annotated[float, Field(gt=0), quantity(Dimension.PRESSURE)]
PressureDifference = Annotated[float, Field(gt=0), quantity(Dimension.PRESSURE_DIFFERENCE)]
Temperature = Annotated[float, Field(gt=0), quantity(Dimension.TEMPERATURE)]


class Settings(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


@dataclass(frozen=True)
class Signal:
    """Something that a model computes or a plant shows."""

    dimension: Dimension
    description: str
    states: tuple[str, ...] = ()


S = TypeVar("S", bound=Settings)


class Model(ABC, Generic[S]):
    """A live model: SI readings in, SI readings out."""

    settings_type: ClassVar[type[Settings]]

    def __init__(self, settings: S, atmosphere: float) -> None:
        self.settings = settings
        self.atmosphere = atmosphere
        # What must outlive a restart, as plain JSON. The engine stores and restores it.
        self.memory: dict[str, Any] = {}

    @property
    def due(self) -> float:
        """When it must next be stepped if no input comes. Each input's arrival steps it too."""
        return math.inf

    @classmethod
    @abstractmethod
    def outputs(cls, settings: S) -> dict[str, Signal]:
        """Declare what `step` returns."""

    @abstractmethod
    def step(self, inputs: Mapping[str, Reading], now: float) -> dict[str, Reading]:
        """Compute every output from the inputs, by tag name, at a monotonic time."""
