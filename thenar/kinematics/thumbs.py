"""The human thumb and the four-joint robot thumb of the thumb-tracker paper, and the map between.

In their base frame x is along the extended thumb, y is out of the palm, and flexion is towards −z.
"""

import math
from dataclasses import dataclass
from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Vector, finite
from thenar.core.errors import InvalidValueError
from thenar.kinematics.rotations import matrix_from_rpy

QUARTER = math.pi / 2
TWIST = 0.38 * math.pi
"""Between the robot thumb's first two axes."""


def modified_dh(table: list[Vector], angles: Array) -> Array:
    """Each frame's origin (..., frames, 3), for rows of a, α and d. The last has no joint."""
    origin, axes = np.zeros((*angles.shape[:-1], 3)), np.eye(3)
    origins = []
    for index, (length, twist, offset) in enumerate(table):
        origin = origin + length * axes[..., 0]
        turn = np.zeros((*angles.shape[:-1], 3))
        axes = axes @ matrix_from_rpy(np.array([twist, 0, 0]))
        if index < angles.shape[-1]:
            turn[..., 2] = angles[..., index]
        axes = axes @ matrix_from_rpy(turn)
        origins.append(origin := origin + offset * axes[..., 2])
    return np.stack(origins, axis=-2)


@dataclass(frozen=True)
class HumanThumb:
    """Table 1. Metres: the first volunteer's three bones, and an assumed half thickness."""

    lengths: tuple[float, float, float] = (0.052, 0.045, 0.034)
    pad: float = 0.008

    def forward(self, angles: ArrayLike) -> Array:
        """The base, MCP, IP and contact point (..., 4, 3), for FE, AA, MCP and IP (..., 4)."""
        first, second, third = self.lengths
        table = [(0, -QUARTER, 0), (0, QUARTER, 0), (first, -QUARTER, 0), (second, 0, 0)]
        known = finite("angles", angles, 4, batch=True)
        return modified_dh([*table, (third, -QUARTER, self.pad)], known)[..., 1:, :]


@dataclass(frozen=True)
class RobotThumb:
    """Table 2, in metres. Each joint runs from 0 to 90°, and θ2 = 90° is extended."""

    lengths: tuple[float, float, float, float] = (0.0209, 0.018, 0.0224, 0.0302)
    pad: float = 0.0059

    def forward(self, angles: ArrayLike) -> Array:
        """The four joints and the contact point (..., 5, 3), for θ1 to θ4 (..., 4)."""
        first, second, third, fourth = self.lengths
        table = [(0, 0, 0), (first, TWIST, 0), (second, -QUARTER, 0), (third, 0, 0)]
        known = finite("angles", angles, 4, batch=True) - (0, QUARTER, 0, 0)
        return modified_dh([*table, (fourth, -QUARTER, self.pad)], known)


@dataclass(frozen=True)
class RadialProjection:
    """Points the end of the robot thumb's first two links where the human metacarpal points.

    The paper minimises a cross product from (0, 0), which is itself a false minimum past about
    75° of abduction. This is the closed form, so it has no start.
    """

    first: float = RobotThumb.lengths[0]
    second: float = RobotThumb.lengths[1]

    @property
    def bounds(self) -> Array:
        """Rows for flexion and abduction: the box around the directions that the robot reaches.

        The paper rounds them to (0°, 70°) and (−10°, 90°).
        """
        outward = math.hypot(self.first, self.second)
        lowest = -math.asin(self.second * math.cos(TWIST) / outward)
        return np.array([[0, TWIST], [lowest, QUARTER]])

    def map(self, flexion: ArrayLike, abduction: ArrayLike) -> Array:
        """θ1 and θ2 (..., 2) for the mapped angles of equation 6, in radians.

        A direction that is out of reach gives the nearest one that is not.
        """
        try:
            pairs = np.stack(np.broadcast_arrays(flexion, abduction), axis=-1)
        except ValueError as error:
            raise InvalidValueError(f"flexion and abduction differ in shape: {error}") from error
        rows = finite("flexion or abduction", pairs, 2, batch=True).reshape(-1, 2).tolist()
        return np.reshape([self._solve(*row) for row in rows], pairs.shape)

    def _solve(self, flexion: float, abduction: float) -> tuple[float, float]:
        level = math.cos(abduction)  # equations 7 to 9
        d = level * math.cos(flexion), math.sin(abduction), -level * math.sin(flexion)
        k, dz2 = (self.second * math.sin(TWIST)) ** 2, d[2] ** 2
        half = self.first * self.second * dz2
        square = half**2 - k * (dz2 * (self.first**2 + self.second**2) - k)
        sine = (math.sqrt(square) - half) / k if square >= 0 else -1.0
        if d[2] <= 0 <= sine:
            second = math.asin(min(sine, 1.0))
            if 0 <= (first := self._azimuth(d, second)) <= QUARTER:
                return first, second
        edges = [(_within(self._azimuth(d, second)), second) for second in (0.0, QUARTER)]
        edges += [(first, self._elevation(d, first)) for first in (0.0, QUARTER)]
        return max(edges, key=lambda angles: self._cosine(d, *angles))

    def _end(self, second: float) -> tuple[float, float, float]:
        """Equations 11 to 13 at θ1 = 0."""
        drop = self.second * math.cos(second)
        return (
            self.first + self.second * math.sin(second),
            -drop * math.cos(TWIST),
            -drop * math.sin(TWIST),
        )

    def _azimuth(self, d: Vector, second: float) -> float:
        """The θ1 that comes nearest to `d` at this θ2."""
        x, y, _ = self._end(second)
        return math.atan2(x * d[1] - y * d[0], x * d[0] + y * d[1])

    def _elevation(self, d: Vector, first: float) -> float:
        """The θ2 that comes nearest to `d` at this θ1, where the end stays in one plane."""
        x, y, z = _turned_back(d, first)
        angle = math.atan2(-y * math.cos(TWIST) - z * math.sin(TWIST), x)
        angle = min(max(angle, 0.0), math.atan2(self.second, self.first))
        return _within(math.acos(self.first * math.sin(angle) / self.second) - angle)

    def _cosine(self, d: Vector, first: float, second: float) -> float:
        end = self._end(second)
        return sum(map(mul, _turned_back(d, first), end)) / math.hypot(*end)


def _turned_back(d: Vector, angle: float) -> Vector:
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * d[0] + sin * d[1], cos * d[1] - sin * d[0], d[2]


def _within(angle: float) -> float:
    return min(max(angle, 0.0), QUARTER)


def four_bar_angle(pot: float, ground: float, crank: float, coupler: float, rocker: float) -> float:
    """Equation 2: α for the potentiometer's angle, or NaN where links g, b, f and a cannot close.

    The printed first term is an arccos, which is wrong where the potentiometer's angle is negative.
    """
    x, y = ground + crank * math.cos(pot), crank * math.sin(pot)
    diagonal = math.hypot(x, y)
    cosine = (rocker**2 + diagonal**2 - coupler**2) / (2 * rocker * diagonal)
    return math.atan2(y, x) + math.acos(cosine) if abs(cosine) <= 1 else math.nan
