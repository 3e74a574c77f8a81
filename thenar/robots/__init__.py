"""Robot descriptions, the `Robot` protocol, and the URDF and mesh writer."""

from thenar.robots.actions import ActionMap
from thenar.robots.catalog import load_robot
from thenar.robots.description import RobotDescription
from thenar.robots.formats.urdf import write_urdf
from thenar.robots.heat_map import heat_map
from thenar.robots.protocol import Robot, RobotState
from thenar.robots.skin import Skin

__all__ = [
    "ActionMap",
    "Robot",
    "RobotDescription",
    "RobotState",
    "Skin",
    "heat_map",
    "load_robot",
    "write_urdf",
]
