"""Finding a leak that is too small for the excess-flow trip, from a meter at each end."""

from collections import deque
from collections.abc import Mapping, Sequence
from statistics import fmean, median
from typing import Annotated

from pydantic import Field

from ..declaration import (
    Dimension,
    Duration,
    FlowTag,
    Fraction,
    Model,
    Period,
    Request,
    Settings,
    Signal,
)
from ..readings import Reading, bad, derive, uncertain
from ..timing import Delay, Highest
from .line_pack import Pack, Sample, Sampler

MOST_BIAS = 0.1  # more is no meter's error, and is not learnt
STEADY = 0.02  # how far the flow may move while the bias is learnt
LOW_FLOW = 0.25  # of the flow at which it was learnt. A smaller flow counts as this much.
FEWEST = 3  # samples in a window, however slow the meters
# What a transient adds to the threshold. With the pack measured: a share of its rate, and of the
# flows' movement. Without: a multiple of that movement.
PACK_DOUBT, MOVEMENT_DOUBT, UNPACKED_DOUBT = 0.25, 0.25, 2.0

LEARNING = "learning the meters' bias, which needs a steady flow"
FILLING = "too few samples yet"


class LineBalanceSettings(Settings):
    inflow: FlowTag
    outflow: FlowTag
    threshold: Annotated[Fraction, Field(gt=0)] = 0.02
    learn: Annotated[Duration, Field(le=3600)] = 60.0
    window: Annotated[Period, Field(le=3600)] = 30.0
    confirm: Duration = 5.0
    pack: Pack | None = None


class LineBalance(Model[LineBalanceSettings]):
    settings_type = LineBalanceSettings

    @classmethod
    def outputs(cls, settings: LineBalanceSettings) -> dict[str, Signal]:
        return {
            "imbalance": Signal(Dimension.FRACTION, "Inflow that does not arrive, less the bias"),
            "margin": Signal(Dimension.FRACTION, "Threshold and allowance, less the imbalance"),
            "bias": Signal(Dimension.FRACTION, "The meters' learnt disagreement"),
            "leak": Signal(Dimension.BOOLEAN, "Fuel is being lost"),
        }

    @classmethod
    def requests(cls, settings: LineBalanceSettings) -> dict[str, Request]:
        return {"relearn": Request("Learn the bias again, on a line known to be tight", "engineer")}

    def __init__(self, settings: LineBalanceSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self._meters = [settings.inflow, settings.outflow]
        sections = settings.pack.sections if settings.pack else ()
        self._tags = [*self._meters, *(tag for s in sections for tag in (s.inlet, s.outlet))]
        travel = settings.pack.travel if settings.pack else 0.0
        self._sampler = Sampler(travel)
        self._gain = Highest(settings.window + 2 * travel)
        self._window: deque[Sample] = deque()
        self._lesson: deque[Sample] = deque()
        self._relearning = False
        self._leak = Delay(on=settings.confirm, off=settings.confirm)
        self._found: tuple[float, float] | str = FILLING  # imbalance and margin, or why not

    @property
    def due(self) -> float:
        return self._leak.due

    def grant(self, request: str, now: float) -> str:
        self._relearning, self._lesson = True, deque()
        return "The bias will be learnt from the next steady flow. The old one serves until then."

    def step(self, inputs: Mapping[str, Reading], now: float) -> dict[str, Reading]:
        readings = [inputs[tag] for tag in self._tags]
        basis = derive(lambda *_: 0, *readings)
        if not basis.bad:
            self._take([reading.value for reading in readings], basis.good, now)
        if isinstance(found := self._found, str):
            imbalance = margin = basis if basis.bad else bad(found)
            verdict = basis if basis.bad else uncertain(False, found)
        else:
            imbalance, margin = (derive(lambda _, each=each: each, basis) for each in found)
            verdict = derive(lambda left: left < 0, margin)
        return {
            "imbalance": imbalance,
            "margin": margin,
            "bias": Reading(self.memory["bias"]) if self._learnt else bad(LEARNING),
            "leak": self._leak.step(verdict, now),
        }

    @property
    def _learnt(self) -> bool:
        return self.memory.get("meters") == self._meters

    def _take(self, values: list[float], sound: bool, now: float) -> None:
        settings, (inflow, outflow, *pressures) = self.settings, values
        pack = settings.pack.volume(pressures) if settings.pack else 0.0
        if not (sample := self._sampler.add(now, inflow, outflow, pack)):
            return
        if sound and (self._relearning or not self._learnt):
            self._learn(sample)
        filled = _slide(self._window, sample, settings.window)
        if not self._learnt:
            self._found = self._judge(0.0, 0.0, MOST_BIAS) if filled else LEARNING
            if isinstance(self._found, str) or self._found[1] >= 0:
                self._found = LEARNING  # only a loss past any bias counts as yet
        elif filled:
            self._found = self._judge(self.memory["bias"], self.memory["flow"], settings.threshold)

    def _learn(self, sample: Sample) -> None:
        lesson = self._lesson
        if not _slide(lesson, sample, self.settings.learn):
            return
        flow = median(each.inflow for each in lesson)
        if flow <= 0 or _movement(lesson) > STEADY * flow:
            return
        bias = median(each.inflow - each.outflow - each.packing for each in lesson) / flow
        if abs(bias) <= MOST_BIAS:
            self.memory = {"meters": self._meters, "bias": bias, "flow": flow}
            self._relearning = False

    def _judge(self, bias: float, usual: float, threshold: float) -> tuple[float, float] | str:
        window = self._window
        inflow = median(each.inflow for each in window)
        flow = max(inflow, LOW_FLOW * usual)
        if not usual and not 0 < 10 * _scatter(window) + 1e-12 < flow:
            return LEARNING  # a line at rest shows only its meters' noise
        lost = median(each.inflow * (1 - bias) - each.outflow - each.packing for each in window)
        if self.settings.pack:
            packing = fmean(abs(each.packing) for each in window)
            allowance = PACK_DOUBT * packing + MOVEMENT_DOUBT * _movement(window)
            # No line makes fuel. A gain is the pack misjudged in a slosh, and a like loss follows.
            allowance += max(self._gain.add(-lost, window[-1].time), 0.0)
        else:
            allowance = UNPACKED_DOUBT * _movement(window)
        return lost / flow, threshold + (allowance - lost) / flow


def _slide(samples: deque[Sample], sample: Sample, span: float) -> bool:
    """Add a sample, drop those that are too old, and say whether the span is covered."""
    samples.append(sample)
    while len(samples) > FEWEST and sample.time - samples[1].time >= span - 1e-6:
        samples.popleft()
    return len(samples) >= FEWEST and sample.time - samples[0].time >= span - 1e-6


def _movement(samples: Sequence[Sample]) -> float:
    """Return how far the two flows together have moved, by the medians of three periods."""
    listed = list(samples)
    thirds = [listed[len(listed) * n // 3 : len(listed) * (n + 1) // 3] for n in range(3)]
    inflows = [median(each.inflow for each in third) for third in thirds]
    outflows = [median(each.outflow for each in third) for third in thirds]
    return max(inflows) - min(inflows) + max(outflows) - min(outflows)


def _scatter(samples: Sequence[Sample]) -> float:
    return max(each.inflow for each in samples) - min(each.inflow for each in samples)
