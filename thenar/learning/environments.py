"""The environments by their short names, and the robots that they would use."""

import inspect
import re
from typing import Any

import gymnasium
from gymnasium.envs.registration import load_env_creator

from thenar._registration import ENVIRONMENTS
from thenar.core.errors import InvalidValueError, unknown
from thenar.envs.base import RobotEnv
from thenar.robots import RobotDescription, load_robot
from thenar.robots.catalog import Mount, RobotLike


def short_name(env_id: str) -> str:
    return re.sub(r".*/|-v\d+$", "", env_id)


def environment_id(name: str) -> str:
    """``thenar/WristTrack-v0`` from itself, from ``WristTrack`` or from ``wrist-track``."""
    ids = {short_name(env_id).lower(): env_id for env_id in ENVIRONMENTS}
    found = ids.get(re.sub("[-_]", "", short_name(str(name))).lower())
    if not found or (re.search(r"-v\d+$", name) and not found.endswith(name[-3:])):
        raise InvalidValueError(unknown("environment", name, map(short_name, ENVIRONMENTS)))
    return found


def make(env_id: str, **options: Any) -> gymnasium.Env[Any, Any]:
    """`gymnasium.make`, which passes over options that are None and names one that is unknown."""
    given = {key: value for key, value in options.items() if value is not None}
    known = {*parameters_of(env_id), *inspect.signature(RobotEnv).parameters, "max_episode_steps"}
    if strange := set(given) - known:
        raise InvalidValueError(f"{short_name(env_id)} takes no {min(strange)}")
    return gymnasium.make(env_id, **given)


def robot_of(
    env_id: str, robot: RobotLike | None = None, side: str | None = None, mount: Mount = None
) -> RobotDescription:
    described = load_robot(robot or parameters_of(env_id)["robot"].default, side=side, mount=mount)
    return load_robot(described, mount="stewart" if short_name(env_id) == "Grasp" else None)


def parameters_of(env_id: str) -> Any:
    return inspect.signature(load_env_creator(ENVIRONMENTS[env_id][0])).parameters
