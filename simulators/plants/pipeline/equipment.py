"""What stands on a line. To the solver each piece is a resistance, a boost and perhaps a hole.

Pressures that are worked with are gauge. Those that are shown as signals are absolute.
"""

import math
from typing import Annotated, Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar

from pydantic import Field, model_validator

from ....models.declaration import (
    GALLONS,
    GAUGE,
    Dimension,
    Flow,
    Fraction,
    Magnitude,
    Period,
    Pressure,
    Settings,
    Signal,
    Volume,
)
from ....models.measures import GPM, GRAVITY, PSI, area
from ....models.pipeline.friction import Bore
from ....models.pipeline.liquids import WATER_DENSITY
from ....models.pipeline.organ_settings import PumpCurve
from ....models.pipeline.terrain import Distance
from ..part import Declared, approach, lagged

Cv = Annotated[Magnitude, Field(le=1e6)]  # gpm of water at a drop of 1 psi

PILOT_LAG = 0.5  # s
LIFT_BELOW = 5 * PSI  # a pilot is set to hold this far under its setting: half of what is allowed
SEALED = 1e-4  # a valve that is less open than this passes nothing
PLATE_COEFFICIENT = 0.606


class Placed(Settings):
    kind: str
    at: Distance


class Surroundings(NamedTuple):
    """The liquid at a piece of equipment, and how hard the pipe on each side pushes back."""

    density: float
    viscosity: float
    upstream: float  # Pa for each m3/s
    downstream: float


S = TypeVar("S", bound=Placed)


class Equipment(Generic[S]):
    settings_type: ClassVar[type[Placed]] = Placed
    signals: ClassVar[dict[str, Signal]] = {}
    inputs: ClassVar[dict[str, Signal]] = {}
    faults: ClassVar[dict[str, str]] = {}
    one_way = False
    hole = 0.0  # it draws hole * sqrt(p) from its inlet
    boost = resistance = 0.0

    def __init__(self, settings: S, atmosphere: float) -> None:
        self.settings, self.atmosphere = settings, atmosphere
        self.sizes = dict.fromkeys(self.declare(settings).faults, 0.0)
        self.members: dict[str, Any] = {}
        self.around = Surroundings(WATER_DENSITY, 1e-6, 0.0, 0.0)
        self.flow = self.before = self.after = 0.0

    @classmethod
    def declare(cls, settings: S) -> Declared:
        return Declared(COMMON | cls.signals, cls.inputs, cls.faults)

    @property
    def inlet(self) -> float:
        return max(self.before + self.atmosphere, 0.0)

    @property
    def outlet(self) -> float:
        return max(self.after + self.atmosphere, 0.0)

    @property
    def density(self) -> float:
        return self.around.density

    def limits(self, flow: float) -> tuple[float, float]:
        """Stand as open as it may for a steady flow. Return the most outlet and flow it allows."""
        self.flow = flow
        self.move(0.0)
        return math.inf, math.inf

    def throttle(self, excess: float) -> None:
        """Take up this much more pressure, to keep within those limits."""

    def move(self, seconds: float) -> None:
        """Answer to the flow and pressures, and set the resistance, boost and hole."""

    def conductance(self, cv: float) -> float:
        """Return the flow through a valve for each root of a Pa."""
        return cv * GPM * math.sqrt(WATER_DENSITY / self.around.density / PSI)

    def opening_for(self, flow: float, cv: float) -> float:
        """Return the opening that would pass a flow now, once the pipe has pushed back."""
        drop = self.before - self.after
        drop -= (flow - self.flow) * (self.around.upstream + self.around.downstream)
        if flow <= 0 or drop <= 0:
            return float(flow > 0)
        return min(flow / (self.conductance(cv) * math.sqrt(drop)), 1.0)


COMMON = {
    "inlet": Signal(Dimension.PRESSURE, "Before it", units=GAUGE),
    "outlet": Signal(Dimension.PRESSURE, "After it", units=GAUGE),
    "flow": Signal(Dimension.FLOW, "Through it"),
    "density": Signal(Dimension.DENSITY, "Of the fuel in it"),
}
POSITION = {"position": Signal(Dimension.FRACTION, "How far the valve is open")}


