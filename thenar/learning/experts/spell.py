"""The expert of ``thenar/Spell-v0``."""

import numpy as np

from thenar.core.arrays import Action, Array
from thenar.robots import ActionMap, RobotDescription
from thenar.robots.description import CONTROL_DT
from thenar.signs.spelling import planner

BERTH = 0.007
"""Clearance in metres between passing digits, since real servos' speeds differ from nominal."""
MAX_SLACK = np.radians(3.5)
"""Largest tendon slack in radians. A servo further ahead of its finger is pushing on something."""
TRIM_GAIN, MAX_TRIM = 0.2, np.radians(6.0)
MAX_LEAD = 5
"""On taking over, the command may lead the hand by this many control steps of the path."""
RESTING = 0.6
"""Speed in rad/s below which an error is corrected. Above it, the error is just servo lag."""


def sensed_values(robot: RobotDescription, observed: Array) -> tuple[Array, Array, Array]:
    """Extracts task values, their speeds and the tendons' slack from Spell's ``observation``.

    The values are those that the joint angles imply. Speeds and slack are zero outside the hand.
    Each result has shape (..., actuators).
    """
    count, joints, hand = len(robot.actuators), len(robot.joints), robot.hand_slice
    angles, rates = observed[..., count + 3 : -joints], 10 * observed[..., -joints:]
    values, speeds, slack = np.zeros((3, *observed.shape[:-1], count))
    along = robot.transmission[hand].T
    values[..., hand] = robot.home[hand] + (angles - robot.joint_home) @ along
    speeds[..., hand] = rates @ along
    slack[..., hand] = (observed[..., hand] - values[..., hand]).clip(-MAX_SLACK, MAX_SLACK)
    if robot.has_wrist:
        values[..., robot.wrist_slice] = observed[..., count : count + 3]
    return values, speeds, slack


class SpellExpert:
    """Follows the fastest clear path from each pose to the next, compensating for tendon slack.

    It can take over from another policy, by resuming from the nearest point of the path. At the end
    of a path it corrects the remaining error.
    """

    def __init__(self, robot: RobotDescription, control: str = "task") -> None:
        self._robot, self._planner = robot, planner(robot, BERTH)
        self._actions, self._task = ActionMap(robot, control), ActionMap(robot)
        self._steps = CONTROL_DT * np.array([each.speed for each in robot.actuators])
        self._reach = 1.3 * self._steps
        self._reach[robot.wrist_slice] *= 2  # a shaft turns less than the tilt that it makes
        self.reset()

    def reset(self) -> None:
        self._ends = b""
        self._command, self._slack = self._robot.home, 0 * self._robot.home
        self._before = self._robot.home
        self._step: int | None = 0

    def follow(self, command: Array) -> None:
        """Takes over from the task action that another policy sent."""
        self._command, self._step = self._task.decode(command), None

    def _nearest(self, values: Array) -> int:
        return int(np.square((self._path - values) / self._steps).sum(axis=1).argmin())

    def __call__(self, observation: dict[str, Action]) -> Action:
        start, goal = observation["poses"][:2].astype(np.float64)
        values, speeds, slack = sensed_values(
            self._robot, observation["observation"].astype(np.float64)
        )
        wrist = self._robot.wrist_slice
        speeds[wrist], self._before = (values - self._before)[wrist] / CONTROL_DT, values
        self._slack = self._slack + (slack - self._slack) / 2
        if (ends := observation["poses"][:2].tobytes()) != self._ends:
            self._path = np.vstack([start, self._planner.motion(start, goal)])
            self._ends, self._step = ends, self._step and 0
        if self._step is None:
            sent = self._nearest(self._command - self._slack)
            self._step = min(sent, self._nearest(values) + MAX_LEAD)
        self._step += 1
        wanted = self._path[min(self._step, len(self._path) - 1)] + self._slack
        if self._step >= len(self._path):
            trim = self._command - wanted + TRIM_GAIN * (goal - values)
            kept = np.where(np.abs(speeds) < RESTING, trim, (self._command - wanted) / 2)
            wanted = wanted + kept.clip(-MAX_TRIM, MAX_TRIM)
        self._command = self._command + (wanted - self._command).clip(-self._reach, self._reach)
        self._command = self._command.clip(self._task.low, self._task.high)
        return self._actions.from_task(self._command)
