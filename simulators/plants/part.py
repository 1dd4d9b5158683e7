"""How a kind of plant declares its settings, signals and faults."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

from ...models.declaration import Settings, Signal

S = TypeVar("S", bound=Settings)


class Part(ABC, Generic[S]):
    """Each signal and input is an attribute of the same name, in SI."""

    settings_type: ClassVar[type[Settings]]
    signals: ClassVar[dict[str, Signal]]
    inputs: ClassVar[dict[str, Signal]]
    faults: ClassVar[dict[str, str]]  # what each does, at its full size

    def __init__(self, settings: S, atmosphere: float) -> None:
        self.settings, self.atmosphere = settings, atmosphere
        self.sizes = dict.fromkeys(self.faults, 0.0)  # of the faults, from 0 to 1

    @abstractmethod
    def step(self, seconds: float) -> None: ...


AnyPart = Part[Any]


def approach(value: float, target: float, most: float) -> float:
    return value + min(max(target - value, -most), most)
