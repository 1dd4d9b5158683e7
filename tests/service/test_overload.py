from pipeorgan.service.overload import Overload
from tests.stations import line, station


def test_lasting_lateness_is_an_overload_and_one_stall_is_not():
    overload, now, found = Overload(station(line())), 0.0, []
    for lateness in ([0.001] * 100 + [8.0], [0.001] * 200, [0.08] * 250, [0.04] * 250, [0.0] * 250):
        reasons = []
        for late in lateness:
            overload.scanned(now := now + 0.1 + late, late)
            reasons.append(overload.reason)
        found.append((any(reasons), bool(reasons[-1])))
    assert found == [(False, False), (False, False), (True, True), (True, True), (True, False)]
