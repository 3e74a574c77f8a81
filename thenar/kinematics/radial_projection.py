"""The Radial Projection Algorithm, from a human thumb's base to the robot thumb's first joints."""

import math
from dataclasses import dataclass
from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Vector, finite
from thenar.core.checks import not_negative, positive, set_frozen
from thenar.core.errors import InvalidValueError
from thenar.kinematics.thumbs import QUARTER, TWIST, RobotThumb


@dataclass(frozen=True)
class RadialProjection:
    """Maps the direction of a human metacarpal to the robot thumb's first two joint angles.

    The end of the robot thumb's second link then lies in that direction from its base. The paper
    minimises a cross product starting from (0, 0), which is a false minimum past about 75° of
    abduction. This is the closed form, which needs no starting point.

    Attributes:
        first: Length of the robot thumb's first link, in metres.
        second: Length of its second link, in metres.
    """

    first: float = RobotThumb.lengths[0]
    second: float = RobotThumb.lengths[1]

    def __post_init__(self) -> None:
        first = not_negative("first", self.first, "metres")
        set_frozen(self, first=first, second=positive("second", self.second, "metres"))

    @property
    def bounds(self) -> Array:
        """Lower and upper bounds of the reachable directions in radians, shape (2, 2).

        The rows are flexion and abduction. The paper rounds them to (0°, 70°) and (−10°, 90°).
        """
        outward = math.hypot(self.first, self.second)
        lowest = -math.asin(self.second * math.cos(TWIST) / outward)
        return np.array([[0, TWIST], [lowest, QUARTER]])

    def map(self, flexion: ArrayLike, abduction: ArrayLike) -> Array:
        """Computes the robot's joint angles for a direction, or for the nearest reachable one.

        Args:
            flexion: The mapped flexion of equation 6 in radians, of any shape.
            abduction: The mapped abduction in radians, of a shape that broadcasts with `flexion`.

        Returns:
            θ1 and θ2 in radians, shape (..., 2).
        """
        try:
            pairs = np.stack(np.broadcast_arrays(flexion, abduction), axis=-1)
        except (TypeError, ValueError) as error:
            raise InvalidValueError(
                f"flexion and abduction must be numbers, and not differ in shape: {error}"
            ) from error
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
        """Equations 11 to 13: the position of the second link's end at θ1 = 0."""
        drop = self.second * math.cos(second)
        return (
            self.first + self.second * math.sin(second),
            -drop * math.cos(TWIST),
            -drop * math.sin(TWIST),
        )

    def _azimuth(self, d: Vector, second: float) -> float:
        """Returns the θ1 that points closest to direction `d`, with θ2 fixed at `second`."""
        x, y, _ = self._end(second)
        return math.atan2(x * d[1] - y * d[0], x * d[0] + y * d[1])

    def _elevation(self, d: Vector, first: float) -> float:
        """Returns the θ2 that points closest to `d`. With θ1 fixed, the end moves in a plane."""
        x, y, z = _unrotated(d, first)
        angle = math.atan2(-y * math.cos(TWIST) - z * math.sin(TWIST), x)
        angle = min(max(angle, 0.0), math.atan2(self.second, self.first))
        return _within(math.acos(self.first * math.sin(angle) / self.second) - angle)

    def _cosine(self, d: Vector, first: float, second: float) -> float:
        end = self._end(second)
        return sum(map(mul, _unrotated(d, first), end)) / math.hypot(*end)


def _unrotated(d: Vector, angle: float) -> Vector:
    """Rotates `d` about z by minus `angle`."""
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * d[0] + sin * d[1], cos * d[1] - sin * d[0], d[2]


def _within(angle: float) -> float:
    return min(max(angle, 0.0), QUARTER)
