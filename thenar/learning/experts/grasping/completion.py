"""Shape completion: estimates a whole object from the side that one camera sees.

Most objects lying on a table are nearly point-symmetric in any vertical slice. A slice's centre is
at half the object's height, on the line of sight midway between its top and bottom in the image.
The far side is the near side reflected through that centre.

The policies for ``sensing="camera"`` were trained on this estimate, so a better one must come with
new features.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from thenar.core.arrays import Action, Array, Indices

SLICE = 0.006
"""Width of each slice in metres."""
LINK = 0.02
"""Clustering distance in metres. Points further than this from the rest are outliers."""
NEIGHBOURS, SMOOTHING = 5, 0.007
"""To reduce noise, a point is averaged with up to `NEIGHBOURS` within `SMOOTHING` metres."""
MIN_SLOPE = 0.1
"""A camera has to look down at least this steeply for a line of sight to give a range."""
MOST_HIDDEN = 0.4
"""How far an object may extend behind its visible points, as a fraction of its height."""
MIN_POINTS = 8
"""The fewest points that count as an object."""


def seen_points(points: Action, count: float) -> Array:
    """An observation's points without their repeats."""
    rows = min(int(count), len(points))
    return points[-(np.arange(rows) * -len(points) // max(rows, 1))].astype(np.float64)


def largest_cluster(points: Array) -> Array:
    if len(points) < MIN_POINTS:
        return points[:0]
    tree = KDTree(points)
    groups: Indices = connected_components(tree.sparse_distance_matrix(tree, LINK), False)[1]
    kept = points[groups == np.bincount(groups).argmax()]
    return kept if len(kept) >= MIN_POINTS else points[:0]


def completed(points: Array, table: float, eye: Array) -> Array:
    """Smooths `points` (n, 3), and appends their n reflections on the side hidden from `eye`."""
    x, y, z = (points - eye).T
    ahead = complex(x.mean(), y.mean())
    bearings, ranges = np.angle((x + 1j * y) / ahead), np.hypot(x, y)
    slices = ((bearings - bearings.min()) * abs(ahead) / SLICE).astype(int)
    points = _smoothed(points)
    top = points[:, 2].max()
    drop = (top + table) / 2 - eye[2]
    middles = drop / np.minimum(np.mean(_extremes(slices, z / ranges), axis=0), -MIN_SLOPE)
    nearest, furthest = _extremes(slices, ranges)
    far = 2 * middles - np.hypot(*(points - eye)[:, :2].T)
    flat = far.clip(nearest, furthest + MOST_HIDDEN * (top - table)) * (x + 1j * y) / ranges
    hidden = np.column_stack([eye[0] + flat.real, eye[1] + flat.imag, top + table - points[:, 2]])
    return np.concatenate([points, hidden])


def _extremes(slices: Indices, values: Array) -> Array:
    """(2, n): the least and the greatest value in each point's slice."""
    least, greatest = np.full((2, slices.max() + 1), [[np.inf], [-np.inf]])
    np.minimum.at(least, slices, values)
    np.maximum.at(greatest, slices, values)
    return np.array([least[slices], greatest[slices]])


def _smoothed(points: Array) -> Array:
    apart, nearest = KDTree(points).query(points, NEIGHBOURS)
    close = (apart < SMOOTHING)[..., None]
    return np.asarray((points[nearest] * close).sum(axis=1) / close.sum(axis=1))
