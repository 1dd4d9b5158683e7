"""Doing to a plant what a step says."""

from collections.abc import Callable
from functools import partial

from ...simulators.instruments import FAULTS
from ...simulators.plant import LinkFault, Plant
from .steps import Step

LINKS = {"silence": "silent", "delay": "late", "disconnect": "away"}


def happen(plant: Plant, step: Step) -> Callable[[], object]:
    """Return what undoes it."""
    verb, target = step.verb, step.target
    if step.section == "faults":
        plant.cause(target, step.amount if verb == "cause" else 0.0)
        return partial(plant.cause, target, 0.0)
    if step.section == "inputs":
        undo = partial(plant.operate, target, plant.truth(target))
        plant.operate(target, step.amount)
        return undo
    if step.section == "devices":
        plant.links.pop(target, None)
        if verb != "mend":
            plant.links[target] = LinkFault(LINKS[verb], step.amount)
        return partial(plant.links.pop, target, None)

    instrument, fault = plant.instrument(target), "stuck" if verb == "stick" else verb
    if verb == "set":
        plant.write(target, step.amount)
    elif verb == "mend":
        for each in FAULTS:
            instrument.mend(each)
    else:
        instrument.fail(fault, step.amount)
    return partial(instrument.mend, fault)
