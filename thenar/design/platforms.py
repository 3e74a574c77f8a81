"""The Stewart platform and the spherical wrist as `Mechanism`s, for the design tools."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from thenar.core.arrays import Array, batch_of
from thenar.core.checks import instance, not_negative, set_frozen
from thenar.design.mechanism import FAR, condition_numbers
from thenar.kinematics import StewartPlatform
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots.dimensions import Wrist
from thenar.robots.wrist_drive import WristDrive


class AnyPlatform(StewartPlatform):
    def __post_init__(self) -> None:
        """Skip validation: a design in mid-optimisation may have no reachable pose, or no home."""


@dataclass(frozen=True)
class PlatformRange:
    """A Stewart platform as a `Mechanism`, limited by its legs' stroke and its joints' angles.

    A pose is the top's x, y and z in metres in the base's frame, then roll, pitch and yaw in
    radians.

    Args:
        platform: The platform's kinematics and dimensions.
        tilt: The range of roll, pitch and yaw to either side, in radians.
    """

    platform: StewartPlatform = field(default_factory=StewartPlatform)
    tilt: float = float(np.radians(30.0))
    positions: ClassVar[int] = 3

    def __post_init__(self) -> None:
        instance("platform", self.platform, StewartPlatform, "a kinematics.StewartPlatform")
        set_frozen(self, tilt=not_negative("tilt", self.tilt, "radians"))

    @cached_property
    def bounds(self) -> Array:
        """The range of each pose coordinate in metres and radians, shape (6, 2).

        The top's centre is the mean of the six leg vectors, so one leg's reach bounds it.
        """
        platform = self.platform
        longest = platform.retracted + platform.stroke
        sideways = longest * np.sin(min(1.15 * platform.universal_limit, np.pi / 2))
        lowest = platform.retracted * np.cos(platform.universal_limit) ** 2
        return np.array(
            [*[[-sideways, sideways]] * 2, [lowest, longest], *[[-self.tilt, self.tilt]] * 3]
        )

    def solve(self, poses: Array) -> tuple[Array, Array]:
        """Find how far inside the platform's limits some poses are.

        Args:
            poses: Positions in metres, then roll, pitch and yaw in radians, shape (n, 6).

        Returns:
            The poses, for `condition`, and the unitless margins, shape (n, 4). They are those of
            the shortest leg, the longest leg, the worst universal joint and the worst spherical
            joint. A pose is reachable if no margin is negative.
        """
        platform, poses = self.platform, batch_of("poses", poses, 6)
        turned = matrix_from_rpy(poses[:, 3:]).reshape(-1, 3) @ platform.top_joints.T
        legs = turned.reshape(-1, 3, 6) + poses[:, :3, None] - platform.base_joints.T
        parts = (
            np.sqrt(np.einsum("nij,nij->jn", legs, legs)) - platform.retracted
        ) / platform.stroke
        margins = np.ones((4, len(poses)))
        margins[:2] = 2 * parts.min(axis=0), 2 * (1 - parts.max(axis=0))
        near = margins.min(axis=0) > -FAR
        leans = np.abs(platform.passive_angles(poses[near]))
        margins[2, near] = 1 - leans[..., :2].max(axis=(1, 2)) / platform.universal_limit
        margins[3, near] = 1 - leans[..., 2:].max(axis=(1, 2)) / platform.spherical_limit
        return poses, margins.T

    def condition(self, poses: Array) -> Array:
        """Compute the condition number: the larger of κ_V and κ_ω (Chaudhury, equation 3.5).

        Args:
            poses: Positions in metres, then roll, pitch and yaw in radians, shape (n, 6).

        Returns:
            The condition numbers, shape (n,).
        """
        rates = self.platform.inverse_jacobian(batch_of("poses", poses, 6)) + 1e-14 * np.eye(6)
        jacobian = np.asarray(np.linalg.inv(rates), dtype=float)
        return np.maximum(condition_numbers(jacobian[:, :3]), condition_numbers(jacobian[:, 3:]))


@dataclass(frozen=True)
class WristRange:
    """A robot's wrist as a `Mechanism`, limited by its shafts' travel and its tilt."""

    wrist: Wrist
    positions: ClassVar[int] = 0

    @property
    def bounds(self) -> Array:
        return np.outer(WristDrive(self.wrist).task_range * (1, 1, 1.3), (-1, 1))

    def solve(self, poses: Array) -> tuple[Array, Array]:
        return poses, np.where(WristDrive(self.wrist).reachable(poses), 1.0, -1.0)[:, None]

    def condition(self, poses: Array) -> Array:
        return WristDrive(self.wrist).ideal.condition(poses)
