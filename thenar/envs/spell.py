"""``thenar/Spell-v0``: form a word's letters in order, as quickly as possible."""

from itertools import groupby
from typing import Any

import numpy as np
from gymnasium import spaces

from thenar.core.arrays import Array, Mask
from thenar.core.errors import InvalidValueError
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
from thenar.robots.description import CONTROL_DT
from thenar.robots.hand_model import HandModel
from thenar.signs import load_alphabet
from thenar.signs.alphabet import PAUSE, AlphabetLike
from thenar.signs.spelling import double_letter_pose
from thenar.signs.words import WORDS
from thenar.sim import World

HOLD_STATES = round(0.1 / CONTROL_DT) + 1
"""Consecutive states within tolerance that form a letter. The first and last are 0.1 s apart."""
MAX_GOALS = 128
TIME_COST, LETTER_REWARD, COLLISION_COST = 0.1, 1.0, 0.5
"""Reward weights: per step, per letter formed, and per step with the hand in self-collision."""
TOUCHING = 0.0005
"""The collision cost rises from zero at this gap, in metres, to its full value at this depth."""


class Spell(Task):
    """Form the letters of a text in order, as quickly as possible.

    The text becomes a sequence of goals, and meeting one brings up the next. A still letter is one
    goal, held for 0.1 s. A moving letter has a goal for each stroke, and only the last is held. The
    hand must relax between double letters, and open at a space. ``reset(options={"text": "HI"})``
    chooses the text.

    Args:
        robot: A hand: a name, a robot file or a `RobotDescription`.
        side: "right" or "left".
        mount: What to mount the hand on: "wrist", "stewart", "both" or "stand".
        alphabet: An alphabet's name, an alphabet file or an `Alphabet`.
        **options: The keywords of every environment.
    """

    max_steps = 400
    reset_options = ("text",)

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
        description = self.description
        self._model, self._alphabet = HandModel(description), load_alphabet(alphabet)
        self._floor = np.minimum(self._model.gaps(self._model.home), TOUCHING)
        self._letters = letters_of(self._alphabet)
        self._words = [word for word in WORDS if set(word) <= set(self._letters)]
        self._keys = {PAUSE: description.home[None]}
        count = len(description.actuators)
        self.observation_space = spaces.Dict(
            observation=box(10.0, count + 2 * len(description.joints) + 3),
            landmarks=box(REACH, 63),
            goals=box(REACH, 2, 63),
            poses=box(10.0, 3, count),
            held=spaces.Box(0.0, 1.0, (1,), np.float32),
        )

    def reset(self, world: World, rng: np.random.Generator, options: Info) -> Info:
        """With no text given, draws a common word or, equally often, five random letters."""
        if "text" in options:
            letters = self._alphabet.split(options["text"])
        elif self._words and rng.random() < 0.5:
            letters = list(self._words[rng.integers(len(self._words))])
        else:
            letters = [self._letters[k] for k in rng.integers(len(self._letters), size=5)]
        poses, ends = [self.description.home], [False]
        for letter, run in groupby(letters):
            if letter not in self._keys:
                self._keys[letter] = self._alphabet.keyframes(letter, self.description)
            for repeat, _ in enumerate(run):
                keys = list(self._keys[letter])
                if repeat and len(keys) == 1:
                    keys.insert(0, double_letter_pose(self.description, keys[0]))
                poses += keys
                ends += [False] * (len(keys) - 1) + [letter != PAUSE]
        if (count := len(poses) - 1) > MAX_GOALS:
            raise InvalidValueError(f"the text has {count} poses, and the limit is {MAX_GOALS}")
        rows = np.minimum(np.arange(MAX_GOALS + 2), count)
        goals = measured_goals(self.description, poses)
        return {
            "text": "".join(letters),
            "poses": np.array(poses, np.float32)[rows],
            "goals": np.array(goals)[rows],
            "ends_letter": np.array(ends)[rows],
            "count": count,
            "at": 1,
            "held": 0,
            "letters_formed": 0,
        }

    def update(self, state: TaskState) -> Info:
        episode, worlds = state.episode, np.arange(len(state))
        at, unfinished = episode["at"], episode["at"] <= episode["count"]
        errors = landmark_errors(state.landmarks.reshape(-1, 63), episode["goals"][worlds, at])
        held = np.where(errors.max(axis=-1) < TOLERANCE, episode["held"] + 1, 0)
        ends = episode["ends_letter"][worlds, at]
        met = unfinished & (held >= np.where(ends, HOLD_STATES, 1))
        overlap = (self._floor - self._model.gaps_at(state.joints)).max(axis=-1)
        return {
            "at": at + met,
            "held": np.where(met, 0, np.minimum(held, HOLD_STATES)),
            "formed": met & ends,
            "letters_formed": episode["letters_formed"] + (met & ends),
            "error": errors.max(axis=-1),
            "mean_error": errors.mean(axis=-1),
            "collision": (overlap / (2 * TOUCHING)).clip(0, 1),
        }

    def observe(self, state: TaskState) -> Info:
        episode, worlds = state.episode, np.arange(len(state))[:, None]
        rows = np.minimum(episode["at"], episode["count"])[:, None] + np.array([-1, 0, 1])
        body = state.actuators, state.wrist_rpy, state.joints, state.joint_velocities / 10
        return {
            "goals": episode["goals"][worlds, rows[:, 1:]],
            "held": episode["held"][:, None] / HOLD_STATES,
            "landmarks": state.landmarks.reshape(-1, 63),
            "observation": np.concatenate(body, axis=1),
            "poses": episode["poses"][worlds, rows],
        }

    def reward(self, state: TaskState) -> Array:
        episode = state.episode
        costs = TIME_COST + episode["mean_error"] / REWARD_SCALE
        costs = costs + COLLISION_COST * episode["collision"]
        return np.asarray(LETTER_REWARD * episode["formed"] - costs)

    def success(self, state: TaskState) -> Mask:
        return np.asarray(state.episode["at"] > state.episode["count"])

    terminated = success

    def info(self, state: TaskState) -> Info:
        return {key: state.episode[key] for key in ("text", "letters_formed", "error", "collision")}


class SpellEnv(TaskEnv):
    task_type = Spell
