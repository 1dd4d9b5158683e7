"""Killing the service, the broker and the database at random, and checking what arrived."""

import random
import time
from contextlib import ExitStack

from pipeorgan.service.journal.reader import FOREVER, reading
from tests.command import Service
from tests.peers.programs import InfluxDb, LibModbus, Mosquitto
from tests.peers.subscriber import Subscriber
from tests.stations import line, write_station
from tests.waiting import until


def fault_run(folder, seed, kills):
    """Return counts of what was journalled. Any loss or repeat fails an assertion."""
    chance, data = random.Random(seed), folder / "data"
    # A broker that acknowledges an event must not then forget it, so it saves at each change.
    keeping = ["persistence true", f"persistence_location {folder}/"]
    keeping += ["autosave_on_changes true", "autosave_interval 1"]
    with ExitStack() as stack:
        device, database = stack.enter_context(LibModbus()), stack.enter_context(InfluxDb(folder))
        broker = stack.enter_context(Mosquitto(folder, "allow_anonymous true", *keeping))
        heard = stack.enter_context(Subscriber(broker.port, "pipeorgan/+/events", persistent=True))
        servers = (
            f"mqtt: {{url: '{broker.url}'}}, influxdb: {{url: '{database.url}', database: plant}}"
        )
        path = write_station(folder, line(device.port, f"publish: {{{servers}}}"))

        class Station:
            def start(self):
                self.running = Service(folder / "log", ["run", path, "--port", 0, "--data", data])
                self.kill = self.running.kill
                stack.callback(self.kill)

        def work():
            for _ in range(chance.randint(1, 5)):
                device.set_float(2, chance.choice([500, 700]) + chance.random())
                time.sleep(chance.uniform(0.05, 0.25))  # where the kill falls

        (station := Station()).start()
        until(lambda: heard.json("events") and (folder / "mosquitto.db").exists())
        victims = ([station, broker, database] * kills)[:kills]
        chance.shuffle(victims)
        for victim in victims:
            work(), victim.kill(), work(), victim.start()

        def backlog():
            publishers = station.running.http.get("/health").json()["publishers"].values()
            return any(each["failure"] or each["backlog"] > 50 for each in publishers)

        until(lambda: not backlog())
        station.running.stop()
        with reading(data / "journal.db") as reader:
            records, events = reader.records(0, FOREVER), reader.events(0, FOREVER)

        for group, tag in (("line", "inlet"), ("excess", "margin")):
            journalled = [
                (r.time, r.readings()[tag].value) for r in records if r.layout.name == group
            ]
            stored = database.query(f"SELECT * FROM {group}")
            assert [(row["time"], row[tag]) for row in stored] == journalled
        stored = database.query("SELECT id, state FROM events")
        assert [tuple(row.values()) for row in stored] == [(e.time, e.id, e.state) for e in events]
        expected = {entry.id: entry.plain() for entry in events}
        until(lambda: {event["id"]: event for event in heard.json("events")} == expected)
        return {"records": len(records), "events": len(events), "heard": len(heard.json("events"))}
