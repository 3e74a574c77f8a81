"""Controllers. They know a robot only by its description and its state."""

from thenar.controllers.multipoint import MultiPointController
from thenar.controllers.pose import PlatformController, WristController
from thenar.controllers.references import Force, Orientation, Position, Posture, Velocity
from thenar.controllers.rolling import RollingController
from thenar.controllers.spots import Spot

__all__ = [
    "Force",
    "MultiPointController",
    "Orientation",
    "PlatformController",
    "Position",
    "Posture",
    "RollingController",
    "Spot",
    "Velocity",
    "WristController",
]
