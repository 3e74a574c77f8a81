"""Render-only copy of a world, posed from any engine's state. It draws in software."""

from collections.abc import Mapping

import numpy as np
from PIL import Image as Pillow

from thenar.core.arrays import Array, Image
from thenar.robots.description import RobotDescription
from thenar.sim.camera import FIELD_OF_VIEW_DEG, Camera, direction
from thenar.sim.engine import Placement
from thenar.sim.physics import Physics
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Client
from thenar.sim.pybullet.objects import Objects
from thenar.sim.randomization_sample import NOMINAL

_SKY, _GROUND = np.array([44, 54, 72]), np.array([100, 114, 134])


class RenderModel:
    """A PyBullet client that is posed and drawn, but never stepped. `gui` gives it a window."""

    def __init__(self, description: RobotDescription, *, gui: bool) -> None:
        self.client, self._description = Client(Physics(), gui=gui), description
        self._shown: dict[str, Placement] | None = None

    def pose(
        self,
        joints: Array,
        placements: Mapping[str, Placement],
        poses: Mapping[str, tuple[Array, Array, float | None]],
    ) -> None:
        """Set the robot's joints, and each object's position, quaternion and hinge angle."""
        client = self.client
        # PyBullet frees shapes only when the whole client is cleared.
        if self._shown is None or not self._shown.items() <= placements.items():
            client.clear()
            self._robot = Articulation(client, self._description, NOMINAL, drawn=True)
            self._objects, self._shown = Objects(client, drawn=True), {}
        for joint, angle in zip(self._robot.joints, joints.tolist(), strict=True):
            client.resetJointState(self._robot.body, joint, angle)
        for name, (position, quaternion, hinge) in poses.items():
            if name not in self._shown:
                self._shown[name] = placements[name]
                self._objects.add(name, placements[name])
            client.resetBasePositionAndOrientation(self._objects.bodies[name], position, quaternion)
            if hinge is not None:
                client.resetJointState(*self._objects.hinge(name), hinge)

    def aim_window(self, camera: Camera) -> None:
        self.client.resetDebugVisualizerCamera(
            0.8 * camera.span, 90 + camera.azimuth_deg, -camera.elevation_deg, camera.target
        )

    def capture(self, camera: Camera) -> Image:
        """A (height, width, 3) picture, drawn at twice the size and shrunk to smooth its edges."""
        client, width, height = self.client, 2 * int(camera.size[0]), 2 * int(camera.size[1])
        _, _, colours, _, bodies = client.getCameraImage(
            width,
            height,
            client.computeViewMatrix(camera.eye, camera.target, (0, 0, 1)),
            client.computeProjectionMatrixFOV(FIELD_OF_VIEW_DEG, width / height, 0.02, 10),
            lightDirection=direction(camera.azimuth_deg + 35, camera.elevation_deg + 30).tolist(),
            lightAmbientCoeff=0.45,
            lightDiffuseCoeff=0.55,
            lightSpecularCoeff=0.04,
            renderer=client.ER_TINY_RENDERER,
        )
        # A build without NumPy support returns flat tuples.
        picture = np.asarray(colours, dtype=np.uint8).reshape(height, width, 4)[..., :3]
        backdrop = np.linspace(_SKY, _GROUND, height).astype(np.uint8)[:, None]
        empty = np.asarray(bodies).reshape(height, width, 1) < 0
        return np.array(Pillow.fromarray(np.where(empty, backdrop, picture)).reduce(2))

    def close(self) -> None:
        self.client.close()
