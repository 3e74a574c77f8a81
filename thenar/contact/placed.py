"""A superellipsoid with a position and an orientation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from thenar.contact.superellipsoid import Superellipsoid
from thenar.core.arrays import Array, Vector, finite, unit_quaternion, vector
from thenar.core.checks import set_frozen


@dataclass(frozen=True)
class PlacedSuperellipsoid(Superellipsoid):
    """A superellipsoid with a pose. The inherited methods still work in the shape's own frame.

    Attributes:
        a: Semi-axis along x, usually in metres.
        b: Semi-axis along y, in the same unit.
        c: Semi-axis along z, in the same unit.
        e: Exponent of the cross-section around the z axis, between 0 and 2.
        n: Exponent of the profile along the z axis, between 0 and 2.
        position: The centre in the world, in the unit of the semi-axes, shape (3,).
        quaternion: The orientation as dimensionless x, y, z, w, shape (4,).
    """

    position: Vector = (0.0, 0.0, 0.0)
    quaternion: tuple[float, ...] = (0.0, 0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        unit_quaternion("quaternion", self.quaternion)
        turn = tuple(finite("quaternion", self.quaternion, 4).tolist())
        set_frozen(self, position=vector(finite("position", self.position, 3)), quaternion=turn)

    @cached_property
    def rotation(self) -> Array:
        """The rotation matrix from the shape's frame to the world's, shape (3, 3)."""
        return np.asarray(Rotation.from_quat(self.quaternion).as_matrix())

    def to_local(self, points: ArrayLike) -> Array:
        """Transforms points from the world's frame to the shape's.

        Args:
            points: Points in the unit of the semi-axes, shape (..., 3).

        Returns:
            The same points in the shape's frame, shape (..., 3).
        """
        return np.asarray((finite("points", points, 3, batch=True) - self.position) @ self.rotation)

    def distances(self, points: ArrayLike) -> Array:
        """Computes first-order signed distances to the surface (the terms of eq 2.27).

        Args:
            points: Points in the world's frame, in the unit of the semi-axes, shape (..., 3).

        Returns:
            Distances in the same unit, positive outside, shape (...).
        """
        value, gradient = self._implicit(self.to_local(points))
        return np.asarray(
            (value - 1) / np.maximum(np.linalg.norm(gradient, axis=-1), 1 / self.axes.max())
        )
