"""Triangulates a mesh's polygonal faces."""

from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array, Indices, Mask

MAX_CORNERS = 10_000


class Polygons(NamedTuple):
    corners: Indices
    """The vertex indices of every face, one face after another."""
    counts: Indices
    """The number of corners of each face."""


def triangulated(vertices: Array, polygons: Polygons) -> Indices:
    """Returns triangles (n, 3) that exactly cover each face, and keep its winding."""
    corners, counts = polygons
    if counts.max(initial=0) > MAX_CORNERS:
        raise ValueError(f"a face has {counts.max()} corners, and the limit is {MAX_CORNERS}")
    if len(corners) and not 0 <= corners.min() <= corners.max() < len(vertices):
        raise EOFError("a face uses a vertex that is not there")
    starts, triangles = np.cumsum(counts) - counts, [np.zeros((0, 3), dtype=np.intp)]
    for count in np.unique(counts[counts >= 3]).tolist():
        faces = corners[starts[counts == count, None] + np.arange(count)]
        fan = np.column_stack([np.zeros(count - 2, int), range(1, count - 1), range(2, count)])
        if count > 3:
            points = vertices[faces] - vertices[faces[:, :1]]
            normals = np.cross(points[:, 1:-1], points[:, 2:])
            folded = _folds(normals)
            group = zip(faces[folded], points[folded], normals[folded].sum(axis=1), strict=True)
            triangles += [face[_ears(outline, normal)] for face, outline, normal in group]
            faces = faces[~folded]
        # V-HACD's pieces depend on the triangles' order, so quads are cut as trimesh cuts them.
        triangles += [faces[:, :3], faces[:, [2, 3, 0]]] if count == 4 else [faces[:, fan]]
    return np.concatenate([group.reshape(-1, 3) for group in triangles])


def _folds(normals: Array) -> Mask:
    """Returns which faces have a fan triangle that points backwards, and so lies outside them."""
    total = normals.sum(axis=1, keepdims=True)
    return np.asarray(
        ((normals * total).sum(axis=-1) < -1e-9 * (total**2).sum(axis=-1)).any(axis=1)
    )


def _ears(outline: Array, normal: Array) -> Indices:
    """Triangulates a concave face by ear clipping. Returns indices into `outline`."""
    import mapbox_earcut

    flat = np.ascontiguousarray(np.delete(outline, np.abs(normal).argmax(), axis=1))
    ears = mapbox_earcut.triangulate_float64(flat, np.array([len(flat)], dtype=np.uint32))
    triangles = np.sort(ears.reshape(-1, 3).astype(np.intp), axis=1)  # in the outline's direction
    # Earcut skips collinear corners. Add slivers for them, as the adjacent face uses them too.
    used = np.unique(triangles).tolist()
    slivers = [
        (first, corner % len(flat), (corner + 1) % len(flat))
        for first, last in zip(used, [*used[1:], *(k + len(flat) for k in used[:1])], strict=True)
        for corner in range(first + 1, last)
    ]
    return np.concatenate([triangles, np.array(slivers, dtype=np.intp).reshape(-1, 3)])
