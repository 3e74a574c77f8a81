"""What the design tools need to know about a mechanism."""

from typing import Protocol

import numpy as np

from thenar.core.arrays import Array

FAR = 0.5
"""A margin below minus this is well outside, so the costlier ones need not be worked out."""


class Mechanism(Protocol):
    """A pose is `positions` coordinates, and then any roll, pitch and yaw."""

    @property
    def positions(self) -> int:
        """0, 2 or 3."""

    @property
    def bounds(self) -> Array:
        """(coordinates, 2): a box that holds every position, and the orientations to try."""

    def solve(self, poses: Array, /) -> tuple[Array, Array]:
        """For poses (n, coordinates): a row for each of what `condition` needs, and the margins.

        Margins are (n, limits), and a pose is reached if none is negative. Each should be about 1
        well inside its limit, and smooth if the mechanism is to be synthesised.
        """

    def condition(self, solved: Array, /) -> Array:
        """(n,) the Jacobian's condition number, for some of the rows that `solve` gave."""


def condition_numbers(jacobians: Array) -> Array:
    """Equation 3.4 for (n, rows, columns). The eigenvalues of J Jᵀ cost a fifth of an SVD."""
    squares = np.linalg.eigvalsh(np.nan_to_num(jacobians @ jacobians.swapaxes(1, 2)))
    least, most = squares[:, 0], squares[:, -1] + 1e-200
    return np.asarray(np.sqrt(most / np.maximum(least, 1e-24 * most)))
