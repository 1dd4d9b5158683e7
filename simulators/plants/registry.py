"""The kinds of simulated part, by the name that `plant:` gives as `kind`."""

from .coils import Coils
from .compressor import Compressor
from .fuel_line import FuelLine
from .hall import Hall
from .part import AnyPart

KINDS: dict[str, type[AnyPart]] = {
    "coils": Coils,
    "compressor": Compressor,
    "fuel_line": FuelLine,
    "hall": Hall,
}
