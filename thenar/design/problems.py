"""The design problems of Chaudhury (2017). A robot's dimensions are in millimetres and degrees."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from thenar.core.arrays import Array
from thenar.core.documents import TomlTable
from thenar.core.errors import require_choice
from thenar.design.constraints import Values
from thenar.design.hands import HeldBall
from thenar.design.linkages import FiveBar
from thenar.design.platforms import AnyPlatform, PlatformRange
from thenar.design.synthesis import Problem
from thenar.kinematics import ThreeFingerHand
from thenar.kinematics.three_finger import DIGITS
from thenar.robots.stewart_drive import MIN_DETERMINANT, SIDEWAYS

_LEFT, _RIGHT, _LEFT_HOLE, _RIGHT_HOLE = "l1 + l2", "l3 + l4", "abs(l1 - l2)", "abs(l3 - l4)"
# Equations 4.6 to 4.10. As printed, 4.7 contradicts itself; its case has both holes inside.
FIVE_BAR_CASES = {
    "any": (),
    "I": (f"{_LEFT} + {_RIGHT_HOLE} <= d", f"{_RIGHT} + {_LEFT_HOLE} <= d"),
    "II": (f"{_LEFT} - {_RIGHT_HOLE} >= d", f"{_RIGHT} - {_LEFT_HOLE} >= d"),
    "III": (
        *(f"{_LEFT} - {_RIGHT_HOLE} <= d", f"{_RIGHT} - {_LEFT_HOLE} <= d"),
        *(f"{_LEFT} + {_RIGHT_HOLE} >= d", f"{_RIGHT} + {_LEFT_HOLE} >= d"),
    ),
    "IV": (f"{_LEFT} - {_RIGHT_HOLE} >= d", f"{_RIGHT} - {_LEFT_HOLE} <= d"),
}


def five_bar(case: str = "any") -> Problem:
    """The five-bar problem of table 4.1. `case` picks one of the four shapes of workspace."""
    require_choice("case", case, FIVE_BAR_CASES)
    names = ("d", "l1", "l2", "l3", "l4")
    usual = f"{' + '.join(names)} = 10", *(f"{name} >= 1" for name in names)
    ranges = dict.fromkeys(names, (0.01, 2.0, 1000.0))
    return Problem(ranges, lambda v: FiveBar(**v), (*usual, *FIVE_BAR_CASES[case]), samples=2**16)


def stewart(crossed: bool = False) -> Problem:
    """The platform problem of equation 4.29, for a 120 mm top and legs that can house their rods.

    Positions are relative to home, with the top level and within the robot's own limits.
    """
    ranges = {
        "base_radius": (40.0, 100.0, 500.0),
        "top_radius": (30.0, 120.0, 500.0),
        "base_angle": (5.0, 30.0, 55.0),
        "top_angle": (5.0, 30.0, 55.0),
        "retracted": (60.0, 240.0, 1000.0),
        "stroke": (20.0, 130.0, 500.0),
    }
    usual = ["top_radius = 120", "retracted + stroke <= 374", "retracted - stroke >= 31"]
    usual += ["base_radius / top_radius >= 0.5", "base_radius / top_radius <= 1"]
    usual += [f"{plate}_angle {end}" for plate in ("base", "top") for end in (">= 15", "<= 45")]
    return Problem(ranges, partial(_built_platform, crossed), usual, max_condition=100)


def hand(ball: HeldBall) -> Problem:
    """The hand problem of equation 4.33. Middle and thumb are the index scaled by r_m and r_t.

    With d under 8 mm, the simulated index and middle would overlap.
    """
    ranges = {"d": (8.0, 13.0, 100.0), "h": (20.0, 70.0, 300.0)}
    ranges |= dict.fromkeys(("l11", "l12", "l13"), (10.0, 27.0, 150.0))
    ranges |= {"r_m": (0.5, 1.1, 3.0), "r_t": (0.5, 1.35, 3.0)}
    usual = ["h * d <= 1000", "l11 + l12 + l13 = 80", "r_m <= 2", "r_t <= 2"]
    usual += ["l11 >= 20", "l12 >= 20", "l13 >= 20", "d <= 20", "h <= 80", "d / h <= 0.3"]

    def build(v: Values) -> HeldBall:
        lengths = tuple((a / 1000, b / 1000, c / 1000) for a, b, c in _digits(v))
        return replace(
            ball, hand=ThreeFingerHand(ball.hand.model, lengths, v["d"] / 1000, v["h"] / 1000)
        )

    return Problem(ranges, build, usual, "average", sampler="importance", samples=2**14)


def stewart_file(values: Values, crossed: bool) -> TomlTable:
    """Convert a platform's design to the table of a robot file."""
    v = {name: round(value, 2) for name, value in values.items()}
    sizes = {f"{k}_{'deg' if 'angle' in k else 'mm'}": v[k] for k in v if k != "stroke"}
    table = sizes | {"servo": {"stroke_mm": v["stroke"]}}
    return {"base": "stewart-crossed" if crossed else "stewart", "stewart": table}


def hand_file(values: Values, model: str) -> TomlTable:
    """Convert a hand's design to the table of a robot file."""
    lengths = np.round(_digits(values), 2).tolist()
    digits = {name: {"lengths_mm": sides} for name, sides in zip(DIGITS, lengths, strict=True)}
    palm = {"half_width_mm": round(values["d"], 2), "palm_mm": round(values["h"], 2)}
    return {"base": "three-finger" if model == "human" else "salisbury", "tripod": palm | digits}


def _digits(v: Values) -> list[list[float]]:
    return [[ratio * v[k] for k in ("l11", "l12", "l13")] for ratio in (1, v["r_m"], v["r_t"])]


def _built_platform(crossed: bool, v: Values) -> "_FromHome":
    radii = v["base_radius"] / 1000, v["top_radius"] / 1000
    angles = math.radians(v["base_angle"]), math.radians(v["top_angle"])
    legs = v["retracted"] / 1000, v["stroke"] / 1000
    return _FromHome(PlatformRange(AnyPlatform(*radii, *angles, *legs, crossed)))


@dataclass(frozen=True)
class _FromHome:
    """The level platform, with positions relative to home, and the limits of `StewartDrive`."""

    range: PlatformRange
    positions = 3

    @property
    def bounds(self) -> Array:
        return np.outer(1.1 * self._reach, (-1, 1))

    @property
    def _reach(self) -> Array:
        return np.multiply(self.range.platform.stroke, [SIDEWAYS, SIDEWAYS, 0.5])

    def solve(self, moves: Array) -> tuple[Array, Array]:
        platform = self.range.platform
        span = float(np.linalg.norm(platform.top_joints[0] - platform.base_joints[0]))
        height = math.sqrt(max((platform.retracted + platform.stroke / 2) ** 2 - span**2, 1e-6))
        home = np.array([0, 0, height, 0, 0, 0])
        poses, margins = self.range.solve(home + np.pad(moves, [(0, 0), (0, 3)]))
        determinants = np.linalg.det(platform.inverse_jacobian(np.vstack([home, poses])))
        built = (
            determinants[1:] / determinants[0] - MIN_DETERMINANT,
            1 - np.abs(moves) / self._reach,
        )
        return poses, np.column_stack([margins, *built])

    def condition(self, poses: Array) -> Array:
        return self.range.condition(poses)
