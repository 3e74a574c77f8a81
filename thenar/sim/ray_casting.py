"""Renders depth and colour images of convex pieces, with no engine and no OpenGL.

The inverse depth of a plane is linear in pixel coordinates. A ray enters a convex piece at the
smallest inverse depth among its front faces, and hits the piece if that exceeds the largest among
its back faces. So each piece costs one matrix product.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

from thenar.core.arrays import Array, Image, Indices, Vector, unit
from thenar.robots.description import RobotDescription
from thenar.sim.depth_camera import Depth, DepthCamera, rays
from thenar.sim.shapes import Shape

_DIRECTIONS = sorted(product((-1.0, 0.0, 1.0), repeat=3), key=lambda step: np.abs(step).sum())[1:]
_NORMALS = unit(np.array(_DIRECTIONS))
"""The 26 face normals of the polytope that bounds a link. The first six are its bounding box's."""
_WINDOWS = np.array([0, 8, 12, 17, 26, 40, 60])
"""Bin edges, in pixels, for grouping pieces by their size in the image. A bin is drawn at once."""
_FACE_STEP = 56
_MAX_CHUNK = 2**21
"""The most faces × pixels evaluated at once, to bound memory."""
_OWNER_BITS = 0xFF
"""The low bits of an inverse depth hold the pixel's owner. This costs 0.02 mm of precision."""
_NEAR_PLANE = 0.01
_LIGHT, _AMBIENT = unit(np.array([0.3, -0.6, -0.75])), 0.45


class Pieces(NamedTuple):
    planes: Array
    """(pieces, faces, 4): the outward normal, and the offset along it."""
    corners: Array
    """(pieces, 8, 3): the corners of each piece's bounding box."""


class RenderBody(NamedTuple):
    shape: Shape
    position: Array
    rotation: Array
    colour: Vector


@dataclass(eq=False)
class Scenery:
    """A camera's pose and the static bodies, which are drawn once and cached in `drawn`."""

    camera: tuple[Array, Array]
    bodies: Sequence[RenderBody]
    drawn: NDArray[np.int32] | None = None


@dataclass(frozen=True, eq=False)
class CameraView:
    """One world to render. `links` holds the positions and rotations in the world frame."""

    scenery: Scenery
    links: tuple[Array, Array]
    bodies: Sequence[RenderBody]


@lru_cache(maxsize=8)
def link_pieces(robot: RobotDescription) -> tuple[Pieces, Indices]:
    """A convex piece per collider, or per part of a link without one, and each piece's link."""
    clouds = [
        (number, solid.mesh().vertices)
        for number, link in enumerate(robot.assembly.links)
        for solid in link.colliders or [part.solid for part in link.parts]
    ]
    offsets = np.array([(cloud @ _NORMALS.T).max(axis=0) for _, cloud in clouds])
    planes = np.dstack([np.broadcast_to(_NORMALS, (*offsets.shape, 3)), offsets])
    corners = np.array([_bounding_corners(cloud) for _, cloud in clouds])
    return Pieces(planes, corners), np.array([number for number, _ in clouds])


