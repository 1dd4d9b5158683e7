"""The limits that each kind of model has among its settings."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Literal, NamedTuple

from ...models.compressors.compressor import CompressorSettings
from ...models.cryogens.odh import OdhSettings
from ...models.declaration import Settings
from ...models.pipeline.excess_flow import ExcessFlowSettings
from ...models.pipeline.pipe_organ import PipeOrganSettings

Side = Literal["high", "low"]


class ModelLimit(NamedTuple):
    tag: str  # an input's full name, or an output's short one
    side: Side
    value: float  # in SI
    label: str
    verdict: str | None = None  # the output that says it is passed
    distance: str | None = None  # the output that says how far off it is


@singledispatch
def limits_of(settings: Settings) -> Iterator[ModelLimit]:
    yield from ()


@limits_of.register
def _(settings: ExcessFlowSettings) -> Iterator[ModelLimit]:
    measured = settings.flow or settings.differential or ""
    yield ModelLimit(measured, "high", settings.trip_at, "limit", "exceeded", "margin")


@limits_of.register
def _(settings: PipeOrganSettings) -> Iterator[ModelLimit]:
    yield ModelLimit(settings.index, "high", settings.bypass_c_above, "bypass C")
    yield ModelLimit(settings.index, "high", settings.bypass_b_above, "bypass B")


@limits_of.register
def _(settings: OdhSettings) -> Iterator[ModelLimit]:
    yield ModelLimit("oxygen", "low", settings.warning_below, "warning", "warning")
    yield ModelLimit("partial_pressure", "low", settings.warning_pressure, "warning", "warning")
    yield ModelLimit("partial_pressure", "low", settings.danger_pressure, "danger", "danger")


@limits_of.register
def _(settings: CompressorSettings) -> Iterator[ModelLimit]:
    for tag, limit, distance in (
        ("ratio", settings.max_ratio, "ratio_margin"),
        ("discharge_temperature", settings.max_discharge_temperature, "temperature_margin"),
        ("rod_load_tension", settings.max_rod_load, None),
        ("rod_load_compression", settings.max_rod_load, "rod_load_margin"),
    ):
        yield ModelLimit(tag, "high", limit, "limit", "exceeded", distance)
