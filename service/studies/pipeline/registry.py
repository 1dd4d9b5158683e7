"""The kinds of study of fuel lines."""

from ..case import Study

KINDS: dict[str, Study] = {}
