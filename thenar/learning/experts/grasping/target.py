"""The object to grasp, as a surface point cloud with a signed distance field."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from thenar.contact import hulls
from thenar.core.arrays import Action, Array
from thenar.sim.shapes import Mesh

CELL, PADDING = 0.004, 0.028
CONCAVE = 0.004
"""If a surface point is this many metres inside the hull, several convex pieces are used."""
PIECES = 8


@dataclass(frozen=True, eq=False)
class Target:
    position: Array
    turn: Rotation
    mass: float
    table: float
    surface: Array
    """(n, 6) points and normals in the object's frame."""

    @classmethod
    def observed(cls, observation: dict[str, Action]) -> "Target":
        row, surface = (observation[key].astype(float) for key in ("object", "surface"))
        return cls(row[:3], Rotation.from_quat(row[3:7]), row[16], row[17], surface.reshape(-1, 6))

    @cached_property
    def points(self) -> Array:
        return np.asarray(self.turn.apply(self.surface[:, :3]) + self.position)

    def width(self, heading: float) -> float:
        return float(np.ptp(self.points[:, :2] @ [np.cos(heading), np.sin(heading)]))

    def distance(self, points: Array, *, descending: bool = False) -> Array:
        """Returns signed distances to the surface, negative inside.

        With `descending`, each is the least distance on a vertical descent to the point.
        """
        corner, *fields = self._fields
        cells = np.moveaxis((points - corner) / CELL, -1, 0)
        return np.asarray(map_coordinates(fields[descending], cells, order=1, cval=1.0))

    def normals(self, points: Array) -> Array:
        """Returns the outward normals of the surface nearest to `points`."""
        steps = 0.5 * CELL * np.eye(3)
        near = points[..., None, :]
        gradients = self.distance(near + steps) - self.distance(near - steps)
        return np.asarray(gradients / (np.linalg.norm(gradients, axis=-1, keepdims=True) + 1e-9))

    @cached_property
    def shape(self) -> Mesh:
        """The collision shape for rollouts: the points' hull, or hulls of overlapping patches."""
        points, normals = self.surface[:, :3], self.surface[:, 3:]
        pieces = [points]
        if hulls.height_above(points, points).min() < -CONCAVE:
            middles = kmeans2(points, points[:PIECES], minit="matrix")[0]
            apart = np.linalg.norm(points[:, None] - middles, axis=-1)
            patches = (apart < apart.min(axis=1, keepdims=True) + 0.012).T
            lining = points - CONCAVE * normals
            pieces = [np.concatenate([points[p], lining[p]]) for p in patches if p.sum() > 3]
        return Mesh(pieces, np.diag(hulls.mass_properties([points])[2]))

    @cached_property
    def _fields(self) -> tuple[Array, Array, Array]:
        corner = self.points.min(axis=0) - PADDING
        counts = np.ceil((np.ptp(self.points, axis=0) + 2 * PADDING) / CELL).astype(int) + 1
        grid = corner + CELL * np.moveaxis(np.indices(counts), 0, -1)
        tree = KDTree(self.points)
        spacing = np.median(tree.query(self.points, 2)[0][:, 1])
        straight, nearest = tree.query(grid)
        # Each point stands for a disc of the surface around it.
        normals = self.turn.apply(self.surface[:, 3:])[nearest]
        above = ((grid - self.points[nearest]) * normals).sum(axis=-1)
        beside = np.maximum(np.sqrt(np.maximum(straight**2 - above**2, 0)) - 0.6 * spacing, 0)
        field = np.hypot(above, beside) * np.where((above < 0) & (beside < spacing), -1, 1)
        return corner, field, np.minimum.accumulate(field[..., ::-1], axis=-1)[..., ::-1]
