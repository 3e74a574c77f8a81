"""Multi-start least squares, with an estimate of how well the data determine each unknown."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array
from thenar.kinematics.least_squares import solve_batch

ERROR_MARGIN = 0.05
"""The relative rise in RMS error that defines an unknown's `spread`."""
UNDETERMINED = float(np.log(2))
"""A log-scale unknown with a larger `spread` is undetermined: it could be halved or doubled."""
PRIOR_WEIGHT = 0.05
"""The cost in degrees per unit of an unknown, which keeps an undetermined one at zero."""
MIN_ERROR = 0.05
"""A floor on the RMS error, in degrees. No encoder here can distinguish closer fits."""

# Stick-slip makes the cost rough. So the Jacobian uses steps of 1% rather than the solver's tiny
# default, and each round starts from several points near the best.
_STRIDE, _SCATTERS = 1000.0, (0.4, 0.15, 0.05)


class Estimate(NamedTuple):
    values: Array
    spread: Array
    """How far each unknown can move, with the others compensating, within `ERROR_MARGIN`."""


def estimate(
    errors: Callable[[Array], Array], low: Array, high: Array, starts: int, rounds: int
) -> Estimate:
    """Minimise a mean square error. Unknowns should be scaled to be about 0 ± 1.

    Args:
        errors: Maps (..., unknowns) to (..., samples), in degrees.
        low: Lower bounds, shape (unknowns,).
        high: Upper bounds, shape (unknowns,).
        starts: The number of starting points in each round.
        rounds: The number of rounds, up to three.
    """

    def scaled(values: Array) -> Array:
        error = errors(values)
        return np.asarray(error / np.sqrt(error.shape[-1]))

    def residuals(strides: Array) -> Array:
        return np.concatenate(
            [scaled(strides * _STRIDE), PRIOR_WEIGHT * strides * _STRIDE], axis=-1
        )

    random, best = np.random.default_rng(0), 0 * low
    for scatter in _SCATTERS[:rounds]:
        near = best + scatter * random.normal(size=(starts, len(low)))
        near[0] = best
        solutions, costs = solve_batch(residuals, near / _STRIDE, low / _STRIDE, high / _STRIDE, 10)
        best = solutions[costs.argmin()] * _STRIDE

    nudges = 0.02 * np.eye(len(low))
    above, below = (best + nudges).clip(low, high), (best - nudges).clip(low, high)
    *around, at_best = scaled(np.concatenate([above, below, best[None]]))
    jacobian = np.subtract(*np.split(np.array(around), 2)) / (above - below).diagonal()[:, None]
    room = ((1 + ERROR_MARGIN) ** 2 - 1) * max(at_best @ at_best, MIN_ERROR**2)
    variance = np.linalg.inv(jacobian @ jacobian.T + 1e-9 * np.eye(len(low))).diagonal()
    return Estimate(best, np.sqrt(room * abs(variance)))
