"""Writing tags as YAML, ready to paste."""

import json
import re
from collections.abc import Mapping
from typing import Any


def tag_line(name: str, keys: Mapping[str, Any]) -> str:
    """
    >>> tag_line("oxygen", {"input": 1, "type": "uint16", "unit": "%"})
    'oxygen: {input: 1, type: uint16, unit: "%"}'
    """
    return f"{name}: {{{', '.join(f'{key}: {scalar(value)}' for key, value in keys.items())}}}"


def scalar(value: Any) -> str:
    bare = isinstance(value, str) and re.fullmatch(r"[A-Za-z][\w/]*", value)
    if bare and value.lower() not in ("true", "false", "null"):
        return value
    # Somebody else's text must not be able to name an environment variable.
    text = json.dumps(value, ensure_ascii=False).replace("${", "$ {")
    return "".join(letter if letter.isprintable() else " " for letter in text)


def name_for(label: str) -> str:
    """
    >>> name_for("O2.North (raw)")
    'o2_north_raw'
    """
    return re.sub(r"[\W_]+", "_", label.lower())[:48].strip("_") or "tag"
