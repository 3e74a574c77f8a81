"""A test fixture for one fingertip: a slide presses a ball on the fixed tip. No gravity."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from thenar.contact import Superellipsoid
from thenar.core.arrays import Array
from thenar.robots.builtin.three_finger import BALL_RADIUS
from thenar.robots.solids import HULL_MARGIN
from thenar.sim.physics import Physics
from thenar.sim.pybullet.client import Client

BALL_MASS, SLIDE_MASS = 0.02, 0.05
LOAD = 2.0
"""Newtons with which the slide presses."""
SPEED = 0.02
_PLATE = (0.1, 0.1, 0.005)


@dataclass(frozen=True, eq=False)
class RollLog:
    """The log of a rolling test, with a row for each engine step, in the tip's frame."""

    centres: Array
    contacts: Array
    """The contact point between ball and tip, as the engine reports it."""
    spins: Array
    """The ball's angular velocity during the step."""
    time_step: float


class FingertipFixture:
    """A fixed tip, with a robot tip's collision shape, and a slide that presses along its z."""

    def __init__(
        self, tip: Superellipsoid, friction: float, subdivisions: int, physics: Physics
    ) -> None:
        self._client = client = Client(Physics(physics.substeps, physics.iterations, (0, 0, 0)))
        client.clear()
        hull = tip.mesh(subdivisions, HULL_MARGIN).vertices.tolist()
        self._tip = client.createMultiBody(
            0, client.createCollisionShape(client.GEOM_MESH, vertices=hull)
        )
        client.changeDynamics(self._tip, -1, lateralFriction=friction, frictionAnchor=1)
        self._shape = tip
        self._ball_shape = client.createCollisionShape(client.GEOM_SPHERE, BALL_RADIUS)

    def roll(self, start: Array, heading: float, distance: float) -> RollLog:
        """Place a free ball on the tip in the direction `start`, and roll it with a plate."""
        client, (point, normal) = self._client, self._shape.along(start)
        centre = point + BALL_RADIUS * normal
        ball = client.createMultiBody(BALL_MASS, self._ball_shape, basePosition=centre)
        client.changeDynamics(ball, -1, lateralFriction=1, linearDamping=0, angularDamping=0)
        plate = client.createCollisionShape(client.GEOM_BOX, halfExtents=_PLATE)
        slide = self._slide(plate, centre + np.array([0, 0, BALL_RADIUS + _PLATE[2]]))
        centres, contacts, spins, step = [], [], [], client.physics.time_step
        for count in range(round((distance / SPEED + 0.1) / step)):
            speed = SPEED * min(count * step / 0.2, 1)
            velocity = [speed * np.cos(heading), speed * np.sin(heading)]
            client.setJointMotorControlArray(
                slide, [0, 1], client.VELOCITY_CONTROL, targetVelocities=velocity, forces=[50, 50]
            )
            client.setJointMotorControl2(slide, 2, client.TORQUE_CONTROL, force=-LOAD)
            client.stepSimulation()
            touches = [(c[6], c[9]) for c in client.getContactPoints(ball, self._tip) if c[9] > 0]
            if touches:
                point = np.average(
                    [at for at, _ in touches], axis=0, weights=[f for _, f in touches]
                )
            contacts.append(point)
            centres.append(client.getBasePositionAndOrientation(ball)[0])
            spins.append(client.getBaseVelocity(ball)[1])
        return RollLog(np.array(centres), np.array(contacts), np.array(spins), step)

    def slip_ratio(self, heading: float) -> float:
        """Tangential over normal force at which a non-rotating ball starts to slide on the apex."""
        client = self._client
        slide = self._slide(self._ball_shape, np.array([0, 0, self._shape.c + BALL_RADIUS]))
        client.setJointMotorControlArray(slide, [0, 1], client.VELOCITY_CONTROL, forces=[0, 0])
        for ratio in np.concatenate(
            [np.zeros(25), np.arange(0, 3, 0.1 * client.physics.time_step)]
        ):
            push = LOAD * np.array([ratio * np.cos(heading), ratio * np.sin(heading), -1])
            client.setJointMotorControlArray(
                slide, [0, 1, 2], client.TORQUE_CONTROL, forces=push.tolist()
            )
            client.stepSimulation()
            if np.hypot(*(state[0] for state in client.getJointStates(slide, [0, 1]))) > 1e-5:
                break
        return float(ratio)

    def _slide(self, shape: int, position: Array) -> int:
        """Create three prismatic joints that carry `shape`. The last, along z, is unpowered."""
        client, nowhere, unturned = self._client, [(0, 0, 0)] * 3, [(0, 0, 0, 1)] * 3
        slide: int = client.createMultiBody(
            0,
            basePosition=position,
            linkMasses=[1e-4, 1e-4, SLIDE_MASS],
            linkCollisionShapeIndices=[-1, -1, shape],
            linkVisualShapeIndices=[-1] * 3,
            linkPositions=nowhere,
            linkOrientations=unturned,
            linkInertialFramePositions=nowhere,
            linkInertialFrameOrientations=unturned,
            linkParentIndices=[0, 1, 2],
            linkJointTypes=[client.JOINT_PRISMATIC] * 3,
            linkJointAxis=np.eye(3).tolist(),
        )
        client.changeDynamics(slide, 2, lateralFriction=1)
        client.setJointMotorControl2(slide, 2, client.VELOCITY_CONTROL, force=0)
        return slide

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._client.close()
