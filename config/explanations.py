"""Pydantic's errors, in the words and units of the file that caused them."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from .problems import nearest, quoted, suggest
from .units import as_written
from .yaml_tree import Place

BOUNDS = {
    "greater_than": "greater than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}


def explained(
    failure: ValidationError, schema: type[BaseModel], data: Any, atmosphere: float
) -> Iterator[tuple[Place, str]]:
    """A key that is misspelt is not also reported as missing."""
    errors = failure.errors()
    misspelt = {
        (*error["loc"][:-1], nearest(str(error["loc"][-1]), _keys(schema, error["loc"][:-1])))
        for error in errors
        if error["type"] == "extra_forbidden"
    }
    for error in errors:
        if not (error["type"] == "missing" and error["loc"] in misspelt):
            place = tuple(part for part in error["loc"] if part != "[key]")
            yield place, _explain(error, schema, data, atmosphere)


def _keys(schema: Any, place: Place) -> list[str]:
    """Return the keys allowed at a place within a schema."""
    fields = _fields(schema)
    for part in place:
        if part in fields:
            fields = _fields(fields[str(part)])
    return list(fields)


def _fields(annotation: Any) -> dict[str, Any]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {f.alias or name: f.annotation for name, f in annotation.model_fields.items()}
    return next(filter(None, map(_fields, get_args(annotation))), {})


def _explain(error: ErrorDetails, schema: type[BaseModel], data: Any, atmosphere: float) -> str:
    place, kind = error["loc"], error["type"]
    if kind == "extra_forbidden":
        return f"unknown key. {suggest(str(place[-1]), _keys(schema, place[:-1]))}"
    if kind == "missing":
        return "is required. Add it."
    if kind == "value_error":
        return error["msg"].removeprefix("Value error, ")
    if kind in ("model_type", "dict_type"):
        return "expected `key: value` entries."
    if kind in ("list_type", "tuple_type"):
        return "expected a list, in [square brackets]."
    if kind in BOUNDS and isinstance(error["input"], float):
        [bound], written = error.get("ctx", {}).values(), _written(data, place)
        if isinstance(written, str):
            limit = as_written(bound, written, error["input"], atmosphere)
            return f"{quoted(written)} should be {BOUNDS[kind]} {limit}."
    expected = error["msg"].removeprefix("Input ").removesuffix(" after validation, not 0")
    shown = (
        "the value" if isinstance(error["input"], dict | list | None) else quoted(error["input"])
    )
    return f"{shown} {expected}." if expected.startswith("should") else f"{expected}."


def _written(data: Any, place: Place) -> Any:
    """One value may stand for a list of them, and so be found short of its place."""
    for part in place:
        if isinstance(data, dict):
            data = data.get(part)
        elif isinstance(data, list) and isinstance(part, int):
            data = data[part]
    return data
