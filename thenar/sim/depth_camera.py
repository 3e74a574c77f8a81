"""A fixed depth camera: its pose, its intrinsics and its simulated noise."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Vector, cross, finite, unit, unit_quaternion, vector
from thenar.core.checks import number, set_frozen, whole_number
from thenar.core.errors import InvalidValueError
from thenar.sim.camera import MAX_PIXELS

NOISE_DEPTH = 0.6
"""Depth in metres at which `DepthCamera.noise` is given. Stereo error grows as depth squared."""
EDGE, EDGE_DROPOUT = 0.02, 10
"""A jump in depth of `EDGE` metres makes its pixels `EDGE_DROPOUT` times as likely to drop out."""

Depth = NDArray[np.float32]
"""Metres along the camera's axis, shape (height, width). 0 where nothing was measured."""


@dataclass(frozen=True)
class DepthCamera:
    """A pinhole depth camera, whose frame has x to the right, y down and z forward.

    The default looks at Grasp's table from the right hand's little-finger side. Its noise, dropout
    and calibration errors are assumed, and are about those of a small stereo camera. They are not
    added to a real camera's images.

    Args:
        position: Position in metres in the world frame, shape (3,).
        orientation: Unit quaternion x y z w from the camera frame to the world frame (unitless),
            shape (4,). By default the camera is upright, and looks at `target`.
        size: Width and height in pixels, each 8 to 2,048.
        intrinsics: fx, fy, cx and cy in pixels, in OpenCV's convention, shape (4,). The default has
            square pixels and a vertical field of view of 30°.
        target: The point to look at in metres, shape (3,). Ignored if `orientation` is given.
        rate: Images per second, up to 50. The period is rounded to whole control steps.
        latency: Seconds from taking an image until it is observed, up to 1.
        noise: Standard deviation of a pixel's depth in metres, at a depth of 0.6 m.
        dropout: Probability that a pixel is lost. It is ten times as high beside an edge.
        position_error: Standard deviation in metres, along each axis, of the camera's true position
            about `position`. The error is drawn at each reset.
        angle_error: Standard deviation in radians, about each axis, of its true orientation.
    """

    position: Vector = (0.04, -0.46, 0.455)
    orientation: tuple[float, ...] | None = None
    size: tuple[int, int] = (72, 64)
    intrinsics: tuple[float, ...] | None = None
    target: Vector = (0.0, 0.0, 0.19)
    rate: float = 10.0
    latency: float = 0.06
    noise: float = 0.0015
    dropout: float = 0.03
    position_error: float = 0.0015
    angle_error: float = 0.0025

    def __post_init__(self) -> None:
        position, target = finite("position", self.position, 3), finite("target", self.target, 3)
        width, height = (
            whole_number("size", n, 8, MAX_PIXELS) for n in finite("size", self.size, 2)
        )
        focal = height / 2 / np.tan(np.radians(15))
        default = focal, focal, (width - 1) / 2, (height - 1) / 2
        lens = finite("intrinsics", default if self.intrinsics is None else self.intrinsics, 4)
        if lens[:2].min() <= 0:
            raise InvalidValueError(f"intrinsics is {self.intrinsics}: fx and fy must be positive")
        quaternion = _look_at(position, target) if self.orientation is None else self.orientation
        set_frozen(
            self,
            position=vector(position),
            orientation=tuple(unit_quaternion("orientation", quaternion).tolist()),
            size=(width, height),
            intrinsics=tuple(lens.tolist()),
            target=vector(target),
            rate=number("rate", self.rate, 0.1, 50, "a second"),
            latency=number("latency", self.latency, 0, 1, "s"),
            noise=number("noise", self.noise, 0, 0.1, "m"),
            dropout=number("dropout", self.dropout, 0, 1),
            position_error=number("position_error", self.position_error, 0, 0.1, "m"),
            angle_error=number("angle_error", self.angle_error, 0, 0.5, "rad"),
        )


def _look_at(position: Array, target: Array) -> Array:
    forward = unit(target - position)
    if not forward.any():
        raise InvalidValueError("a camera's target cannot be its position")
    right = unit(cross(forward, np.array([0.0, 0.0, 1.0])))
    right = right if right.any() else np.array([1.0, 0.0, 0.0])
    axes = np.column_stack([right, cross(forward, right), forward])
    return np.asarray(Rotation.from_matrix(axes).as_quat())


@lru_cache(maxsize=16)
def calibrated_pose(camera: DepthCamera) -> tuple[Array, Array]:
    """The pose that the calibration claims: a position, and a rotation matrix to the world."""
    return np.array(camera.position), Rotation.from_quat(camera.orientation).as_matrix()


def true_pose(camera: DepthCamera, rng: np.random.Generator) -> tuple[Array, Array]:
    """The camera's real pose: `calibrated_pose` plus a random calibration error."""
    (position, axes), (shift, turn) = calibrated_pose(camera), rng.standard_normal((2, 3))
    error = Rotation.from_rotvec(camera.angle_error * turn).as_matrix()
    return position + camera.position_error * shift, axes @ error


@lru_cache(maxsize=16)
def rays(camera: DepthCamera) -> NDArray[np.float32]:
    """Each pixel's ray in the camera frame, scaled to a depth of one, shape (3, pixels)."""
    assert camera.intrinsics
    fx, fy, cx, cy = camera.intrinsics
    rows, columns = np.indices(camera.size[::-1]).reshape(2, -1)
    return np.array([(columns - cx) / fx, (rows - cy) / fy, np.ones(len(rows))], np.float32)


def degraded(camera: DepthCamera, depth: Depth, rng: np.random.Generator) -> Depth:
    """Add noise and dropouts. The use of `rng` does not depend on the image's content."""
    edges = np.zeros(depth.shape, bool)
    for mask, image in ((edges, depth), (edges.T, depth.T)):
        steps = np.abs(image[1:] - image[:-1]) > EDGE
        mask[1:] |= steps
        mask[:-1] |= steps
    chance = rng.random(depth.shape, np.float32)
    kept = (chance >= camera.dropout) & ~(edges & (chance < EDGE_DROPOUT * camera.dropout))
    noise = rng.standard_normal(depth.shape, np.float32) * (camera.noise / NOISE_DEPTH**2)
    return np.asarray(np.maximum(depth + noise * depth * depth, 0) * kept, np.float32)
