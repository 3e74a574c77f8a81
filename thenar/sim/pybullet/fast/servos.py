"""Driving a reduced robot. Each servo moves as it would, and the joints follow by the Jacobian."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv

from thenar.core.arrays import Array
from thenar.kinematics.scalar_ik import Legs
from thenar.robots.actions import drives_of
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.sim.engine import RobotReadings
from thenar.sim.pybullet.articulation import Articulation, JointStates
from thenar.sim.pybullet.client import Client
from thenar.sim.pybullet.fast.actuator_dynamics import ActuatorDynamics, ActuatorState
from thenar.sim.pybullet.fast.inertia import inertia_and_weight
from thenar.sim.pybullet.fast.springs import Springs, SpringState
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.servo_law import ServoParameters

STOP_STRENGTH = 5.0  # N·m, more than any servo here can load a stop with


class JointReading(NamedTuple):
    """`RobotReadings` without the landmarks."""

    actuators: Array
    joints: Array
    joint_velocities: Array
    wrist_rpy: Array
    platform_pose: Array


@dataclass
class FastState:
    actuators: ActuatorState
    springs: SpringState | None
    joints: JointStates
    driven: Array
    """The rates that the rigidly driven joints were given in the last frame."""
    legs: list[Legs]
    reading: JointReading
    touching: bool = False


class FastServos:
    """`Servos`, for an `Articulation` that is the reduced form of `description`.

    A frame is a single step while the robot touches nothing, itself included, and no object is
    moving. In steps that long a loaded finger rings, and a rolling object sinks into the table.
    """

    def __init__(
        self,
        client: Client,
        articulation: Articulation,
        description: RobotDescription,
        sample: RandomizationSample,
        any_moving: Callable[[], bool],
    ) -> None:
        self._any_moving = any_moving
        self._client, self._articulation, robot = client, articulation, articulation.description
        actuators, names = description.actuators, robot.joint_names
        servos = ServoParameters(description, sample)
        self._dynamics, self._wrist = ActuatorDynamics(description, servos), description.wrist_slice
        self._efforts = servos.effort
        self._drives = [
            (part, np.array([names.index(name) for name in drive.task_names]), drive.legs)
            for part, drive in drives_of(description)[::-1]
        ]
        self._arm = sum(len(columns) for _, columns, _ in self._drives)
        self._elastic = np.flatnonzero([actuator.elastic for actuator in actuators])
        self._direct = np.zeros((len(names), len(actuators)))
        for column, actuator in enumerate(robot.actuators):
            self._direct[names.index(actuator.moves[0].joint), column] = not actuator.elastic
        self._strengths = self._direct @ self._efforts
        inertia, self._weight = inertia_and_weight(client, articulation)
        self._inertias, self._gains = inertia.diagonal(), [1.0] * len(names)
        self._limits = np.array([joint.limits or (0, 0) for joint in robot.joints]).T
        self._springs = {
            steps: Springs(description, robot, servos, inertia, CONTROL_DT / steps)
            for steps in {1, client.physics.substeps}
            if len(self._elastic)
        }
        self.reset()

    def reset(self) -> None:
        none = np.zeros(len(self._gains))
        legs = [legs.at([0.0] * len(columns)) for _, columns, legs in self._drives]
        joints = np.zeros(sum(len(each.joints) for each in legs) + len(none) - self._arm)
        self.state = FastState(
            self._dynamics.at_rest(),
            self._springs[1].at_rest(self._weight) if self._springs else None,
            JointStates(none, none, none),
            none,
            legs,
            JointReading(0 * self._efforts, joints, joints, np.zeros(3), np.zeros(6)),
        )

    def read(self) -> RobotReadings:
        actuators, joints, rates, rpy, pose = [part.copy() for part in self.state.reading]
        return RobotReadings(actuators, joints, rates, self._articulation.landmarks(), rpy, pose)

    def run_frame(self, command: Array) -> None:
        state, client, articulation = self.state, self._client, self._articulation
        steps = client.physics.substeps if state.touching or self._any_moving() else 1
        seconds, positions = CONTROL_DT / steps, state.reading.actuators
        moves = self._dynamics(state.actuators, command, positions)
        turns, forces = self._through_jacobians(moves)
        # `ActuatorDynamics` has allowed for inertia, so the engine must not charge again.
        driven = turns / CONTROL_DT
        forces += self._inertias * abs(driven - state.driven) / seconds
        motor_positions, winding = positions[self._elastic], moves[self._elastic] / steps
        targets, state.driven = state.joints.angles, driven
        client.setTimeStep(seconds)
        for _ in range(steps):
            targets = targets + driven * seconds
            if state.springs:
                springs = self._springs[steps]
                motor_positions = springs.pull(
                    state.springs, motor_positions + winding, state.joints, driven
                )
            self._set_motors(targets, forces)
            articulation.step()
            state.joints = articulation.joint_states()
        client.setTimeStep(client.physics.time_step)  # by which the engine scales fixtures' forces
        state.touching = bool(client.getContactPoints(articulation.body))
        self._measure(motor_positions)

    def _through_jacobians(self, moves: Array) -> tuple[Array, Array]:
        """How far the servos' `moves` turn the rigidly driven joints, and how hard at most."""
        turns, forces = self._direct.dot(moves), self._strengths.copy()
        for (part, columns, legs), now in zip(self._drives, self.state.legs, strict=True):
            jacobian = np.array(now.jacobian)
            turn = dgesv(jacobian, moves[part])[2]
            if part == self._wrist:  # which goes far enough in a frame to need a second Newton step
                reached = legs.actuators((self.state.reading.wrist_rpy + turn).tolist())
                turn += dgesv(jacobian, moves[part] + now.actuators - reached)[2]
            turns[columns], forces[columns] = turn, self._efforts[part].dot(abs(jacobian))
        return turns, forces

    def _set_motors(self, targets: Array, forces: Array) -> None:
        client, body, joints = self._client, self._articulation.body, self._articulation.joints
        if springs := self.state.springs:
            torques = springs.torques.tolist()
            client.setJointMotorControlArray(body, joints, client.TORQUE_CONTROL, forces=torques)
            if springs.stops is not None:  # the engine's own limits act only once they are passed
                limits = np.where(springs.stops > 0, self._limits[1], self._limits[0])
                targets = np.where(springs.stops, limits, targets)
                forces = np.where(springs.stops, STOP_STRENGTH, forces)
        client.setJointMotorControlArray(
            body,
            joints,
            client.POSITION_CONTROL,
            targetPositions=targets.tolist(),
            forces=forces.tolist(),
            positionGains=self._gains,
        )

    def _measure(self, motor_positions: Array) -> None:
        """Servos and passive joints are worked out from the pose that the engine reports."""
        state, before, angles = self.state, self.state.reading, self.state.joints.angles
        actuators, poses, joints = angles.dot(self._direct), {}, []
        actuators[self._elastic] = motor_positions
        for index, (part, columns, legs) in enumerate(self._drives):
            poses[len(columns)] = pose = angles[columns]
            state.legs[index] = found = legs.at(pose.tolist())
            actuators[part] = found.actuators
            joints += found.joints
        whole = np.concatenate([joints, angles[self._arm :]])
        state.reading = JointReading(
            actuators,
            whole,
            (whole - before.joints) / CONTROL_DT,
            poses.get(3, before.wrist_rpy),
            poses.get(6, before.platform_pose),
        )
