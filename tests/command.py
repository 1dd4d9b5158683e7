"""The installed command, run as a user runs it."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import httpx

from tests.waiting import until

PIPEORGAN = str(Path(sys.executable).with_name("pipeorgan"))


def pipeorgan(*arguments, status=0, **options):
    done = subprocess.run(
        [PIPEORGAN, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


class Running:
    """A command that keeps running. `ready` is a pattern that it prints once it is."""

    def __init__(self, log, arguments, ready, command=PIPEORGAN, env=None, **options):
        self.log = log
        with log.open("w") as file:
            self.process = subprocess.Popen(
                [command, *map(str, arguments)],
                stdout=file,
                stderr=file,
                env=os.environ | (env or {}),
                **options,
            )
        try:
            until(lambda: re.search(ready, self.output) or self.process.poll() is not None, 90)
            assert self.process.poll() is None, self.output
        except BaseException:
            self.kill()
            raise

    @property
    def output(self):
        return self.log.read_text()

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        assert self.process.wait(30) == 0, self.output
        assert "Traceback" not in self.output, self.output

    def kill(self):
        self.process.kill()
        self.process.wait()


class Service(Running):
    def __init__(self, log, arguments, verify=True, **options):
        super().__init__(log, arguments, r"https?://[\d.]+:\d+\S*\s", **options)
        self.url = re.search(r"https?://[\d.]+:\d+", self.output)[0]
        self.http = httpx.Client(base_url=self.url, timeout=30, verify=verify, trust_env=False)

    def get(self, path, **params):
        return self.http.get(f"/api/{path}", params=params).raise_for_status().json()

    def post(self, path, token, **body):
        headers = {"Authorization": f"Bearer {token}"}
        return self.http.post(f"/api/{path}", headers=headers, json=body or None)

    def value(self, tag):
        return self.get("tags")[tag]["value"]

    def alarm(self, name):
        return self.get("alarms")[name]["state"]

    def tripped(self, name):
        return self.get("trips")[name]["tripped"]

    def events(self, **params):
        return self.get("events", after=0, limit=10_000, **params)

    def kill(self):
        super().kill()
        if hasattr(self, "http"):
            self.http.close()
