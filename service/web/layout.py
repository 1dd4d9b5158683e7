"""What the page draws itself from: the station file's rules, limits and models, as plain data."""

from dataclasses import asdict
from typing import Any

from fastapi import APIRouter, Request, Response

from ...config.model_section import ModelUse
from ...models.alarms import AlarmRule
from ..journal.entries import encode
from ..runtime import Runtime
from .margins import margins_of

router = APIRouter(prefix="/api")


@router.get("/layout", include_in_schema=False)
async def layout(request: Request) -> Response:
    return Response(request.app.state.layout, media_type="application/json")


def encoded(runtime: Runtime) -> bytes:
    station = runtime.station
    return encode(
        {
            "units": station.units,
            "margins": margins_of(station),
            "models": {name: _model(use) for name, use in station.models.items()},
            "devices": {
                name: {"url": str(device.connection.url), "poll": device.connection.poll}
                for name, device in station.devices.items()
            },
            "alarms": {
                name: _alarm(alarm.rule) for name, alarm in runtime.engine.board.alarms.items()
            },
            "trips": {name: asdict(rule) for name, rule in station.trips.items()},
            "outputs": {
                name: {"feedback": rule.feedback, "pulse": rule.pulse}
                for name, rule in station.outputs.items()
            },
        }
    )


def _alarm(rule: AlarmRule) -> dict[str, Any]:
    return {"tags": rule.condition.tags if rule.condition else (), "max_shelve": rule.max_shelve}


def _model(use: ModelUse) -> dict[str, Any]:
    return {
        "kind": use.kind,
        "settings": use.settings.model_dump(mode="json"),  # in SI
        "inputs": list(use.inputs),
        "drive": use.drive,
        "requests": use.model.requests(use.settings),
    }
