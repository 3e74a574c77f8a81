"""Convex hulls, each given by its vertices (n, 3), and bodies made of several."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection

from thenar.core.arrays import Array, Indices, Mask


def sphere_points(count: int) -> Array:
    """Unit vectors that cover the sphere evenly."""
    index = np.arange(count) + 0.5
    z, turn = 1 - 2 * index / count, np.pi * (1 + 5**0.5) * index
    ring = np.sqrt(1 - z**2)
    return np.stack([ring * np.cos(turn), ring * np.sin(turn), z], axis=-1)


def triangles(points: Array) -> tuple[Array, Indices]:
    """The hull's vertices, and its faces wound anticlockwise from outside."""
    hull = ConvexHull(points)
    a, b, c = points[hull.simplices.T]
    inward = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(axis=-1) < 0
    faces = np.where(inward[:, None], hull.simplices[:, ::-1], hull.simplices)
    used, renumbered = np.unique(faces, return_inverse=True)
    return points[used], renumbered.reshape(-1, 3)


def height_above(points: Array, hull: Array) -> Array:
    """Returns each point's largest signed distance to the hull's face planes: negative inside."""
    planes = ConvexHull(hull).equations
    return np.asarray((points @ planes[:, :3].T + planes[:, 3]).max(axis=-1))


def ray_exits(hull: Array, starts: Array, direction: Array) -> tuple[Array, Array, Mask]:
    """Intersects lines through `starts` along `direction` with a hull.

    Returns the points where they leave it, the normals there, and a mask of the lines that hit.
    """
    planes = ConvexHull(hull).equations
    ahead = planes[planes[:, :3] @ direction > 1e-9]
    lengths = -(starts @ ahead[:, :3].T + ahead[:, 3]) / (ahead[:, :3] @ direction)
    points = starts + lengths.min(axis=1, keepdims=True) * direction
    inside = (points @ planes[:, :3].T + planes[:, 3]).max(axis=1) < 1e-9
    return points, ahead[lengths.argmin(axis=1), :3], inside


def simplified(points: Array, most: int, tolerance: float) -> Array:
    """Keeps at most `most` vertices, stopping early once their hull is within `tolerance`."""
    points = points[ConvexHull(points).vertices]
    if len(points) <= most:
        return np.asarray(points)
    spread = (points - points.mean(axis=0)) / np.ptp(points, axis=0)
    kept = list(np.unique((spread @ sphere_points(30).T).argmax(axis=0)))
    while len(kept) < most:
        outside = height_above(points, points[kept])
        if outside.max() < tolerance:
            break
        kept.append(outside.argmax())
    return np.asarray(points[kept])


def shrunk(points: Array, margin: float) -> Array:
    """Moves every face inward by `margin`, but at most 90% of the way to the centroid."""
    hull = ConvexHull(points)
    planes, middle = hull.equations.copy(), mass_properties([points])[1]
    room = -(planes[:, :3] @ middle + planes[:, 3])
    planes[:, 3] += np.minimum(margin, 0.9 * room)
    corners = HalfspaceIntersection(planes, middle, qhull_options="QJ").intersections
    return simplified(np.unique(corners.round(6), axis=0), len(points) + 30, margin / 50)


def intersection(points: Array, other: Array) -> Array:
    """Clips a hull to `other`. It is returned whole if its mean point is outside `other`."""
    middle = points.mean(axis=0)
    if height_above(middle, other) > -1e-5:
        return points
    planes = np.concatenate([ConvexHull(hull).equations for hull in (points, other)])
    corners = HalfspaceIntersection(planes, middle, qhull_options="QJ").intersections
    return np.unique(corners.round(6), axis=0)


def mass_properties(pieces: Sequence[Array]) -> tuple[float, Array, Array]:
    """Returns the volume, the centroid, and the inertia about it for a uniform 1 kg body."""
    corners = np.concatenate([vertices[faces] for vertices, faces in map(triangles, pieces)])
    return solid_properties(corners)


def solid_properties(corners: Array) -> tuple[float, Array, Array]:
    """Returns `mass_properties` for the solid inside a closed mesh of triangles (n, 3, 3).

    It sums the tetrahedra from the origin. trimesh has this, but importing it takes 30 MB.
    """
    volumes, sums = np.linalg.det(corners) / 6, corners.sum(axis=1)
    shares = volumes / volumes.sum()
    centre, points = shares @ sums / 4, np.concatenate([corners, sums[:, None]], axis=1)
    spread = np.einsum("t,tpi,tpj->ij", shares, points, points) / 20 - np.outer(centre, centre)
    return float(volumes.sum()), centre, np.trace(spread) * np.eye(3) - spread


def surface_points(pieces: Sequence[Array], count: int) -> Array:
    """Evenly spread points on the outside of some hulls, as (count, 6): position, then normal."""
    corners = np.concatenate([vertices[faces] for vertices, faces in map(triangles, pieces)])
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas, random = np.linalg.norm(normals, axis=-1), np.random.default_rng(0)
    face = random.choice(len(areas), 16 * count, p=areas / areas.sum())
    points = np.einsum("nc,ncx->nx", random.dirichlet([1, 1, 1], len(face)), corners[face])
    normals = normals[face] / areas[face, None]
    if len(pieces) > 1:
        just_off = points + 0.01 * np.ptp(points, axis=0).min() * normals + 0.001 * normals
        exposed = np.all([height_above(just_off, piece) > 0 for piece in pieces], axis=0)
        points, normals = points[exposed], normals[exposed]
    chosen, nearest, columns = [], np.full(len(points), np.inf), points.T.copy()
    offsets = np.empty_like(columns)
    for _ in range(count):  # in place, as this is most of what a new object costs
        chosen.append(farthest := int(nearest.argmax()))
        x, y, z = np.square(np.subtract(columns, points[farthest, :, None], offsets), offsets)
        np.minimum(nearest, np.add(np.add(x, y, x), z, x), out=nearest)
    return np.concatenate([points[chosen], normals[chosen]], axis=-1)


def narrowest(points: Array) -> float:
    """Returns the hull's smallest width, measured along the normals of its faces."""
    normals = ConvexHull(points).equations[:, :3]
    return float(np.ptp(points @ normals.T, axis=0).min())


def resting_direction(points: Array, preferred: Array, min_tipping: float) -> Array:
    """Returns the down direction of a hull at rest on a table, in the hull's frame.

    The centre of mass is the origin. A face near `preferred` is chosen if toppling from it takes a
    tilt of `min_tipping` radians. Otherwise the face that puts the centre of mass lowest is.
    """
    planes = ConvexHull(points).equations
    normals, heights = planes[:, :3], -planes[:, 3]
    angles = np.arccos(np.clip(normals @ preferred, -1, 1))
    near = np.flatnonzero(angles < min_tipping / 2)
    if len(near):
        best = near[heights[near].argmin()]
        # Leaning lifts the centre until it is over an edge, and lowers it from there on.
        probes = sphere_points(4000)
        leans = np.arccos(np.clip(probes @ normals[best], -1, 1))
        probes, leans = (
            probes[abs(leans - min_tipping) < 0.04],
            leans[abs(leans - min_tipping) < 0.04],
        )
        if ((points @ probes.T).max(axis=0) * np.cos(leans) > heights[best] * 0.99).all():
            return np.asarray(normals[best])
    return np.asarray(normals[(heights * (1 + 1e-3 * angles)).argmin()])
