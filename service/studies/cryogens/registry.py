"""The kinds of study of cryogens and the air that they displace."""

from ..case import Study

KINDS: dict[str, Study] = {}
