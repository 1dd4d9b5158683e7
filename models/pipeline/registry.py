"""The live models of fuel lines."""

from typing import Any

from ..declaration import Model
from .excess_flow import ExcessFlow
from .pipe_organ import PipeOrgan

KINDS: dict[str, type[Model[Any]]] = {
    "excess_flow": ExcessFlow,
    "pipe_organ": PipeOrgan,
}
