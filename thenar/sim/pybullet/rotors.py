"""Rotor inertia for servos that turn a joint directly. PyBullet's joints have no armature.

Inertia added to a link would load every joint between that link and the base. So each rotor is a
flywheel on a separate body, geared to its joint.
"""

import numpy as np

from thenar.core.arrays import Array
from thenar.sim.pybullet.articulation import LOOP_STRENGTH, Articulation
from thenar.sim.pybullet.client import Client
from thenar.sim.pybullet.fast.inertia import inertia_and_weight
from thenar.sim.randomization_sample import NOMINAL
from thenar.sim.servo_law import ServoParameters, has_model

_ORIGIN, _IDENTITY, _AXIS = (0, 0, 0), (0, 0, 0, 1), (0, 0, 1)
# no flywheel is added if the link lacks less than this share of the rotor's inertia
_MIN_SHARE = 0.02


class Rotors:
    """The flywheels of modelled servos. If there are none, nothing is added to the engine."""

    def __init__(self, client: Client, articulation: Articulation) -> None:
        robot, self._client, self._body = articulation.description, client, articulation.body
        rows = [k for k, a in enumerate(robot.actuators) if has_model(a) and not a.elastic]
        """The indices of the modelled actuators that turn joints directly."""
        self.rows = np.array(rows, np.intp)
        """Their places among the actuators."""
        self.seconds = client.physics.time_step
        if not rows:
            return
        names = [robot.actuators[row].moves[0].joint for row in rows]
        columns = [robot.joint_names.index(name) for name in names]
        self._joints = np.array(articulation.joints)[columns]
        self._own_friction = np.array([robot.joints[column].friction for column in columns])
        motors = ServoParameters(robot, NOMINAL).motors
        assert motors
        whole = motors.stable_inertia(self.seconds)[rows]
        on_links = {k.joint.name: k.rotor_inertia for k in robot.assembly.links if k.joint}
        inertias = whole - [on_links[name] for name in names]
        geared = inertias > _MIN_SHARE * whole
        if geared.any():
            self._wheels = self._add_flywheels(self._joints[geared].tolist(), inertias[geared])
        # Apply friction on the heavier side of each gear. The solver passes force slowly from a
        # light body to a heavy one, so the joint would otherwise creep.
        mobility = np.linalg.inv(inertia_and_weight(client, articulation)[0]).diagonal()[columns]
        self._on_wheel = geared & (inertias * mobility > 1)
        self._braked = np.flatnonzero(self._on_wheel[geared]).tolist()

    def _add_flywheels(self, joints: list[int], inertias: Array) -> int:
        client, count = self._client, len(joints)
        wheels: int = client.createMultiBody(
            baseMass=0,
            linkMasses=[1.0] * count,
            linkCollisionShapeIndices=[-1] * count,
            linkVisualShapeIndices=[-1] * count,
            linkPositions=[_ORIGIN] * count,
            linkOrientations=[_IDENTITY] * count,
            linkInertialFramePositions=[_ORIGIN] * count,
            linkInertialFrameOrientations=[_IDENTITY] * count,
            linkParentIndices=[0] * count,
            linkJointTypes=[client.JOINT_REVOLUTE] * count,
            linkJointAxis=[_AXIS] * count,
        )
        client.changeDynamics(wheels, -1, linearDamping=0, angularDamping=0)
        client.setJointMotorControlArray(
            wheels, range(count), client.VELOCITY_CONTROL, forces=[0.0] * count
        )
        for wheel, (joint, inertia) in enumerate(zip(joints, inertias, strict=True)):
            client.changeDynamics(wheels, wheel, localInertiaDiagonal=[inertia] * 3)
            client.setCollisionFilterGroupMask(wheels, wheel, 0, 0)
            gear = client.createConstraint(
                self._body, joint, wheels, wheel, client.JOINT_GEAR, _AXIS, _ORIGIN, _ORIGIN
            )
            client.changeConstraint(gear, gearRatio=-1, maxForce=LOOP_STRENGTH)
        return wheels

    def turn(self, torques: Array, friction: Array) -> None:
        """Apply one step's torques and dry friction. Each has an entry for each of `rows`."""
        client, joints = self._client, self._joints.tolist()
        control, braking = client.setJointMotorControlArray, client.VELOCITY_CONTROL
        control(self._body, joints, client.TORQUE_CONTROL, forces=torques.tolist())
        on_joints = self._own_friction + friction * ~self._on_wheel
        control(self._body, joints, braking, forces=on_joints.tolist())
        if self._braked:
            control(self._wheels, self._braked, braking, forces=friction[self._on_wheel].tolist())
