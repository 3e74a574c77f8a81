"""Servos, and the joints and tendons that they drive."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription
from thenar.sim.engine import RobotReadings
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.cables import Cables
from thenar.sim.pybullet.client import Client
from thenar.sim.pybullet.motors import MotorDrive
from thenar.sim.pybullet.rotors import Rotors
from thenar.sim.pybullet.tendons import Tendons
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.readings import MountReader
from thenar.sim.servo_law import (
    MotorState,
    ServoParameters,
    command_ages,
    latency_weights,
    servo_gain,
    servo_move,
)


@dataclass
class ServoState:
    """The state that the servos carry from one control step to the next."""

    goals: Array
    """Each servo's goal, which trails its command by the dead band."""
    motor_positions: Array
    """The positions of servos that drive tendons or cables. The engine holds the others."""
    recent: Array
    """The recent commands, newest first, as many as the longest latency needs."""
    motors: MotorState


class Servos:
    """The exact model's servos, which follow commands within dead band, speed and torque limits."""

    def __init__(
        self,
        client: Client,
        articulation: Articulation,
        rotors: Rotors,
        description: RobotDescription,
        sample: RandomizationSample,
    ) -> None:
        self._client, self._articulation = client, articulation
        self._transmission = description.transmission
        actuators = description.actuators
        self._parameters = servos = ServoParameters(description, sample)
        # with no latency, goals are constant over a control step
        steps = client.physics.substeps if servos.latency.any() else 1
        self._weights = latency_weights(servos.latency, steps, command_ages(servos.latency))
        speeds, self._seconds = servos.speed, client.physics.time_step
        self._on_tendon = np.array([actuator.elastic for actuator in actuators])
        self.tendons: Tendons | Cables | None = None
        if self._on_tendon.any():
            kind = Cables if any(actuator.stiffness for actuator in actuators) else Tendons
            self.tendons = kind(client, articulation, description, servos)

        self._motors = (
            MotorDrive(rotors, description, description, servos) if servos.motors else None
        )
        self._rigid = ~self._on_tendon & ~servos.modelled
        direct = compress(actuators, self._rigid)
        self._joints = [articulation.driven[actuator.name] for actuator in direct]
        self._efforts = servos.effort[self._rigid].tolist()
        for joint, speed in zip(self._joints, speeds[self._rigid], strict=True):
            # Only this form of the call takes a speed limit, and the engine keeps it.
            client.setJointMotorControl2(
                articulation.body, joint, client.POSITION_CONTROL, maxVelocity=speed
            )
        self._max_moves = speeds[self._on_tendon] * client.physics.time_step
        self._mounts = MountReader(description, articulation.frames)
        self.reset()

    def reset(self) -> None:
        home = np.zeros(len(self._on_tendon))
        motors = MotorState.at_rest(self._parameters)
        self.state = ServoState(home, np.zeros(len(self._max_moves)), 0 * self._weights[0], motors)

    def control_step(self, command: Array) -> None:
        """Run the engine for one control step, with `command` as target actuator positions."""
        state = self.state
        state.recent = np.concatenate([command[None], state.recent[:-1]])
        if self.tendons:
            self.tendons.reinforce_stops(state.motor_positions)
        for step in range(self._client.physics.substeps):
            if step < len(self._weights):
                goals = self._set_goals((self._weights[step] * state.recent).sum(axis=0))
            if self._motors:
                joints = self._articulation.joint_states()
                self._motors.begin(state.motors, state.goals, joints, state.motor_positions)
                self._motors.turn_joints()
            if self.tendons:
                turn = servo_move(goals - state.motor_positions, self._max_moves, self._seconds)
                if self._motors:
                    tensions = self._motors.tensions(joints, state.motor_positions)
                    turn = self._motors.wind(state.motors, turn, *tensions)
                state.motor_positions = self.tendons.pull(state.motor_positions + turn)
            self._articulation.step()

    def _set_goals(self, command: Array) -> Array:
        """Set the goals of servos that turn joints, and return the goals of those on tendons."""
        state = self.state
        state.goals = self._parameters.goals(command, state.goals)
        if not self._joints:
            return np.asarray(state.goals[self._on_tendon]) if self._motors else state.goals
        self._client.setJointMotorControlArray(
            self._articulation.body,
            self._joints,
            self._client.POSITION_CONTROL,
            targetPositions=state.goals[self._rigid].tolist(),
            forces=self._efforts,
            positionGains=[servo_gain(self._seconds)] * len(self._joints),
        )
        return np.asarray(state.goals[self._on_tendon])

    def read(self) -> RobotReadings:
        articulation = self._articulation
        joints, velocities, _ = articulation.joint_states()
        actuators = self._transmission @ joints
        actuators[self._on_tendon] = self.state.motor_positions
        mounts = self._mounts.read(articulation.frames)
        return RobotReadings(actuators, joints, velocities, articulation.landmarks(), *mounts)
