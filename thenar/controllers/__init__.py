"""Controllers, which use only a robot's description and its state."""

from thenar.controllers.multipoint import MultiPointController
from thenar.controllers.pose import PlatformController, WristController
from thenar.controllers.references import Force, Orientation, Position, Posture, Velocity
from thenar.controllers.rolling import RollingController
from thenar.controllers.sites import Site

# The name under which `Site` was first released.
Spot = Site

__all__ = [
    "Force",
    "MultiPointController",
    "Orientation",
    "PlatformController",
    "Position",
    "Posture",
    "RollingController",
    "Site",
    "Spot",
    "Velocity",
    "WristController",
]
