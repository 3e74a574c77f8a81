"""The interface through which the design tools see a mechanism."""

from typing import Protocol

import numpy as np

from thenar.core.arrays import Array

FAR = 0.5
"""A pose with a margin below minus this is well out of reach, so costlier margins are skipped."""


class Mechanism(Protocol):
    """The protocol of a mechanism whose workspace can be measured.

    A pose has `positions` coordinates of position, in the mechanism's own unit of length. Roll,
    pitch and yaw in radians follow, if the mechanism has an orientation.
    """

    @property
    def positions(self) -> int:
        """The number of position coordinates: 0, 2 or 3."""

    @property
    def bounds(self) -> Array:
        """The least and greatest value of each pose coordinate, shape (coordinates, 2).

        The box must hold every reachable position. Its angles are the orientations to try.
        """

    def solve(self, poses: Array, /) -> tuple[Array, Array]:
        """Solve the inverse kinematics, and find how far inside each limit some poses are.

        Args:
            poses: Poses in the same units as `bounds`, shape (n, coordinates).

        Returns:
            Whatever `condition` needs, with a row for each pose, and the unitless margins, shape
            (n, limits). A pose is reachable if no margin is negative. A margin should be about 1
            well inside its limit, and must be smooth for `synthesize`.
        """

    def condition(self, solved: Array, /) -> Array:
        """Compute the Jacobian's condition number.

        Args:
            solved: Some rows of the first result of `solve`, in the same units, shape (n, ...).

        Returns:
            The condition numbers, shape (n,).
        """


def condition_numbers(jacobians: Array) -> Array:
    """The condition numbers of Jacobians (n, rows, columns), by equation 3.4.

    It uses the eigenvalues of J Jᵀ, which cost a fifth of an SVD.
    """
    squares = np.linalg.eigvalsh(np.nan_to_num(jacobians @ jacobians.swapaxes(1, 2)))
    least, most = squares[:, 0], squares[:, -1] + 1e-200
    return np.asarray(np.sqrt(most / np.maximum(least, 1e-24 * most)))
