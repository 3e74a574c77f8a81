"""Fitting a servo's motor and gearbox to pendulum logs, whose known weight sets the scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import msgspec
import numpy as np
from scipy.optimize import brentq

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.sysid.estimation import UNDETERMINED, estimate
from thenar.hw_bridge.sysid.pendulum import PendulumBatch, swing
from thenar.hw_bridge.sysid.pendulum_logs import PendulumLog
from thenar.robots.servo_catalog import CATALOG, KGF_CM
from thenar.robots.servos import Servo
from thenar.sim.servo_law import Motors

MAX_LOGS, MAX_TOTAL_SECONDS = 100, 600.0
MIN_SWING = math.radians(5)
_MAX_FACTOR = 12.0
# For each field of `Motors`, the key of a servo's table that it mainly determines.
KEYS = {
    "duty_per_error": "duty_per_rad",
    "drive": "torque_kgf_cm",
    "back_emf": "seconds_per_60_deg",
    "saturation": "saturation",
    "inertia": "inertia_kg_m2",
    "dry": "dry_friction_nm",
    "viscous": "viscous_nm_s_per_rad",
    "load_friction": "load_friction",
    "stiction": "stiction",
    "stiction_rate": "stiction_rad_per_s",
}


@dataclass(frozen=True, eq=False)
class PendulumFit:
    servo: Servo
    fitted: tuple[str, ...]
    """The keys of `servo` that were free."""
    undetermined: tuple[str, ...]
    """The fitted keys that the logs do not determine to within a factor of two."""
    before: list[Array]
    after: list[Array]
    """Each log's angles, with the servo that the fit started from and with the fitted one."""
    warnings: tuple[str, ...]


def fit_pendulum(logs: Sequence[PendulumLog], start: Servo) -> PendulumFit:
    """Fit the servo that best explains `logs`. Undetermined constants stay near `start`'s."""
    _check(logs)
    assert start.model
    first, swings = Motors.of(start), PendulumBatch(logs, start)
    known_loop = CATALOG[start.model]["duty_per_rad"].source != "assumed"
    names = [name for name in Motors._fields if not (known_loop and name == "duty_per_error")]
    # Each unknown is the logarithm of a factor, on a constant plus a floor that lets it be zero.
    floors = {"saturation": 0.3 / start.effort, "dry": 0.01 * start.effort, "stiction": 0.2}
    floors |= {"viscous": 0.02 * start.effort / start.speed, "load_friction": 0.1}
    floor = np.array([floors.get(name, 0.0) for name in names])
    size = floor + [getattr(first, name)[0] for name in names]

    def motors(unknowns: Array) -> Motors:
        values = np.maximum(size * np.exp(unknowns) - floor, 0)
        return first._replace(**{name: values[..., k, None] for k, name in enumerate(names)})

    def errors(unknowns: Array) -> Array:
        """Errors in degrees, weighted so that each second counts equally at any sampling rate."""
        parts = zip(swings(motors(unknowns)), logs, weights, strict=True)
        return np.concatenate([np.degrees(a - log.positions) * w for a, log, w in parts], axis=-1)

    density = sum(len(log.times) for log in logs) / sum(log.times[-1] for log in logs)
    weights = [np.sqrt(density * log.times[-1] / len(log.times)) for log in logs]
    low = np.log(np.where(floor > 0, floor / size, 1 / _MAX_FACTOR))
    result = estimate(errors, low, np.full(len(names), np.log(_MAX_FACTOR)), starts=4, rounds=3)
    servo = _as_servo(motors(result.values), start)
    raised = size * np.exp(result.values)
    loose = list(compress(names, result.spread * raised > UNDETERMINED * (raised - floor)))
    before, after = swing(logs, start), swing(logs, servo)
    fitted, undetermined = (tuple(KEYS[name] for name in each) for each in (names, loose))
    return PendulumFit(servo, fitted, undetermined, before, after, _warnings(logs, servo, after))


def _check(logs: Sequence[PendulumLog]) -> None:
    seconds = len(logs) * max(log.times[-1] for log in logs)
    if len(logs) > MAX_LOGS or seconds > MAX_TOTAL_SECONDS:
        raise InvalidValueError(
            f"there are {len(logs)} logs, which as long as the longest make {seconds:.0f} s. The "
            f"limits are {MAX_LOGS} and {MAX_TOTAL_SECONDS:g} s."
        )
    if len(motors := {log.motor for log in logs} - {None}) > 1:
        raise InvalidValueError(f"the logs are of several motors: {sorted(map(str, motors))}")
    if max(np.ptp(log.positions) for log in logs) < MIN_SWING:
        raise InvalidValueError("the pendulum has to swing through 5° or more in some log")


def _as_servo(motors: Motors, start: Servo) -> Servo:
    """`start` with these constants, and the stall torque and speed they give at rated volts."""
    rated = motors._replace(drive=motors.drive * start.rated_volts / start.volts)
    far, on = np.array([1e6]), np.ones(1)

    def net_torque(rate: float) -> float:
        torques = rated.torques(far, np.array([rate]), on)
        return float((torques.driving - torques.friction)[0])

    stall = float(rated.torques(far, 0 * on, on).motor[0])
    above_top = (rated.drive / rated.back_emf)[0] + 1
    speed = brentq(net_torque, 0, above_top) if net_torque(0) > 0 else 1e-9
    values = {KEYS[name]: float(value[0]) for name, value in motors._asdict().items()}
    values |= {"torque_kgf_cm": stall / KGF_CM, "seconds_per_60_deg": math.radians(60) / speed}
    values["saturation"] *= stall
    values["duty_per_rad"] /= start.p_gain
    rounded = {key: float(f"{value:.4g}") for key, value in values.items()}
    try:
        return msgspec.convert(msgspec.to_builtins(start) | rounded, Servo)
    except msgspec.ValidationError as error:
        raise InvalidValueError(
            f"no servo like the {start.model} explains these logs ({error}). Check their mass, "
            "length, kp and vin, and that an angle of zero is straight down."
        ) from error


def _warnings(logs: Sequence[PendulumLog], servo: Servo, after: list[Array]) -> tuple[str, ...]:
    error = np.concatenate([a - log.positions for a, log in zip(after, logs, strict=True)])
    spread = np.concatenate([log.positions - log.positions.mean() for log in logs]).std()
    supplies = sorted({log.volts for log in logs})
    warnings = {
        f"every log is at {supplies[0]:g} V, so the torque and speed at the rated "
        f"{servo.rated_volts:g} V are extrapolated": supplies != [servo.rated_volts]
        and len(supplies) == 1,
        "every log has one gain, so the fit may not hold at others": len({k.p_gain for k in logs})
        == 1,
        "the torque is never off, which is what tells viscous friction from back EMF": all(
            log.powered.all() for log in logs
        ),
        "the model explains the logs poorly. Are the mass and length right, and is zero straight "
        "down?": np.sqrt(np.mean(error**2)) > 0.2 * spread,
    }
    return tuple(message for message, holds in warnings.items() if holds)
