"""The expert of ``thenar/Sign-v0``."""

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Action, Array
from thenar.kinematics.least_squares import solve_batch
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots import ActionMap, load_robot
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.hand_model import HandModel
from thenar.signs.spelling import planner, router

_ON_PALM = [0, 1, 5, 9]  # ring and pinky knuckles fold with the palm
TRIM_GAIN, MAX_TRIM, TRIM_STEPS = 0.7, np.radians(10.0), 10


class SignExpert:
    """Fits a pose to the goal's landmarks, and follows a collision-free route to it.

    Then, every few control steps, it fits its own landmarks the same way and corrects the
    difference.
    """

    def __init__(
        self,
        robot: RobotLike = "parloma",
        side: str | None = None,
        control: str = "task",
        mount: Mount = None,
    ) -> None:
        self._description = load_robot(robot, side=side, mount=mount)
        self._actions = ActionMap(self._description, control)
        self._planner, self._model = planner(self._description), router(self._description).model
        self.reset()

    def reset(self) -> None:
        self._goal: Array | None = None
        self._upright: Rotation | None = None
        self._trim: Array = np.zeros(len(self._actions.names))

    def __call__(self, observation: dict[str, Action]) -> Action:
        goal, now = (observation[key].reshape(21, 3) for key in ("desired_goal", "achieved_goal"))
        if self._goal is None or not np.array_equal(goal, self._goal):
            self._plan(observation, goal.astype(float), now.astype(float))
        self._step += 1
        waited = self._step - len(self._motion)
        if waited > 0 and waited % TRIM_STEPS == 0:
            error = self._motion[-1] - self._values(now.astype(float))
            self._trim = (self._trim + TRIM_GAIN * error).clip(-MAX_TRIM, MAX_TRIM)
        return self._actions.from_task(self._motion[min(waited, 0) - 1] + self._trim)

    def _plan(self, observation: dict[str, Action], goal: Array, now: Array) -> None:
        count = len(self._actions.names)
        wrist_rpy = observation["observation"][count : count + 3]
        self._upright = self._fit(now)[1] * Rotation.from_euler("xyz", wrist_rpy).inv()
        self._motion = self._planner.motion(self._values(now), self._values(goal))
        self._goal, self._step, self._trim = goal, 0, np.zeros(count)

    def _values(self, landmarks: Array) -> Array:
        """The task values of the hand that has these landmarks."""
        values = np.zeros(len(self._actions.names))
        values[self._description.hand_slice], palm = self._fit(landmarks)
        if self._description.has_wrist and self._upright is not None:
            values[self._description.wrist_slice] = (self._upright.inv() * palm).as_euler("xyz")
        return values

    def _fit(self, landmarks: Array) -> tuple[Array, Rotation]:
        """Fits the hand's pose and the palm's rotation to landmarks (21, 3)."""
        model = self._model
        rest, points = model.landmarks(model.home)[_ON_PALM], landmarks[_ON_PALM]
        palm = Rotation.align_vectors(points - points.mean(axis=0), rest - rest.mean(axis=0))[0]
        local = palm.inv().apply(landmarks - landmarks[0]) + rest[0]
        if self._description.imported:
            pose, turn = _fit_with_palm(model, local)
            return pose, palm * turn

        def misfit(joints: Array) -> Array:
            return np.reshape(model.landmarks_at(joints) - local, (*joints.shape[:-1], 63))

        starts = model.joints(model.low + np.array([[0.3], [0.7]]) * (model.high - model.low))
        joints, costs = solve_batch(misfit, starts, model.joint_low, model.joint_high)
        return model.transmission @ joints[costs.argmin()], palm


def _fit_with_palm(model: HandModel, landmarks: Array) -> tuple[Array, Rotation]:
    """Fits pose and palm rotation together, for a hand with coupled joints or moving knuckles."""
    free, anatomy, max_turn = model.moves.any(axis=0), model.anatomy, np.full(3, 0.5)

    def misfit(unknowns: Array) -> Array:
        pose = np.where(free, unknowns[..., 3:], model.home)
        points, turn = model.landmarks(pose), matrix_from_rpy(unknowns[..., :3])
        misses = (points - points[..., :1, :]) @ turn.swapaxes(-1, -2) - (landmarks - landmarks[0])
        return np.reshape(misses, (*pose.shape[:-1], 63))

    poses = [*np.linspace(model.home, anatomy.closed, 4), *anatomy.grip[::3]]
    low, high = np.r_[-max_turn, model.low], np.r_[max_turn, model.high]
    solutions, costs = solve_batch(misfit, np.pad(poses, ((0, 0), (3, 0))), low, high, 25)
    best = solutions[costs.argmin()]
    return np.where(free, best[3:], model.home), Rotation.from_euler("xyz", best[:3])
