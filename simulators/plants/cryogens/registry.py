"""The kinds of part for cryogens and the air that they displace."""

from ..part import AnyPart
from .argon_vessel import ArgonVessel
from .building import Building
from .hall import Hall

KINDS: dict[str, type[AnyPart]] = {
    "hall": Hall,
    "building": Building,
    "argon_vessel": ArgonVessel,
}
