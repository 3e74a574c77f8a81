"""The joint rates that come nearest to some velocities. Sugiuchi et al., section 3.3."""

import numpy as np

from thenar.core.arrays import Array


def minimum_norm(jacobian: Array, velocity: Array, floor: float) -> Array:
    """Equation 12, for a Jacobian and a velocity that are already weighted by C.

    It is exact where the singular values are above `floor`. Below that the gain 1/σ gives way
    to σ/floor², so rates fade near a singularity where the paper's grow without bound.
    """
    squares, directions = np.linalg.eigh(jacobian.T @ jacobian)
    along = velocity @ jacobian @ directions
    return np.asarray(directions @ (along / np.maximum(squares, floor**2)))


def within_limits(jacobian: Array, velocity: Array, low: Array, high: Array, floor: float) -> Array:
    """`minimum_norm`, where a rate that would pass its bound stays on it and the rest make up."""
    rates, free = np.zeros(len(low)), jacobian.any(axis=0) & (low < high)
    while free.any():
        rates[free] = 0
        rates[free] = minimum_norm(jacobian[:, free], velocity - jacobian @ rates, floor)
        bounded = rates.clip(low, high)
        if not (past := bounded != rates).any():
            break
        rates, free = bounded, free & ~past
    return rates
