"""Finding a policy by name."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from thenar.core.arrays import Action
from thenar.core.checks import file_path
from thenar.core.errors import InvalidValueError, require_choice, unknown
from thenar.core.files import PathLike
from thenar.envs.registry import environment_id, make_task, portable_id, short_name, task_type
from thenar.envs.results import Results
from thenar.envs.task import Task
from thenar.learning.checked_policy import CheckedPolicy
from thenar.learning.environments import given_options, robot_of
from thenar.learning.experts.balance import BalanceExpert
from thenar.learning.experts.grasp import GraspExpert
from thenar.learning.experts.roll import RollExpert
from thenar.learning.experts.sign import SignExpert
from thenar.learning.experts.wrist import WristExpert
from thenar.learning.features import as_batch
from thenar.learning.trained import Trained, TrainedPolicy, read_policy
from thenar.robots import RobotDescription
from thenar.robots.actions import CONTROLS
from thenar.robots.catalog import Mount, RobotLike

PRETRAINED = Path(__file__).parents[1] / "assets" / "policies"
NAMES = ("expert", "pretrained", "random")

PolicyLike = str | PathLike | Trained


class Policy(Protocol):
    """Sees only the observation. Call `reset` when the environment is reset."""

    def __call__(self, observation: Any) -> Action: ...

    def reset(self) -> None: ...


EXPERTS: dict[str, Callable[..., Policy]] = {
    "thenar/Sign-v0": SignExpert,
    "thenar/WristTrack-v0": WristExpert,
    "thenar/Grasp-v0": GraspExpert,
    "thenar/Balance-v0": BalanceExpert,
    "thenar/Roll-v0": RollExpert,
}


class RandomPolicy:
    def __init__(self, size: int) -> None:
        self._size = size
        self.seed(0)

    def seed(self, seed: int) -> None:
        self._random = np.random.default_rng([seed, self._size])

    def reset(self) -> None:
        """The numbers run on."""

    def __call__(self, observation: Any) -> Action:
        return self._random.uniform(-1, 1, self._size).astype(np.float32)


class TaskExpert:
    """The `expert` method of a user's task."""

    def __init__(self, task: Task) -> None:
        self._task, self._results = task, Results(task, 1)

    def reset(self) -> None:
        """It has no memory."""

    def __call__(self, observation: Any) -> Action:
        actions, size = (
            self._task.expert(as_batch(observation)),
            len(self._task.description.actuators),
        )
        return np.asarray(self._results.numbers("expert", actions, size)[0], np.float32)


def has_expert(env_id: str) -> bool:
    return env_id in EXPERTS or task_type(env_id).expert is not Task.expert


def load_policy(
    env_id: str,
    name: PolicyLike = "expert",
    *,
    robot: RobotLike | None = None,
    side: str | None = None,
    mount: Mount = None,
    control: str = "task",
) -> Policy:
    """A policy for an environment. Give the keywords that the environment was given.

    Args:
        env_id: Such as "thenar/Sign-v0", or "my_module:Pinch-v0" for a task of your own.
        name: "expert", "pretrained", "random", or a file or folder from `thenar train`.
        robot: A name, a robot file or a `RobotDescription`. By default, the task's own.
        side: "right" or "left".
        mount: "wrist", "stewart" or "both".
        control: "task" or "motor".
    """
    env_id = environment_id(env_id)
    if not isinstance(name, Trained):
        file_path("name", name, f"{', '.join(NAMES)}, or a file or folder from `thenar train`")
    require_choice("control", control, CONTROLS)
    description = robot_of(env_id, robot, side, mount)
    return CheckedPolicy(
        _policy(env_id, name, description, control, robot=robot, side=side, mount=mount),
        env_id,
        description,
    )


def _policy(
    env_id: str, name: PolicyLike, description: RobotDescription, control: str, **given: Any
) -> Policy:
    if name == "expert":
        if not has_expert(env_id):
            raise InvalidValueError(
                f"{short_name(env_id)} has no expert method. Give a trained policy, or random."
            )
        if env_id in EXPERTS:
            return EXPERTS[env_id](description, control=control)
        chosen = given_options(env_id, control=control, **given)
        return TaskExpert(make_task(env_id, **chosen))
    if name == "random":
        return RandomPolicy(len(description.actuators))
    return TrainedPolicy(_trained(env_id, name), env_id, description, control)


def portable(env_id: str, name: PolicyLike) -> PolicyLike:
    """`name`, in a form that workers on other machines can use."""
    return name if name in ("expert", "random") else _trained(env_id, name)


def _trained(env_id: str, name: PolicyLike) -> Trained:
    if isinstance(name, Trained):
        return name
    path = Path(name)
    if name == "pretrained":
        path = PRETRAINED / f"{short_name(env_id).lower()}.npz"
        if env_id not in EXPERTS or not path.exists():
            wanted = short_name(env_id) if env_id in EXPERTS else portable_id(env_id)
            raise InvalidValueError(
                f"{short_name(env_id)} has no pretrained policy. `thenar train {wanted}` makes one."
            )
    elif not (path.suffix or os.path.exists(path)):  # noqa: PTH110 (a long name raises)
        raise InvalidValueError(unknown("policy", str(name), NAMES) + " Or give a .npz file.")
    return read_policy(path / "policy.npz" if path.is_dir() else path)
