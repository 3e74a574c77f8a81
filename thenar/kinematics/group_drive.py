"""The group-drive finger: one cable turns all three joints, and one encoder measures joint B.

Links run along +z and joints turn about +x, from zero when straight. The paper's worked examples
convert degrees the wrong way, and do not follow from its formulas.
"""

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite
from thenar.core.errors import InvalidValueError, UnreachableError

GEARING = (0.83, 1.0, 1.0)
"""Equation 15: the ratios of the angles at A, B and C to the angle at B."""
PAPER_LENGTHS = (0.058, 0.042, 0.033)
"""Table 3, in metres. It prints 5.8, 4.2 and 3.3 mm, which fit a finger only as centimetres."""


class GroupDriveFinger:
    """Kinematics of a planar finger whose joints A, B and C are geared together. D is its tip.

    The links run along +z, and the joints turn about +x from zero when straight.

    Args:
        lengths: Link lengths AB, BC and CD, shape (3,). The defaults are in metres. Points have
            the same unit.

    Attributes:
        lengths: The link lengths as an array, in the same unit, shape (3,).
    """

    def __init__(self, lengths: ArrayLike = PAPER_LENGTHS) -> None:
        self.lengths = finite("lengths", lengths, 3)
        if (self.lengths <= 0).any():
            raise InvalidValueError(f"lengths must be positive, not {self.lengths.tolist()}")

    def forward(self, angles: ArrayLike) -> Array:
        """Computes the positions of the joints and the tip (equations 5 to 14).

        Args:
            angles: Joint angles at A, B and C in radians, shape (..., 3).

        Returns:
            The points A, B, C and D in the unit of `lengths`, shape (..., 4, 3).
        """
        headings = finite("angles", angles, 3, batch=True).cumsum(axis=-1)
        links = np.stack([0 * headings, -np.sin(headings), np.cos(headings)], axis=-1)
        ends = (self.lengths[:, None] * links).cumsum(axis=-2)
        return np.concatenate([np.zeros_like(ends[..., :1, :]), ends], axis=-2)

    def from_encoder(self, angle: ArrayLike) -> Array:
        """Computes all three joint angles from the encoder's reading (equation 15).

        Args:
            angle: The angle at B in radians, of any shape.

        Returns:
            The angles at A, B and C in radians, shape (..., 3).
        """
        return np.multiply.outer(finite("angle", angle, batch=True), GEARING)

    def inverse(self, points: ArrayLike) -> Array:
        """Computes the joint angles from the distance between A and C (equations 15 to 17).

        Equation 17 gives the triangle's inner angle at B. The joint angle is 180° minus that.

        Args:
            points: A, B, C and D in the unit of `lengths`, shape (..., 4, 3).

        Returns:
            The angles at A, B and C in radians, shape (..., 3).

        Raises:
            UnreachableError: The links cannot span the distance from A to C.
        """
        positions = finite("points", points, 4, 3, batch=True)
        span = np.linalg.norm(positions[..., 2, :] - positions[..., 0, :], axis=-1)
        ab, bc, _ = self.lengths
        cosine = (span**2 - ab**2 - bc**2) / (2 * ab * bc)
        angles = self.from_encoder(np.arccos(cosine.clip(-1, 1)))
        if (np.abs(cosine) > 1 + 1e-6).any():
            raise UnreachableError(
                f"A and C must be from {abs(ab - bc):g} to {ab + bc:g} apart", self.forward(angles)
            )
        return angles
