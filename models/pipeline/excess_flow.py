"""Excess flow: the line-break protection of MERDC Report 2017, section 3."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..declaration import Dimension, Duration, Length, Model, Settings, Signal, tag_of
from ..readings import Reading, above, derive, uncertain
from ..timing import Delay, Trend
from .liquids import Liquid
from .orifice import Orifice

TREND_WINDOW = 5.0
# A differential this near zero, as a share of the trip setting, is a line at rest.
AT_REST = 0.01


class ExcessFlowSettings(Settings):
    differential: Annotated[str, tag_of(Dimension.PRESSURE_DIFFERENCE)] | None = None
    flow: Annotated[str, tag_of(Dimension.FLOW)] | None = None
    pipe_bore: Length | None = None
    orifice_bore: Length | None = None
    fluid: Liquid | None = None
    trip_at: Annotated[float, Field(gt=0)]
    confirm: Duration = 0.0

    @field_validator("trip_at", mode="before")
    @classmethod
    def _like_the_measurement(cls, written: Any, info: ValidationInfo) -> Any:
        if not info.context:
            return written
        metered = info.data.get("flow", "named, but at fault") is not None
        dimension = Dimension.FLOW if metered else Dimension.PRESSURE_DIFFERENCE
        return info.context.quantity(written, dimension)

    @model_validator(mode="after")
    def _orifice_or_meter(self) -> Self:
        keys = ("differential", "pipe_bore", "orifice_bore", "fluid")
        missing = [key for key in keys if getattr(self, key) is None]
        if self.flow and len(missing) < len(keys):
            raise ValueError(f"with a flow meter, leave out the orifice keys: {', '.join(keys)}.")
        if not self.flow and missing:
            raise ValueError(f"add {', '.join(missing)}; or name a flow meter with `flow`.")
        if self.pipe_bore and self.orifice_bore and self.orifice_bore >= self.pipe_bore:
            raise ValueError("orifice_bore must be less than pipe_bore. Are they swapped?")
        return self


class ExcessFlow(Model[ExcessFlowSettings]):
    settings_type = ExcessFlowSettings

    @classmethod
    def outputs(cls, settings: ExcessFlowSettings) -> dict[str, Signal]:
        measured = Dimension.FLOW if settings.flow else Dimension.PRESSURE_DIFFERENCE
        return {
            "flow": Signal(Dimension.FLOW, "Flow in the line"),
            "margin": Signal(measured, "Trip setting less the measurement"),
            "flow_margin": Signal(Dimension.FLOW, "Flow at the trip setting less the flow"),
            "time_to_trip": Signal(Dimension.TIME, "Time to the setting at the present trend"),
            "exceeded": Signal(Dimension.BOOLEAN, "Past the setting for the confirm time"),
        }

    def __init__(self, settings: ExcessFlowSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self._confirm = Delay(on=settings.confirm)
        self._trend = Trend(TREND_WINDOW)
        self._orifice = None
        if settings.pipe_bore and settings.orifice_bore and (fluid := settings.fluid):
            self._orifice = Orifice(
                settings.pipe_bore, settings.orifice_bore, fluid.mass_density, fluid.viscosity
            )
        self._trip_flow = self._flow(Reading(settings.trip_at))

    @property
    def due(self) -> float:
        return self._confirm.due

    def step(self, inputs: Mapping[str, Reading], now: float) -> dict[str, Reading]:
        settings = self.settings
        measured = inputs[settings.flow or settings.differential or ""]
        self._trend.add(measured, now)
        flow = self._flow(measured)
        margin = derive(lambda value: settings.trip_at - value, measured)
        return {
            "flow": flow,
            "margin": margin,
            "flow_margin": derive(lambda limit, value: limit - value, self._trip_flow, flow),
            "time_to_trip": derive(lambda gap: self._trend.time_to(gap) if gap > 0 else 0, margin),
            "exceeded": self._confirm.step(above(measured, settings.trip_at), now),
        }

    def _flow(self, measured: Reading) -> Reading:
        orifice = self._orifice
        if orifice is None or measured.bad:
            return derive(float, measured)
        flow = derive(lambda differential: orifice.flow(max(differential, 0)), measured)
        if abs(measured.value) <= AT_REST * self.settings.trip_at:
            return flow
        if measured.value < 0:
            return uncertain(-orifice.flow(-measured.value), "reverse flow through the orifice")
        if not orifice.standard or flow.value < orifice.least_flow:
            return uncertain(flow.value, "outside the range of ISO 5167-2")
        return flow
