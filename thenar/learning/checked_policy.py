"""Validates observations in one place, so that individual policies need not."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from gymnasium import spaces

from thenar._registration import ENVIRONMENTS
from thenar.core.arrays import Action, finite
from thenar.core.errors import InvalidValueError, ThenarError
from thenar.envs.registry import make_task, short_name, task_type
from thenar.learning.environments import make
from thenar.robots import RobotDescription


class CheckedPolicy:
    """Wraps a policy to validate each observation, and forwards its other members."""

    def __init__(
        self, policy: Callable[[Any], Action], env_id: str, robot: RobotDescription, sensing: str
    ) -> None:
        self._policy, self._env_id, self._robot = policy, env_id, robot
        self.sensing = sensing
        """The sensing mode that the policy expects."""

    def __getattr__(self, name: str) -> Any:
        if name == "_policy":  # while it is being unpickled
            raise AttributeError(name)
        return getattr(self._policy, name)

    def __call__(self, observation: Any) -> Action:
        """Takes one observation, or all that ``env.reset`` or ``env.step`` returned."""
        if isinstance(observation, tuple) and observation and isinstance(observation[-1], dict):
            observation = observation[0]
        space = _declared_space(self._env_id, self._robot, self.sensing == "camera")
        observation = self._checked(observation, space)
        try:
            return self._policy(observation)
        except (LookupError, ValueError, TypeError, AttributeError) as error:
            if space is None and not isinstance(error, ThenarError):
                # Inferring a user's task's space needs a slow reset, so do it only on failure.
                with make(self._env_id, robot=self._robot, sensing=self.sensing) as env:
                    self._checked(observation, env.observation_space)
            raise

    def _checked(self, observation: Any, space: spaces.Space[Any] | None) -> Any:
        try:
            if not isinstance(observation, dict):
                if isinstance(space, spaces.Dict):
                    raise InvalidValueError(f"this is not a dictionary of {', '.join(space)}")
                return _numbers("the observation", observation, space)
            parts = {}
            if isinstance(space, spaces.Dict):
                parts = space.spaces
            elif space is not None:
                if "touch" not in observation:  # the skin wraps an array in a dictionary
                    raise InvalidValueError(f"this is a dictionary, not an array of {space.shape}")
                parts = {"observation": space}
            if missing := [key for key in parts if key not in observation]:
                raise InvalidValueError(f"this has no {', '.join(missing)}")
            return {
                key: _numbers(repr(key), part, parts.get(key)) for key, part in observation.items()
            }
        except InvalidValueError as error:
            raise InvalidValueError(
                f"this policy takes one observation of {short_name(self._env_id)} on the robot "
                f"{self._robot.name!r} with sensing={self.sensing!r}, such as env.reset()[0]: "
                f"{error}"
            ) from None


def _numbers(name: str, value: Any, space: spaces.Space[Any] | None) -> Any:
    shape = None if space is None else space.shape
    checked = finite(name, value, *shape or (), batch=shape is None)
    return value if isinstance(value, np.ndarray) and value.dtype.kind == "f" else checked


@lru_cache(maxsize=32)
def _declared_space(env_id: str, robot: RobotDescription, camera: bool) -> spaces.Space[Any] | None:
    """Returns the observation space, or None if finding it needs an environment.

    For a user's task only the class attribute is trusted, since keywords may change the space.
    """
    declared = task_type(env_id).observation_space
    if declared is None and env_id in ENVIRONMENTS:
        return make_task(
            env_id, robot=robot, sensing="camera" if camera else "full"
        ).observation_space
    return declared if isinstance(declared, spaces.Space) else None
