"""What a site is asked to do. Sugiuchi et al., sections 3.2 and 4.2.

Every reference comes down to a velocity. Vectors are along the axes of `frame`, which is "world"
or a link. Against a link, only the joints between it and the site move.
"""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from thenar.controllers.sites import Site
from thenar.core.arrays import Array, finite
from thenar.core.checks import instance, not_negative, store
from thenar.core.errors import InvalidValueError
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots.description import CONTROL_DT

LINEAR, ANGULAR = slice(0, 3), slice(3, 6)
_OPTIONAL = ("to", "rpy", "angular")


class SpotState(NamedTuple):
    """In the reference's frame."""

    position: Array
    rotation: Array
    normal: Array
    twist: Array
    """Velocity, and then angular velocity."""
    force: float


def cubic(
    time: float, seconds: float, start: Array, end: Array, speeds: tuple[ArrayLike, ArrayLike]
) -> tuple[Array, Array]:
    """Section 4.2: position and velocity on the cubic between two of each, and on past its end."""
    first, last = np.asarray(speeds[0]), np.asarray(speeds[1])
    if time >= seconds:
        return end + (time - seconds) * last, last + 0 * end
    mean, part = (end - start) / seconds, time / seconds
    square, cube = part * (3 * mean - 2 * first - last), part**2 * (first + last - 2 * mean)
    return start + time * (first + square + cube), first + 2 * square + 3 * cube


@dataclass(frozen=True)
class SpotReference(ABC):
    spot: Site
    _: KW_ONLY
    frame: str = "world"
    weight: float = 1.0
    """Its entries in C of equation 11."""
    rows: ClassVar[slice] = LINEAR

    def __post_init__(self) -> None:
        if not isinstance(self.spot, Site):
            raise InvalidValueError(f"a reference starts with a Site, not {self.spot!r:.60}")
        instance("frame", self.frame, str, '"world" or the name of a link')
        for name, value in vars(self).items():
            if name in ("weight", "seconds", "gain", "newtons"):
                store(self, **{name: not_negative(name, value)})
            elif name not in ("spot", "frame") and (value is not None or name not in _OPTIONAL):
                store(self, **{name: finite(name, value, 3).copy()})

    @abstractmethod
    def wanted(self, time: float, start: SpotState, now: SpotState) -> Array:
        """The velocity, for `rows`, at `time` seconds after the site was at `start`."""


@dataclass(frozen=True, eq=False)
class Position(SpotReference):
    """Go `to` a point, plus `by`, on a cubic that ends at `velocity`. By default, stay put."""

    to: ArrayLike | None = None
    seconds: float = 1.0
    _: KW_ONLY
    by: ArrayLike = (0.0, 0.0, 0.0)
    velocity: ArrayLike = (0.0, 0.0, 0.0)
    gain: float = 6.0
    """Per second."""

    def wanted(self, time: float, start: SpotState, now: SpotState) -> Array:
        """Equations 3 and 6, with the cubic's own velocity added so that it is not trailed."""
        end = np.add(start.position if self.to is None else self.to, self.by)
        speeds = start.twist[LINEAR], self.velocity
        point, velocity = cubic(time, self.seconds, start.position, end, speeds)
        return velocity + self.gain * (point - now.position)


@dataclass(frozen=True, eq=False)
class Orientation(SpotReference):
    """Turn the site's link to a roll, pitch and yaw. By default, keep it as it is."""

    rpy: ArrayLike | None = None
    seconds: float = 1.0
    _: KW_ONLY
    gain: float = 6.0
    rows: ClassVar[slice] = ANGULAR

    def wanted(self, time: float, start: SpotState, now: SpotState) -> Array:
        """Equations 4 to 6, with the exact rotation vector for the paper's small angles."""
        end = start.rotation if self.rpy is None else matrix_from_rpy(np.asarray(self.rpy))
        whole = _rotation_vector(end @ start.rotation.T)
        turned, spin = cubic(time, self.seconds, 0 * whole, whole, (start.twist[ANGULAR], 0.0))
        target = Rotation.from_rotvec(turned).as_matrix() @ start.rotation
        return spin + self.gain * _rotation_vector(target @ now.rotation.T)


@dataclass(frozen=True, eq=False)
class Velocity(SpotReference):
    """Move at `linear` metres a second, and turn at `angular` radians a second if that is given."""

    linear: ArrayLike
    angular: ArrayLike | None = None

    @property
    def rows(self) -> slice:  # type: ignore[override]
        return LINEAR if self.angular is None else slice(0, 6)

    def wanted(self, time: float, start: SpotState, now: SpotState) -> Array:
        parts = (self.linear,) if self.angular is None else (self.linear, self.angular)
        return np.concatenate(parts, dtype=float)


@dataclass(frozen=True, eq=False)
class Force(SpotReference):
    """Press along the site's normal with `newtons`, which is reached on a ramp of `seconds`."""

    newtons: float
    seconds: float = 0.5
    _: KW_ONLY
    gain: float = 0.01
    """Metres a second for each newton of error."""

    def wanted(self, time: float, start: SpotState, now: SpotState) -> Array:
        """Equations 7 and 8."""
        part = min(time / max(self.seconds, CONTROL_DT), 1.0)
        target = start.force + part * (self.newtons - start.force)
        return self.gain * (target - now.force) * now.normal


class Posture:
    """Take task values, by their action names, to these radians or metres on a cubic.

    The paper has only sites. This sets a hand's shape without a site on each of its links.
    """

    def __init__(self, seconds: float = 1.0, weight: float = 1.0, **values: float) -> None:
        self.seconds = not_negative("seconds", seconds)
        self.weight = not_negative("weight", weight)
        self.values = {name: float(finite(name, value)) for name, value in values.items()}


Reference = SpotReference | Posture


def _rotation_vector(matrix: Array) -> Array:
    """SciPy's takes a tenth of a control step, so it is kept for turns near a half."""
    sine = (matrix - matrix.T)[(2, 0, 1), (1, 2, 0)] / 2
    length, cosine = float(np.sqrt(sine @ sine)), (matrix.trace() - 1) / 2
    if cosine < -0.99:
        return np.asarray(Rotation.from_matrix(matrix).as_rotvec())
    return np.asarray(sine * (np.arctan2(length, cosine) / length if length else 1.0))
