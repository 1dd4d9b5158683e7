"""The steady state of a line, on the solver's own grid, so that it stays steady.

The flow is the most that gets through. Something stops it being more: the delivery tank, a
throttling valve, or a crest that would go slack. Pressures follow from the source down to that
place, and from the delivery tank back up to it.
"""

import math

import numpy as np

from ....models.measures import area
from . import characteristics as c
from .hydraulics import LEAST_RESISTANCE, Hydraulics

FASTEST = 50.0  # m/s
HALVINGS = 48

Place = tuple[int, int]  # a node, and how many of its pieces lie upstream


def settle(line: Hydraulics) -> None:
    low, high = 0.0, FASTEST * area(float(line.reaches[c.BORE].max()))
    for _ in range(HALVINGS):
        flow = (low + high) / 2
        low, high = (low, flow) if march(line, flow) else (flow, high)
    choke = march(line, high) or _end(line)
    march(line, low)
    if low:
        _march_back(line, low, choke)
    else:
        _rest(line)
    line.work(0.0)
    line.sense()


def march(line: Hydraulics, flow: float) -> Place | None:
    """Fill in the pressures from the source down. Return the first place that forbids the flow."""
    nodes, pressure, choke = line.nodes, line.source, None
    nodes[[c.Q_UP, c.Q_DOWN, c.THROUGH]], nodes[[c.VOID_UP, c.VOID_DOWN]] = flow, 0.0
    line.refresh()
    losses, done = _losses(line, flow), 0
    for node in sorted({0, line.last, *line.sites}):
        if node:
            span = slice(done + 1, node + 1)
            nodes[c.P_UP, span] = nodes[c.P_DOWN, span] = pressure - losses[done:node].cumsum()
            spare = nodes[c.P_UP, span] - nodes[c.VAPOUR, span]
            if not choke and spare.min() < 0:
                choke = done + 1 + int(spare.argmin()), 0
            pressure = nodes.item(c.P_UP, node)
        nodes[c.P_UP, node], done = pressure, node
        pressure -= LEAST_RESISTANCE * flow**2 * bool(nodes[c.RESISTANCE, node])
        for index, piece in enumerate(line.sites.get(node, ())):
            highest, most = piece.limits(flow)
            choke = choke or ((node, index) if flow > most else None)
            free = pressure + piece.boost - (flow and piece.resistance * flow**2)
            piece.before, piece.after = pressure, (pressure := min(free, highest))
            if free > highest:
                piece.throttle(free - highest)
        nodes[c.P_DOWN, node] = pressure
    return choke or (_end(line) if pressure < line.delivery else None)


def _march_back(line: Hydraulics, flow: float, choke: Place) -> None:
    nodes, reaches, losses = line.nodes, line.reaches, _losses(line, flow).tolist()
    first, index = choke
    site, pressure = line.sites.get(first, []), line.delivery
    valve = site[index] if index < len(site) and site[index].limits(flow)[1] < math.inf else None
    for node in range(line.last, first - 1, -1):
        vapour = nodes.item(c.VAPOUR, node)
        if node < line.last:
            pressure += losses[node]
            if (short := vapour - pressure) > 0:  # this reach runs part full
                fall = max(-reaches[c.LIFT, node], short)
                nodes[c.VOID_DOWN, node] = reaches[c.VOLUME, node] * short / fall
        nodes[c.P_DOWN, node], pressure = pressure, max(pressure, vapour)
        pieces = line.sites.get(node, [])
        for piece in reversed(pieces[index + bool(valve) :] if node == first else pieces):
            piece.limits(flow)
            pressure += piece.resistance * flow**2 - piece.boost
        if node > first:
            nodes[c.P_UP, node] = pressure = max(pressure, vapour)
    if valve:
        valve.throttle(max(valve.after - pressure, 0.0))


def _rest(line: Hydraulics) -> None:
    """A line at rest is full, and nowhere under the atmosphere's pressure."""
    nodes, lifts, pressure = line.nodes, [*line.reaches[c.LIFT].tolist(), 0.0], line.source
    barriers = set()  # which hold back what is downstream
    for node, lift in enumerate(lifts):
        nodes[c.P_UP, node] = pressure = max(pressure, 0.0) if node else pressure
        for piece in line.sites.get(node, ()):
            highest, most = piece.limits(0.0)
            pressure += piece.boost
            if piece.one_way or not most or pressure > highest:
                barriers.add(node)
            if pressure > highest:
                piece.throttle(pressure - highest)
            pressure = min(pressure, highest) if most else 0.0
        nodes[c.P_DOWN, node] = pressure
        pressure -= lift
    pressure = line.delivery
    for node in range(line.last, -1, -1):
        nodes[c.P_DOWN, node] = pressure = max(pressure + lifts[node], nodes[c.P_DOWN, node])
        pressure = nodes[c.P_UP, node] = nodes[c.P_UP, node] if node in barriers else pressure


def _end(line: Hydraulics) -> Place:
    return line.last, len(line.sites.get(line.last, ()))


def _losses(line: Hydraulics, flow: float) -> c.Array:
    reaches = line.reaches
    return reaches[c.LIFT] + flow * np.maximum(reaches[c.LAMINAR], reaches[c.TURBULENT] * flow)
