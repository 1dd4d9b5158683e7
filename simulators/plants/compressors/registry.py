"""The kinds of part for gas and helium compressors."""

from ..part import AnyPart
from .compressor import Compressor

KINDS: dict[str, type[AnyPart]] = {
    "compressor": Compressor,
}
