"""What the studies of a helium ring have in common."""

from typing import Any

from ....models.compressors.layouts import Assessment, Headers
from ....models.declaration import Dimension
from ..case import Case, OutOfRange

DROP = Dimension.PRESSURE_DIFFERENCE
METHOD = (
    "Each span's drop is 2 f G^2 L / (rho d), with f = 0.046 Re^-0.2 (Fermilab TM-881-A). The "
    "flows balance at each box, and the drops cancel round the ring.",
    "The report tabulates the adjacent drop, from one station to the next. The whole-ring drop, "
    "from the highest box to the lowest, is the one that is judged here.",
)
ASSUMPTIONS = (
    "Density is constant, the pipe is smooth, and there are no fittings. In commercial steel the "
    "drop can be a seventh more.",
    "The report states no limit of drop. The default of 1 psi is inferred from its verdicts.",
)
UNCONFIRMED = (
    "The report's figures of the flows are lost. The sharing of load is reconstructed from its "
    "tables.",
)


class RingCase(Case, Headers):
    """Any case about a ring."""


def drop_data(case: RingCase, found: Assessment) -> dict[str, Any]:
    suction = {
        "normal": found.normal.adjacent,
        "failed": found.failed.adjacent,
        "failed_whole_ring": found.failed.whole_ring,
    }
    discharge = {name: drop and drop * case.discharge_factor for name, drop in suction.items()}
    lift = case.discharge_pressure - case.suction_pressure
    if lift <= 0:
        raise OutOfRange("discharge_pressure", "must be above suction_pressure.")
    if found.viable and (discharge["failed_whole_ring"] or 0.0) >= lift:
        raise OutOfRange("discharge_bore", "is too small: the header would lose all its pressure.")
    return {
        "suction_drop": suction,
        "discharge_drop": discharge,
        "capacity": found.needed,
        "viable": found.viable,
    }


def doubts(case: RingCase, drops: list[float | None]) -> list[str]:
    """Take the suction header's drops, and say where the method does not hold for them."""
    worst = max(filter(None, drops), default=0.0)
    shares = {
        "suction": worst / case.suction_pressure,
        "discharge": worst * case.discharge_factor / case.discharge_pressure,
    }
    return [doubt.capitalize() for doubt in case.doubts] + [
        f"The {header} header's drop reaches {share:.0%} of its pressure. Its density is then far "
        "from constant, and that figure is rough."
        for header, share in shares.items()
        if share > 0.1
    ]
