"""A trained policy: a small network in plain arrays, which needs only NumPy to run."""

import warnings
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import Meta, Struct

from thenar.core.archives import read_archive, write_archive
from thenar.core.arrays import Action, Array
from thenar.core.documents import convert
from thenar.core.errors import FileError, InvalidValueError
from thenar.core.files import PathLike
from thenar.learning.action_repeat import MAX_HISTORY, ActionRepeat, ActionScale
from thenar.learning.features import as_batch
from thenar.learning.setups import setup_of
from thenar.robots import ActionMap, RobotDescription

MAX_FEATURE = 10.0
"""Standardised features are clipped to this many deviations from the mean."""


class PolicyMetadata(Struct, frozen=True):
    """A policy file's metadata. The fields' names are the file's keys."""

    environment: str
    robot: str
    side: str
    actions: tuple[str, ...]
    hold: Annotated[int, Meta(ge=1, le=100)]
    """Control steps from one decision to the next."""
    made_by: str = ""
    sensing: Literal["full", "real", "camera"] = "full"
    features: str = ""
    history: Annotated[int, Meta(ge=0, le=MAX_HISTORY)] = 0


@dataclass(frozen=True, eq=False)
class PolicyFile:
    """The contents of a policy file: a multilayer perceptron, with its input and output scaling."""

    about: PolicyMetadata
    action_scale: ActionScale
    mean: Array
    deviation: Array
    layers: list[tuple[Array, Array]]
    """Weights (inputs, outputs) and biases, with tanh between one layer and the next."""

    def __call__(self, features: Array) -> Array:
        values = ((features - self.mean) / self.deviation).clip(-MAX_FEATURE, MAX_FEATURE)
        for weights, biases in self.layers[:-1]:
            values = np.tanh(values @ weights + biases)
        return np.asarray(values @ self.layers[-1][0] + self.layers[-1][1])

    def save(self, path: PathLike) -> None:
        arrays = {"mean": self.mean, "deviation": self.deviation} | self.action_scale._asdict()
        for number, (weights, biases) in enumerate(self.layers):
            arrays |= {f"weights_{number}": weights, f"biases_{number}": biases}
        write_archive(path, msgspec.to_builtins(self.about), arrays)


def read_policy(path: PathLike) -> PolicyFile:
    table, arrays = read_archive(path, "policy")
    if "settings" in table:
        raise FileError(f"{path}: is a checkpoint, and the policy is the policy.npz beside it")
    about = convert(table, PolicyMetadata, path)
    if about.environment == "thenar/Sign-v0" and "sensing" not in table:  # format 1
        warnings.warn(
            f"{path} was trained on earlier poses of the letters, and forms few of today's. "
            'Give the environment alphabet="asl-1", or train it again.',
            stacklevel=2,
        )
    try:
        numbers = takewhile(lambda number: f"weights_{number}" in arrays, count())
        trained = PolicyFile(
            about,
            ActionScale(
                *(arrays[name].reshape(len(about.actions)) for name in ActionScale._fields)
            ),
            arrays["mean"].ravel(),
            arrays["deviation"].ravel(),
            [(arrays[f"weights_{number}"], arrays[f"biases_{number}"]) for number in numbers],
        )
        if (trained.deviation <= 0).any():
            raise ValueError("a deviation is not positive")
        trained(trained.mean).reshape(np.count_nonzero(trained.action_scale.scale))
    except KeyError as error:
        raise FileError(f"{path}: has no array {error}") from error
    except (ValueError, IndexError) as error:
        raise FileError(f"{path}: its arrays do not fit each other: {error}") from error
    return trained


class TrainedPolicy:
    """Runs a trained network as a policy, one control step at a time."""

    def __init__(
        self, trained: PolicyFile, env_id: str, description: RobotDescription, control: str
    ) -> None:
        about, names = trained.about, ActionMap(description).names
        if about.environment != env_id:
            raise InvalidValueError(f"the policy is for {about.environment}, and not {env_id}")
        robot = description.name, description.dimensions.side, names
        if (about.robot, about.side, about.actions) != robot:
            raise InvalidValueError(
                f"the policy was trained on the {about.side} {about.robot} with "
                f"{len(about.actions)} actions, and this is the {robot[1]} {robot[0]} with "
                f"{len(names)}. Give the robot, side and mount that it was trained with."
            )
        if about.features not in (known := setup_of(env_id).features):
            raise InvalidValueError(
                f"the policy sees features named {about.features!r:.40}, which this Thenar does "
                "not have. A policy from a later release needs that release."
            )
        self._trained, self._actions = trained, ActionMap(description, control)
        self.sensing = about.sensing
        timing = trained.action_scale, about.hold, about.history
        self._repeat = ActionRepeat(known[about.features](description), description, *timing)
        self.reset()

    def reset(self) -> None:
        self._started = False
        self._queue: list[Action] = []

    def follow(self, command: Array) -> None:
        """Takes over from another policy's task action, and decides again at the next call."""
        self._repeat.commands, self._queue = command[None].copy(), []

    def __call__(self, observation: Any) -> Action:
        if not self._queue:
            featurize = self._repeat.observe if self._started else self._repeat.reset
            features, self._started = featurize(as_batch(observation)), True
            if features.shape[1] != len(self._trained.mean):
                raise InvalidValueError("the policy was trained on another observation than this")
            self._queue = list(self._repeat.ramp(self._trained(features))[:, 0])
        action, repeat = self._queue.pop(0), self._repeat
        if self._actions.control == "task":
            return action
        return self._actions.from_task(repeat.actions.decode(action))
