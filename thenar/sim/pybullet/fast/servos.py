"""Drives a reduced robot: the servo law gives actuator moves, and Jacobians map them to joints."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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
from thenar.sim.pybullet.motors import MotorDrive
from thenar.sim.pybullet.rotors import Rotors
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.servo_law import MotorState, ServoParameters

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
    """The velocities commanded to the rigidly driven joints in the last control step."""
    legs: list[Legs]
    reading: JointReading
    motors: MotorState
    touching: bool = False


class FastServos:
    """The counterpart of `Servos` for an `Articulation` of the reduced robot.

    A control step is a single engine step while the robot touches nothing, itself included, and no
    object is moving. Otherwise it uses substeps, because in long steps a loaded finger rings and a
    rolling object sinks into the table. Modelled servos always get substeps.
    """

    def __init__(
        self,
        client: Client,
        articulation: Articulation,
        rotors: Rotors,
        description: RobotDescription,
        sample: RandomizationSample,
        any_moving: Callable[[], bool],
    ) -> None:
        self._any_moving = any_moving
        self._client, self._articulation, robot = client, articulation, articulation.description
        actuators, names = description.actuators, robot.joint_names
        self._servos = servos = ServoParameters(description, sample)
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
        self._rigid = self._direct * ~servos.modelled
        self._turned = self._direct @ servos.modelled
        """1 for each joint that a modelled motor turns, whose motion the engine integrates."""
        self._motors = MotorDrive(rotors, description, robot, servos) if servos.motors else None
        self._strengths = self._rigid @ self._efforts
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
        zeros = np.zeros(len(self._gains))
        legs = [legs.at([0.0] * len(columns)) for _, columns, legs in self._drives]
        joints = np.zeros(sum(len(each.joints) for each in legs) + len(zeros) - self._arm)
        self.state = FastState(
            self._dynamics.at_rest(),
            self._springs[1].at_rest(self._weight) if self._springs else None,
            JointStates(zeros, zeros, zeros),
            zeros,
            legs,
            JointReading(0 * self._efforts, joints, joints, np.zeros(3), np.zeros(6)),
            MotorState.at_rest(self._servos),
        )

    def read(self) -> RobotReadings:
        actuators, joints, rates, rpy, pose = [part.copy() for part in self.state.reading]
        return RobotReadings(actuators, joints, rates, self._articulation.landmarks(), rpy, pose)

    def control_step(self, command: Array) -> None:
        state, client, articulation = self.state, self._client, self._articulation
        motors = self._motors
        steps = client.physics.substeps if motors or state.touching or self._any_moving() else 1
        seconds, positions = CONTROL_DT / steps, state.reading.actuators
        moves = self._dynamics(state.actuators, command, positions)
        efforts = self._efforts
        if motors:
            goals = self._dynamics.delayed_goals(state.actuators)
            if self._servos.modelled[self._wrist].any():
                efforts, loads = efforts.copy(), self._shaft_loads()
                moves[self._wrist], efforts[self._wrist] = self._dynamics.drive_shafts(
                    state.motors, goals, positions, loads
                )
        turns, forces = self._through_jacobians(moves, efforts)
        # `ActuatorDynamics` has already modelled inertia, so add the force that cancels it here.
        driven = turns / CONTROL_DT
        forces += self._inertias * abs(driven - state.driven) / seconds
        motor_positions, winding = positions[self._elastic], moves[self._elastic] / steps
        targets, state.driven = state.joints.angles, driven
        client.setTimeStep(seconds)
        for _ in range(steps):
            targets = targets + driven * seconds
            if motors:
                motors.begin(state.motors, goals, state.joints, motor_positions)
            if state.springs and motors:
                rates = driven + self._turned * state.joints.rates
                wind = partial(motors.wind, state.motors, winding)
                motor_positions = self._springs[steps].pull(
                    state.springs, motor_positions, state.joints, rates, wind
                )
            elif state.springs:
                springs = self._springs[steps]
                motor_positions = springs.pull(
                    state.springs, motor_positions + winding, state.joints, driven
                )
            self._set_motors(targets, forces)
            if motors:
                motors.turn_joints()
            articulation.step()
            state.joints = articulation.joint_states()
        client.setTimeStep(client.physics.time_step)  # the engine scales fixtures' forces by this
        state.touching = bool(client.getContactPoints(articulation.body))
        self._measure(motor_positions)

    def _shaft_loads(self) -> Array:
        """The torques on the wrist's shafts in the last engine step, after their acceleration."""
        (_, columns, _), legs = self._drives[-1], self.state.legs[-1]
        return np.asarray(dgesv(np.transpose(legs.jacobian), self.state.joints.motors[columns])[2])

    def _through_jacobians(self, moves: Array, efforts: Array) -> tuple[Array, Array]:
        """Map actuator moves and effort limits to the rigidly driven joints' moves and limits."""
        turns, forces = self._rigid.dot(moves), self._strengths.copy()
        for (part, columns, legs), current in zip(self._drives, self.state.legs, strict=True):
            jacobian = np.array(current.jacobian)
            turn = dgesv(jacobian, moves[part])[2]
            # The wrist moves far enough in a control step to need a second Newton step.
            if part == self._wrist:
                reached = legs.actuators((self.state.reading.wrist_rpy + turn).tolist())
                turn += dgesv(jacobian, moves[part] + current.actuators - reached)[2]
            turns[columns], forces[columns] = turn, efforts[part].dot(abs(jacobian))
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
        """Compute actuator positions and passive joints from the pose that the engine reports."""
        state, before, angles = self.state, self.state.reading, self.state.joints.angles
        actuators, poses, joints = angles.dot(self._direct), {}, []
        actuators[self._elastic] = motor_positions
        for index, (part, columns, legs) in enumerate(self._drives):
            poses[len(columns)] = pose = angles[columns]
            state.legs[index] = solution = legs.at(pose.tolist())
            actuators[part] = solution.actuators
            joints += solution.joints
        all_joints = np.concatenate([joints, angles[self._arm :]])
        state.reading = JointReading(
            actuators,
            all_joints,
            (all_joints - before.joints) / CONTROL_DT,
            poses.get(3, before.wrist_rpy),
            poses.get(6, before.platform_pose),
        )
