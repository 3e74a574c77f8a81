"""The camera from which a world is rendered."""

from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array, Vector, finite
from thenar.core.errors import InvalidValueError
from thenar.robots.description import RobotDescription
from thenar.robots.hand_model import anatomy_of

FIELD_OF_VIEW_DEG = 30.0
MAX_PIXELS = 2048


@dataclass(frozen=True)
class Camera:
    """A perspective camera that orbits a target, with a vertical field of view of 30°.

    Args:
        target: The point to look at, in metres in the world frame, shape (3,).
        span: Height of the view at the target, in metres.
        azimuth_deg: Angle about the vertical in degrees. 0 looks from +x, and 90 from +y.
        elevation_deg: Angle above the horizontal in degrees.
        size: The picture's width and height in pixels, each 1 to 2,048.
    """

    target: Vector = (0.0, 0.0, 0.28)
    span: float = 0.36
    azimuth_deg: float = 15.0
    elevation_deg: float = 8.0
    size: tuple[int, int] = (480, 480)

    def __post_init__(self) -> None:
        finite("target", self.target, 3)
        if finite("span and angles", (self.span, self.azimuth_deg, self.elevation_deg), 3)[0] <= 0:
            raise InvalidValueError(f"span is {self.span}, and must be above 0 metres")
        if not all(
            0 < side <= MAX_PIXELS and side % 1 == 0 for side in finite("size", self.size, 2)
        ):
            raise InvalidValueError(f"size is {self.size}, and each side must be 1 to {MAX_PIXELS}")

    @property
    def distance(self) -> float:
        """Distance from the camera to its target, in metres."""
        return float(self.span / 2 / np.tan(np.radians(FIELD_OF_VIEW_DEG / 2)))

    @property
    def eye(self) -> Array:
        """The camera's position in metres in the world frame, shape (3,)."""
        return self.target + self.distance * direction(self.azimuth_deg, self.elevation_deg)

    def project(self, points: Array) -> Array:
        """Project points into the picture.

        Args:
            points: Positions in metres in the world frame, shape (n, 3).

        Returns:
            Pixels right and down from the top left corner, shape (n, 2).
        """
        points = finite("points", points, 3, batch=True)
        back = direction(self.azimuth_deg, self.elevation_deg)
        right = direction(self.azimuth_deg + 90, 0)
        x, y, z = ((points - self.target) @ np.array([right, np.cross(right, back), back]).T).T
        scale = self.size[1] / self.span * self.distance / (self.distance - z)
        return np.column_stack([x * scale + self.size[0] / 2, y * scale + self.size[1] / 2])


def direction(azimuth_deg: float, elevation_deg: float) -> Array:
    azimuth, elevation = np.radians([azimuth_deg, elevation_deg])
    flat = np.cos(elevation)
    return np.array([flat * np.cos(azimuth), flat * np.sin(azimuth), np.sin(elevation)])


def default_camera(description: RobotDescription) -> Camera:
    """A camera that fits the robot in view. An upright hand is seen as its signs are read."""
    if description.dimensions.tripod:
        return Camera(target=(0.04, 0, 0.03), span=0.19, azimuth_deg=-60, elevation_deg=15)
    if description.has_platform and description.has_hand:
        return Camera(target=(-0.1, 0, 0.44), span=0.8, azimuth_deg=65, elevation_deg=10)
    if description.has_platform:
        return Camera(target=(0, 0, 0.19), span=0.56, elevation_deg=25)
    if not description.has_hand:
        return Camera(target=(0, 0, 0.18), span=0.16, elevation_deg=20)
    side = 1 if description.dimensions.side == "right" else -1
    scale = anatomy_of(description).scale
    if description.dimensions.stand:
        return Camera((-0.02 - 0.11 * (scale - 1), 0, 0.17), 0.26 * scale, 180 + 25 * side, 55)
    return Camera((0, 0, 0.28 + 0.11 * (scale - 1)), 0.4 + 0.22 * (scale - 1), 15 * side)
