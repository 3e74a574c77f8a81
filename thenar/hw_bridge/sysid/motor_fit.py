"""Fits a modelled servo to a log of the robot in free motion."""

import numpy as np

from thenar.core.arrays import Array
from thenar.hw_bridge.sysid.estimation import UNDETERMINED, estimate
from thenar.hw_bridge.sysid.response import Load, respond, sampled, step_means
from thenar.robots import RobotDescription
from thenar.robots.builtin.wrist import ELBOW_INERTIA
from thenar.sim.pybullet.fast.actuator_dynamics import HAND_INERTIA
from thenar.sim.randomization_sample import NOMINAL, RandomizationSample
from thenar.sim.servo_files import MotorFit
from thenar.sim.servo_law import SERVO_DT, ServoParameters
from thenar.sim.transmissions import return_springs

MAX_LATENCY = 0.5
SETTLING = 0.5
"""Seconds at the start that are not fitted, since the servo's initial state is unknown."""
WINDOW = 2.0
"""A log is cut into windows of this many seconds, simulated in parallel for speed."""
FACTORS = ("speed", "strength", "stiffness", "friction")
_MAX_LOG_FACTOR = np.log(5.0)


class FreeMotor:
    """Simulates one actuator that moves only its own links and springs, ignoring gravity."""

    def __init__(self, robot: RobotDescription, row: int, times: Array, commands: Array) -> None:
        """`commands` are in radians, with one for each of `times`."""
        self._actuator, self._times = robot.actuators[row], times
        motors = ServoParameters(robot, NOMINAL).motors
        assert motors
        self._motors = motors.only(slice(row, row + 1))
        self._load, self._joint_friction = _load_of(robot, row, float(self._motors.inertia[0]))
        self._commands = step_means(times, commands, int(times[-1] / SERVO_DT) + 1)

    def nominal(self) -> MotorFit:
        actuator = self._actuator
        play = actuator.servo.dead_band / actuator.gearing
        return MotorFit(1.0, 0.0, np.degrees(actuator.speed), np.degrees(play), 0.0)

    def positions(self, fit: MotorFit, first: float) -> Array:
        """The simulated positions in radians at the log's times, starting from `first`."""
        factors = fit.speed / self.nominal().speed, fit.strength, fit.stiffness, fit.friction
        command_model = fit.gain, np.radians(fit.offset), np.radians(fit.backlash), fit.latency
        steps = np.arange(len(self._commands), dtype=np.float64)[:, None]
        path = self._run(np.array([*command_model, *factors]), steps, np.array([first]))
        return sampled(path[:, 0], self._times)

    def fit(self, measured: Array) -> tuple[MotorFit, tuple[str, ...]]:
        """Fit positions in radians (NaN if missing). Returns the fit and undetermined `FACTORS`."""
        known = np.isfinite(measured)
        times, measured = self._times[known], measured[known]
        used = times >= SETTLING
        window, into = np.divmod(times[used] - SETTLING, WINDOW)
        starts, window = np.unique(window * WINDOW, return_inverse=True)
        length = round((SETTLING + WINDOW) / SERVO_DT) + 1
        steps = np.arange(length, dtype=np.float64)[:, None] + np.rint(starts / SERVO_DT)
        step, part = np.divmod((SETTLING + into) / SERVO_DT, 1)
        first, step = np.interp(starts, times, measured), step.astype(int)

        # Gain and offset start from a straight line, which also finds a servo that is reversed.
        sent = np.interp(times, SERVO_DT * np.arange(len(self._commands)), self._commands)
        line = np.linalg.lstsq(np.column_stack([sent, 1 + 0 * sent]), measured, rcond=None)[0]
        guess = np.array([*line.clip(-2.5, 2.5), 0.01, 0.04])
        units = np.array([0.3, 0.1, 0.03, 0.1])

        def values(unknowns: Array) -> Array:
            return np.concatenate(
                [guess + units * unknowns[..., :4], np.exp(unknowns[..., 4:])], -1
            )

        def errors(unknowns: Array) -> Array:
            path = np.moveaxis(self._run(values(unknowns), steps, first), 0, -1)
            angles = path[..., window, step] * (1 - part) + path[..., window, step + 1] * part
            return np.asarray(np.degrees(angles - measured[used]))

        limits = np.array([[-3, -np.pi, 0, 0], [3, np.pi, 0.5, MAX_LATENCY]])
        low, high = np.hstack([(limits - guess) / units, np.outer([-1, 1], [_MAX_LOG_FACTOR] * 4)])
        result = estimate(errors, low, high, starts=2, rounds=2)
        scales = 1, np.degrees(1), np.degrees(1), 1, self.nominal().speed, 1, 1, 1
        gain, offset, backlash, latency, speed, *factors = (
            float(f"{max(value, 0) if k > 1 else value:.4g}")
            for k, value in enumerate(values(result.values) * scales)
        )
        loose = (
            name for name, k in zip(FACTORS, result.spread[4:], strict=True) if k > UNDETERMINED
        )
        return MotorFit(gain, offset, speed, backlash, latency, *factors), tuple(loose)

    def _run(self, values: Array, steps: Array, first: Array) -> Array:
        """Simulate `values` (..., 8) over each window, giving (steps + 1, ..., windows)."""
        gain, offset, backlash, latency, *factors = np.moveaxis(values[..., None], -2, 0)
        speed, strength, stiffness, friction = factors
        motors = self._motors.varied(
            RandomizationSample(
                servo_speed=speed,
                servo_strength=strength,
                servo_stiffness=stiffness,
                servo_friction=friction,
            )
        )
        sent = steps.reshape(len(steps), *[1] * (values.ndim - 1), -1) - latency / SERVO_DT
        delayed = gain * np.interp(sent, np.arange(len(self._commands)), self._commands) + offset
        motors = motors._replace(dry=motors.dry + self._joint_friction / (1 + motors.stiction))
        return respond(
            motors, self._load, delayed, np.ones(len(steps)), (first, 0 * first), backlash / 2
        )


def _load_of(robot: RobotDescription, row: int, rotor: float) -> tuple[Load, float]:
    """The load on an actuator besides its `rotor` inertia, and its joints' dry friction."""
    spread, actuator = robot.spread[row], robot.actuators[row]
    rates, inertia, on_link = dict(zip(robot.joint_names, spread, strict=True)), 0.0, 0.0
    turning: dict[str, float] = {}
    for link in robot.assembly.links:
        if joint := link.joint:
            turning[link.name] = turning.get(joint.parent, 0.0) + rates.get(joint.name, 0.0)
            inertia += link.rotor_inertia * turning[link.name] ** 2
            if joint.name == actuator.moves[0].joint and not actuator.elastic:
                on_link = link.rotor_inertia
    # a wrist shaft is loaded through closed loops
    if row in range(len(robot.actuators))[robot.wrist_slice]:
        inertia = on_link + ELBOW_INERTIA + HAND_INERTIA * robot.has_hand
    springs, preloads = return_springs(robot)
    damping, friction = np.array([(joint.damping, joint.friction) for joint in robot.joints]).T
    spring = springs @ spread**2
    preload = preloads @ spread - spring * robot.home[row]
    load = Load(inertia - min(on_link, rotor), 0.0, spring, preload, damping @ spread**2)
    return load, float(friction @ abs(spread))
