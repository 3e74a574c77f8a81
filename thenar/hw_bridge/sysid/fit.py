"""Fitting the simulator's servo model to a log."""

from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError, require_choice
from thenar.hw_bridge.sysid.logs import Log
from thenar.hw_bridge.sysid.motor_fit import MAX_LATENCY, SETTLING, FreeMotor
from thenar.kinematics.least_squares import solve_batch
from thenar.robots import RobotDescription
from thenar.robots.assembly import Actuator
from thenar.robots.description import CONTROL_DT
from thenar.sim.servo_files import ServoFit
from thenar.sim.servo_law import SERVO_DT, accelerated, has_model, past_dead_band, servo_move

MIN_SAMPLES = 50
# Saturation and play make the cost kinked, so each round starts from several points near the best.
_STARTS, _SCATTERS = 6, (2.0, 0.7, 0.3)
# The parameters: gain; offset, speed and backlash relative to the nominal servo's travel and speed;
# latency; and the time to reach full speed, which is not saved since the engine has inertia.
_LOW = np.array([-3.0, -0.5, 0.03, 0.0, 0.0, 0.001])
_HIGH = np.array([3.0, 0.5, 4.0, 0.2, MAX_LATENCY, 0.2])
_GUESS = np.array([1.0, 0.0, 0.7, 0.005, 0.04, 0.02])
_JITTER = np.array([0.0, 0.0, 0.3, 0.2, 1.0, 1.0])
_SCALE = np.array([0.1, 0.01, 0.3, 0.01, 0.02, 0.02])  # a step in each that matters about equally


@dataclass(frozen=True, eq=False)
class Identified:
    name: str
    fit: ServoFit
    before: Array
    after: Array
    """The fitted servo's predicted positions at the log's times. `before` is the nominal's."""
    errors: tuple[float, float]
    """The RMS errors of `before` and `after`."""
    warnings: tuple[str, ...]
    undetermined: tuple[str, ...] = ()
    """The `MotorFit` factors that the log does not determine to within a factor of two."""


