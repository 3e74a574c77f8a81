"""The group-drive finger, whose three joints one cable turns together. It has one encoder, at B.

Links run along +z and joints turn about +x, from zero when straight. The paper's worked examples
convert degrees the wrong way, and do not follow from its formulas.
"""

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite
from thenar.core.errors import InvalidValueError, UnreachableError

GEARING = (0.83, 1.0, 1.0)
"""Equation 15: the angles at A, B and C over that at B."""
PAPER_LENGTHS = (0.058, 0.042, 0.033)
"""Table 3 says millimetres for 5.8, 4.2 and 3.3, which are a finger only as centimetres."""


class GroupDriveFinger:
    """`lengths` are AB, BC and CD. Points come in the same unit."""

    def __init__(self, lengths: ArrayLike = PAPER_LENGTHS) -> None:
        self.lengths = finite("lengths", lengths, 3)
        if (self.lengths <= 0).any():
            raise InvalidValueError(f"lengths must be positive, not {self.lengths.tolist()}")

    def forward(self, angles: ArrayLike) -> Array:
        """Equations 5 to 14: the points A, B, C and D (..., 4, 3) for the three angles (..., 3)."""
        headings = finite("angles", angles, 3, batch=True).cumsum(axis=-1)
        links = np.stack([0 * headings, -np.sin(headings), np.cos(headings)], axis=-1)
        ends = (self.lengths[:, None] * links).cumsum(axis=-2)
        return np.concatenate([np.zeros_like(ends[..., :1, :]), ends], axis=-2)

    def from_encoder(self, angle: ArrayLike) -> Array:
        """Equation 15: all three angles (..., 3) from the one at B."""
        return np.multiply.outer(finite("angle", angle, batch=True), GEARING)

    def inverse(self, points: ArrayLike) -> Array:
        """Equations 15 to 17: the angles (..., 3) from A and C of the points (..., 4, 3).

        Equation 17 gives the triangle's inner angle at B. The joint's is 180° less that.
        """
        known = finite("points", points, 4, 3, batch=True)
        span = np.linalg.norm(known[..., 2, :] - known[..., 0, :], axis=-1)
        ab, bc, _ = self.lengths
        cosine = (span**2 - ab**2 - bc**2) / (2 * ab * bc)
        angles = self.from_encoder(np.arccos(cosine.clip(-1, 1)))
        if (np.abs(cosine) > 1 + 1e-6).any():
            raise UnreachableError(
                f"A and C must be from {abs(ab - bc):g} to {ab + bc:g} apart", self.forward(angles)
            )
        return angles
