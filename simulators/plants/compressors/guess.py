"""The part that stands behind a model, in a station file that describes no plant."""

from statistics import fmean

from ....models.compressors.compressor import CompressorSettings as StageModel
from ....models.compressors.efficiency import EfficiencySettings as EfficiencyModel
from ....models.compressors.ring_declaration import RingSettings as RingModel
from ....models.declaration import Settings
from ..part import NORMAL, Guess
from .compressor import Compressor, CompressorSettings
from .ring import SHORTEST_SPAN, MachineSettings, Ring, RingSettings

STAGE = ("suction", "discharge", "suction_temperature", "running")


def guess(model: Settings) -> Guess | None:
    if isinstance(model, StageModel):
        ratio = 1 + NORMAL * (model.max_ratio - 1)
        suction = NORMAL * model.max_rod_load / model.cylinder.bore**2 / ratio
        settings = CompressorSettings(suction=suction, discharge=suction * ratio)
        return Guess(Compressor, settings, _reads(model, *STAGE, "loaded"), "stop")
    if isinstance(model, EfficiencyModel):
        reads = _reads(model, *STAGE, "discharge_temperature")
        return Guess(Compressor, CompressorSettings(), reads, "stop")
    return _ring(model) if isinstance(model, RingModel) else None


def _reads(model: Settings, *signals: str, member: str = "") -> dict[str | None, str]:
    return {getattr(model, signal): member + signal for signal in signals}


def _ring(model: RingModel) -> Guess:
    reads: dict[str | None, str] = {tag: f"box_{box}.load" for box, tag in model.meters.items()}
    machines = {}
    for name, each in model.compressors.items():
        reads |= _reads(each, "running", "suction", "hours", member=f"{name}.")
        machines[name] = MachineSettings(
            box=each.box, capacity=each.capacity, running=not each.spare, hours=each.serviced_at
        )
    settings = RingSettings(
        boxes=model.boxes,
        spacing=max(fmean(model.spacing), SHORTEST_SPAN),
        bore=model.suction_bore,
        load=model.load,
        compressors=machines,
    )
    return Guess(Ring, settings, reads)