def respond(commands: Array, start: Array, parameters: Array) -> Array:
    """Simulate unloaded ideal servos, for commands of shape (servos, control steps).

    `parameters` (..., servos, 6) are in the order of `_LOW`. Returns the position at the start of
    each control step, shape (..., servos, control steps + 1).
    """
    gain, offset, speed, backlash, latency, run_up = np.moveaxis(parameters, -1, 0)
    updates = round(CONTROL_DT / SERVO_DT)
    stepped = np.repeat(commands, updates, axis=-1)
    whole, part = np.divmod(latency[..., None] / SERVO_DT, 1)
    servo, count = np.arange(len(commands))[:, None], stepped.shape[-1]
    goal = position = start + 0 * gain
    path, step, play = [position], speed * SERVO_DT, backlash / 2
    turn, max_change = 0 * position, step * SERVO_DT / run_up
    for block in np.array_split(np.arange(count), count // 200 + 1):
        late, later = (stepped[servo, (block - whole.astype(int) - k).clip(0)] for k in (0, 1))
        delayed = gain[..., None] * (late + part * (later - late)) + offset[..., None]
        for number, command in zip(block, np.moveaxis(delayed, -1, 0).copy(), strict=True):
            goal = past_dead_band(goal, command, play)
            turn = accelerated(servo_move(goal - position, step, SERVO_DT), turn, max_change)
            position = position + turn
            if (number + 1) % updates == 0:
                path.append(position)
    return np.stack(path, axis=-1)


def fitted_names(log: Log, robot: RobotDescription) -> list[str]:
    """The actuators that have both a command and a measured column."""
    names = [name for name in log.measured if name in log.commands]
    if not names:
        raise InvalidValueError("the log has no actuator with both commands and measurements")
    for name in names:
        require_choice(f"actuator of {robot.name}", name, robot.actuator_names)
    return names


def identify(log: Log, robot: RobotDescription) -> list[Identified]:
    """Fit each of `fitted_names`: as a motor if its servo has a model, and otherwise as ideal."""
    names = fitted_names(log, robot)
    for name in names:
        used = np.isfinite(log.measured[name]) & (log.times >= SETTLING)
        if used.sum() < MIN_SAMPLES or not np.ptp(held_commands(log.times, log.commands[name])):
            raise InvalidValueError(f"{name} needs {MIN_SAMPLES} measurements, and has to move")
    ideal = [k for k in names if not has_model(robot.actuators[robot.actuator_names.index(k)])]
    fits = dict(zip(ideal, _fit_ideal(log, robot, ideal), strict=True)) if ideal else {}
    return [fits.get(name) or _fit_motor(log, robot, name) for name in names]


def _fit_motor(log: Log, robot: RobotDescription, name: str) -> Identified:
    sent, measured = log.commands[name], log.measured[name]
    valid = np.flatnonzero(np.isfinite(sent))
    sent = sent[valid[(np.searchsorted(valid, np.arange(len(sent)), "right") - 1).clip(0)]]
    motor = FreeMotor(robot, robot.actuator_names.index(name), log.times, np.radians(sent))
    fit, undetermined = motor.fit(np.radians(measured))
    first = np.radians(measured[np.isfinite(measured)][0])
    before, after = (np.degrees(motor.positions(each, first)) for each in (motor.nominal(), fit))
    used = np.isfinite(measured) & (log.times >= SETTLING)
    error_before, error_after = (
        float(np.sqrt(np.mean((k - measured)[used] ** 2))) for k in (before, after)
    )
    warnings = _warnings(fit.gain, error_after, float(np.nanstd(measured)), slow=False)
    return Identified(name, fit, before, after, (error_before, error_after), warnings, undetermined)


def _fit_ideal(log: Log, robot: RobotDescription, names: list[str]) -> list[Identified]:
    actuators = [robot.actuators[robot.actuator_names.index(name)] for name in names]
    commands = np.array([held_commands(log.times, log.commands[name]) for name in names])
    measured = np.array([log.measured[name] for name in names])
    used = np.isfinite(measured) & (log.times >= SETTLING)
    first = np.array([np.median(row[np.isfinite(row)][:15]) for row in measured])
    units = np.array([_units(actuator) for actuator in actuators])
    step, part = np.divmod(log.times / CONTROL_DT, 1)
    step = step.astype(int)

    def predict(parameters: Array, copies: int = 1) -> Array:
        scaled = parameters * np.tile(units, (copies, 1))
        path = respond(np.tile(commands, (copies, 1)), np.tile(first, copies), scaled)
        return np.asarray(path[..., step] * (1 - part) + path[..., step + 1] * part)

    wanted, weights = (np.tile(np.nan_to_num(rows), (_STARTS, 1)) for rows in (measured, used))
    random, fitted = np.random.default_rng(0), np.tile(_GUESS, (len(names), 1))
    for scatter in _SCATTERS:
        jitter = scatter * random.normal(size=(_STARTS, *fitted.shape)) * _JITTER
        jitter[0] = 0
        solutions, costs = solve_batch(
            lambda x: (predict(x * _SCALE, _STARTS) - wanted) * weights,
            (fitted / _SCALE + jitter).reshape(-1, 6),
            _LOW / _SCALE,
            _HIGH / _SCALE,
            iterations=9,
        )
        best = costs.reshape(_STARTS, -1).argmin(axis=0)
        fitted = solutions.reshape(_STARTS, -1, 6)[best, np.arange(len(names))] * _SCALE
    nominal = np.array([(1, 0, 1, a.servo.dead_band / a.servo.travel, 0, 0.001) for a in actuators])
    curves = np.array([predict(p) for p in (nominal, fitted, fitted * (1, 1, 1.3, 1, 1, 1.3))])
    errors = np.sqrt(
        ((curves - np.nan_to_num(measured)) ** 2 * used).sum(axis=-1) / used.sum(axis=-1)
    )
    return [
        Identified(
            name,
            ServoFit(*(float(f"{value:.4g}") for value in (fitted * units)[k, :5])),
            curves[0, k],
            curves[1, k],
            (float(errors[0, k]), float(errors[1, k])),
            _warnings(
                fitted[k, 0],
                errors[1, k],
                np.nanstd(measured[k]),
                slow=errors[2, k] < 1.005 * errors[1, k],
            ),
        )
        for k, name in enumerate(names)
    ]


def _units(actuator: Actuator) -> tuple[float, ...]:
    travel = actuator.travel / actuator.file_unit
    run_up = 1e-3 if actuator.elastic else 1.0  # a tendon's servo has no inertia in the engine
    return 1.0, travel, actuator.speed / actuator.file_unit, travel, 1.0, run_up


def held_commands(times: Array, commands: Array) -> Array:
    """The command in force in each control step. A blank cell keeps the previous command."""
    valid = np.isfinite(commands)
    step_times = CONTROL_DT * np.arange(int(times[-1] / CONTROL_DT) + 2)
    latest = np.searchsorted(times[valid], step_times + CONTROL_DT / 2) - 1
    return np.asarray(commands[valid][latest.clip(0)])


def _warnings(gain: float, error: float, spread: float, *, slow: bool) -> tuple[str, ...]:
    warnings = {
        "it is reversed": gain < 0,
        "its gain is far from 1. Are both columns in degrees, or mm?": not 0.5 < abs(gain) < 2,
        "it never ran at full speed, so that figure is only a lower bound": slow,
        "the model explains it poorly. Was it blocked, or the clocks apart?": error > 0.25 * spread,
    }
    return tuple(message for message, holds in warnings.items() if holds)
