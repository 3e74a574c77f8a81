"""Keeps Stewart platform commands within the joints' limits and clear of singularities."""

import math

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.kinematics.reach import pull_back, shrink, shrink_batch
from thenar.kinematics.rotations import matrix_from_rpy, rotation_between
from thenar.kinematics.scalar_ik import PlatformLegs
from thenar.robots.dimensions import Stewart

MIN_DETERMINANT = 0.25
"""The least determinant of the inverse Jacobian, as a fraction of its value at home.

The determinant vanishes at a singularity, where the top can move with the legs locked.
"""
SIDEWAYS = 0.85
"""The range of x and y commands each way from home, in leg strokes."""
MAX_TILT, MAX_YAW = np.radians([25.0, 60.0])

_HOME = np.zeros(6)
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


class StewartDrive:
    """Converts between platform poses and leg positions, and clamps them to the workspace.

    A pose is x, y, z, roll, pitch and yaw from home, along the world's axes. Leg positions are
    measured from half stroke. Units are metres and radians.
    """

    task_names = tuple(f"platform_{name}" for name in ("x", "y", "z", "roll", "pitch", "yaw"))

    def __init__(self, stewart: Stewart, hanging: bool) -> None:
        self.ideal = stewart.ideal()
        self.legs = PlatformLegs(self.ideal, hanging)
        self.travel = self.ideal.stroke / 2
        sideways = SIDEWAYS * self.ideal.stroke
        self.task_range = np.array([sideways, sideways, self.travel, MAX_TILT, MAX_TILT, MAX_YAW])
        # A hanging platform is rotated half a turn about x.
        self._signs = np.tile([1.0, -1.0, -1.0], 2) if hanging else np.ones(6)
        self._middle = self.ideal.retracted + self.travel
        self._lean = self.legs.lean([0.0] * 6)
        self._determinant = np.linalg.det(self.ideal.inverse_jacobian(self.ideal.home))
        ideal = self.ideal
        self._top_joints, self._base_joints = ideal.top_joints.T.copy(), ideal.base_joints.T.copy()
        bearings = np.concatenate([ideal.base_bearings, ideal.top_bearings])
        limits = np.repeat([ideal.universal_limit, ideal.spherical_limit], 6)
        self._sockets = np.cos(bearings), np.sin(bearings), limits

    def to_actuators(self, pose: Array) -> Array:
        """Inverse kinematics: returns the leg positions for a pose."""
        return self.ideal.solve(self._in_base(pose))[0] - self._middle

    def to_task(self, legs: Array) -> Array:
        """Forward kinematics: returns the pose for leg positions."""
        return np.asarray((self.ideal.forward(legs + self._middle) - self.ideal.home) * self._signs)

    def inverse_jacobian(self, pose: Array) -> Array:
        """Returns the matrix from the top's twist, along the world's axes, to leg speeds."""
        return np.asarray(self.ideal.inverse_jacobian(self._in_base(pose)) * self._signs)

    def difference(self, start: Array, end: Array) -> Array:
        """Returns the displacement between two poses, in `inverse_jacobian`'s coordinates."""
        return np.concatenate([end[:3] - start[:3], rotation_between(start[3:], end[3:])])

    def reachable(self, pose: Array) -> Mask:
        in_base = self._in_base(pose)
        stiffness = np.linalg.det(self.ideal.inverse_jacobian(in_base)) / self._determinant
        in_range = (np.abs(pose) <= self.task_range + 1e-9).all(axis=-1)
        return np.asarray(in_range & self.ideal.solve(in_base)[1] & (stiffness >= MIN_DETERMINANT))

    def clamp(self, pose: Array) -> Array:
        """Shrink a pose towards home until it is reachable."""
        beyond = np.abs(pose / self.task_range).max()
        within = shrink((pose / max(beyond, 1.0)).tolist(), self._stroke_used)
        return np.array(shrink(within, self._limit_used))

    def _stroke_used(self, pose: list[float]) -> float:
        return max(map(abs, self.legs.actuators(pose))) / self.travel

    def _limit_used(self, pose: list[float]) -> float:
        """Returns how near a pose is to a passive joint's limit or to `MIN_DETERMINANT`.

        It is 0 at home, and 1 at whichever of those is nearer.
        """
        determinant = np.linalg.det(self.legs.at(pose).jacobian) / math.cos(pose[4])
        slack = float(1 - determinant / self._determinant) / (1 - MIN_DETERMINANT)
        return max(slack, (self.legs.lean(pose) - self._lean) / (1 - self._lean))

    def clamp_batch(self, poses: Array) -> tuple[Array, Array]:
        """Clamps poses (n, 6) as `clamp` does, and returns them with their leg positions."""
        beyond = np.abs(poses / self.task_range).max(axis=1, keepdims=True)
        within = shrink_batch(
            poses / np.maximum(beyond, 1.0), self._strokes_used, self._stroke_used
        )
        within = shrink_batch(within, self._limits_used, self._limit_used)
        return within, self._legs(within)[0] - self._middle

    def _legs(self, poses: Array) -> tuple[Array, Array, Array, Array]:
        """Returns leg lengths (n, 6), leg vectors and top arms (n, 3, 6), and top rotations."""
        in_base = self._in_base(poses)
        rotations = matrix_from_rpy(in_base[:, 3:]).copy()
        arms = rotations @ self._top_joints
        legs = in_base[:, :3, None] + arms - self._base_joints
        return np.sqrt(np.add.reduce(legs * legs, 1)), legs, arms, rotations

    def _strokes_used(self, poses: Array) -> Array:
        return np.asarray(np.abs(self._legs(poses)[0] - self._middle).max(axis=1) / self.travel)

    def _limits_used(self, poses: Array) -> Array:
        lengths, legs, arms, rotations = self._legs(poses)
        moments = arms[:, _NEXT] * legs[:, _LAST] - arms[:, _LAST] * legs[:, _NEXT]
        determinant = np.linalg.det(np.concatenate([legs, moments], 1)) / lengths.prod(axis=1)
        slack = (1 - determinant / self._determinant) / (1 - MIN_DETERMINANT)
        # The leg vectors in the base's frame, for its six joints, and then in the top's frame.
        x, y, z = np.concatenate([legs, rotations.swapaxes(1, 2) @ legs], 2).swapaxes(0, 1)
        cos, sin, limits = self._sockets
        outward, around = cos * x + sin * y, cos * y - sin * x
        leans = np.arctan2(outward, z), np.arctan2(around, np.sqrt(outward * outward + z * z))
        lean = (np.maximum(*np.abs(leans)) / limits).max(axis=1)
        return np.asarray(np.maximum(slack, (lean - self._lean) / (1 - self._lean)))

    def clamp_actuators(self, legs: Array) -> Array:
        """Shrink leg positions towards half stroke until they make a reachable pose."""

        def assembles(positions: Array) -> Mask:
            pose, closed = self.ideal.newton(positions + self._middle, iterations=7)
            # Test slightly inside, so that a pose which `clamp` left exactly on a limit passes.
            offset = 0.9999 * (pose - self.ideal.home) * self._signs
            return closed & self.reachable(offset)

        return pull_back(legs, _HOME, assembles)

    def _in_base(self, pose: Array) -> Array:
        return np.asarray(self.ideal.home + pose * self._signs)
