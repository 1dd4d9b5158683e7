"""The kinds of study of gas and helium compressors."""

from ..case import Study

KINDS: dict[str, Study] = {}
