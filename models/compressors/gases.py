"""Ideal-gas properties of a mixture, by the hand method of Sager's Exhibit B."""

from collections.abc import Mapping

GAS_CONSTANT = 1.986  # Btu/(lbmol degR), as the heat capacities are

# Molar heat capacity at 60 degF. Helium is not in the exhibit; it is 5/2 R.
HEAT_CAPACITY = {
    "methane": 8.435,
    "ethane": 12.304,
    "propane": 17.086,
    "isobutane": 22.463,
    "n-butane": 23.079,
    "pentane": 28.671,
    "hexane": 34.331,
    "heptane": 39.999,
    "ethene": 10.127,
    "propene": 15.190,
    "nitrogen": 6.954,
    "carbon dioxide": 8.762,
    "carbon monoxide": 6.958,
    "hydrogen sulphide": 8.655,
    "hydrogen": 6.871,
    "oxygen": 7.002,
    "water": 8.03,
    "argon": 4.913,
    "helium": 2.5 * GAS_CONSTANT,
}


def heat_capacity_ratio(analysis: Mapping[str, float]) -> float:
    """Return Cp / (Cp - R), with Cp averaged over mole fractions (or per cent).

    >>> round(heat_capacity_ratio({"nitrogen": 79, "oxygen": 21}), 2)
    1.4
    """
    total = sum(HEAT_CAPACITY[name] * share for name, share in analysis.items())
    heat_capacity = total / sum(analysis.values())
    return heat_capacity / (heat_capacity - GAS_CONSTANT)
