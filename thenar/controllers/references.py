"""References for `MultiPointController`. Sugiuchi et al., sections 3.2 and 4.2.

Every reference reduces to a desired velocity. Vectors are along the axes of `frame`, which is
"world" or a link. If it is a link, only the joints between that link and the site move.
"""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from thenar.controllers.sites import Site
from thenar.core.arrays import Array, finite
from thenar.core.checks import instance, not_negative, set_frozen
from thenar.core.errors import InvalidValueError
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots.description import CONTROL_DT

LINEAR, ANGULAR = slice(0, 3), slice(3, 6)
_OPTIONAL = ("to", "rpy", "angular")


class SiteState(NamedTuple):
    """The kinematic state of a site, and the force on it, in its reference's frame."""

    position: Array
    rotation: Array
    normal: Array
    twist: Array
    """Linear and then angular velocity."""
    force: float


def cubic(
    time: float, seconds: float, start: Array, end: Array, speeds: tuple[ArrayLike, ArrayLike]
) -> tuple[Array, Array]:
    """Section 4.2: returns position and velocity at `time` on a cubic from `start` to `end`.

    `speeds` are the velocities at its two ends. After `seconds` it continues at the final velocity.
    """
    first, last = np.asarray(speeds[0]), np.asarray(speeds[1])
    if time >= seconds:
        return end + (time - seconds) * last, last + 0 * end
    mean, part = (end - start) / seconds, time / seconds
    square, cube = part * (3 * mean - 2 * first - last), part**2 * (first + last - 2 * mean)
    return start + time * (first + square + cube), first + 2 * square + 3 * cube


@dataclass(frozen=True)
class SiteReference(ABC):
    """Base class of the references that act on one site."""

    spot: Site
    _: KW_ONLY
    frame: str = "world"
    weight: float = 1.0
    rows: ClassVar[slice] = LINEAR

    def __post_init__(self) -> None:
        if not isinstance(self.spot, Site):
            raise InvalidValueError(f"a reference starts with a Site, not {self.spot!r:.60}")
        instance("frame", self.frame, str, '"world" or the name of a link')
        for name, value in vars(self).items():
            if name in ("weight", "seconds", "gain", "newtons"):
                set_frozen(self, **{name: not_negative(name, value)})
            elif name not in ("spot", "frame") and (value is not None or name not in _OPTIONAL):
                set_frozen(self, **{name: finite(name, value, 3).copy()})

    @abstractmethod
    def wanted(self, time: float, start: SiteState, now: SiteState) -> Array:
        """Returns the desired twist's `rows`, `time` seconds after the site was at `start`."""


@dataclass(frozen=True, eq=False)
class Position(SiteReference):
    """Moves a site to a point along a cubic. By default it holds the site where it is.

    Attributes:
        spot: The site to move.
        to: The target in metres, shape (3,). The default is where the site starts.
        seconds: Duration of the move in seconds.
        frame: "world", or the link whose frame the vectors are in. With a link, only the joints
            between it and the site move.
        weight: Weight against the other references: its entries in C of equation 11.
        by: An offset added to the target, in metres, shape (3,).
        velocity: Velocity at the end of the move and after it, in m/s, shape (3,).
        gain: Feedback gain on the position error, in 1/s.
    """

    to: ArrayLike | None = None
    seconds: float = 1.0
    _: KW_ONLY
    by: ArrayLike = (0.0, 0.0, 0.0)
    velocity: ArrayLike = (0.0, 0.0, 0.0)
    gain: float = 6.0

    def wanted(self, time: float, start: SiteState, now: SiteState) -> Array:
        """Computes the desired velocity (equations 3 and 6), with feedforward to remove the lag.

        Args:
            time: Seconds since the reference started.
            start: The site's state at that start.
            now: The site's current state.

        Returns:
            Linear velocity in m/s, shape (3,).
        """
        end = np.add(start.position if self.to is None else self.to, self.by)
        speeds = start.twist[LINEAR], self.velocity
        point, velocity = cubic(time, self.seconds, start.position, end, speeds)
        return velocity + self.gain * (point - now.position)


