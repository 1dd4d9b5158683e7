"""The part that stands behind a model, in a station file that describes no plant."""

from ....models.declaration import Settings
from ....models.pipeline.excess_flow import ExcessFlowSettings
from ....models.pipeline.line_balance import LineBalanceSettings
from ....models.pipeline.organ_settings import PipeOrganSettings
from ....models.pipeline.orifice import Orifice
from ..part import NORMAL, Guess
from .coils import Coils, CoilsSettings
from .fuel_line import FuelLine, FuelLineSettings


def guess(model: Settings) -> Guess | None:
    if isinstance(model, ExcessFlowSettings):
        line = FuelLineSettings(flow=NORMAL * model.trip_at)
        if model.pipe_bore and model.orifice_bore and (fluid := model.fluid):
            plate = Orifice(
                model.pipe_bore, model.orifice_bore, fluid.mass_density, fluid.viscosity
            )
            line = FuelLineSettings(
                flow=NORMAL * plate.flow(model.trip_at),
                pipe_bore=plate.pipe_bore,
                orifice_bore=plate.bore,
                density=plate.density,
            )
        reads = {model.differential: "differential", model.flow: "flow"}
        return Guess(FuelLine, line, reads, "shut")
    if isinstance(model, LineBalanceSettings):
        reads: dict[str | None, str] = {model.inflow: "flow", model.outflow: "delivered"}
        return Guess(FuelLine, FuelLineSettings(), reads, "shut", shares=True)
    if isinstance(model, PipeOrganSettings):
        settings = CoilsSettings(drop=NORMAL * model.bypass_c_above)
        return Guess(Coils, settings, {model.index: "coil_a"})
    return None
