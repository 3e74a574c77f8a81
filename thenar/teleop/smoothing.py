"""The one-euro filter of Casiez, Roussel and Vogel (2012), with one sample each control step."""

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.description import CONTROL_DT

SPEED_CUTOFF = 1.0
"""The cutoff frequency of the speed estimate, in hertz."""


class OneEuro:
    """A low-pass filter whose cutoff rises with speed: steady at rest, with little lag in motion.

    Args:
        start: The output before the first sample.
        cutoff: The cutoff frequency at rest, in hertz.
        beta: The rise in cutoff, in hertz per rad/s.
    """

    def __init__(self, start: Array, cutoff: float, beta: float = 1.5) -> None:
        self.value, self._speed, self._cutoff, self._beta = start, 0 * start, cutoff, beta

    def __call__(self, sample: Array) -> Array:
        change = sample - self.value
        self._speed = self._speed + _gain(SPEED_CUTOFF) * (change / CONTROL_DT - self._speed)
        self.value = self.value + _gain(self._cutoff + self._beta * np.abs(self._speed)) * change
        return self.value


def _gain(cutoff: Array | float) -> Array | float:
    """The gain per control step of a first-order low-pass filter with this cutoff in hertz."""
    return 1 / (1 + 1 / (2 * np.pi * cutoff * CONTROL_DT))