def resistance_of(conductance: float, opening: float) -> float:
    return (conductance * opening) ** -2 if opening > SEALED else math.inf


def follow(position: float, wanted: float, stroke: float, seconds: float) -> float:
    """Move a valve as a pilot does: toward the opening that it wants, at most at its stroke."""
    if 0 < wanted < 1:
        wanted = lagged(position, wanted, seconds / PILOT_LAG)
    return approach(position, wanted, seconds / stroke)


class Gauge(Equipment[Placed]):
    """A place to measure."""


class PlateSettings(Placed):
    pipe_bore: Bore
    bore: Bore

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.bore >= self.pipe_bore:
            raise ValueError("bore must be less than pipe_bore.")
        return self


def plate(pipe_bore: float, bore: float, density: float) -> tuple[float, float]:
    """Return an orifice's differential and its lasting loss, each at 1 m3/s."""
    beta = bore / pipe_bore
    differential = density * (1 - beta**4) / (2 * (PLATE_COEFFICIENT * area(bore)) ** 2)
    return differential, differential * (1 - beta**1.9)


class Plate(Equipment[PlateSettings]):
    settings_type = PlateSettings
    signals: ClassVar = {"differential": Signal(Dimension.PRESSURE_DIFFERENCE, "Across it")}

    def move(self, seconds: float) -> None:
        across, self.resistance = plate(self.settings.pipe_bore, self.settings.bore, self.density)
        self.differential = across * self.flow * abs(self.flow)


class PumpsSettings(Placed, PumpCurve):
    running: Annotated[int, Field(ge=0, le=20)] = 1
    ramp: Period = 30.0  # for each pump, up or down
    max_discharge: Pressure | None = None
    min_suction: Pressure | None = None
    trip_above: Pressure | None = None


