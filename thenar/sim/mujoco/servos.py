"""Runs the servo law for a batch of worlds, giving each motor a torque in each engine step."""

from dataclasses import dataclass, fields

import numpy as np

from thenar.core.arrays import Array, Indices, Mask, clip
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.servo_law import (
    SERVO_DT,
    Motors,
    MotorState,
    ServoParameters,
    command_ages,
    free_travel,
    has_model,
    latency_weights,
    past_dead_band,
)
from thenar.sim.transmissions import CABLE_LAG

TENDON_LOAD_GAIN = 0.8
"""The load estimate's gain for a tendon's motor, whose inertia is the same in every pose."""

Rows = Indices | slice


def feedforward_gain(seconds: float) -> float:
    """The low-pass gain of a motor's load estimate, and the fraction of link inertia fed forward.

    The inertia is known only at home. With longer steps, a smaller error in it causes ringing.
    """
    return min(SERVO_DT / seconds, 0.5)


@dataclass
class ServoArrays:
    """Arrays of shape (worlds, actuators). The first seven are constant between resets."""

    gain: Array
    offset: Array
    play: Array
    latency: Array
    speed: Array
    effort: Array
    pretension: Array
    """How far a tendon's motor joint is wound beyond its servo's position."""
    goals: Array
    cables: Array
    """The positions of servos that drive cables. The engine holds the other servos' positions."""
    loads: Array
    torques: Array
    momenta: Array
    """Momenta at the start of the last engine step, divided by that step's duration."""


class BatchServos:
    def __init__(self, robot: RobotDescription, count: int) -> None:
        actuators = robot.actuators
        self._robot = robot
        self._table = np.zeros((len(fields(ServoArrays)), count, len(actuators)))
        self._recent = np.zeros((1, count, len(actuators)))
        """(age, world, actuator): the recent commands, as many as the longest latency needs."""
        self._tendons = np.array([bool(actuator.pulleys) for actuator in actuators])
        self._preload = robot.tendon.pretension
        stiffness = np.array([actuator.stiffness for actuator in actuators])
        self._cables = stiffness if stiffness.any() else None
        self.inertias = np.zeros((count, len(actuators), len(actuators)))
        """Each world's `motor_inertia`."""
        self.all = ServoArrays(*self._table)
        self.modelled = np.array([has_model(actuator) for actuator in actuators])
        self._motors = np.zeros((len(Motors._fields), count, len(actuators)))
        self._motor_states = np.zeros((len(fields(MotorState)), count, len(actuators)))
        self._any_modelled = bool(self.modelled.any())

    def reset(self, world: int, sample: RandomizationSample) -> None:
        p = ServoParameters(self._robot, sample)
        pretension = self._tendons * (self._preload - p.slack)
        self._table[:7, world] = p.gain, p.offset, p.play, p.latency, p.speed, p.effort, pretension
        self._table[7:, world] = self._recent[:, world] = 0
        self._extend_history(command_ages(p.latency))
        rest, self._leverage = MotorState.at_rest(p), p.leverage
        self._motor_states[:, world] = rest.powered, rest.rates, rest.torques
        if p.motors:
            self._motors[:, world] = p.motors

    def motor_state(self, world: int) -> MotorState:
        """A writable view of one world's motor state."""
        return MotorState(*self._motor_states[:, world])

    def save(self, world: int) -> list[Array]:
        return [each[:, world].copy() for each in (self._table, self._motor_states, self._recent)]

    def load(self, world: int, saved: list[Array]) -> None:
        """Restore saved state into a world that has been reset with the same sample."""
        self._table[:, world], self._motor_states[:, world], recent = saved
        self._extend_history(len(recent))
        self._recent[:, world] = 0
        self._recent[: len(recent), world] = recent

    def positions(self, joints: Array) -> Array:
        """The servos' positions, from the positions of their motors' joints."""
        rigid = joints - self.all.pretension
        return rigid if self._cables is None else np.where(self._cables, self.all.cables, rigid)

    def begin(
        self, rows: Rows, commands: Array, steps: int
    ) -> "IdealServoStep | ModelledServoStep":
        """Start a control step: apply latency, gain, offset and dead band to the commands."""
        arrays = self.all if isinstance(rows, slice) else ServoArrays(*self._table[:, rows])
        if len(self._recent) == 1:
            goals = [
                past_dead_band(arrays.goals, arrays.gain * commands + arrays.offset, arrays.play)
            ] * steps
        else:
            recent = np.concatenate([commands[None], self._recent[:-1, rows]])
            self._recent[:, rows], goals = recent, [arrays.goals]
            weights = latency_weights(arrays.latency, steps, len(recent))
            for delayed in arrays.gain * (weights * recent).sum(axis=1) + arrays.offset:
                goals.append(past_dead_band(goals[-1], delayed, arrays.play))
        arrays.goals[:] = goals[-1]
        drives = self._tendons, self._cables
        if not self._any_modelled:
            return IdealServoStep(arrays, goals[-steps:], self.inertias[rows], *drives)
        # Ideal servos treat modelled ones as an external load, with no inertial coupling.
        coupled = np.outer(~self.modelled, ~self.modelled) | np.eye(len(self.modelled), dtype=bool)
        ideal = IdealServoStep(arrays, goals[-steps:], self.inertias[rows] * coupled, *drives)
        motors, state = Motors(*self._motors[:, rows]), MotorState(*self._motor_states[:, rows])
        return ModelledServoStep(ideal, self.modelled, motors, state, self._leverage)

    def end(self, rows: Rows, step: "IdealServoStep | ModelledServoStep") -> None:
        if isinstance(step, ModelledServoStep):
            self._motor_states[1:, rows] = step.state.rates, step.state.torques
        if (arrays := step.arrays) is not self.all:
            self._table[7:, rows] = (
                arrays.goals,
                arrays.cables,
                arrays.loads,
                arrays.torques,
                arrays.momenta,
            )

    def _extend_history(self, ages: int) -> None:
        if ages > len(self._recent):
            self._recent = np.pad(self._recent, ((0, ages - len(self._recent)), (0, 0), (0, 0)))


