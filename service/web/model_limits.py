"""The limits that each kind of model judges by."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Literal, NamedTuple

from ...models.compressors.compressor import CompressorSettings
from ...models.compressors.cylinder import STANDARD_FOOT
from ...models.compressors.ring_declaration import RingSettings
from ...models.cryogens.odh_settings import OdhSettings
from ...models.declaration import Settings
from ...models.pipeline.excess_flow import ExcessFlowSettings
from ...models.pipeline.line_balance import LineBalanceSettings
from ...models.pipeline.organ_settings import PipeOrganSettings
from ...models.pipeline.pressure_loss import PressureLossSettings
from ...models.pipeline.station_settings import StationSettings

Side = Literal["high", "low"]


class ModelLimit(NamedTuple):
    tag: str  # an input's full name, or an output's short one
    side: Side
    value: float  # in SI
    label: str
    verdict: str | None = None  # the output that says it is passed
    distances: tuple[str, ...] = ()  # the outputs that say how far off it is
    reach: float = 0.0  # for a limit of zero, a distance from it that is ample, in SI


Limits = Iterator[ModelLimit]


@singledispatch
def limits_of(settings: Settings, atmosphere: float) -> Limits:
    yield from ()


@limits_of.register
def _(settings: ExcessFlowSettings, atmosphere: float) -> Limits:
    if settings.high_pilot:  # the setting moves, and only the margin follows it
        yield ModelLimit(
            "margin", "low", 0.0, "limit", "exceeded", reach=settings.high_trip_at or 0.0
        )
    else:
        measured = settings.flow or settings.differential or ""
        yield ModelLimit(measured, "high", settings.trip_at, "limit", "exceeded", ("margin",))


@limits_of.register
def _(settings: StationSettings, atmosphere: float) -> Limits:
    ratings = settings.ratings()
    for tag, gauge, label, distances in (
        (settings.inlet, ratings.limit, "pipe limit", ()),
        (settings.inlet, ratings.back_pressure, "back pressure", ("back_pressure_margin",)),
        (settings.inlet, ratings.relief, "relief", ("relief_margin",)),
        (settings.outlet, ratings.limit, "pipe limit", ()),
    ):
        yield ModelLimit(tag, "high", gauge + atmosphere, label, None, distances)
    if tank := settings.tank:
        yield ModelLimit(tank.level, "high", tank.capacity, "full")


@limits_of.register
def _(settings: LineBalanceSettings, atmosphere: float) -> Limits:
    # Its threshold widens in a transient, and only the margin follows that.
    yield ModelLimit("margin", "low", 0.0, "limit", "leak", reach=2 * settings.threshold)


@limits_of.register
def _(settings: PressureLossSettings, atmosphere: float) -> Limits:
    yield ModelLimit("loss", "high", settings.loss, "limit", "rupture")
    if settings.rate:
        yield ModelLimit("rate", "high", settings.rate, "limit", "rupture")


@limits_of.register
def _(settings: PipeOrganSettings, atmosphere: float) -> Limits:
    ample = 4 * settings.summit_target
    if settings.logic == "threshold":
        yield ModelLimit(settings.index, "high", settings.bypass_c_above, "bypass C")
        yield ModelLimit(settings.index, "high", settings.bypass_b_above, "bypass B")
    else:
        yield ModelLimit("margin", "low", 0.0, "a switch", reach=ample)
    if settings.line:
        yield ModelLimit("summit", "low", atmosphere, "slack", "slack", reach=ample)


@limits_of.register
def _(settings: OdhSettings, atmosphere: float) -> Limits:
    yield ModelLimit("oxygen", "low", settings.warning_below, "warning", "warning")
    yield ModelLimit("partial_pressure", "low", settings.warning_pressure, "warning", "warning")
    yield ModelLimit("partial_pressure", "low", settings.danger_pressure, "danger", "danger")


@limits_of.register
def _(settings: CompressorSettings, atmosphere: float) -> Limits:
    for tag, most, *distances in (
        ("ratio", settings.max_ratio, "ratio_margin"),
        ("discharge_temperature", settings.max_discharge_temperature, "temperature_margin"),
        # The load in compression is always the greater.
        ("rod_load_compression", settings.max_rod_load, "compression_margin", "rod_load_margin"),
        ("rod_load_tension", settings.max_rod_load, "tension_margin"),
        ("power", settings.max_power, "power_margin"),
    ):
        if most:
            yield ModelLimit(tag, "high", most, "limit", "exceeded", tuple(distances))
    if settings.cylinder.whole:
        tag, least = "volumetric_efficiency", settings.min_volumetric_efficiency
        yield ModelLimit(tag, "low", least, "limit", "exceeded", (f"{tag}_margin",))
    if settings.min_capacity:
        least = settings.min_capacity / STANDARD_FOOT
        yield ModelLimit("capacity", "low", least, "limit", "capacity_short", ("capacity_margin",))


@limits_of.register
def _(settings: RingSettings, atmosphere: float) -> Limits:
    yield ModelLimit("drop", "high", settings.max_drop, "limit", "overloaded")
    ample = 2 * max(each.capacity for each in settings.compressors.values())
    yield ModelLimit("spare_capacity", "low", 0.0, "overload", "overloaded", reach=ample)
