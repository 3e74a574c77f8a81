"""An object with all that is needed to put it on a table."""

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
"""kg/m³ for an object whose mass is not given: about that of wood."""
SURFACE_POINTS = 256
MIN_TIPPING = np.radians(20.0)
"""An object stays the way up that it was given if it takes this tilt to topple it."""


@dataclass(frozen=True, eq=False)
class RigidObject:
    """A `shape` in metres, and its `mass` in kilograms."""

    name: str
    shape: Shape
    mass: float
    up: Vector = (0.0, 0.0, 1.0)
    """The direction, in the shape's frame, that was meant to be up."""
    notes: tuple[str, ...] = ()
    """What was guessed or mended on the way from a file."""
    extents: Vector | None = None
    """Metres along the axes of the file that it came from, where `size` is along its own."""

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
        points = np.concatenate(self.shape.pieces)
        return np.asarray(points[ConvexHull(points).vertices])

    @cached_property
    def size(self) -> Array:
        """Along the shape's axes."""
        return np.asarray(np.ptp(self.hull, axis=0))

    @cached_property
    def surface(self) -> Array:
        """(256, 6): evenly spread points, each with its outward normal."""
        return hulls.surface_points(self.shape.pieces, SURFACE_POINTS)

    @cached_property
    def resting(self) -> Rotation:
        """How it lies on a table."""
        down = hulls.resting_side(self.hull, -np.array(self.up), MIN_TIPPING)
        return Rotation.align_vectors([0, 0, -1], down)[0]


def solid_item(
    name: str,
    pieces: Sequence[Array],
    properties: tuple[float, Array, Array],
    surface: tuple[Array, Indices] | None = None,
) -> RigidObject:
    """An item of convex `pieces`, with z up, moved to its centre of mass and principal axes."""
    volume, centre, inertia = properties
    # A cube has every axis for a principal one. The nudge picks its own, where rounding would not.
    moments, axes = np.linalg.eigh(inertia + np.diag([0, 1e-5, 2e-5]) * np.trace(inertia))
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), range(3)])
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    drawn = surface and ((surface[0] - centre) @ axes, surface[1])
    shape = Mesh([(piece - centre) @ axes for piece in pieces], moments, drawn)
    return RigidObject(name, shape, DENSITY * volume, vector(axes[2]))
