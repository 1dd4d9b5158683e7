"""The live models of gas and helium compressors."""

from typing import Any

from ..declaration import Model
from .compressor import Compressor
from .control import Control
from .efficiency import Efficiency
from .ring import Ring

KINDS: dict[str, type[Model[Any]]] = {
    "compressor": Compressor,
    "compressor_control": Control,
    "compressor_efficiency": Efficiency,
    "helium_ring": Ring,
}
