"""The part that stands behind a model, in a station file that describes no plant."""

from ....models.cryogens.odh_settings import OdhSettings
from ....models.declaration import Settings
from ..part import Guess
from .hall import Hall, HallSettings


def guess(model: Settings) -> Guess | None:
    if not isinstance(model, OdhSettings):
        return None
    reads: dict[str | None, str] = dict.fromkeys(model.sensors, "oxygen")
    return Guess(Hall, HallSettings(), reads | {model.sensors[-1]: "pit_oxygen"}, "fan")
