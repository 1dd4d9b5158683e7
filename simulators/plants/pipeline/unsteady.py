"""The extra friction of a flow that is changing, after Vardy and Brown (2003), for smooth pipe.

The loss is the flow's past acceleration, weighted by exp(-B t) / (2 sqrt(pi t)), where t is the
time since in units of bore**2 / (4 viscosity). A sum of exponentials stands in for 1 / sqrt(t), so
that no history is kept. It is too slow to work out for a whole station's line, and matters little
where steady friction is large.
"""

import math

import numpy as np

from . import characteristics as c
from .grid import Grid

SPACING = 1.0  # between the logarithms of the exponentials' rates
LEAST_REYNOLDS = 2000.0


class UnsteadyFriction:
    """For a line of one bore and one liquid, at the Reynolds number that it starts with."""

    def __init__(self, line: Grid) -> None:
        self._line, self._flows = line, _flows(line)
        bore, density, viscosity = line.reaches[[c.BORE, c.DENSITY, c.VISCOSITY], 0].tolist()
        area, step = math.pi / 4 * bore**2, 4 * viscosity * line.seconds / bore**2
        reynolds = max(abs(self._flows[0]) / area * bore / viscosity, LEAST_REYNOLDS)
        decay = reynolds ** math.log10(15.29 / reynolds**0.0567) / 12.86
        rates = np.exp(np.arange(-5.0, math.log(1e4 * (decay + 1 / step)), SPACING))[:, None]
        faded = (rates + decay) * step
        weights = SPACING * np.sqrt(rates) / (2 * math.pi) * -np.expm1(-faded) / faded
        self._kept, self._gains = (
            np.exp(-faded),
            weights * 16 * density * viscosity / bore**2 / area,
        )
        self._gradients = np.zeros((len(rates), len(self._flows)))

    def follow(self) -> None:
        """Call this after each step."""
        before, self._flows = self._flows, _flows(self._line)
        self._gradients = self._kept * self._gradients + self._gains * (self._flows - before)
        self._line.reaches[c.DRAG] = self._gradients.sum(axis=0) * self._line.reaches[c.LENGTH]


def _flows(line: Grid) -> c.Array:
    return (line.nodes[c.Q_DOWN, :-1] + line.nodes[c.Q_UP, 1:]) / 2
