"""The kinds of simulated part, by the name that `plant:` gives as `kind`."""

from .compressors.registry import KINDS as COMPRESSORS
from .cryogens.registry import KINDS as CRYOGENS
from .pipeline.registry import KINDS as PIPELINE

KINDS = PIPELINE | CRYOGENS | COMPRESSORS
