"""Simplifies an imported link's meshes into visual parts and convex collision hulls."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from thenar.contact import hulls
from thenar.core.arrays import Array, Indices, Vector, vector
from thenar.robots.assembly import Part
from thenar.robots.formats.model import ModelShape
from thenar.robots.materials import PLA, Material
from thenar.robots.solids import HULL_MARGIN, Hull, Surface

CELL_SIZE = 0.0008
"""The cell size in metres of the grid on which a visual mesh's vertices are merged."""
MAX_FACES = 9000
"""The most visual triangles for one link. The grid is coarsened until the link fits."""
DARKEST = 0.6
"""Darker colours are lightened to this level, so that a black part's shape still shows."""
DIGIT_PIECES, PALM_PIECES = 2, 6
HULL_VERTICES, TIP_VERTICES, TOLERANCE = 32, 96, 0.0002
MERGE_RATIO = 1.2
"""Two collision pieces are merged if their joint hull has at most this ratio of their volume."""
MIN_THICKNESS = 0.0025
"""Metres. A flatter collision piece is thickened to this."""

_DIRECTIONS, _FEW_DIRECTIONS = hulls.sphere_points(400), hulls.sphere_points(90)


def parts_of(shapes: list[ModelShape]) -> tuple[Part, ...]:
    """Merges and decimates `shapes` into one visual part for each colour."""
    by_colour: dict[Vector, list[ModelShape]] = {}
    for shape in shapes:
        by_colour.setdefault(_display_colour(shape.colour or PLA.colour), []).append(shape)
    cell_size = CELL_SIZE
    while True:
        meshes = {
            colour: _decimated(*_joined(group), cell_size) for colour, group in by_colour.items()
        }
        if sum(len(faces) for _, faces in meshes.values()) <= MAX_FACES:
            break
        cell_size *= 1.4
    return tuple(
        Part(Surface(vertices, faces), _material(colour))
        for colour, (vertices, faces) in meshes.items()
        if len(faces) >= 4
    )


