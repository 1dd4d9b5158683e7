"""What is simulated, and how a station's tags are tied to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..config.problems import quoted, suggest
from ..config.units import Unit
from ..models.declaration import Settings, Signal
from ..models.readings import Value
from .plants.part import AnyPart


@dataclass(frozen=True)
class Tie:
    reads: str | None = None  # <part>.<signal>
    drives: str | None = None  # <part>.<input>
    unit: Unit = field(default_factory=Unit)  # the tag's way to SI
    values: Mapping[Value, Value] = field(default_factory=dict)  # the input, by the value written
    otherwise: Value | None = None  # the input for any other value; None leaves it be
    value: Value | None = None  # at the start
    noise: float = 0.0
    lag: float = 0.0


@dataclass(frozen=True)
class Plan:
    parts: dict[str, tuple[type[AnyPart], Settings]] = field(default_factory=dict)
    ties: dict[str, Tie] = field(default_factory=dict)
    seed: int = 1

    @property
    def inputs(self) -> dict[str, Signal]:
        kinds = self.parts.items()
        return {f"{n}.{s}": each for n, (kind, _) in kinds for s, each in kind.inputs.items()}

    @property
    def signals(self) -> dict[str, Signal]:
        """The plant's true state, which takes in its inputs."""
        kinds = self.parts.items()
        shown = {f"{n}.{s}": each for n, (kind, _) in kinds for s, each in kind.signals.items()}
        return shown | self.inputs

    @property
    def faults(self) -> dict[str, str]:
        kinds = self.parts.items()
        return {f"{n}.{f}": text for n, (kind, _) in kinds for f, text in kind.faults.items()}

    def fault(self, name: str) -> str:
        """Return a fault's full name. Its part may be left out where only one has it."""
        found = [full for full in self.faults if name in (full, full.partition(".")[2])]
        if len(found) != 1:
            fix = f"Write {' or '.join(found)}." if found else suggest(name, self.faults)
            raise ValueError(f"{quoted(name)} is not one fault of this plant. {fix}")
        return found[0]
