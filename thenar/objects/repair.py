"""Repairs a file's triangles into a closed mesh."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from thenar.core.arrays import Array, Indices


def welded(vertices: Array, faces: Indices, cells: float = 1e6) -> tuple[Array, Indices]:
    """Merge the vertices that share a cell of a grid with `cells` steps along the longest side.

    The default joins the duplicate vertices of an STL. Fewer cells give a coarser mesh.
    """
    used, faces = np.unique(faces, return_inverse=True)
    points = vertices[used]
    grid = np.rint((points - points.min(axis=0)) * cells / np.ptp(points, axis=0).max())
    keys = grid.astype(np.int64) @ (int(cells) + 1) ** np.arange(3, dtype=np.int64)
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    merged = np.stack([np.bincount(group, column) for column in points.T], axis=-1)
    faces = group[faces.reshape(-1, 3)]
    proper = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
    return merged / counts[:, None], faces[proper]


def capped(vertices: Array, faces: Indices) -> tuple[Array, Indices]:
    """Close each hole with a fan of triangles about its middle."""
    edges = np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2)
    keys = edges.min(axis=1) * len(vertices) + edges.max(axis=1)
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    rim = edges[counts[group] == 1]
    if not len(rim):
        return vertices, faces
    graph = coo_array((np.ones(len(rim)), tuple(rim.T)), shape=(len(vertices),) * 2)
    labels = connected_components(graph, directed=False)[1]
    _, hole, sizes = np.unique(labels[rim[:, 0]], return_inverse=True, return_counts=True)
    middles = np.stack([np.bincount(hole, x) for x in vertices[rim[:, 0]].T], -1) / sizes[:, None]
    fans = np.column_stack([rim[:, ::-1], len(vertices) + hole])
    return np.concatenate([vertices, middles]), np.concatenate([faces, fans])


def is_oriented(faces: Indices) -> bool:
    """Whether each edge is traversed once in each direction, as integrating a volume requires."""
    starts, ends, size = faces.ravel(), np.roll(faces, -1, axis=1).ravel(), faces.max() + 1
    return bool(np.array_equal(np.sort(starts * size + ends), np.sort(ends * size + starts)))
