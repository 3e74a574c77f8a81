"""The catalogue of named servos, with the source of each constant.

The keys are the fields of `Servo`. A published figure is the maker's, or for a hobby servo the one
commonly quoted. The fits are to logs recorded by Marc Duclusaud and Grégoire Passault (Rhoban/bam).
"""

from typing import Literal, NamedTuple

KGF_CM = 0.0980665
"""One kgf·cm, in N·m."""


class Constant(NamedTuple):
    value: float
    source: Literal["fitted", "published", "assumed"]


def _servo(
    *,
    published: dict[str, float],
    assumed: dict[str, float],
    fitted: dict[str, float] | None = None,
) -> dict[str, Constant]:
    return (
        {key: Constant(value, "published") for key, value in published.items()}
        | {key: Constant(value, "assumed") for key, value in assumed.items()}
        | {key: Constant(value, "fitted") for key, value in (fitted or {}).items()}
    )


def _rated(volts: float, newton_metres: float, seconds_per_60_deg: float) -> dict[str, float]:
    return {
        "rated_volts": volts,
        "torque_kgf_cm": round(newton_metres / KGF_CM, 2),
        "seconds_per_60_deg": round(seconds_per_60_deg, 4),
    }


def _gearbox(inertia: float, dry: float, viscous: float) -> dict[str, float]:
    return {"inertia_kg_m2": inertia, "dry_friction_nm": dry, "viscous_nm_s_per_rad": viscous}


_USUAL = {"saturation": 0.0, "load_friction": 0.15, "stiction": 0.3, "stiction_rad_per_s": 0.6}
_HOBBY = _USUAL | {"travel_deg": 180.0, "step_deg": 0.0, "p_gain": 1.0, "duty_per_rad": 10.0}
_MICRO = _gearbox(3e-4, 0.004, 0.0015)
_TWELVE_BITS = {"travel_deg": 360.0, "step_deg": 360 / 4096, "dead_band_us": 0.0}
_XL330 = _gearbox(0.001959, 0.007868, 0.008123) | {
    "duty_per_rad": 0.002877,  # a count of error gives 1/256 of the gain, and 885 is full duty
    "load_friction": 0.3353,
    "stiction": 0.3121,
    "stiction_rad_per_s": 0.5404,
}
"""Fitted by ``python -m benchmarks.servo_model``."""

CATALOG = {
    "mg996r": _servo(
        published=_rated(6.0, 11 * KGF_CM, 0.14) | {"dead_band_us": 5.0},
        assumed=_HOBBY | {"volts": 6.0} | _gearbox(3e-3, 0.02, 0.01),
    ),
    "sg90": _servo(
        published=_rated(4.8, 1.8 * KGF_CM, 0.10) | {"dead_band_us": 10.0},
        assumed=_HOBBY | _MICRO | {"volts": 4.8},
    ),
    "mg90s": _servo(
        published=_rated(6.0, 2.2 * KGF_CM, 0.08) | {"dead_band_us": 5.0},
        assumed=_HOBBY | _MICRO | {"volts": 6.0},
    ),
    "scs0009": _servo(
        published=_rated(6.0, 0.23, 0.07) | {"travel_deg": 300.0, "step_deg": 300 / 1024},
        assumed=_USUAL
        | _MICRO
        | {"volts": 6.0, "dead_band_us": 0.0, "p_gain": 15.0, "duty_per_rad": 0.6},
    ),
    # bam's own fit has no load-dependent friction. The saturation is chosen so that the fitted
    # torque per volt gives the published stall torque.
    "sts3215": _servo(
        published=_rated(7.4, 1.91, 10 / 52) | _TWELVE_BITS | {"p_gain": 32.0},
        assumed=_USUAL | {"volts": 7.4, "saturation": 0.82, "load_friction": 0.0, "stiction": 0.0},
        fitted=_gearbox(0.0284, 0.0524, 0.0591) | {"duty_per_rad": 0.166},
    ),
    "xl330": _servo(
        published=_TWELVE_BITS | {"rated_volts": 5.0, "p_gain": 400.0},
        assumed={"volts": 5.0},
        fitted=_XL330
        | {"torque_kgf_cm": 5.045, "seconds_per_60_deg": 0.09893, "saturation": 0.6027},
    ),
    # Its published torque is proportional to voltage, so it has no saturation.
    "xc330": _servo(
        published=_rated(5.0, 0.93, 10 / 81) | _TWELVE_BITS | {"p_gain": 1100.0},
        assumed=_XL330 | {"volts": 5.0, "saturation": 0.0},
    ),
}
