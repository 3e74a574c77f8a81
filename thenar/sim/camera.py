"""Pictures of a world, drawn in software so that they need no display."""

from dataclasses import dataclass

import numpy as np
from PIL import Image as Pillow

from thenar.core.arrays import Array, Image, Vector
from thenar.core.errors import InvalidValueError
from thenar.sim.pybullet.client import Engine

FIELD_OF_VIEW_DEG = 30.0
MAX_PIXELS = 2048
_SKY, _GROUND = np.array([44, 54, 72]), np.array([100, 114, 134])


@dataclass(frozen=True)
class Camera:
    """A view of `target` that spans `span` metres from top to bottom. Azimuth 0 looks from +x."""

    target: Vector = (0.0, 0.0, 0.28)
    span: float = 0.36
    azimuth_deg: float = 15.0
    elevation_deg: float = 8.0
    size: tuple[int, int] = (480, 480)
    """Width and height."""

    def __post_init__(self) -> None:
        if not all(0 < side <= MAX_PIXELS for side in self.size):
            raise InvalidValueError(f"size is {self.size}, and each side must be 1 to {MAX_PIXELS}")

    @property
    def distance(self) -> float:
        return float(self.span / 2 / np.tan(np.radians(FIELD_OF_VIEW_DEG / 2)))

    @property
    def eye(self) -> Array:
        return self.target + self.distance * _direction(self.azimuth_deg, self.elevation_deg)

    def project(self, points: Array) -> Array:
        """Where points (n, 3) are in the picture, as pixels from its top left."""
        back = _direction(self.azimuth_deg, self.elevation_deg)
        right = _direction(self.azimuth_deg + 90, 0)
        x, y, z = ((points - self.target) @ np.array([right, np.cross(right, back), back]).T).T
        scale = self.size[1] / self.span * self.distance / (self.distance - z)
        return np.column_stack([x * scale + self.size[0] / 2, y * scale + self.size[1] / 2])

    def aim_window(self, engine: Engine) -> None:
        engine.resetDebugVisualizerCamera(
            0.8 * self.span, 90 + self.azimuth_deg, -self.elevation_deg, self.target
        )

    def capture(self, engine: Engine) -> Image:
        """A (height, width, 3) picture, drawn at twice the size and shrunk to smooth its edges."""
        width, height = 2 * self.size[0], 2 * self.size[1]
        _, _, colours, _, bodies = engine.getCameraImage(
            width,
            height,
            engine.computeViewMatrix(self.eye, self.target, (0, 0, 1)),
            engine.computeProjectionMatrixFOV(FIELD_OF_VIEW_DEG, width / height, 0.02, 10),
            lightDirection=_direction(self.azimuth_deg + 35, self.elevation_deg + 30).tolist(),
            lightAmbientCoeff=0.45,
            lightDiffuseCoeff=0.55,
            lightSpecularCoeff=0.04,
            renderer=engine.ER_TINY_RENDERER,
        )
        # A build without NumPy support returns flat tuples.
        picture = np.asarray(colours, dtype=np.uint8).reshape(height, width, 4)[..., :3]
        backdrop = np.linspace(_SKY, _GROUND, height).astype(np.uint8)[:, None]
        empty = np.asarray(bodies).reshape(height, width, 1) < 0
        return np.array(Pillow.fromarray(np.where(empty, backdrop, picture)).reduce(2))


def _direction(azimuth_deg: float, elevation_deg: float) -> Array:
    azimuth, elevation = np.radians([azimuth_deg, elevation_deg])
    flat = np.cos(elevation)
    return np.array([flat * np.cos(azimuth), flat * np.sin(azimuth), np.sin(elevation)])
