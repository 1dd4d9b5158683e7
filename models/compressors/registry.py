"""The live models of gas and helium compressors."""

from typing import Any

from ..declaration import Model
from .compressor import Compressor

KINDS: dict[str, type[Model[Any]]] = {
    "compressor": Compressor,
}
