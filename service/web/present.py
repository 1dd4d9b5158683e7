"""The routes that tell how things stand now."""

import asyncio
import time
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Request, WebSocket, WebSocketDisconnect

from ..engine import views
from ..journal.entries import TYPES, encode
from ..runtime import Runtime
from .context import Json, Running
from .guard import token_of

UPDATE_EVERY, SEND_WITHIN, CHECK_TOKEN_EVERY = 0.25, 5.0, 2.0
MOST_WATCHERS = 50

router = APIRouter(prefix="/api")


def _alarms(runtime: Runtime) -> dict[str, Any]:
    engine = runtime.engine
    return {name: views.alarm(engine, name, runtime.moment) for name in engine.board.alarms}


def _trips(runtime: Runtime) -> dict[str, Any]:
    engine = runtime.engine
    return {name: views.trip(engine, name, runtime.moment) for name in engine.trips.trips}


def _outputs(runtime: Runtime) -> dict[str, Any]:
    return {name: views.output(runtime.engine, name) for name in runtime.engine.outputs}


async def _tags(runtime: Runtime, groups: list[str]) -> dict[str, Any]:
    found = {}
    for group in groups:
        found |= views.tags(runtime.engine, group)
        await asyncio.sleep(0)  # a large station must not keep the engine waiting
    return found


@router.get("/station", summary="What the station file declares, and who is asking")
async def station(request: Request, service: Running) -> Json:
    station, person = service.runtime.station, request.state.person
    groups = {name: {"kind": use.kind} for name, use in station.models.items()}
    groups |= {
        name: {"kind": "device", "description": device.connection.description}
        for name, device in station.devices.items()
    }
    tags = {
        name: {
            "type": TYPES[tag.type] if tag.type else "any",
            "unit": tag.unit.name,
            "description": tag.description,
            "states": tag.states,
            "writable": name in station.outputs,
            "limits": tag.limits,
        }
        for name, tag in station.tags.items()
    }
    return Json(
        {
            "name": station.name,
            "description": station.description,
            "control": station.control,
            "simulated": service.simulated,
            "groups": groups,
            "tags": tags,
            "you": person and person._asdict(),
        }
    )


@router.get("/tags", summary="Every tag's value, unit, quality and time")
async def tags(service: Running) -> Json:
    return Json(await _tags(service.runtime, list(service.runtime.engine.table.groups)))


@router.get("/alarms", summary="Every alarm's state")
async def alarms(service: Running) -> Json:
    return Json(_alarms(service.runtime))


@router.get("/trips", summary="Every trip's latch, first-out, causes and bypasses")
async def trips(service: Running) -> Json:
    return Json(_trips(service.runtime))


@router.get("/outputs", summary="Who decides each output, and how its write stands")
async def outputs(service: Running) -> Json:
    return Json(_outputs(service.runtime))


@router.websocket("/live")
async def live(socket: WebSocket, service: Running) -> None:
    """For the page. Nothing is queued: a slow browser gets fewer updates, and then none."""
    state = socket.app.state
    if state.watchers >= MOST_WATCHERS:
        return await socket.close(1013)
    state.watchers += 1
    try:
        with suppress(WebSocketDisconnect, TimeoutError, RuntimeError):
            await socket.accept("pipeorgan" if socket.scope["subprotocols"] else None)
            await _stream(socket, service.runtime)
    finally:
        state.watchers -= 1


async def _stream(socket: WebSocket, runtime: Runtime) -> None:
    stamps: dict[str, float] = {}
    told, checked = -1, time.monotonic()
    while True:
        if socket.state.person and time.monotonic() - checked > CHECK_TOKEN_EVERY:
            checked = time.monotonic()
            if not await socket.app.state.sessions.bearer_of(token_of(socket)):
                return await socket.close(1008)
        before, stamps = stamps, dict(runtime.engine.table.stamps)
        update = {
            "tags": await _tags(runtime, [g for g in stamps if stamps[g] != before.get(g)]),
            "trips": _trips(runtime),
            "outputs": _outputs(runtime),
            "last_event": runtime.journal.head("events"),
        }
        if told != runtime.statistics.events:
            told, update["alarms"] = runtime.statistics.events, _alarms(runtime)
        async with asyncio.timeout(SEND_WITHIN):
            await socket.send_text(encode(update).decode())
        with suppress(TimeoutError):
            async with asyncio.timeout(UPDATE_EVERY):
                await socket.receive()
                return  # it has left, or has spoken out of turn
