"""Simulates a pendulum log from its initial state and commands, by the servo law or an engine."""

import hashlib
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.sysid.pendulum_logs import GRAVITY, PendulumLog
from thenar.hw_bridge.sysid.response import Load, respond, sampled, step_means
from thenar.robots.assembly import Actuator, Assembly, Inertial, Joint, Link
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.robots.dimensions import Dimensions
from thenar.robots.servos import Servo
from thenar.sim import World
from thenar.sim.servo_law import SERVO_DT, Motors

AT_REST = 0.2
"""The highest initial speed, in rad/s, of a log that an engine can replay: worlds start at rest."""
_TINY = 1e-6  # kg and kg·m², since a link cannot have zero mass or inertia


def as_logged(servo: Servo, log: PendulumLog) -> Servo:
    """The servo with the log's gain and supply voltage."""
    return replace(servo, p_gain=log.p_gain, volts=log.volts)


class PendulumBatch:
    """Simulates several pendulum logs at once."""

    def __init__(self, logs: Sequence[PendulumLog], servo: Servo) -> None:
        self._logs, self._play = logs, servo.dead_band / 2
        steps = int(max(log.times[-1] for log in logs) / SERVO_DT) + 1
        self._goals = np.array([step_means(k.times, k.goals, steps) for k in logs]).T
        self._powered = np.array([step_means(k.times, k.powered, steps) for k in logs]).T
        rows = [(k.inertia, k.weight, k.positions[0], k.first_rate) for k in logs]
        inertia, weight, position, rate = np.array(rows).T
        self._load, self._start = Load(inertia, weight), (position, rate)
        self._gains = np.array([log.p_gain for log in logs]) / servo.p_gain
        self._supplies = np.array([log.volts for log in logs]) / servo.volts

    def __call__(self, motors: Motors) -> list[Array]:
        """Each log's angles (..., entries), for `motors` (..., 1) at the servo's gain and volts."""
        motors = motors._replace(
            duty_per_error=motors.duty_per_error * self._gains, drive=motors.drive * self._supplies
        )
        path = respond(motors, self._load, self._goals, self._powered, self._start, self._play)
        return [sampled(path[..., k], log.times) for k, log in enumerate(self._logs)]


def swing(logs: Sequence[PendulumLog], servo: Servo) -> list[Array]:
    """Each log's angles in radians at its times, simulated by the servo law with no engine."""
    return PendulumBatch(logs, servo)(Motors.of(servo))


def pendulum(log: PendulumLog, servo: Servo) -> RobotDescription:
    """A log's test rig as a one-joint robot, whose angle is measured from the log's start."""
    mass = max(log.mass + log.arm_mass, _TINY)
    reach = log.weight / GRAVITY / mass

    def inertial(kilograms: float, below: float, moment: float) -> Inertial:
        rows = (moment, 0.0, 0.0), (0.0, moment, 0.0), (0.0, 0.0, moment)
        return Inertial(kilograms, (0.0, 0.0, -below), rows)

    pivot = Joint("swing", "palm", rpy=(0, float(log.positions[0]), 0), axis=(0, 1, 0))
    central = max(log.inertia - mass * reach**2, _TINY**1.5)
    links = (
        Link("stand", None, (), inertial=inertial(1.0, 0.0, 1e-3)),
        Link("palm", Joint("mount", "stand", "fixed"), (), inertial=inertial(1.0, 0.0, 1e-3)),
        Link("arm", pivot, (), inertial=inertial(mass, reach, central)),
    )
    servo = as_logged(servo, log)
    assembly = Assembly(links, (Actuator("swing", (-servo.travel, servo.travel), servo),))
    name = "pendulum-" + hashlib.sha256(repr(links).encode()).hexdigest()[:12]
    return RobotDescription(name, Dimensions(servo=servo), assembly)


def swing_in_engine(log: PendulumLog, servo: Servo, engine: str, fidelity: str = "exact") -> Array:
    """Like `swing`, but in a `World`, which takes one command per control step."""
    if abs(log.first_rate) > AT_REST:
        raise InvalidValueError(
            f"the log starts at {log.first_rate:.2g} rad/s, and an engine's world starts at rest. "
            "Replay it without an engine."
        )
    steps, first = int(log.times[-1] / CONTROL_DT) + 1, log.positions[0]
    world = World(pendulum(log, servo), fidelity, engine=engine)
    commands = (step_means(log.times, k, steps, CONTROL_DT) for k in (log.goals, log.powered))
    try:
        angles = [0.0]
        for goal, powered in zip(*commands, strict=True):
            world.set_torque(powered > 0.5)
            world.step(np.array([goal - first]))
            angles.append(world.batch.engine.read().actuators[0, 0])
    finally:
        world.close()
    return np.asarray(first + np.interp(log.times, CONTROL_DT * np.arange(steps + 1), angles))
