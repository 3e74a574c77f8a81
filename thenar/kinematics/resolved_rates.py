"""Resolved-rate control: joint rates that best meet given velocities. Sugiuchi et al., §3.3."""

import numpy as np

from thenar.core.arrays import Array


def minimum_norm(jacobian: Array, velocity: Array, floor: float) -> Array:
    """Equation 12: minimum-norm rates, for a Jacobian and a velocity already weighted by C.

    The result is exact for singular values above `floor`. Below it, the gain 1/σ is replaced by
    σ/floor², so the rates fade near a singularity, where the paper's grow without bound.
    """
    squares, directions = np.linalg.eigh(jacobian.T @ jacobian)
    along = velocity @ jacobian @ directions
    return np.asarray(directions @ (along / np.maximum(squares, floor**2)))


def within_limits(jacobian: Array, velocity: Array, low: Array, high: Array, floor: float) -> Array:
    """Solves `minimum_norm` with bounds: a saturated rate is fixed, and the rest solved again."""
    rates, free = np.zeros(len(low)), jacobian.any(axis=0) & (low < high)
    while free.any():
        rates[free] = 0
        rates[free] = minimum_norm(jacobian[:, free], velocity - jacobian @ rates, floor)
        bounded = rates.clip(low, high)
        if not (past := bounded != rates).any():
            break
        rates, free = bounded, free & ~past
    return rates
