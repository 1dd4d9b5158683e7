"""What the page is told of a model's settings, to draw it from. All are in SI."""

from functools import singledispatch
from itertools import groupby
from typing import Any

from ...models.declaration import Settings
from ...models.pipeline.organ_logic import OPEN, SHUT
from ...models.pipeline.organ_settings import Line, PipeOrganSettings

SLICES = 200  # of a survey, which may have a thousand times as many points


@singledispatch
def drawn_from(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(mode="json")


@drawn_from.register
def _(settings: PipeOrganSettings) -> dict[str, Any]:
    plain = settings.model_dump(mode="json", exclude={"line": {"profile"}})
    plain |= {"names": settings.names, "shut_below": SHUT, "open_above": OPEN}
    if line := settings.line:
        plain["line"] |= {
            "profile": _outline(line),
            "summit": line.summit,
            "densities": [fuel.mass_density for fuel in line.fuels.values()],
        }
    return plain


def _outline(line: Line) -> list[tuple[float, float]]:
    """Thin the profile, and keep each slice's extremes and the places where pressure is known."""
    places = (line.start, line.pumps[-1].at, line.summit, line.coils_at, line.end)
    kept = {(place, line.elevation_at(place)) for place in places}
    width = (line.end - line.start) / SLICES
    for _, points in groupby(line.profile, lambda point: point[0] // width):
        by_height = sorted(points, key=lambda point: point[1])
        kept |= {by_height[0], by_height[-1]}
    return sorted(kept)
