"""The kinds of part for gas and helium compressors."""

from ..part import AnyPart
from .compressor import Compressor
from .ring import Ring

KINDS: dict[str, type[AnyPart]] = {
    "compressor": Compressor,
    "helium_ring": Ring,
}
