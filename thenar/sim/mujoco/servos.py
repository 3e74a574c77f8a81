"""The servo law for a batch of worlds, as a torque on each motor for each engine step."""

from dataclasses import dataclass, fields

import numpy as np

from thenar.core.arrays import Array, Indices, clip
from thenar.robots.description import RobotDescription
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.servo_law import (
    SERVO_DT,
    ServoParameters,
    command_ages,
    free_travel,
    latency_weights,
    past_dead_band,
)

TENDON_LOAD_GAIN = 0.8
"""`feedforward_gain` for a tendon's motor, whose inertia is the same in every pose."""

Rows = Indices | slice


def feedforward_gain(seconds: float) -> float:
    """The low-pass gain of a motor's load estimate, and the share of the links' inertia allowed for.

    That inertia is known only at home. The longer the step, the less of an error makes it ring.
    """
    return min(SERVO_DT / seconds, 0.5)


@dataclass
class ServoArrays:
    """Each is (worlds, actuators). The first seven are constants of each world's build."""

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
    """Where the servos of cables are. The engine knows about the others."""
    loads: Array
    torques: Array
    momenta: Array
    """At the start of the last engine step."""


class Servos:
    """Each motor gets the torque that would bring it to the law's speed, within its strength."""

    def __init__(self, robot: RobotDescription, count: int) -> None:
        actuators, hand = robot.actuators, robot.dimensions.hand
        self._robot = robot
        self._table = np.zeros((len(fields(ServoArrays)), count, len(actuators)))
        self._recent = np.zeros((1, count, len(actuators)))
        """(age, world, actuator): the last commands, for as far back as latency reaches."""
        self._tendons = np.array([bool(actuator.pulleys) for actuator in actuators])
        self._preload = hand.tendon.preload_nm / hand.tendon.stiffness_nm_per_rad if hand else 0.0
        self._stiffness = np.array([actuator.stiffness for actuator in actuators])
        self._cabled = self._stiffness > 0
        self._any_cable = bool(self._cabled.any())
        self._compliance = self._cabled / np.maximum(self._stiffness, 1e-9)
        self.all = ServoArrays(*self._table)

    def reset(self, world: int, sample: RandomizationSample) -> None:
        p = ServoParameters(self._robot, sample)
        pretension = self._tendons * (self._preload - p.slack)
        self._table[:7, world] = p.gain, p.offset, p.play, p.latency, p.speed, p.effort, pretension
        self._table[7:, world] = self._recent[:, world] = 0
        self._reach_back(command_ages(p.latency))

    def save(self, world: int) -> tuple[Array, Array]:
        return self._table[:, world].copy(), self._recent[:, world].copy()

    def load(self, world: int, saved: tuple[Array, Array]) -> None:
        self._table[:, world], recent = saved
        self._reach_back(len(recent))
        self._recent[:, world] = 0
        self._recent[: len(recent), world] = recent

    def positions(self, joints: Array) -> Array:
        """Where the servos are, from their motors' joints."""
        found = joints - self.all.pretension
        return np.where(self._cabled, self.all.cables, found) if self._any_cable else found

    def begin(self, rows: Rows, commands: Array, steps: int) -> tuple[ServoArrays, list[Array]]:
        """Latch commands. Returns these worlds' arrays, and the goals in each engine step."""
        now = self.all if isinstance(rows, slice) else ServoArrays(*self._table[:, rows])
        if len(self._recent) == 1:
            now.goals[:] = past_dead_band(now.goals, now.gain * commands + now.offset, now.play)
            return now, [now.goals] * steps
        recent = self._recent[:, rows] = np.concatenate([commands[None], self._recent[:-1, rows]])
        weights, goals = latency_weights(now.latency, steps, len(recent)), [now.goals]
        for heard in now.gain * (weights * recent).sum(axis=1) + now.offset:
            goals.append(past_dead_band(goals[-1], heard, now.play))
        now.goals[:] = goals[-1]
        return now, goals[1:]

    def torques(
        self,
        now: ServoArrays,
        goals: Array,
        joints: Array,
        rates: Array,
        inertias: Array,
        seconds: float,
    ) -> Array:
        """For one engine step of `seconds`, given the motors' joints, rates and mass matrices."""
        positions = joints - now.pretension
        if self._any_cable:
            positions = np.where(self._cabled, now.cables, positions)
        moves = free_travel(goals - positions, now.speed * seconds, seconds)
        both = np.concatenate([moves / seconds, rates], axis=1)
        wanted, momenta = (both.reshape(len(rates), 2, -1) @ inertias).swapaxes(0, 1)
        gains = np.where(self._tendons, TENDON_LOAD_GAIN, feedforward_gain(seconds))
        now.loads += gains * (now.torques - (momenta - now.momenta) / seconds - now.loads)
        torques = (wanted - momenta) / seconds + now.loads
        # What one motor cannot give, the others need not brace against.
        excess = torques - clip(torques, -now.effort, now.effort)
        torques += excess - ((excess / inertias.diagonal(0, 1, 2))[:, None] @ inertias)[:, 0]
        torques = clip(torques, -now.effort, now.effort)
        now.torques[:], now.momenta[:] = torques, momenta
        if not self._any_cable:
            return torques
        coming, stall = joints + rates * seconds, now.effort * self._compliance
        now.cables[:] = turned = clip(positions + moves, coming - stall, coming + stall)
        # PyBullet winds a cable before each of its steps, which is that much less lag.
        turned += (turned - positions) * (SERVO_DT / seconds)
        return np.where(self._cabled, self._stiffness * turned, torques)

    def end(self, rows: Rows, now: ServoArrays) -> None:
        if now is not self.all:
            self._table[7:, rows] = now.goals, now.cables, now.loads, now.torques, now.momenta

    def _reach_back(self, ages: int) -> None:
        if ages > len(self._recent):
            self._recent = np.pad(self._recent, ((0, ages - len(self._recent)), (0, 0), (0, 0)))
