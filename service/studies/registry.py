"""The kinds of study, by the name that a case gives as `kind`."""

from .compressors.registry import KINDS as COMPRESSORS
from .cryogens.registry import KINDS as CRYOGENS
from .pipeline.registry import KINDS as PIPELINE

KINDS = PIPELINE | CRYOGENS | COMPRESSORS
