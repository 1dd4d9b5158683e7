"""The part that stands behind a model, in a station file that describes no plant."""

from ....models.compressors.compressor import CompressorSettings as ModelSettings
from ....models.declaration import Settings
from ..part import NORMAL, Guess
from .compressor import Compressor, CompressorSettings


def guess(model: Settings) -> Guess | None:
    if not isinstance(model, ModelSettings):
        return None
    ratio = 1 + NORMAL * (model.max_ratio - 1)
    suction = NORMAL * model.max_rod_load / model.cylinder.bore**2 / ratio
    settings = CompressorSettings(suction=suction, discharge=suction * ratio)
    signals = ("suction", "discharge", "suction_temperature", "running")
    return Guess(Compressor, settings, {getattr(model, s): s for s in signals}, "stop")
