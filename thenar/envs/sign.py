"""``thenar/Sign-v0``: shape the hand like a given set of landmarks."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from thenar.backends import connect
from thenar.core.arrays import Action, Array
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.base import Info, RobotEnv, box, within
from thenar.robots import RobotDescription, RobotState, load_robot
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.hand_model import HandModel
from thenar.signs import load_alphabet
from thenar.signs.alphabet import AlphabetLike
from thenar.signs.spelling import router

TOLERANCE = 0.01
"""Metres within which every landmark must be. U, V and R are further apart than this."""
REWARD_SCALE = 0.1
"""Metres of mean landmark error that cost 1."""
REACH = 2.0
SETTLE_FRAMES = 20

_BY_LANDMARK = np.repeat(np.eye(21), 3, axis=0)


@dataclass
class SignEpisode:
    letter: str
    goal: Action


class SignEnv(RobotEnv[SignEpisode]):
    """Each episode starts from the open hand, and asks for one of an alphabet's still signs."""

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
        description = load_robot(robot, side=side, mount=mount)
        HandModel(description)
        signs = load_alphabet(alphabet)
        self.letters = tuple(letter for letter, sign in signs.signs.items() if not sign.moves)
        if not self.letters:
            raise InvalidValueError(f"{signs.source} has only moving signs, and a goal is still")
        poses = tuple(tuple(signs.keyframes(letter, description)[0]) for letter in self.letters)
        self._goals = dict(zip(self.letters, _measured_goals(description, poses), strict=True))
        super().__init__(description, **options)
        self._set_observation_space(
            spaces.Dict(
                observation=box(10.0, len(description.actuators) + 2 * len(description.joints) + 3),
                achieved_goal=box(REACH, 63),
                desired_goal=box(REACH, 63),
            )
        )

    def compute_reward(self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: Any) -> Array:
        """The reward for goals (..., 63). It depends on nothing else, so HER can relabel."""
        return np.asarray(self._reward(landmark_errors(achieved_goal, desired_goal)))

    def compute_terminated(
        self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: Any
    ) -> Any:
        """Never: the sign has to be held."""
        return np.zeros(np.shape(achieved_goal)[:-1], dtype=bool)[()]

    compute_truncated = compute_terminated

    def _reward(self, errors: Array) -> Any:
        if self.reward_type == "sparse":
            return (errors.max(axis=-1) < TOLERANCE) - 1.0
        return np.add.reduce(errors, -1) / (-21 * REWARD_SCALE)

    def _begin(self, options: Info) -> SignEpisode:
        letter = str(options.get("letter") or self.np_random.choice(self.letters)).upper()
        require_choice("still letter", letter, self.letters)
        return SignEpisode(letter, self._goals[letter])

    def _observe(self, state: RobotState) -> dict[str, Action]:
        assert isinstance(self.observation_space, spaces.Dict)
        space = self.observation_space.spaces
        body = state.actuators, state.wrist_rpy, state.joints, state.joint_velocities / 10
        return {
            "achieved_goal": within(space["achieved_goal"], state.landmarks),
            "desired_goal": self.episode.goal,
            "observation": within(space["observation"], *body),
        }

    def _judge(self, state: RobotState) -> tuple[float, bool, Info]:
        errors = landmark_errors(state.landmarks.astype(np.float32).ravel(), self.episode.goal)
        error = max(errors.tolist())
        info = {"is_success": error < TOLERANCE, "letter": self.episode.letter, "error": error}
        return float(self._reward(errors)), False, info


def landmark_errors(achieved: ArrayLike, desired: ArrayLike) -> Array:
    """Metres between matching landmarks of goals (..., 63), as (..., 21)."""
    difference = np.subtract(achieved, desired, dtype=np.float64)
    return np.asarray(np.sqrt((difference * difference).dot(_BY_LANDMARK)))


@lru_cache(maxsize=32)
def _measured_goals(robot: RobotDescription, poses: tuple[tuple[float, ...], ...]) -> list[Action]:
    """Where signs' landmarks end up on a second, nominal robot, so that each goal is reachable.

    That robot is a fast one at either fidelity, which gives both the same goals.
    """
    goals = []
    with connect(robot, fidelity="fast") as hand:
        for pose in poses:
            hand.reset()
            motion = router(robot).motion(np.zeros(len(pose)), np.array(pose))
            for values in (*motion, *[motion[-1]] * SETTLE_FRAMES):
                hand.send(hand.actions.encode(values))
            goals.append(hand.read().landmarks.astype(np.float32).ravel())
    return goals
