"""What a regulating station's supervisor is told."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from ..declaration import (
    Dimension,
    Flow,
    FlowTag,
    FractionTag,
    GaugePressure,
    Period,
    Pressure,
    PressureDifference,
    PressureTag,
    Settings,
    SwitchTag,
    Volume,
    quantity,
    tag_of,
)
from ..measures import GPM, PSI


class Ratings(NamedTuple):
    normal_flow: float
    emergency_flow: float | None
    limit: float  # gauge, as are the next two
    back_pressure: float
    relief: float


# Table II of MERDC Report 2017, in gpm and psi, as repaired against its Appendix D.
TABLE_II = {
    "6-in tubing": (550, 700, 600, 660, 700),
    "8-in tubing": (950, 1210, 500, 550, 600),
    "12-in tubing": (5000, 7970, 400, 440, 500),
    "8-in welded": (1100, None, 1340, 1390, 1440),
    "12-in welded": (2600, None, 1140, 1190, 1240),
}


class Positioners(Settings):
    """The tag that holds each pilot's present setting."""

    outlet: PressureTag | None = None
    back_pressure: PressureTag | None = None
    relief: PressureTag | None = None


class Tank(Settings):
    level: Annotated[str, tag_of(Dimension.VOLUME)]
    capacity: Volume


class StationSettings(Settings):
    inlet: PressureTag
    outlet: PressureTag
    flow: FlowTag
    position: FractionTag | None = None
    relief_position: FractionTag | None = None
    latched: SwitchTag | None = None
    exceeded: SwitchTag | None = None
    shut: SwitchTag | None = None
    tank: Tank | None = None
    line: Literal[tuple(TABLE_II)] | None = None  # pyright: ignore[reportInvalidTypeForm]
    normal_flow: Flow | None = None
    emergency_flow: Flow | None = None
    limit: GaugePressure | None = None
    back_pressure: GaugePressure | None = None
    relief: GaugePressure | None = None
    outlet_setting: Pressure
    outlet_wanted: PressureTag | None = None
    positioners: Positioners = Positioners()
    rate: Annotated[float, Field(gt=0), quantity("psi/s")] = 2 * PSI
    tolerance: PressureDifference = 20 * PSI
    confirm: Period = 10.0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = [key for key in Ratings._fields if key != "emergency_flow"]
        if missing := [key for key in needed if not (self.line or getattr(self, key))]:
            raise ValueError(f"add {', '.join(missing)}; or name a `line` of Table II.")
        ratings = self.ratings()
        if not ratings.limit <= ratings.back_pressure < ratings.relief:
            raise ValueError("the pressures must rise: limit, then back_pressure, then relief.")
        if ratings.emergency_flow and ratings.emergency_flow <= ratings.normal_flow:
            raise ValueError("emergency_flow must be above normal_flow.")
        return self

    def ratings(self) -> Ratings:
        """
        >>> tags = dict.fromkeys(("inlet", "outlet", "flow"), "a.tag")
        >>> station = StationSettings(**tags, line="8-in tubing", outlet_setting=1e6)
        >>> round(station.ratings().relief / PSI)
        600
        """
        row = TABLE_II[self.line] if self.line else (None,) * 5
        preset = zip(Ratings._fields, row, (GPM, GPM, PSI, PSI, PSI), strict=True)
        return Ratings._make(getattr(self, key) or (n and n * unit) for key, n, unit in preset)
