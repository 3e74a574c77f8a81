"""Plans the motion of a grip, as task values of hand, wrist and platform at each control step."""

import numpy as np

from thenar.core.arrays import Array
from thenar.envs.grasp import LIFT
from thenar.learning.experts.grasping.arm import Arm
from thenar.learning.experts.grasping.grips import Grip
from thenar.learning.experts.grasping.target import Target
from thenar.robots import RobotDescription
from thenar.robots.description import CONTROL_DT
from thenar.robots.hand_model import HandModel

HOVER = 0.006
"""Metres kept over the object until the hand is above its grip."""
RAISE = LIFT + 0.025
"""Height of the lift in metres, with a margin for an object that tips as it leaves the table."""
LEG_SHARE, SERVO_SHARE = 0.9, 0.4
"""Fractions of their top speeds that the platform's legs and the servos use."""

_PHASE = np.linspace(0, 1, 41)[:, None]


class TrajectoryPlanner:
    def __init__(self, description: RobotDescription, model: HandModel, arm: Arm) -> None:
        self._description, self._model, self._arm = description, model, arm
        self._speeds = SERVO_SHARE * np.array([a.speed for a in description.actuators])
        self._speeds[description.platform_slice] *= LEG_SHARE / SERVO_SHARE
        self._radii = model.collision_spheres(model.low)[1]
        self.height = description.platform_slice.start + 2
        """Index of the platform's z among the task values."""

    def approach(self, start: Array, grip: Grip, target: Target) -> Array:
        """Plans a move over the object while preshaping, a descent, and closing nearly to touch."""
        wrist = grip.orientation.wrist if self._description.has_wrist else np.zeros(0)
        end = np.concatenate([grip.opened, wrist, self._arm.pose(grip.orientation, grip.origin)])
        closing = np.tile(end, (len(_PHASE), 1))
        closing[:, : len(grip.ready)] += _PHASE * (grip.ready - grip.opened)
        scrapes = target.table + self._radii.ravel() - self._placed(closing)[..., 2]
        closing[:, self.height] += np.maximum(scrapes.max(axis=1) - max(scrapes[-1].max(), 0), 0)
        end = closing[0]
        across = start + _PHASE * (end - start)
        needed = across[:, self.height] + self._shortfall(across, target)
        heights = np.maximum(across[:, self.height], needed)
        peak = heights.argmax()
        across[:peak, self.height] = np.maximum.accumulate(heights[:peak])
        across[peak:, self.height] = np.maximum.accumulate(heights[peak:][::-1])[::-1]
        return self._timed(
            np.concatenate([[start], across, np.linspace(across[-1], end, 10), closing])
        )

    def lift(self, start: Array) -> Array:
        path = np.tile(start, (len(_PHASE), 1))
        path[:, self.height] += RAISE * _PHASE[:, 0]
        within = self._arm.platform.reachable(path[:, self._description.platform_slice])
        within[0] = True
        return self._timed(path[np.minimum.accumulate(within)])

    def _shortfall(self, path: Array, target: Target) -> Array:
        """How much higher the hand must be at each point of `path` to clear object and table."""
        placed, radii = self._placed(path), self._radii
        offsets = placed[:, :, None] - target.points
        aside = np.linalg.norm(offsets[..., :2], axis=-1)
        reach = radii.reshape(-1, 1) + HOVER
        rise = np.sqrt(np.maximum(reach**2 - aside**2, 0)) - offsets[..., 2]
        over_object = np.where(aside < reach, rise, -1.0).max(axis=(1, 2))
        over_table = (target.table + radii.ravel() - placed[..., 2]).max(axis=1)
        return np.asarray(np.maximum(over_object, over_table + HOVER * (1 - _PHASE[:, 0] ** 4)))

    def _placed(self, path: Array) -> Array:
        """The digits' collision spheres in the world, at each point of `path`."""
        robot = self._description
        wrist = path[:, robot.wrist_slice] if robot.has_wrist else np.zeros((len(path), 3))
        origins, rotations = self._arm.palm(wrist, path[:, robot.platform_slice])
        centres = self._model.collision_spheres(path[:, robot.hand_slice])[0].reshape(
            len(path), -1, 3
        )
        return np.asarray(origins[:, None] + centres @ np.swapaxes(rotations, 1, 2))

    def _timed(self, path: Array) -> Array:
        """Resamples `path` by control step, at the pace of the slowest actuator on each segment."""
        positions, platform = path.copy(), self._description.platform_slice
        positions[:, platform] = self._arm.platform.to_actuators(path[:, platform])
        seconds = (np.abs(np.diff(positions, axis=0)) / self._speeds).max(axis=1, initial=1e-9)
        times = np.concatenate([[0], np.cumsum(seconds)])
        ticks = np.arange(1, times[-1] / CONTROL_DT + 2) * CONTROL_DT
        return np.column_stack([np.interp(ticks, times, column) for column in path.T])
