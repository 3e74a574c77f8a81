"""A rigid object: its shape, its mass, and how it rests on a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from thenar.contact import hulls
from thenar.core.arrays import Array, Indices, Vector, finite, vector
from thenar.core.checks import number
from thenar.core.errors import InvalidValueError
from thenar.sim.shapes import Mesh, Shape

DENSITY = 500.0
"""The density in kg/m³ of an object whose mass is not given: about that of wood."""
SURFACE_POINTS = 256
MIN_TIPPING = np.radians(20.0)
"""An object rests the way up that it was given, if toppling it takes at least this tilt."""


@dataclass(frozen=True, eq=False)
class RigidObject:
    """An object to grasp. `load_object` makes one from a name or a mesh file.

    Attributes:
        name: The name that results and messages use.
        shape: Its geometry in metres, such as a `thenar.sim.Ball`, `Box` or `Cylinder`.
        mass: Its mass in kilograms.
        up: The direction that is meant to point up, in the shape's frame, shape (3,).
        notes: A sentence for each thing that was guessed or repaired when its file was read.
        extents: Its size in metres along the axes of its file, shape (3,), or None if it has no
            file. `size` is along the shape's own axes.
    """

    name: str
    shape: Shape
    mass: float
    up: Vector = (0.0, 0.0, 1.0)
    notes: tuple[str, ...] = ()
    extents: Vector | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InvalidValueError(f"name must be text, not {self.name!r:.60}")
        if not isinstance(self.shape, Shape):
            raise InvalidValueError(
                f"shape must be a thenar.sim.Ball, Box or Cylinder, not {self.shape!r:.60}. "
                "load_object reads a mesh file."
            )
        object.__setattr__(self, "mass", number("mass", self.mass, 1e-12, 1e6, "kg"))
        if not finite("up", self.up, 3).any():
            raise InvalidValueError("up must be a direction such as (0, 0, 1), and not all zeros")
        if not isinstance(self.notes, tuple | list):
            raise InvalidValueError(f"notes must be a tuple of sentences, not {self.notes!r:.60}")
        if self.extents is not None and (finite("extents", self.extents, 3) <= 0).any():
            raise InvalidValueError(f"extents must be three lengths over 0 m, not {self.extents}")

    @cached_property
    def hull(self) -> Array:
        """The vertices of its convex hull in metres, in the shape's frame, shape (n, 3)."""
        points = np.concatenate(self.shape.pieces)
        return np.asarray(points[ConvexHull(points).vertices])

    @cached_property
    def size(self) -> Array:
        """Its size in metres along the shape's axes, shape (3,)."""
        return np.asarray(np.ptp(self.hull, axis=0))

    @cached_property
    def surface(self) -> Array:
        """Evenly spread surface points in metres, each with its outward normal, shape (256, 6)."""
        return hulls.surface_points(self.shape.pieces, SURFACE_POINTS)

    @cached_property
    def resting(self) -> Rotation:
        """The rotation from the shape's frame to the world's, when it rests on a table."""
        down = hulls.resting_direction(self.hull, -np.array(self.up), MIN_TIPPING)
        return Rotation.align_vectors([0, 0, -1], down)[0]


def solid_object(
    name: str,
    pieces: Sequence[Array],
    properties: tuple[float, Array, Array],
    surface: tuple[Array, Indices] | None = None,
) -> RigidObject:
    """Make an object of convex `pieces` with z up, in the frame of its principal axes.

    `properties` are as from `hulls.mass_properties`. `surface` is the mesh to draw, if any.
    """
    volume, centre, inertia = properties
    # Every axis of a cube is a principal one. The nudge picks the cube's own, despite rounding.
    moments, axes = np.linalg.eigh(inertia + np.diag([0, 1e-5, 2e-5]) * np.trace(inertia))
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), range(3)])
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    drawn = surface and ((surface[0] - centre) @ axes, surface[1])
    shape = Mesh([(piece - centre) @ axes for piece in pieces], moments, drawn)
    return RigidObject(name, shape, DENSITY * volume, vector(axes[2]))
