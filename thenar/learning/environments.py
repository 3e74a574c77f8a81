"""Makes an environment, or just its robot's description, from a command's options."""

from typing import Any

import gymnasium

from thenar._registration import ENVIRONMENTS
from thenar.core.errors import InvalidValueError
from thenar.envs.registry import keywords_of, make_task, short_name, task_type
from thenar.envs.settings import SETTINGS
from thenar.robots import RobotDescription, load_robot
from thenar.robots.catalog import Mount, RobotLike


def given_options(env_id: str, **options: Any) -> dict[str, Any]:
    """Drops the options that are None, and refuses any that the environment does not take."""
    given = {key: value for key, value in options.items() if value is not None}
    if extra := set(given) - {*keywords_of(env_id), *SETTINGS, "max_episode_steps"}:
        raise InvalidValueError(f"{short_name(env_id)} takes no {min(extra)}")
    return given


def make(env_id: str, **options: Any) -> gymnasium.Env[Any, Any]:
    return gymnasium.make(env_id, **given_options(env_id, **options))


def robot_of(
    env_id: str, robot: RobotLike | None = None, side: str | None = None, mount: Mount = None
) -> RobotDescription:
    if env_id not in ENVIRONMENTS:  # its constructor may choose another
        chosen = given_options(env_id, robot=robot, side=side, mount=mount)
        return make_task(env_id, **chosen).description
    task = task_type(env_id)
    described = load_robot(robot or task.default_robot, side=side, mount=mount)
    return load_robot(described, mount=task.default_mount)