class IdealServoStep:
    """One control step of ideal servos: torque-limited tracking of the servo law's velocity."""

    friction = None

    def __init__(
        self,
        arrays: ServoArrays,
        goals: list[Array],
        inertias: Array,
        tendons: Mask,
        cables: Array | None,
    ) -> None:
        self.arrays, self.goals, self.cables = arrays, goals, cables
        self.seconds = seconds = CONTROL_DT / len(goals)
        self._inertias = inertias / seconds
        self._max_move, self._min_torque = arrays.speed * seconds, -arrays.effort
        self._gains = np.where(tendons, TENDON_LOAD_GAIN, feedforward_gain(seconds))
        self._rates = np.empty((len(inertias), 2, len(tendons)))

    def torques(self, step: int, joints: Array, rates: Array) -> Array:
        """The torques for one engine step, from the motor joints' positions and velocities."""
        arrays, seconds, positions = self.arrays, self.seconds, joints - self.arrays.pretension
        if self.cables is not None:
            positions = np.where(self.cables, arrays.cables, positions)
        moves = free_travel(self.goals[step] - positions, self._max_move, seconds)
        self._rates[:, 0], self._rates[:, 1] = moves / seconds, rates
        both = self._rates @ self._inertias
        momenta = both[:, 1]
        arrays.loads += self._gains * (arrays.torques - momenta + arrays.momenta - arrays.loads)
        wanted = both[:, 0] - momenta + arrays.loads
        torques = clip(wanted, self._min_torque, arrays.effort)
        if np.count_nonzero(excess := wanted - torques):
            # When one motor saturates, the others need not cancel the torque it fails to give.
            unmet = (excess / self._inertias.diagonal(0, 1, 2))[:, None] @ self._inertias
            torques = clip(wanted + (excess - unmet[:, 0]), self._min_torque, arrays.effort)
        arrays.torques[:], arrays.momenta[:] = torques, momenta
        if self.cables is None:
            return torques
        predicted, stall = joints + rates * seconds, arrays.effort / np.maximum(self.cables, 1e-9)
        arrays.cables[:] = turned = clip(positions + moves, predicted - stall, predicted + stall)
        # PyBullet winds a cable before each step, which shortens the lag. Match that.
        turned += (turned - positions) * (SERVO_DT / seconds)
        return np.where(self.cables, self.cables * turned, torques)


class ModelledServoStep:
    """One control step of a robot with modelled servos. Any ideal ones are passed to `ideal`."""

    def __init__(
        self,
        ideal: IdealServoStep,
        modelled: Mask,
        motors: Motors,
        state: MotorState,
        leverage: Array,
    ) -> None:
        self.arrays, self.state = ideal.arrays, state
        self._ideal, self._modelled, self._motors = ideal, modelled, motors
        self._to_horn = np.where(modelled, 1 / leverage, np.nan)
        self._mixed = not modelled.all()
        self.friction: Array | None = None
        """The gear friction that the solver must apply to the motor joints in the next step."""

    def torques(self, step: int, joints: Array, rates: Array) -> Array:
        """The torques for one engine step, from the motor joints' positions and velocities."""
        arrays, state = self.arrays, self.state
        cables, seconds = self._ideal.cables, self._ideal.seconds
        positions, speeds = joints - arrays.pretension, rates
        if cables is not None:
            positions = np.where(cables, arrays.cables, positions)
            speeds = np.where(cables, state.rates, rates)
        ideal_torques = self._ideal.torques(step, joints, rates) if self._mixed else 0.0
        computed = self._motors.torques(self._ideal.goals[step] - positions, speeds, state.powered)
        state.torques[:], torques = computed.motor * self._to_horn, computed.driving
        self.friction = computed.friction * self._modelled
        # A cable's horn is not an engine joint, so integrate it here. As above, it is wound early.
        if cables is not None:
            ahead, inertia = seconds + SERVO_DT, self._motors.stable_inertia(seconds)
            load = cables * (positions - joints - rates * (seconds + CABLE_LAG))
            state.rates[:] = computed.next_rate(speeds, inertia, seconds, load, cables * ahead)
            arrays.cables[:] = np.where(
                self._modelled, positions + state.rates * seconds, arrays.cables
            )
            torques = np.where(cables, cables * (positions + state.rates * ahead), torques)
            self.friction *= cables == 0
        return np.where(self._modelled, torques, ideal_torques)
