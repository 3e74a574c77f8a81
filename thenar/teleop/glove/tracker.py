"""Converts the seven voltages of the thumb tracker and the flex glove to a robot's pose."""

import math

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite
from thenar.kinematics import RadialProjection
from thenar.kinematics.thumbs import QUARTER
from thenar.robots import load_robot
from thenar.robots.anatomy import DIGITS
from thenar.robots.catalog import RobotLike
from thenar.robots.hand_model import HandModel
from thenar.teleop.glove.profiles import SUPPLY, ProfileLike, load_profile
from thenar.teleop.landmarks import as_floats
from thenar.teleop.live import TrackingLostError

WIRES = (
    "the flexion potentiometer",
    "the abduction potentiometer",
    *(f"the {finger}'s flex sensor" for finger in DIGITS),
)
"""The sensors on the analog inputs A0 to A6."""
MARGIN = 0.4
"""A reading this fraction of its range past either end, or near a supply rail, is a loose wire."""
RAIL = 0.05

_JOINTED_THUMB = {"thumb_abduction": 0, "thumb_flexion": 1, "thumb_curl": 2, "thumb_tip_curl": 3}
_TENDON_THUMB = {"thumb_abduction": 0, "thumb_flexion": 2}


class ThumbTracker:
    """Converts the thumb tracker's and the flex glove's voltages to a robot's task values.

    Call it with the volts on A0 to A6, shape (7,). It returns task values in radians, shape
    (actuators,). It raises `TrackingLostError` if a reading is out of range, as with a loose wire.

    `thumb4` uses the paper's mapping. On any other hand, each thumb joint moves through the same
    fraction of its own range.

    Args:
        robot: The name, file or description of a robot that has a hand.
        profile: The wearer's calibration: "volunteer-1", "volunteer-2" or a TOML file.

    Attributes:
        profile: The calibration, as loaded.
        inputs: The names of a reading's numbers, "A0" to "A6", for the header of a log.
    """

    inputs = tuple(f"A{pin}" for pin in range(len(WIRES)))

    def __init__(self, robot: RobotLike = "thumb4", profile: ProfileLike = "volunteer-1") -> None:
        description, self.profile = load_robot(robot), load_profile(profile)
        self._projection, model, wearer = RadialProjection(), HandModel(description), self.profile
        ranges = np.sort([*[wearer.linkage.pot_volts] * 2, *wearer.glove_volts])
        plausible = ranges + MARGIN * np.diff(ranges) * (-1, 1)
        self._plausible = plausible.clip(RAIL, SUPPLY - RAIL).tolist()
        self._glove = np.array(wearer.glove_volts).T
        adducted, abducted = wearer.abduction_deg
        ends = [wearer.flexion_deg, (0, abducted - adducted), wearer.mcp_deg, wearer.ip_deg]
        self._ranges = np.radians(ends).T
        self._bounds = self._projection.bounds.T

        # A linear map to task values from θ1 to θ4, as fractions of their ranges, and the four
        # fingers' bends.
        self._mixing, self._home = np.zeros((8, len(description.actuators))), description.home
        rows = _imported_rows(model) if description.imported else _built_in_rows(model)
        self._mixing[:, description.hand_slice] = rows

    def __call__(self, volts: ArrayLike) -> Array:
        readings = self._checked(volts)
        bends = self._bends(readings)
        thumb = self.robot_angles(self._human(readings, bends[0])) / QUARTER
        thumb[1] = 1 - thumb[1]
        return np.asarray(self._home + np.concatenate([thumb, bends[1:]]) @ self._mixing)

    def human_angles(self, volts: ArrayLike) -> Array:
        """Compute the wearer's thumb angles from the sensors: the paper's stage 1.

        Args:
            volts: The readings of A0 to A6 in volts, shape (7,).

        Returns:
            CMC flexion, CMC abduction, MCP flexion and IP flexion in radians, shape (4,).

        Raises:
            TrackingLostError: If a reading is out of range, or the linkage could not produce it.
        """
        readings = self._checked(volts)
        return self._human(readings, self._bends(readings)[0])

    def robot_angles(self, human: Array) -> Array:
        """Map the wearer's thumb angles to the robot thumb's: the paper's stage 2.

        It applies equations 6 and 14, with `RadialProjection` for the first two angles.

        Args:
            human: The result of `human_angles`, in radians, shape (4,).

        Returns:
            θ1 to θ4 of `RobotThumb` in radians, shape (4,).
        """
        human = finite("human", human, 4)
        parts = _clip_unit((human - self._ranges[0]) / (self._ranges[1] - self._ranges[0]))
        mapped = self._bounds[0] + parts[:2] * (self._bounds[1] - self._bounds[0])
        return np.concatenate([self._projection.map(*mapped), QUARTER * parts[2:]])

    def _checked(self, volts: ArrayLike) -> list[float]:
        raw = as_floats("volts", volts)
        readings: list[float] = finite(
            "volts", np.where((raw > 0) & (raw < np.inf), raw, 0), len(WIRES)
        ).tolist()
        for pin, (reading, (low, high)) in enumerate(zip(readings, self._plausible, strict=True)):
            if not low <= reading <= high:
                raise TrackingLostError(f"{WIRES[pin]} on A{pin} is out of range. Is a wire loose?")
        return readings

    def _bends(self, readings: list[float]) -> Array:
        """Each digit's bend, from 0 for straight to 1 for a fist."""
        return _clip_unit((readings[2:] - self._glove[0]) / (self._glove[1] - self._glove[0]))

    def _human(self, readings: list[float], bend: float) -> Array:
        """The thumb's angles. Equation 5 omits each joint's minimum, which equation 14 removes."""
        wearer = self.profile
        if math.isnan(flexion := wearer.flexion(readings[0])):
            raise TrackingLostError("the linkage cannot be where A0 says. Has the ring slipped?")
        abduction = wearer.linkage.pot_angle(readings[1]) - math.radians(wearer.abduction_deg[0])
        last_two = self._ranges[0, 2:] + bend * (self._ranges[1, 2:] - self._ranges[0, 2:])
        return np.array([flexion, abduction, *last_two])


def _built_in_rows(model: HandModel) -> Array:
    """The map (8, hand actuators) from thumb angles and finger bends, for a built-in hand."""
    rows = np.vstack([np.zeros((4, len(model.names))), model.bends[1:] * model.high])
    thumb = _JOINTED_THUMB if {"thumb_curl", "thumb_tip_curl"} & {*model.names} else _TENDON_THUMB
    for column, name in enumerate(model.names):
        if name in thumb:
            rows[thumb[name], column] = model.high[column]
    return rows


def _imported_rows(model: HandModel) -> Array:
    """The same map for an imported hand, whose thumb swings to its grip pose and then curls."""
    opposed, closed, thumb = model.anatomy.grip[0], model.anatomy.closed, model.shares[0]
    swing = thumb * (opposed - model.home) * (model.moves[0].sum() > 1)
    curl = thumb * (closed - model.home) - swing
    return np.vstack(
        [swing, 0 * swing, curl / 2, curl / 2, model.shares[1:] * (closed - model.home)]
    )


def _clip_unit(parts: Array) -> Array:
    return np.minimum(np.maximum(parts, 0), 1)
