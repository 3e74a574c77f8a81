"""Hobby servos, and the joints and tendons that they drive."""

from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array, clip
from thenar.kinematics.rotations import rpy_from_matrix
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.cables import Cables
from thenar.sim.pybullet.client import Engine, Physics
from thenar.sim.pybullet.tendons import Tendons
from thenar.sim.randomization_sample import RandomizationSample

SERVO_LAG = 0.016
"""Seconds in which a servo closes most of a small error. Assumed."""


@dataclass
class ServoState:
    """What the servos remember from one frame to the next."""

    goals: Array
    """Where each servo is heading, which trails its command by the dead band."""
    motor_positions: Array
    """Where the tendons' servos are. The engine knows about the others."""
    recent: Array
    """The last commands, newest first, for as far back as latency reaches."""


class JointReading(NamedTuple):
    """These fields of a `RobotState`."""

    actuators: Array
    joints: Array
    joint_velocities: Array
    wrist_rpy: Array
    platform_pose: Array


class CommandModel:
    """What servos make of their commands: late, scaled, offset, and only past their dead band."""

    def __init__(self, description: RobotDescription, sample: RandomizationSample) -> None:
        actuators = description.actuators
        travel = np.array([actuator.travel for actuator in actuators])
        dead_band = np.array([a.servo.dead_band / a.gearing for a in actuators])
        self._play = (dead_band + sample.backlash * travel) / 2
        self._scales, self._offsets = sample.servo_gain, sample.servo_offset * travel
        self._latency = np.broadcast_to(sample.latency, len(actuators))

    def goals(self, command: Array, before: Array) -> Array:
        heard = self._scales * command + self._offsets
        return clip(before, heard - self._play, heard + self._play)

    def blends(self, physics: Physics) -> Array:
        """(step, age, actuator): the part of each step in which the command of that age is heard.

        With no latency, the first step stands for all of them.
        """
        latency, steps = self._latency, physics.substeps
        if not latency.any():
            return np.ones((1, 1, len(latency)))
        ages = np.arange(np.ceil(latency.max() / CONTROL_DT) + 1)[:, None]
        arrives, step = (latency / CONTROL_DT - ages) * steps, np.arange(steps)[:, None, None]
        overlap = np.minimum(step + 1, arrives + steps) - np.maximum(step, arrives)
        return np.asarray(np.maximum(overlap, 0))


class Servos:
    """Each takes one command a frame, and follows it within its dead band, speed and torque."""

    def __init__(
        self,
        engine: Engine,
        mechanism: Articulation,
        description: RobotDescription,
        sample: RandomizationSample,
    ) -> None:
        self._engine, self._mechanism = engine, mechanism
        self._transmission = description.transmission
        actuators = description.actuators
        self._command_model = CommandModel(description, sample)
        self._blends = self._command_model.blends(engine.physics)
        speeds = np.array([actuator.speed for actuator in actuators]) * sample.servo_speed
        self._on_tendon = np.array([actuator.elastic for actuator in actuators])
        self._gain = min(engine.physics.time_step / SERVO_LAG, 1.0)
        self.tendons: Tendons | Cables | None = None
        if self._on_tendon.any():
            kind = Cables if any(actuator.stiffness for actuator in actuators) else Tendons
            self.tendons = kind(engine, mechanism, description, sample)

        direct = compress(actuators, ~self._on_tendon)
        self._joints = [mechanism.driven[actuator.name] for actuator in direct]
        efforts = np.array([actuator.effort for actuator in actuators]) * sample.servo_strength
        self._efforts = efforts[~self._on_tendon].tolist()
        for joint, speed in zip(self._joints, speeds[~self._on_tendon], strict=True):
            # Only this form of the call takes a speed limit, and the engine keeps it.
            engine.setJointMotorControl2(
                mechanism.body, joint, engine.POSITION_CONTROL, maxVelocity=speed
            )
        self._steps = speeds[self._on_tendon] * engine.physics.time_step
        if description.has_platform:
            self._top_at_home = mechanism.frames(("stewart_top",))
        self.reset()

    def reset(self) -> None:
        home = np.zeros(len(self._on_tendon))
        self.state = ServoState(home, np.zeros(len(self._steps)), 0 * self._blends[0])

    def run_frame(self, command: Array) -> None:
        """Latch `command`, in actuator positions, and step the engine through one frame."""
        state = self.state
        state.recent = np.concatenate([command[None], state.recent[:-1]])
        if self.tendons:
            self.tendons.brace(state.motor_positions)
        for step in range(self._engine.physics.substeps):
            if step < len(self._blends):
                goals = self._hear((self._blends[step] * state.recent).sum(axis=0))
            if self.tendons:
                turn = clip(self._gain * (goals - state.motor_positions), -self._steps, self._steps)
                state.motor_positions = self.tendons.pull(state.motor_positions + turn)
            self._mechanism.step()

    def _hear(self, command: Array) -> Array:
        """Aim the joints' servos, and return the goals of the tendons'."""
        state = self.state
        state.goals = self._command_model.goals(command, state.goals)
        if not self._joints:
            return state.goals
        self._engine.setJointMotorControlArray(
            self._mechanism.body,
            self._joints,
            self._engine.POSITION_CONTROL,
            targetPositions=state.goals[~self._on_tendon].tolist(),
            forces=self._efforts,
            positionGains=[self._gain] * len(self._joints),
        )
        return np.asarray(state.goals[self._on_tendon])

    def read(self) -> JointReading:
        mechanism = self._mechanism
        joints, velocities, _ = mechanism.joint_states()
        actuators = self._transmission @ joints
        actuators[self._on_tendon] = self.state.motor_positions
        wrist_rpy, platform_pose = np.zeros(3), np.zeros(6)
        if "wrist_platform" in mechanism.links:
            forearm, platform = mechanism.frames(("forearm", "wrist_platform"))[1]
            wrist_rpy = rpy_from_matrix(forearm.T @ platform)
        if "stewart_top" in mechanism.links:
            (position,), (rotation,) = mechanism.frames(("stewart_top",))
            (home,), (level,) = self._top_at_home
            platform_pose = np.concatenate([position - home, rpy_from_matrix(rotation @ level.T)])
        return JointReading(actuators, joints, velocities, wrist_rpy, platform_pose)
