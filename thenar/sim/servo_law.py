"""The servo model shared by both engines and by system identification.

A command is delayed, scaled and offset, and moves the servo's goal only once it leaves the dead
band. An ideal servo then approaches the goal with a first-order lag, limited to its top speed; the
engine adds the torque limit. A modelled servo is a DC motor: see `Motors`. The last axis of every
array is the actuator.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from thenar.core.arrays import Array, Mask, clip
from thenar.robots.assembly import Actuator
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.robots.servo_catalog import KGF_CM
from thenar.robots.servos import Servo
from thenar.sim.randomization_sample import RandomizationSample

SERVO_LAG = 0.016
"""The time constant of an ideal servo, in seconds. Assumed."""
SERVO_DT = 0.004
"""Seconds between updates of a servo's own position loop, where an engine's step is longer."""
UNBREAKABLE = 1e3
"""A tension limit in N·m that no tendon here reaches."""

Values = TypeVar("Values", float, Array)


def past_dead_band(goal: Array, command: Array, play: Array | float) -> Array:
    """The new goal, which moves only as far as needed to stay within `play` of `command`."""
    return clip(goal, command - play, command + play)


def servo_gain(seconds: float) -> float:
    """The fraction of a small error that one update of `seconds` removes."""
    return seconds / SERVO_LAG if seconds < SERVO_LAG else 1.0


def servo_move(error: Values, max_move: Values, seconds: float) -> Values:
    """How far a servo moves in one update of `seconds`. `max_move` is top speed × `seconds`."""
    return _clamp(servo_gain(seconds) * error, max_move)


def accelerated(wanted: Values, previous: Values, max_change: Values) -> Values:
    """Limit acceleration: the move nearest `wanted` that is within `max_change` of `previous`."""
    return previous + _clamp(wanted - previous, max_change)


def _clamp(value: Values, limit: Values) -> Values:
    if isinstance(value, float):  # for a few servos, floats take a third of NumPy's time
        return limit if value > limit else -limit if value < -limit else value
    return clip(value, -limit, limit)


def free_travel(error: Array, max_move: Array, seconds: float) -> Array:
    """How far an unloaded servo moves in `seconds`: `servo_move` summed over its updates."""
    if seconds <= SERVO_DT:
        return servo_move(error, max_move, seconds)
    return np.asarray(max_move * np.interp(error / max_move, *_response(seconds)))


@cache
def _response(seconds: float) -> tuple[Array, Array]:
    """The knots (error, move) of `free_travel`, which is exactly linear between them."""
    updates = round(seconds / SERVO_DT)
    interval = seconds / updates
    kinks = (1 / servo_gain(interval) + np.arange(updates)) / updates
    errors = remaining = np.concatenate([-kinks[::-1], kinks])
    for _ in range(updates):
        remaining = remaining - servo_move(remaining, np.array(1 / updates), interval)
    return errors, errors - remaining


def command_ages(latency: Array) -> int:
    """How many recent commands must be kept to simulate this latency."""
    return int(np.ceil(latency.max() / CONTROL_DT)) + 1


def latency_weights(latency: Array, steps: int, ages: int) -> Array:
    """The fraction of each engine step during which the command of each age is in effect.

    The shape is (steps, ages, *latency.shape), and age 0 is the newest command.
    """
    age = np.arange(ages).reshape(-1, *[1] * latency.ndim)
    step = np.arange(steps).reshape(-1, *[1] * age.ndim)
    arrives = (latency / CONTROL_DT - age) * steps
    overlap = np.minimum(step + 1, arrives + steps) - np.maximum(step, arrives)
    return np.asarray(np.maximum(overlap, 0))


class Motors(NamedTuple):
    """DC motors behind proportional position loops and gearboxes, in SI units.

    The form is that of Duclusaud, Passault, Padois and Ly, "Extended Friction Models for the
    Physics Simulation of Servo Actuators" (2024), with a torque that saturates with current.
    """

    duty_per_error: Array
    drive: Array
    """The torque at stall and full duty, before saturation."""
    back_emf: Array
    saturation: Array
    """The reciprocal of the torque at which the motor saturates."""
    inertia: Array
    dry: Array
    viscous: Array
    load_friction: Array
    stiction: Array
    stiction_rate: Array

    @classmethod
    def of(cls, *servos: Servo) -> "Motors":
        """The servos' constants, referred to their output shafts."""
        rows = [
            (
                s.p_gain * s.duty_per_rad,
                s.torque_per_volt * s.volts,
                s.back_emf,
                s.saturation / (s.torque_kgf_cm * KGF_CM),
                s.inertia_kg_m2,
                s.dry_friction_nm,
                s.viscous_nm_s_per_rad,
                s.load_friction,
                s.stiction,
                s.stiction_rad_per_s,
            )
            for s in servos
        ]
        return cls(*np.array(rows).T.copy())

    def scaled(self, torque: Array | float, rate: Array | float) -> "Motors":
        """Scale all torques except the inertial one by `torque`, and all speeds by `rate`."""
        return self._replace(
            drive=self.drive * torque,
            back_emf=self.back_emf * torque / rate,
            saturation=self.saturation / np.maximum(torque, 1e-9),
            dry=self.dry * torque,
            viscous=self.viscous * torque / rate,
            stiction_rate=self.stiction_rate * rate,
        )

    def geared(self, gearing: Array, efficiency: Array) -> "Motors":
        """The constants referred to the output of a reduction with this ratio and efficiency."""
        return self.scaled(gearing * efficiency, 1 / gearing)._replace(
            duty_per_error=self.duty_per_error * gearing,
            inertia=self.inertia * gearing**2 * efficiency,
        )

    def varied(self, sample: RandomizationSample) -> "Motors":
        scaled = self.scaled(sample.servo_strength, sample.servo_speed)
        return scaled._replace(
            duty_per_error=scaled.duty_per_error * sample.servo_stiffness,
            drive=scaled.drive * sample.supply,
            dry=scaled.dry * sample.servo_friction,
            viscous=scaled.viscous * sample.servo_friction,
            load_friction=scaled.load_friction * sample.servo_friction,
        )

    def only(self, which: Mask | slice) -> "Motors":
        return Motors(*(each[..., which] for each in self))

    def stable_inertia(self, seconds: float) -> Array:
        """The rotor inertia, raised to at least twice what steps of `seconds` need not to ring."""
        load_factor = 1 + self.load_friction
        damping = load_factor * self.back_emf + self.viscous
        stiffness = self.duty_per_error * self.drive
        return np.maximum(self.inertia, (damping + load_factor * stiffness * seconds / 2) * seconds)

    def torques(self, error: Array, rate: Array, powered: Array | Mask) -> "MotorTorques":
        """One step's torques, from the position error and the velocity at its start."""
        duty = clip(self.duty_per_error * error, -1.0, 1.0)
        linear = powered * (duty * self.drive - self.back_emf * rate)
        motor = linear / np.hypot(1.0, self.saturation * linear)
        stiction_factor = 1 + self.stiction * np.exp(-abs(rate) / self.stiction_rate)
        friction = stiction_factor * (self.dry + self.load_friction * abs(motor))
        return MotorTorques(motor, motor - self.viscous * rate, friction)


