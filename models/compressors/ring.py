"""A ring of cold boxes and compressors, live: how it stands, and how it would after a loss."""

from collections.abc import Mapping
from functools import cached_property
from operator import eq, sub
from statistics import median

from ..declaration import Model, Request, Signal
from ..readings import Reading, any_of, bad, derive, uncertain
from .compressor import physical
from .duty import Machine, State, Trigger
from .helium import boiling_temperature
from .outlook import Outlook, outlook
from .ring_declaration import RingSettings, declared_outputs, declared_requests

SHARE_DEADBAND = 0.005  # or every flicker of a meter would be written to every slide valve
UNSTEADY = bad("short of capacity, so the pressure would keep rising")
NONE_RUNNING = bad("no compressor is running")


class Ring(Model[RingSettings]):
    """Its memory holds that of each machine."""

    settings_type = RingSettings

    @classmethod
    def outputs(cls, settings: RingSettings) -> dict[str, Signal]:
        return declared_outputs(settings)

    @classmethod
    def requests(cls, settings: RingSettings) -> dict[str, Request]:
        return declared_requests(settings)

    @classmethod
    def warnings(cls, settings: RingSettings, atmosphere: float) -> list[str]:
        ring = cls(settings, atmosphere)
        duty = [name for name, each in settings.compressors.items() if not each.spare]
        fatal = [
            name
            for name in duty
            if not ring._outlook(settings.loads, set(duty) - {name}).holds(settings.max_drop)
        ]
        return [f"at its usual load it would not survive losing {' or '.join(fatal)}."] * bool(
            fatal
        )

    def __init__(self, settings: RingSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self._resistances = settings.resistances(settings.suction_bore, settings.suction_pressure)
        self._asked = dict.fromkeys(settings.compressors, 0.0)  # the share of each

    @cached_property
    def _machines(self) -> dict[str, Machine]:
        """Made on first use, which is after the memory has been restored."""
        return {
            name: Machine(each, self.settings.timeout, self.memory.setdefault(name, {}))
            for name, each in self.settings.compressors.items()
        }

    @property
    def due(self) -> float:
        return min(machine.deadline for machine in self._machines.values())

    def grant(self, request: str, now: float) -> str:
        verb, _, name = request.partition("_")
        machine = self._machines[name]
        if verb == "serviced":
            machine.record_service()
            return f"The service of {name} is recorded."
        machine.ask(Trigger(verb), now)
        return f"{name} is now {machine.state}."

    def step(self, inputs: Mapping[str, Reading], now: float) -> dict[str, Reading]:
        settings, machines = self.settings, self._machines
        meters = {box - 1: inputs[tag] for box, tag in settings.meters.items()}
        loads = settings.loads
        for box, meter in meters.items():
            loads[box] = loads[box] if meter.bad else max(meter.value, 0.0)
        load = derive(lambda *_: sum(loads), *meters.values())

        failures = 0
        for machine in machines.values():
            hours = inputs[machine.settings.hours] if machine.settings.hours else None
            failures += machine.step(inputs[machine.settings.running], hours, now)
        for _ in range(failures):
            self._start_spare(loads, now)

        trust = derive(lambda *_: True, load, *(each.running for each in machines.values()))
        outputs = {"load": load} | self._duties() | self._shares(loads, load)
        if not trust.bad:
            running = {name for name, each in machines.items() if each.running.value}
            present = self._outlook(loads, running)
            found = self._risks(loads, running, present) | self._pressures(inputs, running, present)
            outputs |= {name: _no_better(trust, reading) for name, reading in found.items()}
        return dict.fromkeys(self._names, bad(trust.reason)) | outputs

    @cached_property
    def _names(self) -> list[str]:
        return list(self.outputs(self.settings))

    def _outlook(self, loads: list[float], names: set[str]) -> Outlook:
        running = (each for name, each in self.settings.compressors.items() if name in names)
        return outlook(
            loads, ((each.box - 1, each.capacity) for each in running), self._resistances
        )

    def _in(self, *states: State) -> set[str]:
        return {name for name, machine in self._machines.items() if machine.state in states}

    def _start_spare(self, loads: list[float], now: float) -> None:
        """Start the spare that helps most. A box with a bad meter counts at its usual load."""
        working = self._in(State.RUNNING, State.STARTING)
        if spares := [name for name, machine in self._machines.items() if machine.available]:
            best = min(spares, key=lambda name: self._outlook(loads, working | {name}).severity)
            self._machines[best].ask(Trigger.START, now)

    def _duties(self) -> dict[str, Reading]:
        outputs, due, failed = {}, [], []
        for name, machine in self._machines.items():
            left = derive(lambda run: self.settings.service_interval - run, machine.since_service())
            due.append(derive(lambda seconds: seconds <= 0, left))
            state = _no_better(machine.running, Reading(str(machine.state)))
            failed.append(derive(eq, state, Reading(State.FAILED)))
            outputs[f"{name}_state"] = state
            outputs[f"{name}_command"] = machine.command
            outputs[f"{name}_service_in"] = left
        return outputs | {
            "spares": Reading(sum(machine.available for machine in self._machines.values())),
            "failure": any_of(*failed),
            "service_due": any_of(*due),
        }

    def _shares(self, loads: list[float], load: Reading) -> dict[str, Reading]:
        """A machine whose controller falls silent keeps its share: it has most likely run on."""
        machines = self._machines
        if unseen := [name for name, machine in machines.items() if not machine.known]:
            load = bad(f"{unseen[0]} has not been read yet")
        working = self._in(State.RUNNING)
        working |= {name for name in self._in(State.STOPPING) if machines[name].running.value}
        shares, outputs = self._outlook(loads, working).shares, {}
        for name, machine in machines.items():
            wanted = shares[machine.settings.box - 1] if name in working else 0.0
            if abs(wanted - self._asked[name]) > SHARE_DEADBAND or wanted in (0, 1):
                self._asked[name] = wanted
            outputs[f"{name}_share"] = _no_better(load, Reading(self._asked[name]))
        return outputs

    def _risks(self, loads: list[float], running: set[str], present: Outlook) -> dict[str, Reading]:
        limit = self.settings.max_drop
        without = {name: self._outlook(loads, running - {name}) for name in self._machines}
        losses = [name for name in without if name in running]
        outputs = {
            "spare_capacity": Reading(present.spare),
            "drop": _drop(present),
            "overloaded": Reading(not present.holds(limit)),
            "at_risk": Reading(not all(each.holds(limit) for each in (present, *without.values()))),
            "worst_loss": NONE_RUNNING,
        }
        if losses:
            outputs["worst_loss"] = Reading(max(losses, key=lambda name: without[name].severity))
        for name, each in without.items():
            outputs[f"{name}_drop_if_lost"] = _drop(each)
            outputs[f"{name}_spare_if_lost"] = Reading(each.spare)
        return outputs

    def _pressures(
        self, inputs: Mapping[str, Reading], running: set[str], present: Outlook
    ) -> dict[str, Reading]:
        """The network gives the shape, and the running machines' inlets the level."""
        rises = present.rises or (0.0,) * self.settings.boxes
        inlets = [each for name, each in self.settings.compressors.items() if name in running]
        floors = [
            derive(sub, physical(inputs[each.suction], each.suction), Reading(rises[each.box - 1]))
            for each in inlets
        ]
        floor = _agreed(floors) if present.rises else UNSTEADY
        outputs = {}
        for box, rise in enumerate(rises, start=1):
            pressure = floor if floor.bad else floor._replace(value=floor.value + rise)
            outputs[f"box_{box}_pressure"] = pressure
            outputs[f"box_{box}_boiling"] = _boiling(pressure)
        weakest = max(range(len(rises)), key=lambda box: round(rises[box], 3)) + 1
        return outputs | {
            "weakest_box": Reading(weakest) if present.rises else UNSTEADY,
            "highest_pressure": outputs[f"box_{weakest}_pressure"],
            "highest_boiling": outputs[f"box_{weakest}_boiling"],
        }


def _agreed(readings: list[Reading]) -> Reading:
    """The inlets cover for one another, and their median outvotes one that has drifted."""
    if good := [reading.value for reading in readings if reading.good]:
        return Reading(median(good))
    if doubtful := [reading for reading in readings if not reading.bad]:
        return uncertain(median(reading.value for reading in doubtful), doubtful[0].reason)
    return bad(readings[0].reason)


def _no_better(source: Reading, reading: Reading) -> Reading:
    return reading if source.good else derive(lambda _, value: value, source, reading)


def _drop(outlook: Outlook) -> Reading:
    return UNSTEADY if outlook.drop is None else Reading(outlook.drop)


def _boiling(pressure: Reading) -> Reading:
    if pressure.bad:
        return pressure
    if (temperature := boiling_temperature(pressure.value)) is None:
        return bad("outside helium's lambda and critical points")
    return pressure._replace(value=temperature)
