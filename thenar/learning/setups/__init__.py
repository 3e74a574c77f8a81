"""Each built-in task's features, PPO config and expert, in a module named as in `thenar.envs`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from thenar._registration import ENVIRONMENTS
from thenar.learning.features import Features
from thenar.learning.training.ppo_configs import PPOConfig, user_task_config
from thenar.robots import RobotDescription

REVISION = 2
"""Revision of the configs. A checkpoint of revision 1 resumes with its task's `first_config`."""


@dataclass(frozen=True)
class Setup:
    config: Callable[[RobotDescription, str], PPOConfig]
    """Returns the config for a robot and a sensing mode."""
    features: Mapping[str, type[Features]]
    """Feature classes, by the name stored in a policy file. Files of format 1 use the name ""."""
    expert: Callable[..., Any] | None = None
    """Makes a policy from a description and ``control=``."""
    first_config: PPOConfig | None = None
    critic: type[Features] = Features
    """The features that a privileged critic computes from the privileged state."""


def setup_of(env_id: str) -> Setup:
    if env_id not in ENVIRONMENTS:
        return Setup(lambda robot, sensing: user_task_config(env_id), {"": Features})
    module = ENVIRONMENTS[env_id][0].partition(":")[0].rpartition(".")[2]
    setup: Setup = import_module(f"{__name__}.{module}").SETUP
    return setup


def ppo_config(
    env_id: str, robot: RobotDescription, sensing: str = "full", revision: int = REVISION
) -> PPOConfig:
    setup = setup_of(env_id)
    return (
        setup.first_config if revision == 1 and setup.first_config else setup.config(robot, sensing)
    )