class MotorTorques(NamedTuple):
    motor: Array
    """The motor's electromagnetic torque, which its current indicates."""
    driving: Array
    """The motor's torque minus viscous friction."""
    friction: Array
    """The largest torque that dry friction can oppose motion with."""

    def next_rate(
        self, rate: Array, inertia: Array, seconds: float, load: Array, drag: Array | float = 0.0
    ) -> Array:
        """The velocity after one step against `load`, plus `drag` times that velocity.

        This matches what an engine's solver does when the rotor is one of its joints.
        """
        torque = inertia / seconds * rate + self.driving - load
        return (torque - clip(torque, -self.friction, self.friction)) / (inertia / seconds + drag)


class ServoParameters:
    """A robot's servo constants under one randomisation sample, with one entry per actuator."""

    def __init__(self, description: RobotDescription, sample: RandomizationSample) -> None:
        travel, dead_band, speed, effort, efficiency = _nominal(description)
        """The largest torque or force delivered, after losses in a tendon's sheath."""
        self.play = (dead_band + sample.backlash * travel) / 2
        self.gain = sample.servo_gain + 0 * travel
        self.offset = sample.servo_offset * travel
        self.latency = sample.latency + 0 * travel
        self.speed = speed * sample.servo_speed
        self.effort = effort * sample.servo_strength * efficiency
        """The most that it delivers, after what a tendon's sheath takes."""
        self.slack = sample.tendon_slack + 0 * travel
        self.modelled, motors, self.leverage = _nominal_motors(description)
        """None if no servo is modelled. The entries of ideal servos are meaningless."""
        self.motors = motors.varied(sample) if motors else None
        """None if no servo has a model. Otherwise the entries of those without mean nothing."""
        self.max_tension = np.where(self.modelled, UNBREAKABLE, self.effort)
        """The tension at which an ideal servo stalls. A modelled motor stalls by its own law."""

    def goals(self, command: Array, previous: Array) -> Array:
        """Apply gain, offset and dead band to `command`, given the `previous` goals."""
        return past_dead_band(previous, self.gain * command + self.offset, self.play)


@dataclass
class MotorState:
    """The state that modelled servos carry from one step to the next."""

    powered: Array
    """1, or 0 where the torque is off."""
    rates: Array
    """The velocities of horns that the engine does not simulate as joints."""
    torques: Array
    """Each motor's last torque, in N·m at the horn. NaN for a servo without a model."""

    @classmethod
    def at_rest(cls, servos: ServoParameters) -> "MotorState":
        count = len(servos.modelled)
        return cls(np.ones(count), np.zeros(count), np.where(servos.modelled, 0.0, np.nan))


@lru_cache(maxsize=32)
def _nominal(description: RobotDescription) -> Array:
    return np.array(
        [
            (
                a.travel,
                a.servo.dead_band / a.gearing,
                a.speed,
                a.effort,
                description.tendon.efficiency if a.pulleys else 1.0,
            )
            for a in description.actuators
        ]
    ).T


@lru_cache(maxsize=32)
def _nominal_motors(description: RobotDescription) -> tuple[Mask, Motors | None, Array]:
    actuators, efficiency = description.actuators, _nominal(description)[-1]
    modelled = np.array([has_model(a) for a in actuators])
    gearing = np.array([a.gearing for a in actuators])
    if not modelled.any():
        return modelled, None, gearing * efficiency
    servos = [
        a.servo if isinstance(a.servo, Servo) and a.servo.model else Servo() for a in actuators
    ]
    return modelled, Motors.of(*servos).geared(gearing, efficiency), gearing * efficiency


def has_model(actuator: Actuator) -> bool:
    """Whether the actuator's servo is simulated as a DC motor, rather than as ideal."""
    return isinstance(actuator.servo, Servo) and actuator.servo.model is not None