class Pumps(Equipment[PumpsSettings]):
    """Centrifugal pumps in series, with a check valve. The flow can pass them when they stop."""

    settings_type = PumpsSettings
    signals: ClassVar = {
        "turning": Signal(Dimension.NUMBER, "How many are running"),
        "stopped": Signal(Dimension.BOOLEAN, "None is running"),
    }
    inputs: ClassVar = {
        "running": Signal(Dimension.NUMBER, "How many are to run"),
        "stop": Signal(Dimension.BOOLEAN, "Stop them all"),
    }
    faults: ClassVar = {"pump_trip": "All its pumps lose power"}
    one_way = True
    COAST = 5.0  # s, for each pump that has lost its power

    def __init__(self, settings: PumpsSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self.running, self.stop = settings.running, False
        self._level = self._trim = 0.0
        self._tripped = False

    def limits(self, flow: float) -> tuple[float, float]:
        self._level, self._trim = 0.0 if self.stop else self.running, 0.0
        super().limits(flow)
        return (self.settings.max_discharge or math.inf) - self.atmosphere, math.inf

    def throttle(self, excess: float) -> None:
        self._trim = excess

    def move(self, seconds: float) -> None:
        settings, weight = self.settings, self.around.density * GRAVITY
        high = bool(seconds) and self.outlet > (settings.trip_above or math.inf)
        self._tripped = bool(self.running) and (self._tripped or high)  # until they are stopped
        lost = self._tripped or self.sizes["pump_trip"] > 0
        self.turning = 0 if lost or self.stop else self.running
        self.stopped = not self.turning
        ramp = self.COAST if lost else settings.ramp
        self._level = approach(self._level, self.turning, seconds / ramp)

        # A governor takes off head, to keep the discharge down and the suction up.
        head, (_, _, up, down) = self._level * weight * settings.shutoff_head, self.around
        if seconds:
            over = [-head]
            if settings.max_discharge and down:
                over.append((self.outlet - settings.max_discharge) * (up + down) / down)
            if settings.min_suction and up:
                over.append((settings.min_suction - self.inlet) * (up + down) / up)
            self._trim = min(max(self._trim + max(over), 0.0), head)
        droop = self._level * weight * settings.droop
        spent = droop * self.flow**2 > head - self._trim  # the flow goes round them
        self.boost, self.resistance = (0.0, 0.0) if spent else (head - self._trim, droop)


class ValveSettings(Placed):
    cv: Cv
    stroke: Period = 30.0
    opening: Fraction = 1.0
    hold_flow: Flow | None = None
    trim: Literal["linear", "equal_percentage"] = "linear"


class Valve(Equipment[ValveSettings]):
    settings_type = ValveSettings
    signals: ClassVar = POSITION
    inputs: ClassVar = {
        "opening": Signal(Dimension.FRACTION, "The most that it opens"),
        "hold_flow": Signal(Dimension.FLOW, "The flow that it throttles to"),
        "shut": Signal(Dimension.BOOLEAN, "Shut it"),
    }
    faults: ClassVar = {"left_shut": "It shuts, unasked", "wide_open": "It stops throttling"}

    def __init__(self, settings: ValveSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self.opening, self.shut, self.position = settings.opening, False, settings.opening
        self.hold_flow = settings.hold_flow or math.inf
        self._power = 1 if settings.trim == "linear" else 3  # a cube is near enough

    def limits(self, flow: float) -> tuple[float, float]:
        self.position = 0.0 if self.shut else self.opening
        super().limits(flow)
        return math.inf, self.hold_flow if self.resistance < math.inf else 0.0

    def throttle(self, excess: float) -> None:
        open_ = self.conductance(self.settings.cv)
        share = self.flow and (self.resistance + excess / self.flow**2) ** -0.5 / open_
        self.position = share ** (1 / self._power)

    def move(self, seconds: float) -> None:
        settings, most = self.settings, 0.0 if self.shut else self.opening
        held = self.opening_for(self.hold_flow, settings.cv) ** (1 / self._power)
        if self.sizes["wide_open"]:
            most = held = 1.0
        if (most := most * (1 - self.sizes["left_shut"])) <= held:
            self.position = approach(self.position, most, seconds / settings.stroke)
        else:
            self.position = follow(self.position, held, settings.stroke, seconds)
        self.resistance = resistance_of(self.conductance(settings.cv), self.position**self._power)


class ReliefValve(Settings):
    setting: Pressure
    cv: Cv = 80.0
    stroke: Period = 2.0
    tank: Volume = 37.85  # 10,000 gal


class ReliefSettings(Placed, ReliefValve):
    pass


class Relief(Equipment[Any]):
    """A pilot-worked valve to a tank at the atmosphere's pressure, which may overflow."""

    settings_type = ReliefSettings
    signals: ClassVar = POSITION | {
        "relieved": Signal(Dimension.FLOW, "To the tank"),
        "tank": Signal(Dimension.VOLUME, "In the tank", units=GALLONS),
        "overflow": Signal(Dimension.VOLUME, "Over its top", units=GALLONS),
    }
    inputs: ClassVar = {"setting": Signal(Dimension.PRESSURE, "Of its pilot", units=GAUGE)}
    faults: ClassVar = {"relief_shut": "It does not lift", "relief_open": "It lifts, unasked"}

    def __init__(self, settings: ReliefValve, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self.setting = settings.setting
        self.position = self.relieved = self.tank = self.overflow = 0.0

    def move(self, seconds: float) -> None:
        over = self.before + self.atmosphere - self.setting + LIFT_BELOW
        if not (over > 0 or self.position or self.relieved or self.sizes["relief_open"]):
            return
        settings, root = self.settings, math.sqrt(max(self.before, 0.0))
        self.relieved = self.hole * root
        filled = self.tank + self.relieved * seconds
        self.tank = min(filled, settings.tank)
        self.overflow += filled - self.tank

        conductance = self.conductance(settings.cv)
        wanted = self.relieved + over / max(self.around.upstream, 1.0)
        wanted = min(max(wanted / (conductance * root), 0.0), 1.0) if root else 0.0
        wanted = max(wanted * (1 - self.sizes["relief_shut"]), self.sizes["relief_open"])
        self.position = follow(self.position, wanted, settings.stroke, seconds)
        self.hole = conductance * self.position