@lru_cache(maxsize=2048)
def _shape_pieces(shape: Shape) -> list[tuple[Array, Array]]:
    """Each piece's planes and corners. Planes are repeated to a standard count, for batching."""
    pieces = []
    for points in shape.pieces:
        planes = np.unique(ConvexHull(points).equations.round(7), axis=0) * (1, 1, 1, -1)
        count = 6 if len(planes) <= 6 else -(-len(planes) // _FACE_STEP) * _FACE_STEP
        pieces.append((np.resize(planes, (count, 4)), _bounding_corners(points)))
    return pieces


def _bounding_corners(points: Array) -> Array:
    return np.array(list(product(*zip(points.min(axis=0), points.max(axis=0), strict=True))))


def cast(
    camera: DepthCamera, robot: RobotDescription, views: Sequence[CameraView]
) -> tuple[Depth, Indices]:
    """Render each view's depth and segmentation: 0 for nothing, links from 1, then bodies."""
    canvas, (pieces, links) = _Canvas(camera, views), link_pieces(robot)
    first_owner = 1 + len(robot.assembly.links)
    canvas.draw_bodies(
        [
            (image, owner, body)
            for image, view in enumerate(views)
            if view.scenery.drawn is None
            for owner, body in enumerate(view.scenery.bodies, first_owner)
        ]
    )
    for bits, view in zip(canvas.bits, views, strict=True):
        if view.scenery.drawn is None:
            view.scenery.drawn = bits.copy()
        bits[:] = view.scenery.drawn
    canvas.draw_bodies(
        [
            (image, owner, body)
            for image, view in enumerate(views)
            for owner, body in enumerate(view.bodies, first_owner + len(view.scenery.bodies))
        ]
    )
    images, piece_indices = np.divmod(np.arange(len(views) * len(links)), len(links))
    positions, rotations = (
        np.concatenate([view.links[k][links] for view in views]) for k in (0, 1)
    )
    placed = Pieces(pieces.planes[piece_indices], pieces.corners[piece_indices])
    canvas.draw(images, 1 + links[piece_indices], placed, positions, rotations)
    return canvas.finished()


class _Canvas:
    """A z-buffer of inverse depths, stored as int32: positive floats sort as their bits do."""

    def __init__(self, camera: DepthCamera, views: Sequence[CameraView]) -> None:
        assert camera.intrinsics
        self._size = np.array(camera.size)
        self._focal, self._centre = np.reshape(camera.intrinsics, (2, 2))
        self.bits = np.zeros((len(views), *camera.size[::-1]), np.int32)
        self._eyes, self._axes = (np.array([v.scenery.camera[k] for v in views]) for k in (0, 1))

    def draw_bodies(self, bodies: Sequence[tuple[int, int, RenderBody]]) -> None:
        """Draw bodies, each given as (image index, owner number, body)."""
        by_face_count = defaultdict(list)
        for image, owner, body in bodies:
            for planes, corners in _shape_pieces(body.shape):
                by_face_count[len(planes)].append(
                    (image, owner, planes, corners, body.position, body.rotation)
                )
        for rows in by_face_count.values():
            images, owners, planes, corners, *pose = map(np.array, zip(*rows, strict=True))
            self.draw(images, owners, Pieces(planes, corners), *pose)

    def draw(
        self, images: Indices, owners: Indices, pieces: Pieces, positions: Array, rotations: Array
    ) -> None:
        world_to_camera = self._axes[images].swapaxes(1, 2)
        origins = (world_to_camera @ (positions - self._eyes[images])[..., None])[..., 0]
        to_camera = world_to_camera @ rotations
        first, last = self._windows(pieces.corners, origins, to_camera)
        sizes = np.searchsorted(_WINDOWS, (last - first).max(axis=1) * (last > first).all(axis=1))
        for size in np.unique(sizes[sizes > 0]):
            parts = images, owners, pieces.planes, origins, to_camera, first, last
            self._fill(*(part[sizes == size] for part in parts))

    def _windows(self, corners: Array, origins: Array, to_camera: Array) -> tuple[Indices, Indices]:
        """For each piece, the first column and row that it may cover, and one past the last."""
        points = corners @ to_camera.swapaxes(1, 2) + origins[:, None]
        pixels = (
            points[..., :2] / np.maximum(points[..., 2:], _NEAR_PLANE) * self._focal + self._centre
        )
        first = np.ceil(pixels.min(axis=1)).clip(0, self._size)
        last = np.floor(pixels.max(axis=1) + 1).clip(0, self._size)
        ahead = points[..., 2] > _NEAR_PLANE
        # corners behind the camera do not bound the piece's image
        across = ahead.any(axis=1) & ~ahead.all(axis=1)
        first[across], last[across] = 0, self._size
        return first.astype(np.intp), (last * ahead.any(axis=1, keepdims=True)).astype(np.intp)

    def _fill(
        self,
        images: Indices,
        owners: Indices,
        planes: Array,
        origins: Array,
        to_camera: Array,
        first: Indices,
        last: Indices,
    ) -> None:
        """Rasterise pieces with equal face counts, in windows as large as the largest.

        Each window starts at its own piece's corner, so rounding does not depend on other pieces.
        """
        width, height = (last - first).max(axis=0).tolist()
        normals = planes[..., :3] @ to_camera.swapaxes(1, 2)
        offsets = planes[..., 3] + (normals @ origins[..., None])[..., 0]
        coefficients = normals / np.where(offsets == 0, 1e-12, offsets)[..., None]
        coefficients[..., :2] /= self._focal
        coefficients[..., 2] += (coefficients[..., :2] @ (first - self._centre)[..., None])[..., 0]
        front = _select_faces(coefficients, offsets < 0, 1 / _NEAR_PLANE)
        back = _select_faces(coefficients, offsets >= 0, 0.0)
        pixels, step = _pixels(width, height), max(_MAX_CHUNK // offsets.size, 1)
        bits = np.empty((len(images), width * height), np.int32)
        for start in range(0, width * height, step):
            part = pixels[:, start : start + step]
            near = (front @ part).min(axis=1)
            hit = near > (back @ part).max(axis=1, initial=0.0)
            bits[:, start : start + step] = near.view(np.int32) * hit
        bits = np.where(bits, bits & ~_OWNER_BITS | np.minimum(owners, _OWNER_BITS)[:, None], 0)
        tiles = bits.astype(np.int32).reshape(-1, height, width)
        for image, (column, row), tile in zip(images.tolist(), first.tolist(), tiles, strict=True):
            window = self.bits[image, row : row + height, column : column + width]
            np.maximum(window, tile[: len(window), : window.shape[1]], out=window)

    def finished(self) -> tuple[Depth, Indices]:
        inverse = (self.bits & ~_OWNER_BITS).view(np.float32)
        depth = np.divide(1, inverse, out=np.zeros_like(inverse), where=inverse > 0)
        return depth, self.bits & _OWNER_BITS


def _select_faces(
    coefficients: Array, wanted: NDArray[np.bool_], level: float
) -> NDArray[np.float32]:
    """Each piece's `wanted` faces, padded with faces of constant inverse depth `level`."""
    counts = np.cumsum(wanted, axis=1)
    chosen = np.zeros((len(coefficients), max(counts[:, -1].max(), 1), 3), np.float32)
    chosen[..., 2] = level
    chosen[np.nonzero(wanted)[0], counts[wanted] - 1] = coefficients[wanted]
    return chosen


@lru_cache(maxsize=512)
def _pixels(width: int, height: int) -> NDArray[np.float32]:
    rows, columns = np.indices((height, width)).reshape(2, -1)
    return np.array([columns, rows, np.ones(len(rows))], np.float32)


def shaded(
    camera: DepthCamera, robot: RobotDescription, view: CameraView, depth: Depth, owners: Indices
) -> Image:
    """Shade one view's `cast` into a uint8 (height, width, 3) picture, lit from the side."""
    links = [k.parts[0].material.colour if k.parts else (0.5,) * 3 for k in robot.assembly.links]
    palette = np.array(
        [(0.2, 0.24, 0.3), *links, *(body.colour for body in [*view.scenery.bodies, *view.bodies])]
    )
    points = (rays(camera) * depth.ravel()).T.reshape(*depth.shape, 3).astype(np.float64)
    down, across = (_smaller_difference(points, axis) for axis in (0, 1))
    light = _AMBIENT + (1 - _AMBIENT) * np.maximum(unit(np.cross(down, across)) @ _LIGHT, 0)
    return np.asarray(255 * palette[owners] * np.where(owners, light, 1)[..., None], np.uint8)


def _smaller_difference(points: Array, axis: int) -> Array:
    """The difference to the neighbour nearer in depth, so that edges do not look like slopes."""
    steps = np.diff(points, axis=axis)
    before = np.concatenate([steps.take([0], axis), steps], axis)
    after = np.concatenate([steps, steps.take([-1], axis)], axis)
    return np.where(np.abs(before[..., 2:]) < np.abs(after[..., 2:]), before, after)
