"""Finding a policy by name."""

import os
import warnings
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from thenar._registration import ENVIRONMENTS
from thenar.core.arrays import Action
from thenar.core.checks import file_path
from thenar.core.errors import InvalidValueError, require_choice, unknown_choice
from thenar.core.files import PathLike
from thenar.envs.registry import environment_id, make_task, portable_id, short_name, task_type
from thenar.envs.results import ResultChecker
from thenar.envs.settings import SENSING
from thenar.envs.task import Task
from thenar.learning.checked_policy import CheckedPolicy
from thenar.learning.environments import given_options, robot_of
from thenar.learning.features import as_batch
from thenar.learning.setups import setup_of
from thenar.learning.trained import PolicyFile, TrainedPolicy, read_policy
from thenar.robots import RobotDescription
from thenar.robots.actions import CONTROLS
from thenar.robots.catalog import Mount, RobotLike

PRETRAINED = Path(__file__).parents[1] / "assets" / "policies"
NAMES = ("expert", "pretrained", "random")

PolicyLike = str | PathLike | PolicyFile


class Policy(Protocol):
    """Maps an observation to an action. Call `reset` whenever the environment is reset."""

    def __call__(self, observation: Any) -> Action: ...

    def reset(self) -> None: ...


class RandomPolicy:
    def __init__(self, size: int) -> None:
        self._size = size
        self.seed(0)

    def seed(self, seed: int) -> None:
        self._random = np.random.default_rng([seed, self._size])

    def reset(self) -> None:
        """Does nothing: the random sequence continues across episodes."""

    def __call__(self, observation: Any) -> Action:
        return self._random.uniform(-1, 1, self._size).astype(np.float32)


class TaskExpert:
    """Wraps the `expert` method of a user's task as a policy."""

    def __init__(self, task: Task) -> None:
        self._task, self._results = task, ResultChecker(task, 1)

    def reset(self) -> None:
        """Does nothing: the expert is stateless."""

    def __call__(self, observation: Any) -> Action:
        actions, size = (
            self._task.expert(as_batch(observation)),
            len(self._task.description.actuators),
        )
        return np.asarray(self._results.numbers("expert", actions, size)[0], np.float32)


def has_expert(env_id: str) -> bool:
    return bool(setup_of(env_id).expert) or task_type(env_id).expert is not Task.expert


def load_policy(
    env_id: str,
    name: PolicyLike = "expert",
    *,
    robot: RobotLike | None = None,
    side: str | None = None,
    mount: Mount = None,
    control: str = "task",
    sensing: str | None = None,
) -> Policy:
    """Loads a policy for an environment. Pass the same keywords as you gave the environment.

    Args:
        env_id: An id such as "thenar/Sign-v0", or "my_module:Pinch-v0" for a task of your own.
        name: "expert", "pretrained", "random", or a file or folder from `thenar train`.
        robot: A name, a robot file or a `RobotDescription`. The default is the task's.
        side: "right" or "left".
        mount: "wrist", "stewart", "both" or "stand".
        control: "task" or "motor".
        sensing: "full", "real" or "camera". It selects the expert or the pretrained policy. A
            policy trained for another mode gives a warning, or an error if either mode is "camera".
            The default is a file's own mode, and otherwise "full".

    Returns:
        A callable from one observation to one action of shape (actions,). Call its `reset()` at the
        start of each episode.

    Raises:
        ThenarError: There is no such policy, or it was trained for another environment or robot.
    """
    env_id = environment_id(env_id)
    if not isinstance(name, PolicyFile):
        file_path("name", name, f"{', '.join(NAMES)}, or a file or folder from `thenar train`")
    require_choice("control", control, CONTROLS)
    if sensing is not None:
        require_choice("sensing", sensing, SENSING)
    description, hand = robot_of(env_id, robot, side, mount), {"robot": robot, "side": side}
    policy: Policy
    if name == "expert":
        policy = _expert(env_id, description, control, sensing, hand | {"mount": mount})
    elif name == "random":
        policy = RandomPolicy(len(description.actuators))
    else:
        trained = _trained(env_id, name, sensing)
        policy = TrainedPolicy(trained, env_id, description, control)
        if not isinstance(name, PolicyFile):  # a loaded one was checked when it was read
            _check_sensing(trained, sensing)
        sensing = trained.about.sensing
    return CheckedPolicy(policy, env_id, description, sensing or "full")


def _expert(
    env_id: str, robot: RobotDescription, control: str, sensing: str | None, hand: dict[str, Any]
) -> Policy:
    if not has_expert(env_id):
        raise InvalidValueError(
            f"{short_name(env_id)} has no expert method. Give a trained policy, or random."
        )
    camera = {"sensing": sensing} if sensing == "camera" else {}
    if camera:
        make_task(env_id, robot=robot, **camera)  # a task without a camera refuses
    if make := setup_of(env_id).expert:
        expert: Policy = make(robot, control=control, **camera)
        return expert
    return TaskExpert(make_task(env_id, **given_options(env_id, control=control, **hand, **camera)))


def _check_sensing(trained: PolicyFile, sensing: str | None) -> None:
    """Warns if a policy was trained for another sensing mode, or raises if it cannot run."""
    if sensing in (None, expected := trained.about.sensing):
        return
    message = f'the policy was trained for sensing="{expected}", and is given sensing="{sensing}"'
    if "camera" in (expected, sensing):
        raise InvalidValueError(f"{message}, whose observation is another")
    warnings.warn(f"{message}. It may do far worse.", stacklevel=3)


def portable(env_id: str, name: PolicyLike, sensing: str | None = None) -> PolicyLike:
    """Loads a policy's file into memory, so that workers on other machines can use it."""
    if name in ("expert", "random") or isinstance(name, PolicyFile):
        return name
    _check_sensing(trained := _trained(env_id, name, sensing), sensing)
    return trained


def _trained(env_id: str, name: PolicyLike, sensing: str | None) -> PolicyFile:
    if isinstance(name, PolicyFile):
        return name
    path = Path(name)
    if name == "pretrained":
        path = PRETRAINED / f"{short_name(env_id).lower()}.npz"
        if (for_sensing := path.with_stem(f"{path.stem}-{sensing}")).exists():
            path = for_sensing
        if env_id not in ENVIRONMENTS or not path.exists():
            wanted = short_name(env_id) if env_id in ENVIRONMENTS else portable_id(env_id)
            raise InvalidValueError(
                f"{short_name(env_id)} has no pretrained policy. `thenar train {wanted}` makes one."
            )
    elif not (path.suffix or os.path.exists(path)):  # noqa: PTH110 (a long name raises)
        raise InvalidValueError(
            unknown_choice("policy", str(name), NAMES) + " Or give a .npz file."
        )
    return read_policy(path / "policy.npz" if path.is_dir() else path)
