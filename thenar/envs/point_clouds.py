"""Converts a depth image to the object's point cloud, by removing the table and the robot.

Simulated and real images are processed alike, with no segmentation labels.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.robots import RobotDescription
from thenar.robots.builtin.stewart import WORK_HEIGHT
from thenar.sim.depth_camera import Depth, DepthCamera, calibrated_pose, rays
from thenar.sim.ray_casting import link_pieces

POINTS = 256
REACH, CEILING = 0.19, WORK_HEIGHT + 0.06
"""Points are kept within `REACH` metres of the platform's axis, and below the height `CEILING`."""
CELL = 0.003
"""Voxel size in metres. One point is kept per voxel, whatever the camera's resolution."""
TABLE_MARGIN, ROBOT_MARGIN = 0.005, 0.006
"""Metres above the table, and around each link's box, in which points are dropped."""
MAX_INPUT_POINTS, MAX_DEPTH = 2048**2, 65.0
MILLIMETRE = 0.001

Points = NDArray[np.float32]


class PointCloud(NamedTuple):
    points: Points
    """World points (`POINTS`, 3). They repeat if fewer were seen, and are zero if none were."""
    seen: int
    """The number of points before resampling."""
    table: float
    """The table's height in metres, or 0 if it was not seen."""


def deprojected(camera: DepthCamera, depth: Depth) -> Points:
    """Returns points (3, n) in the camera's frame, for the pixels that have a depth."""
    flat = depth.ravel()
    return np.asarray((rays(camera) * flat).compress(flat > 0, axis=1))


def point_cloud(
    camera: DepthCamera, seen: Points, robot: RobotDescription, links: tuple[Array, Array]
) -> PointCloud:
    """Filters points (3, n) in the camera's frame, given the sensed poses of the robot's links."""
    position, axes = (part.astype(np.float32) for part in calibrated_pose(camera))
    x, y, z = points = axes @ seen + position[:, None]
    points = points.compress((x * x + y * y < REACH**2) & (z > CELL) & (z < CEILING), axis=1)
    table = _table_height(points[2])
    points = points.compress(points[2] > table + TABLE_MARGIN, axis=1)
    cells = np.floor(points / CELL).astype(np.int32) + 512
    points = points[:, np.unique(cells[0] << 20 | cells[1] << 10 | cells[2], return_index=True)[1]]
    if points.size:
        points = points.compress(~_on_robot(points, robot, *links), axis=1)
    if not (count := points.shape[1]):
        return PointCloud(np.zeros((POINTS, 3), np.float32), 0, table)
    return PointCloud(points.T[np.arange(POINTS) * count // POINTS], count, table)


def _table_height(heights: Points) -> float:
    """Finds the lowest strong peak among the heights. The strongest may be the top of a box."""
    if not len(heights):
        return 0.0
    histogram = np.convolve(np.bincount((heights / CELL).astype(np.intp)), np.ones(3))[1:-1]
    level = (np.argmax(histogram > histogram.max() / 2) + 1.5) * CELL
    near = heights[np.abs(heights - level) < 2 * CELL]
    return float(near.mean()) if len(near) else float(level)


def _on_robot(
    points: Points, robot: RobotDescription, positions: Array, rotations: Array
) -> NDArray[np.bool_]:
    pieces, links = link_pieces(robot)
    low, high = pieces.corners[:, 0], pieces.corners[:, -1]
    turns, halves = rotations[links], (high - low) / 2 + ROBOT_MARGIN
    centres = positions[links] + (turns @ (low + high)[..., None])[..., 0] / 2
    spans = (np.abs(turns) @ halves[..., None])[..., 0]
    near = ((centres - spans < points.max(axis=1)) & (centres + spans > points.min(axis=1))).all(1)
    into = (turns[near] / halves[near, None]).swapaxes(1, 2)
    scaled = into.astype(np.float32) @ points - (into @ centres[near, :, None]).astype(np.float32)
    return np.asarray((np.abs(scaled).max(axis=1) < 1).any(axis=0))


def parse_depth_source(camera: DepthCamera, returned: Any) -> tuple[Depth | None, Points]:
    """Parses the result of `depth_source` into a depth image, or None, and points (3, n)."""
    try:
        array = np.asarray(returned)
        values = array.astype(np.float32)
    except (TypeError, ValueError):
        array = values = np.zeros((), np.float32)
    shape = camera.size[::-1]
    if array.ndim == 3 and array.shape[2] == 1:
        values = values[..., 0]
    if values.shape == shape:
        values = np.where(np.isfinite(values) & (values > 0), values, 0)
        depth = (values * (MILLIMETRE if array.dtype.kind in "iu" else 1)).astype(np.float32)
        _require_metres(depth[depth > 0])
        return depth, deprojected(camera, depth)
    if array.ndim not in (2, 3) or array.shape[-1] != 3 or array.size > 3 * MAX_INPUT_POINTS:
        actual = f"shape {array.shape}" if array.ndim else f"{returned!r:.60}"
        raise InvalidValueError(
            f"depth_source gave {actual}, and needs a depth image of the camera's {shape}, or up "
            f"to {MAX_INPUT_POINTS:,} points (n, 3). camera=DepthCamera(size=…) sets the size."
        )
    points = values.reshape(-1, 3)
    points = points[np.isfinite(points).all(axis=1) & (points[:, 2] > 0)].T
    _require_metres(points[2])
    return None, points


def _require_metres(depths: Points) -> None:
    if len(depths) and (median := np.median(depths)) > MAX_DEPTH:
        raise InvalidValueError(
            f"depth_source gave depths of about {median:.0f}, and needs metres. Only an image of "
            "integers is read as millimetres."
        )
