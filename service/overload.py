"""Telling when the service cannot keep up. No queue grows then: its polls just come later."""

from ..config.station import Station

WINDOW = 10.0  # s
LEAST_LATE = 0.05  # s. Any busy machine is sometimes as late as this.


class Overload:
    """It is overloaded if its scans are late, on the whole, by half its quickest period."""

    def __init__(self, station: Station) -> None:
        quickest = min(station.scan, *(each.connection.poll for each in station.devices.values()))
        self._limit = max(quickest / 2, LEAST_LATE)
        self._began: float | None = None
        self._scans = self._late = 0
        self.reason = ""

    def scanned(self, now: float, late: float) -> None:
        self._began = now if self._began is None else self._began
        self._scans += 1
        self._late += late > (self._limit / 2 if self.reason else self._limit)
        if now - self._began >= WINDOW and self._scans >= 5:
            mostly = self._late > self._scans / 2
            self.reason = f"most scans are over {1000 * self._limit:.0f} ms late" if mostly else ""
            self._began, self._scans, self._late = now, 0, 0