def convex_pieces(shapes: list[ModelShape], *, palm: bool, tip: bool) -> list[Hull]:
    """Covers `shapes` with a few convex hulls, largest first. A palm's concave meshes are split."""
    pieces = []
    for shape in shapes:
        large = np.ptp(shape.vertices, axis=0).max() > 0.04
        if palm and large and shape.kind == "mesh" and len(shapes) <= PALM_PIECES:
            vertices, faces = _decimated(shape.vertices, shape.faces, 0.002)
            edges = np.unique(np.sort(faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
            pieces += _split(vertices[edges], 2) if len(edges) else []
        else:
            pieces.append(shape.vertices)
    outlines = _merged([_outline(p) for p in pieces], PALM_PIECES if palm else DIGIT_PIECES)
    most = TIP_VERTICES if tip else HULL_VERTICES
    simple = [hulls.simplified(points, most, TOLERANCE) for points in outlines]
    simple.sort(key=lambda points: -volume(points))
    return [Hull(points, hulls.shrunk(points, HULL_MARGIN)) for points in simple]


def volume(points: Array) -> float:
    try:
        return float(ConvexHull(points).volume)
    except (QhullError, ValueError):
        return 0.0


def separation(first: Array, second: Array) -> float:
    """Returns a lower bound on the metres between two convex hulls. Overlap is negative."""
    normals = [ConvexHull(first).equations[:, :3], -ConvexHull(second).equations[:, :3]]
    axes = np.concatenate([*normals, _DIRECTIONS]).T
    return float(((second @ axes).min(axis=0) - (first @ axes).max(axis=0)).max())


def _display_colour(colour: Vector) -> Vector:
    return vector(np.round(np.add(colour, max(DARKEST - max(colour), 0)), 2))


def _material(colour: Vector) -> Material:
    name = "".join(f"{round(255 * each):02x}" for each in colour)
    return Material(f"colour_{name}", colour, PLA.density, PLA.friction)


def _joined(shapes: list[ModelShape]) -> tuple[Array, Indices]:
    starts = np.cumsum([0, *(len(shape.vertices) for shape in shapes)])
    faces = [shape.faces + start for shape, start in zip(shapes, starts, strict=False)]
    return np.concatenate([shape.vertices for shape in shapes]), np.concatenate(faces)


def _decimated(vertices: Array, faces: Indices, cell_size: float) -> tuple[Array, Indices]:
    """Decimates a mesh by merging the vertices in each cell of a grid."""
    cells = np.floor((vertices - vertices.min(axis=0)) / cell_size).astype(np.int64)
    _, index, counts = np.unique(
        cells @ [1 << 40, 1 << 20, 1], return_inverse=True, return_counts=True
    )
    means = np.column_stack([np.bincount(index, column) for column in vertices.T]) / counts[:, None]
    faces = index[faces]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    used, corners = np.unique(faces, return_inverse=True)
    return means[used].round(6), corners.reshape(-1, 3)


def _outline(points: Array) -> Array:
    """Returns the extreme points of a cloud, thickened if it is flat."""
    if len(points) > len(_DIRECTIONS):
        points = points[np.unique((_DIRECTIONS @ points.T).argmax(axis=1))]
    offsets = points - points.mean(axis=0)
    for axis in np.linalg.eigh(offsets.T @ offsets)[1].T:
        if (lack := MIN_THICKNESS - np.ptp(points @ axis)) > 0:
            points = np.concatenate([points - lack / 2 * axis, points + lack / 2 * axis])
    return points


def _merged(pieces: list[Array], most: int) -> list[Array]:
    """Greedily merges pieces while that adds little volume, or there are more than `most`."""
    pieces = sorted(pieces, key=lambda points: -np.linalg.det(np.cov(points.T)))
    large, small = pieces[: 3 * most], pieces[3 * most :]
    attached: list[list[Array]] = [[] for _ in large]
    for points in small:  # screws and washers join the nearest large piece
        apart = [np.linalg.norm(host - points.mean(axis=0), axis=1).min() for host in large]
        attached[np.argmin(apart)].append(points)
    unions = {k: _union(host, *attached[k]) for k, host in enumerate(large)}
    gains: dict[tuple[int, int], float] = {}
    while len(unions) > 1:
        for a, b in combinations(unions, 2):
            if (a, b) not in gains:
                gains[a, b] = (
                    volume(np.vstack([unions[a][1], unions[b][1]])) - unions[a][2] - unions[b][2]
                )
        a, b = min(gains, key=gains.__getitem__)
        if len(unions) <= most and gains[a, b] > (MERGE_RATIO - 1) * (unions[a][2] + unions[b][2]):
            break
        unions[a] = _union(unions[a][0], unions.pop(b)[0])
        gains = {pair: gain for pair, gain in gains.items() if not {a, b} & set(pair)}
    return [points for points, _, _ in unions.values()]


def _union(*pieces: Array) -> tuple[Array, Array, float]:
    """Returns the pieces' joint outline, a coarser outline, and the coarser one's volume."""
    points = _outline(np.concatenate(pieces))
    return points, (rough := _rough(points)), volume(rough)


def _rough(points: Array) -> Array:
    if len(points) <= 60:
        return points
    return np.asarray(points[np.unique((_FEW_DIRECTIONS @ points.T).argmax(axis=1))])


def _split(edges: Array, depth: int) -> list[Array]:
    """Splits a mesh's `edges` (n, 2, 3) into up to 2^depth point sets that are more convex."""
    points = edges.reshape(-1, 3)
    if not depth:
        return [points]
    offsets = points - points.mean(axis=0)
    cuts = [
        list(_halves(edges, axis, np.interp(share, (0, 1), np.percentile(points @ axis, (0, 100)))))
        for axis in np.linalg.eigh(offsets.T @ offsets)[1].T[1:]
        for share in (0.25, 0.42, 0.58, 0.75)
    ]
    sizes = [sum(volume(_rough(half.reshape(-1, 3))) for half in cut) for cut in cuts]
    if 1.06 * min(sizes) > volume(_rough(points)):
        return [points]
    return [piece for half in cuts[np.argmin(sizes)] for piece in _split(half, depth - 1)]


def _halves(edges: Array, normal: Array, height: float) -> Iterator[Array]:
    """Yields the edges on each side of a plane, cut where they cross it."""
    above = edges @ normal - height
    crossing = above[:, 0] * above[:, 1] < 0
    ends, heights = edges[crossing], above[crossing]
    share = heights[:, :1] / (heights[:, :1] - heights[:, 1:])
    meets = ends[:, 0] + share * (ends[:, 1] - ends[:, 0])
    for sign in (1, -1):
        stumps = np.stack([ends[sign * heights > 0], meets], axis=1)
        yield np.concatenate([edges[(sign * above >= 0).all(axis=1)], stumps])
