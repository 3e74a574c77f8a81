"""The shapes that can be put in a world, in metres. Each is centred on its centre of mass.

A shape's `pieces` are the convex hulls that approximate it, each given by its vertices.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from thenar.contact import hulls
from thenar.core.arrays import Array, Indices, Vector, finite
from thenar.core.checks import not_negative
from thenar.core.errors import InvalidValueError
from thenar.robots.assembly import Link
from thenar.robots.solids import HULL_MARGIN


def _require_positive(name: str, *sizes: float) -> None:
    if (finite(name, sizes, len(sizes)) <= 0).any():
        raise InvalidValueError(f"{name} must be positive, not {sizes}")


@dataclass(frozen=True)
class Ball:
    """A solid sphere.

    Args:
        radius: The radius in metres.
    """

    radius: float

    def __post_init__(self) -> None:
        _require_positive("a ball's radius", self.radius)

    @property
    def pieces(self) -> Sequence[Array]:
        """One convex hull that approximates the ball: vertices in metres, shape (n, 3)."""
        return [self.radius * np.concatenate([hulls.sphere_points(600), np.eye(3), -np.eye(3)])]

    def inertia(self, mass: float) -> Array:
        """The principal moments of inertia at uniform density.

        Args:
            mass: The mass in kilograms.

        Returns:
            The moments about x, y and z in kg·m², shape (3,).
        """
        mass = not_negative("mass", mass)
        return np.full(3, 0.4 * mass * self.radius**2)


@dataclass(frozen=True)
class Box:
    """A solid box, centred on its origin.

    Args:
        size: The full side lengths along x, y and z in metres, shape (3,).
    """

    size: Vector

    def __post_init__(self) -> None:
        _require_positive("a box's size", *finite("a box's size", self.size, 3).tolist())

    @property
    def pieces(self) -> Sequence[Array]:
        """The box as one convex hull: its corners in metres, shape (8, 3)."""
        return [np.array(list(product(*((-side / 2, side / 2) for side in self.size))))]

    def inertia(self, mass: float) -> Array:
        """The principal moments of inertia at uniform density.

        Args:
            mass: The mass in kilograms.

        Returns:
            The moments about x, y and z in kg·m², shape (3,).
        """
        mass = not_negative("mass", mass)
        squares = np.square(self.size)
        return np.asarray(mass * (squares.sum() - squares) / 12)


@dataclass(frozen=True)
class Cylinder:
    """A solid cylinder, centred on its origin, with its axis along z.

    Args:
        radius: The radius in metres.
        height: The full height in metres.
    """

    radius: float
    height: float

    def __post_init__(self) -> None:
        _require_positive("a cylinder's radius and height", self.radius, self.height)

    @property
    def pieces(self) -> Sequence[Array]:
        """One convex hull that approximates the cylinder: vertices in metres, shape (n, 3)."""
        angles = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        rim = self.radius * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        return [np.array([(*xy, end * self.height / 2) for xy in rim for end in (-1, 1)])]

    def inertia(self, mass: float) -> Array:
        """The principal moments of inertia at uniform density.

        Args:
            mass: The mass in kilograms.

        Returns:
            The moments about x, y and z in kg·m², shape (3,).
        """
        mass = not_negative("mass", mass)
        across = (3 * self.radius**2 + self.height**2) / 12
        return np.array([mass * across, mass * across, mass * self.radius**2 / 2])


@dataclass(frozen=True, eq=False)
class Mesh:
    """A rigid body aligned with its principal axes. `thenar.objects.load_object` makes one."""

    pieces: Sequence[Array]
    unit_inertia: Array
    """The principal moments for one kilogram."""
    surface: tuple[Array, Indices] | None = None
    """The vertices and triangles to draw. If None, the pieces are drawn."""

    def inertia(self, mass: float) -> Array:
        mass = not_negative("mass", mass)
        return mass * self.unit_inertia

    @cached_property
    def colliding_obj(self) -> str:
        """The collision hulls as OBJ text, since PyBullet loads several hulls only from a file."""
        return obj_text([hulls.triangles(hulls.shrunk(p, HULL_MARGIN)) for p in self.pieces])

    @cached_property
    def drawn_obj(self) -> str:
        return obj_text([self.surface] if self.surface else list(map(hulls.triangles, self.pieces)))


def obj_text(groups: Sequence[tuple[Array, Indices]]) -> str:
    lines, count = [], 1
    for number, (vertices, faces) in enumerate(groups):
        lines.append(f"o piece_{number}")
        lines += [f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in vertices.tolist()]
        lines += [f"f {a} {b} {c}" for a, b, c in (faces + count).tolist()]
        count += len(vertices)
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class Hinged:
    """An object of links with one moving joint. Their materials give masses and colours.

    Its pose is that of the first link's centre of mass.
    """

    links: tuple[Link, ...]


Shape = Ball | Box | Cylinder | Mesh
