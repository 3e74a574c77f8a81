"""Solves many small bounded least-squares problems at once, where SciPy solves one at a time."""

from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array

_DIFFERENCE_STEP = 1e-5


def solve_batch(
    residuals: Callable[[Array], Array], start: Array, low: Array, high: Array, iterations: int = 12
) -> tuple[Array, Array]:
    """Runs Levenberg–Marquardt from each row of `start`. Returns the solutions and their costs.

    `residuals` maps (..., problems, unknowns) to (..., problems, terms), and a cost is their sum
    of squares. A problem's solution does not depend on the others in its batch.
    """
    x, eye = start.clip(low, high), np.eye(start.shape[-1])
    current = residuals(x)
    damping = np.full(len(x), 0.03)
    for _ in range(iterations):
        step = np.where(x + _DIFFERENCE_STEP > high, -_DIFFERENCE_STEP, _DIFFERENCE_STEP)
        derivatives = (residuals(x + eye[:, None] * step) - current) / step.T[..., None]
        jacobian = np.moveaxis(derivatives, 0, 1)
        gradient = (jacobian @ current[..., None])[..., 0]
        free = ~(((x <= low) & (gradient > 0)) | ((x >= high) & (gradient < 0)))
        normal = jacobian @ np.swapaxes(jacobian, 1, 2)
        size = np.trace(normal, axis1=1, axis2=2) / len(eye) + 1e-300
        normal = normal * (free[:, None] & free[..., None]) + (damping * size)[:, None, None] * eye
        trial = (x - np.linalg.solve(normal, (gradient * free)[..., None])[..., 0]).clip(low, high)
        at_trial = residuals(trial)
        better = (at_trial**2).sum(axis=-1) < (current**2).sum(axis=-1)
        x = np.where(better[:, None], trial, x)
        current = np.where(better[:, None], at_trial, current)
        damping = np.where(better, damping / 4, damping * 6)
    return x, (current**2).sum(axis=-1)
