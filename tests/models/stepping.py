"""Stepping a live model by itself, in SI."""

from pipeorgan.models.readings import Reading
from pipeorgan.models.registry import KINDS

PSI, GPM, INCH, LBF = 6894.757, 6.30902e-5, 0.0254, 4.448222


def model(kind, atmosphere=101325.0, **settings):
    """Return a function from the time and the inputs to the outputs."""
    made = KINDS[kind](KINDS[kind].settings_type(**settings), atmosphere)

    def step(now=0.0, **inputs):
        readings = {k: v if isinstance(v, Reading) else Reading(v) for k, v in inputs.items()}
        outputs = made.step(readings, now)
        assert outputs.keys() == made.outputs(made.settings).keys()
        return outputs

    step.model = made
    return step
