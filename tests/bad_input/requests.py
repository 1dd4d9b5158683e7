"""Spoilt requests to a demo of our own, made from its OpenAPI document."""

import http.client
import json
import re
from contextlib import closing, contextmanager, suppress
from random import Random
from urllib.parse import quote, urlencode

import psutil
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from tests.bad_input.mutations import (
    EXTREMES,
    NOT_FINITE,
    TIMES,
    UNITS,
    WORDS,
    spoilt_bytes,
    spoilt_data,
)
from tests.bad_input.trials import Trial, cap_memory
from tests.command import Service
from tests.waiting import until

# The page's own routes, which the document leaves out.
PRIVATE = {
    "/api/layout": {"get": {}},
    "/api/demo": {"get": {}},
    "/api/demo/stop": {"post": {}},
    "/api/demo/scenarios/{name}/play": {"post": {}},
    "/page/{name}": {"get": {}},
}
# What a sound request gives, by the name of the parameter or field.
SOUND = {
    "after": 1,
    "cause": "excess.exceeded",
    "end": "2100-01-01T00:00:00Z",
    "kind": "alarm",
    "limit": 10,
    "name": "inlet_high",
    "reason": "a test",
    "seconds": 60,
    "size": 0.5,
    "start": "2020-01-01T00:00:00+01:00",
    "tag": "transducers.inlet",
    "value": 1,
    "width": 100,
}
TEXTS = (*WORDS, *EXTREMES, *NOT_FINITE, *TIMES, "0001-01-01T00:00+23:59", "\ud800", "..", "a/b")
HEADERS = ("Authorization", "Content-Type", "Content-Length", "Host", "Origin", "Range", "Upgrade")
HEADER_VALUES = (
    *(b"", b"x", b"-1", b"0", b"9" * 30, b"\xff\xfe", b"[", b"Bearer", b"Bearer \xe9", b"Basic ="),
    *(
        b"Basic AAo6/w==",
        b"bytes=9-1",
        b"bytes=0-,-1",
        b"application/json; charset=x",
        b"websocket",
    ),
)
BODIES = (b"", b"null", b"[" * 8000, b'{"value": NaN}', b'{"value": "\\ud800"}', b" " * 20_000)
PATIENCE = 30  # s


class Client:
    def __init__(self, service):
        self.port = int(service.url.rpartition(":")[2])
        self.token = re.search(r"#token=(\S+)", service.output)[1]
        document = service.http.get("/openapi.json").json()
        self.schemas = document["components"]["schemas"]
        paths = document["paths"] | PRIVATE
        self.routes = [(path, *each) for path in paths for each in paths[path].items()]
        self.names = {
            each: list(service.get(each)) for each in ("alarms", "trips", "outputs", "faults")
        }
        self.names |= {"tags": self.names["outputs"], "models": ["organ"]}

    def request(self, seed):
        random = Random(f"request {seed}")
        path, method, operation = random.choice(self.routes)
        method = method.upper() if random.random() < 0.97 else random.choice(("PUT", "HEAD", "X"))
        target, body = self._target(random, path, operation), self._body(random, operation)
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        if random.random() < 0.2:
            headers[name := random.choice(HEADERS)] = random.choice(HEADER_VALUES)
        else:
            name = "Content-Type"
        words = f"{method} {target:.200} {name}: {headers[name]} {body!r:.200}"
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            with closing(connection):
                connection.request(method, target, body, headers)
                reply = connection.getresponse()
                status, content = reply.status, reply.read()
        except (OSError, http.client.HTTPException) as error:
            return Trial(seed, words, "faulty", f"{path}: {error!r}")
        if status >= 500 or (status >= 400 and not (content or method == "HEAD" or status == 416)):
            return Trial(seed, words, "faulty", f"{path}: {status} {content!r:.200}")
        return Trial(seed, words, "refused" if status >= 400 else "accepted")

    def websocket(self, seed):
        random = Random(f"websocket {seed}")
        offered = random.choice((None, ["pipeorgan", f"bearer.{self.token}"], ["bearer."], ["x"]))
        origin = random.choice((None, None, None, "null", "["))
        frame = random.choice((*BODIES, *WORDS, b"\xff\xfe", b"x" * 2_000_000))
        words = f"subprotocols {offered and offered[0]}, origin {origin}, {frame!r:.60}"
        url = f"ws://127.0.0.1:{self.port}/api/live"
        try:
            with connect(url, subprotocols=offered, origin=origin, proxy=None) as socket:
                assert json.loads(socket.recv(PATIENCE))["tags"]
                with suppress(ConnectionClosed):
                    socket.send(frame, text=random.choice((None, True)))
                    socket.recv(PATIENCE)
                    return Trial(seed, words, "accepted")
        except InvalidStatus as error:
            if error.response.status_code >= 500:
                return Trial(seed, words, "faulty", repr(error))
        return Trial(seed, words, "refused")

    def _target(self, random, path, operation):
        def segment(_):
            known = self.names.get(path.split("/")[2])
            name = random.choice(known if known and random.random() < 0.8 else TEXTS)
            return quote(name, safe="", errors="surrogatepass")

        query = [
            (each["name"], SOUND[each["name"]] if random.random() < 0.7 else random.choice(TEXTS))
            for each in operation.get("parameters", ())
            if each["in"] == "query" and random.random() < (0.95 if each["required"] else 0.5)
        ]
        query *= random.choice((1, 1, 1, 1, 60)) if len(str(query)) < 200 else 1
        return f"{re.sub(r'{[a-z]+}', segment, path)}?{urlencode(query, errors='surrogatepass')}"

    def _body(self, random, operation):
        schema = re.search(r"schemas/(\w+)", str(operation.get("requestBody")))
        if not schema or random.random() < 0.1:
            return random.choice(BODIES) if random.random() < (1 if schema else 0.1) else None
        fields = {name: SOUND[name] for name in self.schemas[schema[1]]["properties"]}
        if random.random() < 0.3:
            quantity = f"{random.choice(EXTREMES)} {random.choice(UNITS)}"
            fields[random.choice(list(fields))] = random.choice((quantity, random.choice(TEXTS)))
        else:
            fields, _ = spoilt_data(random, fields)
        body = json.dumps(fields).encode()
        return spoilt_bytes(random, body)[0] if random.random() < 0.15 else body


@contextmanager
def demo_client(folder):
    """The demo must outlive what it is sent, and log no traceback."""
    service = Service(folder / "demo.log", ["demo", "--port", 0, "--data", folder / "data"])
    try:
        until(lambda: "Ctrl-C" in service.output)
        cap_memory(psutil.Process(service.process.pid))
        yield Client(service)
        assert service.http.get("/health").status_code == 200
        service.stop()
    finally:
        service.kill()
