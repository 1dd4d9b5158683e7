"""A plant for a station file that describes none: a part for each model, safe and steady."""

from ..config.station import Station
from ..models.compressor import CompressorSettings
from ..models.declaration import Settings
from ..models.excess_flow import ExcessFlowSettings
from ..models.odh import OdhSettings
from ..models.orifice import Orifice
from ..models.pipe_organ import PipeOrganSettings
from ..models.readings import Value
from .plan import Plan, Tie
from .plants import coils, compressor, fuel_line, hall
from .plants.part import AnyPart

NORMAL = 0.7  # of a trip setting

# A part, its settings, the signal that each tag reads, and the input that its trips drive.
Guess = tuple[type[AnyPart], Settings, dict[str | None, str], str | None]


def infer(station: Station) -> Plan:
    plan = Plan()
    for name, use in station.models.items():
        if not (guess := _guess(use.settings)):
            continue
        kind, settings, reads, protective = guess
        plan.parts[name] = kind, settings
        for tag, signal in reads.items():
            if tag and station.tags[tag].group in station.devices:
                plan.ties.setdefault(tag, Tie(f"{name}.{signal}", unit=use.inputs[tag]))
        for output, tag in use.drive.items():
            if output in kind.inputs:
                plan.ties[tag] = Tie(drives=f"{name}.{output}")
        for tag, value in _effects(station, name).items() if protective else ():
            if tag not in plan.ties:
                plan.ties[tag] = Tie(
                    drives=f"{name}.{protective}", values={value: True}, otherwise=False
                )
                _tie_feedback(station, plan, tag, name)
    return plan


def _guess(model: Settings) -> Guess | None:
    if isinstance(model, ExcessFlowSettings):
        line = fuel_line.FuelLineSettings(flow=NORMAL * model.trip_at)
        if model.pipe_bore and model.orifice_bore and (fluid := model.fluid):
            plate = Orifice(
                model.pipe_bore, model.orifice_bore, fluid.mass_density, fluid.viscosity
            )
            line = fuel_line.FuelLineSettings(
                flow=NORMAL * plate.flow(model.trip_at),
                pipe_bore=plate.pipe_bore,
                orifice_bore=plate.bore,
                density=plate.density,
            )
        return (
            fuel_line.FuelLine,
            line,
            {model.differential: "differential", model.flow: "flow"},
            "shut",
        )
    if isinstance(model, PipeOrganSettings):
        settings = coils.CoilsSettings(drop=NORMAL * model.bypass_c_above)
        return coils.Coils, settings, {model.index: "coil_a"}, None
    if isinstance(model, OdhSettings):
        reads: dict[str | None, str] = dict.fromkeys(model.sensors, "oxygen")
        return hall.Hall, hall.HallSettings(), reads | {model.sensors[-1]: "pit_oxygen"}, "fan"
    if isinstance(model, CompressorSettings):
        ratio = 1 + NORMAL * (model.max_ratio - 1)
        suction = NORMAL * model.max_rod_load / model.cylinder.bore**2 / ratio
        settings = compressor.CompressorSettings(suction=suction, discharge=suction * ratio)
        signals = ("suction", "discharge", "suction_temperature", "running")
        return compressor.Compressor, settings, {getattr(model, s): s for s in signals}, "stop"
    return None


def _effects(station: Station, model: str) -> dict[str, Value]:
    """Return what is set by the trips that a model causes, itself or through an alarm."""

    def tag_of(cause: str) -> str:
        alarm = station.alarms.get(cause)
        return alarm.condition.tag if alarm and alarm.condition else cause

    return {
        tag: value
        for trip in station.trips.values()
        if any(tag_of(cause).startswith(f"{model}.") for cause in trip.causes)
        for tag, value in trip.effects.items()
    }


def _tie_feedback(station: Station, plan: Plan, output: str, part: str) -> None:
    """A valve's position is its declared feedback, or else a `position` on the same device."""
    tag = station.tags.get(station.outputs[output].feedback or "")
    tag = tag or station.tags.get(f"{station.tags[output].group}.position")
    if tag and tag.unit.name == "%" and f"{part}.position" in plan.signals:
        plan.ties.setdefault(tag.name, Tie(f"{part}.position", unit=tag.unit))
