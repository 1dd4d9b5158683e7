"""Sending every record and event to InfluxDB. A cursor moves only once the server has answered.

Each line has its own timestamp, so one that is sent twice is stored once.
"""

import asyncio
import base64
import gzip
import math
import re
import ssl
import time
from functools import partial
from typing import Any

import aiohttp
from influxdb_client.client.influxdb_client_async import InfluxDBClientAsync
from influxdb_client.rest import ApiException

from ...config.devices import credentials
from ...config.publish_section import InfluxDb
from ...drivers.driver import in_words
from ..journal.reader import Reader
from ..journal.writer import Unreadable
from ..runtime import Runtime
from .lines import event_line, record_line
from .publisher import Publisher

RECORDS, EVENTS = "influxdb.records", "influxdb.events"
BATCH_VALUES, BATCH_EVENTS = 50_000, 1000
GATHER = 0.5  # when there is no backlog, how long to let a batch grow
TIMEOUT, SLOW_RETRY, LONGEST_WAIT = 30.0, 5.0, 300.0
REJECTING_FOR = 60.0
# A 400 can also come from a proxy, or be about the organisation. Only these blame the data.
ABOUT_THE_DATA = re.compile(r"pars(e|ing)|line protocol|field|point|partial write", re.IGNORECASE)
HINTS = {401: "Check the token.", 403: "Check its rights.", 404: "Check the bucket or database."}


class Later(Exception):
    def __init__(self, reason: str, pause: float = 0.0) -> None:
        super().__init__(reason)
        self.pause = pause


class InfluxPublisher(Publisher):
    name = "influxdb"

    def __init__(self, settings: InfluxDb, tls: ssl.SSLContext, runtime: Runtime) -> None:
        super().__init__(runtime)
        self._settings, self._tls = settings, tls
        self._v1 = settings.database is not None
        self._batch = BATCH_VALUES
        self._rejected_at = -math.inf
        token = settings.token.get_secret_value().strip() if settings.token else ""
        user, password = credentials(settings.url, settings.user, settings.password)
        basic = base64.b64encode(f"{user}:{password or ''}".encode()).decode()
        self._secrets = [secret for secret in (token, password, basic) if secret]
        self._headers = {"Content-Type": "text/plain; charset=utf-8", "Content-Encoding": "gzip"}
        if token or user:
            self._headers["Authorization"] = f"Token {token}" if token else f"Basic {basic}"
        for cursor in (RECORDS, EVENTS):
            self.journal.cursor(cursor)

    async def publish(self) -> None:
        options: dict[str, Any] = {"ssl_context": self._tls, "allow_redirects": False}
        url, timeout = str(self._settings.url), round(TIMEOUT * 1000)
        async with InfluxDBClientAsync(url, timeout=timeout, **options) as client:
            while True:
                news, taken = self.journal.news(), self.journal.taken
                try:
                    lines, reached = await self.journal.read(partial(self._next, dict(taken)))
                    if lines:
                        await self._send(client, lines)
                        self.working()
                except (Later, Unreadable) as error:
                    await self.failed(str(error), getattr(error, "pause", 0.0))
                    continue
                taken |= reached
                if time.monotonic() - self._rejected_at > REJECTING_FOR:
                    self.runtime.fault("influxdb.rejecting", "")
                if not lines:
                    await news.wait()
                elif self.backlog < 100:
                    await asyncio.sleep(GATHER)

    def _next(self, taken: dict[str, int], reader: Reader) -> tuple[list[str], dict[str, int]]:
        station = self.runtime.station.name
        events = reader.events(taken[EVENTS], BATCH_EVENTS)
        records = reader.records(taken[RECORDS], self._batch)
        lines = [event_line(station, entry) for entry in events]
        lines += [record_line(station, record) for record in records]
        return lines, {n: rows[-1].id for n, rows in ((EVENTS, events), (RECORDS, records)) if rows}

    async def _send(self, client: InfluxDBClientAsync, lines: list[str]) -> None:
        """Return once each line is stored, or rejected for good."""
        status, message, retry_after = await self._post(client, lines)
        if status == 204:
            self._batch = min(self._batch + self._batch // 8 + 1, BATCH_VALUES)
        elif status == 422 or "partial write" in message.lower():  # the rest was written
            dropped = re.search(r"dropped=(\d+)", message)
            self._reject(max(int(dropped[1]), 1) if dropped else 1, message)
        elif status == 413 or (status == 400 and ABOUT_THE_DATA.search(message)):
            if len(lines) == 1:
                return self._reject(1, message)
            if status == 413:
                self._batch = max(self._batch // 2, 1)
            await self._send(client, lines[: len(lines) // 2])
            await self._send(client, lines[len(lines) // 2 :])
        else:
            asked = min(int(retry_after), LONGEST_WAIT) if retry_after.isdecimal() else 0.0
            reason = f"HTTP {status}: {message.rstrip('.')}. {HINTS.get(status, '')}".strip()
            raise Later(reason, asked or (SLOW_RETRY if status in HINTS else 0.0))

    async def _post(self, client: InfluxDBClientAsync, lines: list[str]) -> tuple[int, str, str]:
        settings = self._settings
        path, query = "/api/v2/write", {"org": settings.org, "bucket": settings.bucket}
        if self._v1:
            database, _, policy = (settings.database or settings.bucket or "").partition("/")
            path, query = "/write", {"db": database} | ({"rp": policy} if policy else {})
        body = await asyncio.to_thread(lambda: gzip.compress("\n".join(lines).encode(), 3))
        try:
            transport: Any = client.api_client
            _, status, _ = await transport.call_api(
                path,
                "POST",
                query_params=query,
                header_params=dict(self._headers),
                body=body,
                _return_http_data_only=False,
            )
        except ApiException as error:
            headers = error.headers or {}
            version = str(headers.get("X-Influxdb-Version", "")).lstrip("v")
            if error.status == 404 and version.startswith("1.") and not self._v1:
                self._v1 = True  # before 1.8 there is no v2 endpoint
                return await self._post(client, lines)
            said = headers.get("X-Influxdb-Error") or error.message or error.reason or ""
            return error.status or 0, self._safe(said), error.retry_after or ""
        except (aiohttp.ClientError, OSError) as error:
            if isinstance(error, TimeoutError):  # a slow link may manage a smaller batch
                self._batch = max(self._batch // 4, 1)
            tls = isinstance(error, aiohttp.ClientSSLError)
            raise Later(self._safe(str(error) if tls else in_words(error))) from None
        return status, "that is not how InfluxDB answers a write", ""

    def _reject(self, count: int, message: str) -> None:
        self.rejected += count
        self._rejected_at = time.monotonic()
        self.runtime.fault("influxdb.rejecting", message)

    def _safe(self, said: str | bytes) -> str:
        text = said.decode(errors="replace") if isinstance(said, bytes) else str(said)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        text = " ".join(text.split())
        return text if len(text) < 400 else f"{text[:300]} ... {text[-80:]}"
