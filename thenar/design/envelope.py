"""A workspace's surface as an alpha shape: Chaudhury (2017), section 2.3."""

from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError, InvalidValueError
from thenar.core.files import PathLike, atomic_path, require_writable

POINTS = 20_000
"""The number of samples for a surface: enough for a smooth one, in about a second."""
ALPHA = 2.2
"""The alpha radius, in distances to a sample's sixth neighbour. Wider holes and dents are kept."""
MESHES = (".stl", ".obj", ".ply")
_NEAREST = 16


class Envelope:
    """An alpha shape: the Delaunay cells of points (n, 2 or 3) that have a small circumradius."""

    def __init__(self, points: Array) -> None:
        size, self.points = points.shape[1], points
        try:
            mesh = Delaunay(points)
        except (QhullError, ValueError) as error:
            raise InvalidValueError(
                f"{len(points)} samples were accepted, which is too few for a surface"
            ) from error
        corners = points[mesh.simplices]
        edges = corners[:, 1:] - corners[:, :1]
        signed = np.linalg.det(edges)
        flat = np.abs(signed) < 1e-12 * np.ptp(points, axis=0).prod()
        safe = np.where(flat[:, None, None], np.eye(size), edges)
        radii = np.linalg.norm(
            np.linalg.solve(safe, (edges**2).sum(axis=-1)[..., None] / 2), axis=(1, 2)
        )
        spacing = KDTree(points).query(points, [min(7, len(points))])[0][:, 0]
        radii = np.where(flat, np.linalg.norm(edges, axis=-1).max(axis=1), radii)
        local = np.minimum(spacing[mesh.simplices].mean(axis=1), np.percentile(spacing, 98))
        kept = radii < ALPHA * np.maximum(local, np.median(spacing))
        self.cells: Indices = mesh.simplices[kept]
        self.volume = float(np.abs(signed[kept]).sum() / (2 if size == 2 else 6))

        # The face opposite a corner is on the surface if no kept cell lies beyond it.
        cell, corner = np.nonzero(kept[:, None] & ~(kept[mesh.neighbors] & (mesh.neighbors >= 0)))
        others = np.array([np.delete(np.arange(size + 1), k) for k in range(size + 1)])
        sides = np.take_along_axis(mesh.simplices[cell], others[corner], axis=1)
        inward = (signed[cell] > 0) == (corner % 2 == 1)
        self.sides: Indices = np.where(inward[:, None], sides[:, ::-1], sides)
        """The boundary, as indices: segments, or triangles that are anticlockwise from outside."""

    def distances(self, points: Array) -> Array:
        """The distance from each point to the surface."""
        from trimesh.triangles import closest_point

        pad = [(0, 0), (0, 3 - points.shape[1])]
        triangles = np.pad(self.points, pad)[self.sides[:, [0, 1, -1]]]
        if self.sides.shape[1] == 2:  # extrude each segment into a triangle
            triangles[:, 2, 2] = np.ptp(self.points)
        count = min(_NEAREST, len(triangles))
        near = KDTree(self.points[self.sides].mean(axis=1)).query(points, range(1, count + 1))[1]
        repeated = np.pad(points, pad).repeat(count, axis=0)
        gaps = np.linalg.norm(closest_point(triangles[near.ravel()], repeated) - repeated, axis=1)
        return np.asarray(gaps.reshape(-1, count).min(axis=1))

    def save(self, path: PathLike) -> None:
        """Write the surface as a mesh. A planar workspace is written as flat triangles."""
        from trimesh import Trimesh

        require_mesh_path(path)
        plane = self.points.shape[1] == 2
        mesh = Trimesh(
            np.pad(self.points, [(0, 0), (0, int(plane))]), self.cells if plane else self.sides
        )
        mesh.remove_unreferenced_vertices()
        with atomic_path(path) as scratch:
            mesh.export(scratch)


def require_mesh_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in MESHES:
        raise FileError(f"{path}: meshes are written as {', '.join(MESHES)}")
    require_writable(path)
