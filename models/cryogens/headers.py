"""Pressure loss in the pipes of a relief valve (AGCO Report 2-0175-128, sections 3 to 5). In SI."""

import math
from typing import NamedTuple

from ..measures import HOUR, INCH, POUND, PSI
from .gas_flow import Gas
from .piping import Nozzle, Pipe, Run
from .search import least

POUND_PER_HOUR = POUND / HOUR


class Station(NamedTuple):
    """One end of a pipe."""

    mach: float
    static: float
    stagnation: float


def inlet(gas: Gas, pressure: float, pipe: Pipe, throat: float) -> tuple[Station, Station]:
    """Return both ends of the pipe from a vessel to a choked throat of an effective area.

    >>> pipe = Pipe(length=180 * INCH, bore=2.9 * INCH, friction_factor=0.027)
    >>> round(inlet(Gas(1.3), 505, pipe, pipe.area)[1].stagnation, 1)  # Example 1
    348.0
    """
    last = gas.mach_at_area(pipe.area / throat)
    first = gas.mach_upstream(last, pipe.resistance)
    left = pressure * min(gas.area_ratio(last) / gas.area_ratio(first), 1.0)
    return (
        Station(first, pressure / gas.stagnation(first), pressure),
        Station(last, left / gas.stagnation(last), left),
    )


def rated_flow(gas: Gas, pressure: float, nozzle: Nozzle, constant: float) -> float:
    """Return W = C Kd A P sqrt(MW / T) of a choked nozzle, with C in the codes' US units.

    >>> gas = Gas(1.3, 0.017378, 505 / 1.8)
    >>> nozzle = Nozzle(bore=1.347 * INCH, discharge_coefficient=0.975)
    >>> round(rated_flow(gas, 207.2 * PSI, nozzle, 345) / POUND_PER_HOUR, -1)  # Example 3
    18420.0
    """
    root = math.sqrt(1000 * gas.molar_mass / (1.8 * gas.temperature))
    return constant * nozzle.effective_area / INCH**2 * pressure / PSI * root * POUND_PER_HOUR


def discharge(
    gas: Gas, flow: float, pipe: Pipe, receiver: float, static_temperature: bool = False
) -> tuple[Station, Station]:
    """Return both ends of a tailpipe, whose exit may be choked.

    The report finds the exit's Mach number from the temperature at rest, which overstates the
    back pressure. With `static_temperature` the gas is cooled by its speed.

    >>> pipe = Pipe(length=29.5 * INCH, bore=3.06 * INCH, friction_factor=0.025)
    >>> ends = discharge(Gas(1.3, 0.017378, 505 / 1.8), 2.3215, pipe, 14.7 * PSI)
    >>> round(ends[0].stagnation / PSI, 1)  # Example 3
    46.0
    """
    trial, cooling = gas.mach_of(flow, receiver, pipe.area), (gas.k - 1) / 2 * static_temperature
    # The root of M sqrt(1 + cooling M^2) = trial.
    last = min(trial * math.sqrt(2 / (1 + math.sqrt(1 + 4 * cooling * trial**2))), 1.0)
    leaving = receiver * trial / (last * math.sqrt(1 + cooling * last**2))
    first = gas.mach_upstream(last, pipe.resistance)
    back = leaving * gas.over_choked(first) / gas.over_choked(last)
    return (
        Station(first, back, back * gas.stagnation(first)),
        Station(last, leaving, leaving * gas.stagnation(last)),
    )


def subsonic_lengths(first: Run, valve: float, last: Run) -> tuple[float, float, float]:
    """Return an inlet, a valve of so many bores, and an outlet, as lengths of the inlet's bore.

    Under 15 psig the pressure is taken to fall evenly along their sum.

    >>> subsonic_lengths(Run(length=1, bore=0.5), 10, Run(length=32, bore=1))
    (1.0, 5.0, 1.0)
    """
    scaled = last.bores * (first.bore / last.bore) ** 4
    return first.bores * first.bore, valve * first.bore, scaled * first.bore


class Installed(NamedTuple):
    flow: float
    inlet_loss: float
    back_pressure: float
    exit: Station


def installed(
    gas: Gas, pressure: float, first: Pipe, nozzle: Nozzle, last: Pipe, receiver: float
) -> Installed:
    """Return the flow at which a valve passes just what its two pipes leave it able to.

    >>> air, none = Gas(1.4, 0.028964, 300), Pipe(length=0, bore=1)
    >>> nozzle = Nozzle(bore=0.01, discharge_coefficient=1)
    >>> round(installed(air, 1e6, none, nozzle, none, 1e5).flow / nozzle.effective_area)
    2333
    """
    choked = gas.flux(pressure, 0.0)

    def at_valve(flow: float) -> float:
        """The stagnation pressure there, or 0 if the inlet pipe chokes first."""
        entering = gas.mach_at_area(choked * first.area / flow)
        if entering >= 1 or gas.to_choking(entering) < first.resistance:
            return 0.0
        leaving = gas.mach_upstream(entering, -first.resistance)
        return pressure * gas.area_ratio(leaving) / gas.area_ratio(entering)

    def passes(flow: float) -> bool:
        left, back = at_valve(flow), discharge(gas, flow, last, receiver)[0].stagnation
        return left > back and nozzle.effective_area * gas.flux(left, back) >= flow

    # As the slowness rises from 0 to 1, the flow falls from the bare nozzle's by 12 decades.
    bare = choked * nozzle.effective_area
    slowness = least(lambda each: passes(bare * 1e-12**each), 1.0)
    flow = bare * 1e-12 ** (1.0 if slowness is None else slowness)
    valve, leaving = discharge(gas, flow, last, receiver)
    return Installed(flow, pressure - at_valve(flow), valve.stagnation, leaving)
