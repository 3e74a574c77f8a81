"""The wrist and the platform together, as the arm that places a palm."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Mask
from thenar.core.errors import InvalidValueError
from thenar.kinematics.rotations import matrix_from_rpy, rpy_from_matrix
from thenar.robots import RobotDescription
from thenar.robots.builtin.stewart import HAND_PITCH, HEADROOM, WORK_HEIGHT
from thenar.robots.hand_model import anatomy_of
from thenar.robots.stewart_drive import StewartDrive
from thenar.robots.wrist_drive import WristDrive

HEADINGS = np.radians(np.arange(-100.0, 101.0, 10.0))
PITCHES = np.radians([-14.0, -4.0, 6.0, 16.0])
"""Palm pitches relative to the mounting's, in radians. Positive dips the fingers."""
ROLLS = np.radians([-10.0, 0.0, 10.0])
_YAWS = np.radians(np.arange(-60.0, 61.0, 5.0))


@dataclass(frozen=True, eq=False)
class PalmOrientation:
    """An orientation of the palm, and how the wrist and the platform's yaw share it."""

    heading: float
    rotation: Array
    wrist: Array
    yaw: float
    pitch: float = 0.0


class Arm:
    """Kinematics of the palm. The platform stays level, to save its stroke for lifting."""

    def __init__(self, description: RobotDescription) -> None:
        dimensions = description.dimensions
        if not (description.has_hand and dimensions.stewart):
            raise InvalidValueError(f"the robot {description.name!r} is no hand on a platform")
        self.platform = StewartDrive(dimensions.stewart, hanging=True)
        self._wrist = WristDrive(dimensions.wrist) if dimensions.wrist else None
        self.centre = np.array(anatomy_of(description).grasp_centre)
        self._level = matrix_from_rpy(np.array([0, np.pi / 2 + HAND_PITCH, 0]))
        self._top = np.array([0, 0, WORK_HEIGHT + HEADROOM])
        self._to_palm = np.array([0, 0, -HEADROOM]) - self._level @ self.centre
        shared = (self._share(*angles) for angles in product(HEADINGS, PITCHES, ROLLS))
        self.orientations = [orientation for orientation in shared if orientation]
        if not self._wrist:
            turned = Rotation.from_euler("z", _YAWS[:, None]).as_matrix() @ self._level
            self.orientations = [
                PalmOrientation(yaw, rotation, np.zeros(3), yaw)
                for yaw, rotation in zip(_YAWS.tolist(), turned, strict=True)
            ]

    def palm(self, wrist: Array, platform: Array) -> tuple[Array, Array]:
        """The palm's origin (..., 3) and rotation (..., 3, 3) in the world."""
        turn = matrix_from_rpy(platform[..., 3:])
        origin = self._top + platform[..., :3] + turn @ self._to_palm
        return origin, turn @ self._level @ matrix_from_rpy(wrist)

    def pose(self, orientation: PalmOrientation, origins: Array) -> Array:
        """The platform's poses (..., 6) that put the palm's origin at `origins` (..., 3)."""
        turned = np.array([0, 0, 0, 0, 0, orientation.yaw])
        moves = origins - self.palm(orientation.wrist, turned)[0]
        return np.asarray(turned + np.concatenate([moves, 0 * moves], axis=-1))

    def reaches(self, orientation: PalmOrientation, origins: Array) -> Mask:
        return self.platform.reachable(self.pose(orientation, origins))

    def _share(self, heading: float, pitch: float, roll: float) -> PalmOrientation | None:
        """Splits an orientation between the wrist and the platform's yaw, or returns None.

        It picks the split that leaves the legs the most stroke, with the grasp on the platform's
        axis.
        """
        if not self._wrist:
            return None
        rotation = matrix_from_rpy(np.array([roll, pitch, heading])) @ self._level
        poses = np.outer(_YAWS, [0, 0, 0, 0, 0, 1])
        origins, level = self.palm(np.zeros(3), poses)
        wrists = rpy_from_matrix(np.swapaxes(level, -1, -2) @ rotation)
        poses[:, :2] = (-rotation @ self.centre - origins)[:, :2]
        strain = np.abs(self.platform.to_actuators(poses)).max(axis=-1)
        usable = self._wrist.reachable(1.05 * wrists) & self.platform.reachable(poses)
        best = np.where(usable, strain, np.inf).argmin()
        return (
            PalmOrientation(heading, rotation, wrists[best], _YAWS[best], pitch)
            if usable.any()
            else None
        )
