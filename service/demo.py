"""A simulated plant, a broker and the service together."""

import asyncio
import socket
from dataclasses import replace

from fastapi import APIRouter, Request

from ..config.publish_section import Mqtt, Publish
from ..config.station import Station
from ..config.urls import Url
from ..simulators.plant import Plant
from ..simulators.plant_section import read_plan
from ..simulators.simulation import Simulation, simulating
from .accounts import Accounts, Person, Role
from .broker import broker
from .engine.messages import Action, audit
from .journal.folder import Folder
from .journal.recall import Consent
from .serving import running
from .web.context import Json, Operator, Running, require
from .web.server import Address, serving

VISITOR = Person("visitor", Role.ENGINEER)


async def run_demo(
    station: Station, folder: Folder, listener: socket.socket, stop: asyncio.Event
) -> None:
    """It reaches no address in the station file, so that no real device or database is touched."""
    plant = Plant(station, read_plan(station))
    folder.check_owner(station.name, simulated=True)
    async with broker() as port, simulating(station, plant, private=True) as simulation:
        mqtt = Mqtt(url=Url("mqtt", "127.0.0.1", port))
        station = replace(simulation.station, publish=Publish(mqtt=mqtt))
        async with (
            running(station, folder, Consent(latched=True), simulated=True) as service,
            serving(service, Address(), listener, [_faults(simulation)]),
        ):
            accounts = Accounts(folder)
            if VISITOR.name in accounts.names():
                accounts.revoke(VISITOR.name)
            link = f"{Address().url(listener)}/#token={accounts.new_token(VISITOR)}"
            print(_welcome(station, plant, link, folder), flush=True)
            await service.until(stop)


def _faults(simulation: Simulation) -> APIRouter:
    router, plant = APIRouter(prefix="/api/faults"), simulation.plant

    @router.get("", summary="In the demo only: the plant's faults")
    async def faults() -> Json:
        described = plant.plan.faults.items()
        return Json(
            {n: {"description": text, "active": plant.size_of(n) > 0} for n, text in described}
        )

    @router.post("/{name}/cause", summary="In the demo only: cause a fault")
    @router.post("/{name}/mend", summary="In the demo only: mend a fault")
    async def change(name: str, request: Request, person: Operator, service: Running) -> Json:
        require(name, plant.plan.faults, "fault")
        verb, was = request.scope["path"].rpartition("/")[2], plant.size_of(name) > 0
        simulation.catch_up()
        plant.cause(name, float(verb == "cause"))
        message = f"{plant.plan.faults[name]}." if verb == "cause" else "Mended."
        event = audit(
            Action("faults", name, verb, person.name), "done", message, was, verb == "cause"
        )
        service.runtime.note(event)
        return Json({"state": "done", "detail": message})

    return router


def _welcome(station: Station, plant: Plant, link: str, folder: Folder) -> str:
    assert station.publish.mqtt
    places = {"Dashboard": link, "MQTT": f"{station.publish.mqtt.url}  pipeorgan/{station.name}/#"}
    places |= {name: str(device.connection.url) for name, device in station.devices.items()}
    places["Data"] = str(folder.path)
    width = max(map(len, places))
    lines = [f"A simulation of {station.name} is running.", ""]
    lines += [f"  {name:<{width}}  {place}" for name, place in places.items()]
    lines += ["", "Open the dashboard; its link signs you in."]
    if faults := [name.partition(".")[2].replace("_", " ") for name in plant.plan.faults]:
        best = [name for name in faults if name in ("line break", "argon spill")] or faults[:1]
        lines += [
            f'Under "Cause a fault", try {" or ".join(dict.fromkeys(best))}, and watch it trip.',
            "Then mend the fault, acknowledge the alarms and reset the trip.",
        ]
    return "\n".join([*lines, "Ctrl-C stops everything.", ""])
