"""The live models of cryogens and the air that they displace."""

from typing import Any

from ..declaration import Model
from .odh import Odh

KINDS: dict[str, type[Model[Any]]] = {
    "odh": Odh,
}
