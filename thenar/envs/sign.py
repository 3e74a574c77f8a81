"""``thenar/Sign-v0``: shape the hand like a given set of landmarks."""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Mask
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.env import TaskEnv
from thenar.envs.landmark_goals import (
    REACH,
    REWARD_SCALE,
    TOLERANCE,
    landmark_errors,
    letters_of,
    measured_goals,
)
from thenar.envs.state import TaskState
from thenar.envs.task import Info, Task, box
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.hand_model import HandModel
from thenar.signs import load_alphabet
from thenar.signs.alphabet import AlphabetLike
from thenar.sim import World


class Sign(Task):
    """Shape the hand like one of an alphabet's still signs, starting from the open hand.

    ``reset(options={"letter": "L"})`` chooses the sign.

    Args:
        robot: A hand: a name, a robot file or a `RobotDescription`.
        side: "right" or "left".
        mount: What to mount the hand on: "wrist", "stewart", "both" or "stand".
        alphabet: An alphabet's name, an alphabet file or an `Alphabet`.
        **options: The keywords of every environment.
    """

    reset_options = ("letter",)

    def __init__(
        self,
        robot: RobotLike = "parloma",
        *,
        side: str | None = None,
        mount: Mount = None,
        alphabet: AlphabetLike = "asl",
        **options: Any,
    ) -> None:
        super().__init__(robot, side=side, mount=mount, **options)
        HandModel(description := self.description)
        signs = load_alphabet(alphabet)
        self.letters = tuple(k for k in letters_of(signs) if not signs.signs[k].moves)
        if not self.letters:
            raise InvalidValueError(f"{signs.source} has only moving signs, and a goal is still")
        self.poses = {letter: signs.keyframes(letter, description)[0] for letter in self.letters}
        goals = measured_goals(description, self.poses.values())
        self._goals = dict(zip(self.letters, goals, strict=True))
        self.observation_space = spaces.Dict(
            observation=box(10.0, len(description.actuators) + 2 * len(description.joints) + 3),
            achieved_goal=box(REACH, 63),
            desired_goal=box(REACH, 63),
        )

    def reset(self, world: World, rng: np.random.Generator, options: Info) -> Info:
        letter = str(options.get("letter") or self.letters[rng.integers(len(self.letters))]).upper()
        require_choice("still letter", letter, self.letters)
        return {"letter": letter, "goal": self._goals[letter]}

    def update(self, state: TaskState) -> Info:
        achieved = state.landmarks.reshape(-1, 63).astype(np.float32)
        errors = landmark_errors(achieved, state.episode["goal"])
        return {"error": np.maximum.reduce(errors, -1), "closeness": _dense_reward(errors)}

    def observe(self, state: TaskState) -> Info:
        body = state.actuators, state.wrist_rpy, state.joints, state.joint_velocities / 10
        return {
            "achieved_goal": state.landmarks.reshape(-1, 63),
            "desired_goal": state.episode["goal"],
            "observation": np.concatenate(body, axis=1),
        }

    def reward(self, state: TaskState) -> Array:
        return state.episode["closeness"]

    def success(self, state: TaskState) -> Mask:
        return state.episode["error"] < TOLERANCE

    def info(self, state: TaskState) -> Info:
        return {"letter": state.episode["letter"], "error": state.episode["error"]}

    def compute_reward(self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: Any) -> Array:
        """Computes the reward from goals alone, for hindsight experience replay.

        Args:
            achieved_goal: The hand's 21 landmarks in metres, shape (..., 63).
            desired_goal: The sign's landmarks in metres, shape (..., 63).
            info: Unused.

        Returns:
            Rewards, shape (...).
        """
        errors = landmark_errors(achieved_goal, desired_goal)
        if self.settings.reward_type == "sparse":
            return np.asarray((errors.max(axis=-1) < TOLERANCE) - 1.0)
        return np.asarray(_dense_reward(errors))

    def compute_terminated(
        self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: Any
    ) -> Any:
        """Returns false for every goal: the sign has to be held until the time limit."""
        return np.zeros(np.shape(achieved_goal)[:-1], dtype=bool)[()]

    compute_truncated = compute_terminated


class SignEnv(TaskEnv):
    task_type = Sign


def _dense_reward(errors: Array) -> Any:
    return np.add.reduce(errors, -1) / (-21 * REWARD_SCALE)
