"""A trace as SVG, with its limits and the moments at which things happened."""

import math
from collections.abc import Sequence
from html import escape

from ...config.conflicts import show
from .outcome import Mark, Trace

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 900, 70, 70, 20, 22


def ticks(low: float, high: float, about: int) -> list[float]:
    """
    >>> ticks(0.3, 11, 5)
    [2, 4, 6, 8, 10]
    """
    rough = (high - low) / about
    power = 10 ** math.floor(math.log10(rough))
    step = power * min((1, 2, 5, 10), key=lambda each: abs(each * power - rough))
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def plot(trace: Trace, duration: float, marks: Sequence[tuple[int, Mark]]) -> str:
    """`marks` are numbered as in the table of events. A bad value is a gap in the line."""
    values = [value for _, value, _ in trace.samples if value is not None]
    named = any(isinstance(value, bool | str) for value in values)
    levels = {value: n for n, value in enumerate(sorted(set(values), key=str))} if named else {}
    extent = [*levels.values()] if named else [*values, *trace.limits]
    low, high = min(extent, default=0), max(extent, default=1)
    margin = 0.3 if named else max((high - low) * 0.08, abs(high) * 1e-4) or 1
    low, high, duration = low - margin, high + margin, max(duration, 0.1)
    height = TOP + BOTTOM + (24 * max(len(levels), 2) if named else 130)
    foot, end = height - BOTTOM, WIDTH - RIGHT

    def x(time: float) -> float:
        return round(LEFT + (end - LEFT) * time / duration, 1)

    def y(value: float) -> float:
        return round(foot - (foot - TOP) * (value - low) / (high - low), 1)

    parts = []
    rows = {n: show(v) for v, n in levels.items()} or {t: f"{t:g}" for t in ticks(low, high, 4)}
    for level, label in rows.items():
        parts.append(f'<path class="grid" d="M{LEFT} {y(level)}H{end}"/>')
        parts.append(_text(LEFT - 6, y(level) + 4, label, "end"))
    parts += [_text(x(t), height - 6, f"{t:g} s", "middle") for t in ticks(0, duration, 8)]
    below = math.inf
    for limit in sorted(trace.limits):
        below = min(y(limit) + 4, below - 12)  # so that labels do not overlap
        parts.append(f'<path class="limit" d="M{LEFT} {y(limit)}H{end}"/>')
        parts.append(_text(end + 6, below, f"limit {limit:g}", "start"))
    labelled = -math.inf
    for number, mark in marks:
        parts.append(f'<path class="mark {mark.kind}" d="M{x(mark.time)} {TOP - 4}V{foot}"/>')
        if x(mark.time) - labelled > 14:
            parts.append(_text(labelled := x(mark.time), TOP - 8, str(number), "middle"))

    path, joined = [], False
    for time, value, _ in trace.samples:
        if value is not None:
            at = x(time), y(levels[value] if named else value)
            move = "M{} {}" if not joined else "H{}V{}" if named else "L{} {}"
            path.append(move.format(*at))
        joined = value is not None
    parts.append(f'<path class="trace" d="{"".join(path)}"/>')
    title = escape(f"{trace.label}, {trace.unit}".removesuffix(", "))
    svg = f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{title}">'
    svg += f"{''.join(parts)}</svg>"
    return f"<figure><figcaption>{title}</figcaption>{svg}</figure>"


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(text)}</text>'
