"""The kinds of live model, by the name that a station file gives as `kind`."""

from typing import Any

from .compressor import Compressor
from .declaration import Model
from .excess_flow import ExcessFlow
from .odh import Odh
from .pipe_organ import PipeOrgan

KINDS: dict[str, type[Model[Any]]] = {
    "compressor": Compressor,
    "excess_flow": ExcessFlow,
    "odh": Odh,
    "pipe_organ": PipeOrgan,
}
