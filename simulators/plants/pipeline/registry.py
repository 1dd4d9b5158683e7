"""The kinds of part for fuel lines."""

from ..part import AnyPart
from .coils import Coils
from .fuel_line import FuelLine
from .pipeline import Pipeline

KINDS: dict[str, type[AnyPart]] = {
    "coils": Coils,
    "fuel_line": FuelLine,
    "pipeline": Pipeline,
}
