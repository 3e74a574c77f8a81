"""A simulator and control stack for low-cost 3D-printed robot hands.

Importing this registers the ``thenar/…`` Gymnasium environments. The rest loads on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from thenar._registration import register_environments as _register_environments

if TYPE_CHECKING:
    from thenar import (
        contact,
        controllers,
        design,
        envs,
        hw_bridge,
        kinematics,
        objects,
        robots,
        scenes,
        signs,
        sim,
        tasks,
        teleop,
    )
    from thenar.backends import connect
    from thenar.core.errors import ThenarError, UnreachableError
    from thenar.envs.vector import make_vec
    from thenar.learning.policies import load_policy
    from thenar.robots import Robot, RobotState, load_robot

__version__ = "0.1.0"
__all__ = [
    "Robot",
    "RobotState",
    "ThenarError",
    "UnreachableError",
    "connect",
    "contact",
    "controllers",
    "design",
    "envs",
    "hw_bridge",
    "kinematics",
    "load_policy",
    "load_robot",
    "make_vec",
    "objects",
    "robots",
    "scenes",
    "signs",
    "sim",
    "tasks",
    "teleop",
]

_LAZY_IMPORTS = {
    "Robot": "robots",
    "RobotState": "robots",
    "ThenarError": "core.errors",
    "UnreachableError": "core.errors",
    "connect": "backends",
    "load_policy": "learning.policies",
    "load_robot": "robots",
    "make_vec": "envs.vector",
}


def __getattr__(name: str) -> object:
    if name in _LAZY_IMPORTS:
        return getattr(import_module(f"thenar.{_LAZY_IMPORTS[name]}"), name)
    if name in __all__:
        return import_module(f"thenar.{name}")
    raise AttributeError(f"module 'thenar' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


_register_environments()
