"""The kinds of part for cryogens and the air that they displace."""

from ..part import AnyPart
from .hall import Hall

KINDS: dict[str, type[AnyPart]] = {
    "hall": Hall,
}
