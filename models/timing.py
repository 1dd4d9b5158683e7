"""Delays and trends, on a monotonic time that the caller supplies."""

import math
from collections import deque
from operator import mul

from .readings import Reading, derive, uncertain, verdict_on

# Sums of sample intervals fall a hair short of the delay that they add up to.
SLACK = 1e-6
# A forecast of "never" is reported as one day, so that it stays a number that alarms can clear on.
HORIZON = 86400.0
# Not yet true, and no ground for a reset either.
CONFIRMING = uncertain(False, "past its limit, and not yet confirmed")


class Delay:
    """Follows a true-or-false reading once it has held for an on or off delay.

    Only a good reading turns it off. While the input is bad the delay is paused, so a link that
    keeps dropping cannot restart a confirmation.
    """

    def __init__(self, on: float = 0.0, off: float = 0.0) -> None:
        self.on, self.off = on, off
        self.active = False
        self._held = 0.0
        self._counting_since: float | None = None

    @property
    def due(self) -> float:
        """When it will change over, if its input holds."""
        if self._counting_since is None:
            return math.inf
        return self._counting_since + (self.off if self.active else self.on) - self._held

    def step(self, verdict: Reading, now: float) -> Reading:
        if self._counting_since is not None:
            self._held += now - self._counting_since
        self._counting_since = None
        if verdict.bad or (self.active and not verdict.value and not verdict.good):
            return verdict_on(verdict, self.active)
        if verdict.value != self.active:
            if self._held + SLACK < (self.off if self.active else self.on):
                self._counting_since = now
                return verdict_on(verdict, True) if self.active else CONFIRMING
            self.active = not self.active
        self._held = 0.0
        return verdict_on(verdict, self.active)


class Trend:
    """The least-squares slope of a reading over a sliding window."""

    SAMPLES = 30

    def __init__(self, window: float) -> None:
        self.window = window
        self._samples: deque[tuple[float, float]] = deque()
        self._slope = self._error = 0.0

    def add(self, reading: Reading, now: float) -> None:
        samples = self._samples
        if reading.bad:
            samples.clear()
        elif not samples or now - samples[-1][0] >= self.window / self.SAMPLES:
            samples.append((now, reading.value))
            while len(samples) > 2 and now - samples[1][0] >= self.window:
                samples.popleft()
            self._fit()

    def rate(self, reading: Reading) -> Reading:
        """Return the change per second. Until half the window has filled, it is uncertain."""
        if reading.bad or self._filled(0.5):
            return derive(lambda _: self._slope, reading)
        return uncertain(0.0, "too few samples for a rate")

    def time_to(self, distance: float) -> float:
        """Return the seconds for the value to move by a signed distance, at most HORIZON.

        A slope within four standard errors of zero is taken for noise.
        """
        heading_there = self._slope * distance > 0 and abs(self._slope) > 4 * self._error
        if len(self._samples) < 4 or not heading_there:
            return HORIZON
        return min(distance / self._slope, HORIZON)

    def _filled(self, share: float) -> bool:
        samples = self._samples
        return len(samples) > 1 and samples[-1][0] - samples[0][0] >= share * self.window

    def _fit(self) -> None:
        count = len(self._samples)
        if count < 2:
            self._slope = self._error = 0.0
            return
        times, values = zip(*self._samples, strict=True)
        mean_time, mean_value = sum(times) / count, sum(values) / count
        times = [time - mean_time for time in times]
        spread = sum(map(mul, times, times))
        slope = self._slope = sum(map(mul, times, values)) / spread
        scatter = math.dist(values, [mean_value + slope * time for time in times])
        self._error = scatter / math.sqrt(spread * max(count - 2, 1))


class Highest:
    """The highest value of the last `span` seconds."""

    def __init__(self, span: float) -> None:
        self._span = span
        self._peaks: deque[tuple[float, float]] = deque()  # those that could yet be the highest

    def add(self, value: float, now: float) -> float:
        peaks = self._peaks
        while peaks and peaks[-1][1] <= value:
            peaks.pop()
        peaks.append((now, value))
        while now - peaks[0][0] > self._span:
            peaks.popleft()
        return peaks[0][1]
