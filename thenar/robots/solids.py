"""The solid shapes that robots are built from, in metres.

Each holds only its parameters until `mesh` is called, so loading a robot does not import trimesh.
`mesh(inset)` shrinks a collision shape by `inset` metres.
"""

import zlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from thenar.contact import Superellipsoid, hulls
from thenar.core.arrays import Array, Indices, Vector, unit

if TYPE_CHECKING:
    from trimesh import Trimesh

HULL_MARGIN = 0.001
"""Metres by which PyBullet pads every convex mesh. Collision meshes are shrunk to match."""


def _sphere(subdivisions: int) -> "Trimesh":
    from trimesh.creation import icosphere

    return icosphere(subdivisions)


def _mesh(vertices: Array, faces: object, normals: Array | None) -> "Trimesh":
    from trimesh import Trimesh

    return Trimesh(vertices, faces, vertex_normals=normals, process=False)


@dataclass(frozen=True)
class RoundedHull:
    """The convex hull of balls of one radius: a block with every edge rounded."""

    centres: tuple[Vector, ...]
    radius: float

    def mesh(self, inset: float = 0.0) -> "Trimesh":
        from trimesh.convex import convex_hull

        directions = _sphere(1 if self.radius < 0.004 else 2).vertices
        points = (np.array(self.centres)[:, None] + (self.radius - inset) * directions).reshape(
            -1, 3
        )
        hull = convex_hull(points)
        source = np.linalg.norm(hull.vertices[:, None] - points, axis=-1).argmin(axis=1)
        return _mesh(hull.vertices, hull.faces, directions[source % len(directions)])


@dataclass(frozen=True)
class Tip:
    """A superellipsoid fingertip. `order` lists which of its axes lie along the link's x, y, z."""

    shape: Superellipsoid
    centre: Vector
    order: tuple[int, ...] = (0, 1, 2)
    subdivisions: int = 3

    @classmethod
    def at_end(cls, shape: Superellipsoid, length: float, subdivisions: int = 3) -> "Tip":
        """Places `shape` at the end of a link: its longest axis along z, its shortest along x."""
        centre = (0.0, 0.0, length - float(shape.axes.max()))
        return cls(shape, centre, tuple(np.argsort(shape.axes).tolist()), subdivisions)

    @property
    def turn(self) -> Array:
        """The matrix from the shape's frame to the link's. A reflection does no harm here."""
        return np.eye(3)[list(self.order)]

    def mesh(self, inset: float = 0.0) -> "Trimesh":
        # The visual mesh, which has no inset, need not be as fine as the collision mesh.
        local = self.shape.mesh(self.subdivisions if inset else 3, inset)
        faces = local.faces[:, :: round(np.linalg.det(self.turn))]
        return _mesh(
            local.vertices @ self.turn.T + self.centre, faces, local.vertex_normals @ self.turn.T
        )


@dataclass(frozen=True)
class Rod:
    """A cylinder with chamfered ends; a cone if `end_radius` is given."""

    start: Vector
    end: Vector
    radius: float
    end_radius: float | None = None

    def mesh(self, inset: float = 0.0) -> "Trimesh":
        from trimesh.geometry import align_vectors

        axis = np.subtract(self.end, self.start)
        length = float(np.linalg.norm(axis))
        first, last = self.radius - inset, (self.end_radius or self.radius) - inset
        low, high = inset, length - inset
        chamfer = min(0.15 * first, 0.3 * (high - low), 0.002)
        radii = np.array([first - chamfer, first, last, last - chamfer])
        heights = np.array([low, low + chamfer, high - chamfer, high])
        angle = np.linspace(0, 2 * np.pi, 16 if self.radius < 0.015 else 48, endpoint=False)
        outward = np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)
        up = np.array([0.0, 0.0, 1.0])
        rings = radii[:, None, None] * outward + heights[:, None, None] * up
        normals = np.stack([0 * outward - up, outward, outward, 0 * outward + up])
        turn = align_vectors(up, axis / length)[:3, :3].T
        return _loft(rings @ turn + self.start, normals @ turn)


@dataclass(frozen=True)
class Arc:
    """A bar bent about the origin, along the great circle from `start` to `end`."""

    start: Vector
    end: Vector
    width: float
    """Measured across the plane of the bend."""
    thickness: float

    def mesh(self, inset: float = 0.0) -> "Trimesh":
        start, end = np.array(self.start), np.array(self.end)
        along = np.linspace(0, 1, 13)[:, None, None]
        outward = unit((1 - along) * unit(start) + along * unit(end))
        radius = (1 - along) * np.linalg.norm(start) + along * np.linalg.norm(end)
        across = unit(np.cross(start, end))
        angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)[None, :, None]
        section = Superellipsoid(self.width / 2 - inset, self.thickness / 2 - inset, 1, 0.5, 1)
        edge, facing = section.point(angle[..., 0], 0), section.normal(angle[..., 0], 0)
        rings = (radius + edge[..., 1:2]) * outward + edge[..., :1] * across
        return _loft(rings, facing[..., 1:2] * outward + facing[..., :1] * across)


def _loft(rings: Array, normals: Array) -> "Trimesh":
    """Joins convex rings (rings, points, 3) into a closed mesh.

    Each ring must run anticlockwise about the direction in which the rings advance.
    """
    count, size = rings.shape[:2]
    index = np.arange(count * size).reshape(count, size)
    beside = np.roll(index, -1, axis=1)
    fan = np.stack([np.zeros(size - 2, int), np.arange(1, size - 1), np.arange(2, size)], axis=-1)
    faces = [
        np.stack([index[:-1], beside[:-1], beside[1:]], axis=-1).reshape(-1, 3),
        np.stack([index[:-1], beside[1:], index[1:]], axis=-1).reshape(-1, 3),
        fan[:, ::-1],
        fan + index[-1, 0],
    ]
    return _mesh(rings.reshape(-1, 3), np.concatenate(faces), normals.reshape(-1, 3))


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """A visual triangle mesh from a model file."""

    vertices: Array
    faces: Indices

    def mesh(self, inset: float = 0.0) -> "Trimesh":
        return _mesh(self.vertices, self.faces, None)

    def __repr__(self) -> str:
        return f"Surface({_checksum(self.vertices)})"


@dataclass(frozen=True, eq=False, repr=False)
class Hull:
    """The convex hull of `vertices`."""

    vertices: Array
    core: Array
    """The hull's vertices after shrinking it by `HULL_MARGIN`."""

    def mesh(self, inset: float = 0.0) -> "Trimesh":
        return _mesh(*hulls.triangles(self.core if inset else self.vertices), None)

    def __repr__(self) -> str:
        return f"Hull({_checksum(self.vertices)})"


def _checksum(vertices: Array) -> int:
    return zlib.crc32((vertices.round(6) + 0.0).tobytes()) % 10**9


Solid = RoundedHull | Tip | Rod | Arc | Surface
Collider = RoundedHull | Tip | Rod | Hull