@dataclass(frozen=True, eq=False)
class Orientation(SiteReference):
    """Turns a site's link to an orientation along a cubic. By default it holds the orientation.

    Attributes:
        spot: A site on the link to turn.
        rpy: Target roll, pitch and yaw in radians, shape (3,). The default is the initial one.
        seconds: Duration of the turn in seconds.
        frame: "world", or the link that the orientation is relative to.
        weight: Weight against the other references: its entries in C of equation 11.
        gain: Feedback gain on the orientation error, in 1/s.
    """

    rpy: ArrayLike | None = None
    seconds: float = 1.0
    _: KW_ONLY
    gain: float = 6.0
    rows: ClassVar[slice] = ANGULAR

    def wanted(self, time: float, start: SiteState, now: SiteState) -> Array:
        """Computes the desired angular velocity (equations 4 to 6).

        It uses the exact rotation vector, where the paper assumes small angles.

        Args:
            time: Seconds since the reference started.
            start: The site's state at that start.
            now: The site's current state.

        Returns:
            Angular velocity in rad/s, shape (3,).
        """
        end = start.rotation if self.rpy is None else matrix_from_rpy(np.asarray(self.rpy))
        whole = _rotation_vector(end @ start.rotation.T)
        turned, spin = cubic(time, self.seconds, 0 * whole, whole, (start.twist[ANGULAR], 0.0))
        target = Rotation.from_rotvec(turned).as_matrix() @ start.rotation
        return spin + self.gain * _rotation_vector(target @ now.rotation.T)


@dataclass(frozen=True, eq=False)
class Velocity(SiteReference):
    """Moves a site at a constant velocity.

    Attributes:
        spot: The site to move.
        linear: Linear velocity in m/s, shape (3,).
        angular: Angular velocity in rad/s, shape (3,). By default the rotation is left free.
        frame: "world", or the link whose frame the vectors are in.
        weight: Weight against the other references: its entries in C of equation 11.
    """

    linear: ArrayLike
    angular: ArrayLike | None = None

    @property
    def rows(self) -> slice:  # type: ignore[override]
        """The rows of the site's twist that this reference controls."""
        return LINEAR if self.angular is None else slice(0, 6)

    def wanted(self, time: float, start: SiteState, now: SiteState) -> Array:
        """Returns the constant desired velocity.

        Args:
            time: Seconds since the reference started. Unused.
            start: The site's state at that start. Unused.
            now: The site's current state. Unused.

        Returns:
            `linear` followed by `angular` if that is given, shape (3,) or (6,).
        """
        parts = (self.linear,) if self.angular is None else (self.linear, self.angular)
        return np.concatenate(parts, dtype=float)


@dataclass(frozen=True, eq=False)
class Force(SiteReference):
    """Presses a site along its normal with a given force, as measured by the skin.

    Attributes:
        spot: The site that presses. Its link needs skin.
        newtons: The target force in newtons.
        seconds: Duration of the ramp from the initial force to the target, in seconds.
        frame: "world", or a link. With a link, only the joints between it and the site move.
        weight: Weight against the other references: its entries in C of equation 11.
        gain: Admittance, in m/s per newton of force error.
    """

    newtons: float
    seconds: float = 0.5
    _: KW_ONLY
    gain: float = 0.01

    def wanted(self, time: float, start: SiteState, now: SiteState) -> Array:
        """Computes the desired velocity from the force error (equations 7 and 8).

        Args:
            time: Seconds since the reference started.
            start: The site's state at that start.
            now: The site's current state.

        Returns:
            Linear velocity along the site's normal in m/s, shape (3,).
        """
        part = min(time / max(self.seconds, CONTROL_DT), 1.0)
        target = start.force + part * (self.newtons - start.force)
        return self.gain * (target - now.force) * now.normal


class Posture:
    """Moves named task values to targets along a cubic.

    The paper has only references at sites. This one shapes a hand without a site on every link.

    Args:
        seconds: Duration of the move in seconds.
        weight: Weight against the other references.
        **values: The target for each action name, in radians or metres.

    Attributes:
        seconds: The duration in seconds.
        weight: The weight.
        values: The targets by action name, in radians or metres.
    """

    def __init__(self, seconds: float = 1.0, weight: float = 1.0, **values: float) -> None:
        self.seconds = not_negative("seconds", seconds)
        self.weight = not_negative("weight", weight)
        self.values = {name: float(finite(name, value)) for name, value in values.items()}


Reference = SiteReference | Posture


def _rotation_vector(matrix: Array) -> Array:
    """Converts a matrix to a rotation vector.

    SciPy takes a tenth of a control step to do so, and is used only near 180°.
    """
    sine = (matrix - matrix.T)[(2, 0, 1), (1, 2, 0)] / 2
    length, cosine = float(np.sqrt(sine @ sine)), (matrix.trace() - 1) / 2
    if cosine < -0.99:
        return np.asarray(Rotation.from_matrix(matrix).as_rotvec())
    return np.asarray(sine * (np.arctan2(length, cosine) / length if length else 1.0))
