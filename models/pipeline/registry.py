"""The live models of fuel lines."""

from typing import Any

from ..declaration import Model
from .excess_flow import ExcessFlow
from .line_balance import LineBalance
from .pipe_organ import PipeOrgan
from .pressure_loss import PressureLoss
from .regulating_station import RegulatingStation

KINDS: dict[str, type[Model[Any]]] = {
    "excess_flow": ExcessFlow,
    "line_balance": LineBalance,
    "pipe_organ": PipeOrgan,
    "pressure_loss": PressureLoss,
    "regulating_station": RegulatingStation,
}
