"""The built-in robots by name, and each hand's grip."""

from thenar.robots.anatomy import DIGITS
from thenar.robots.builtin.hand_sizes import DEXTEROUS, GROUP_DRIVE, INMOOV, THUMB4
from thenar.robots.dimensions import Dimensions, Hand, HandKind, Stewart, ThreeFinger, Wrist
from thenar.robots.servos import Servo

_DIGITAL = Servo(dead_band_us=2.0)
ROBOTS = {
    "parloma": Dimensions(hand=Hand(), wrist=Wrist()),
    "inmoov": Dimensions(hand=INMOOV),
    "thumb4": Dimensions(hand=THUMB4),
    "group-drive": Dimensions(hand=GROUP_DRIVE),
    "dexterous": Dimensions(hand=DEXTEROUS, servo=_DIGITAL),
    "wrist": Dimensions(wrist=Wrist()),
    "stewart": Dimensions(stewart=Stewart()),
    "stewart-crossed": Dimensions(stewart=Stewart(crossed=True)),
    "three-finger": Dimensions(tripod=ThreeFinger(), servo=_DIGITAL),
    "salisbury": Dimensions(tripod=ThreeFinger("salisbury"), servo=_DIGITAL),
}

GRIPS_DEG: dict[HandKind, dict[str, tuple[float, float]]] = {
    "parloma": {"thumb_abduction": (115, 115), "index_abduction": (-4, -4)},
    "group-drive": {"thumb_abduction": (115, 115), "index_abduction": (-4, -4)},
    "inmoov": {},
    "thumb4": {
        "thumb_abduction": (88, 25),
        "thumb_flexion": (0, 35),
        "thumb_curl": (0, 50),
        "thumb_tip_curl": (0, 30),
    },
    "dexterous": {
        "thumb_abduction": (115, 115),
        "index_abduction": (-4, -4),
        "thumb_flexion": (-15, 40),
        "thumb_curl": (0, 45),
        "thumb_tip_curl": (0, 45),
        **{f"{finger}_flexion": (0, 85) for finger in DIGITS[1:]},
        **{f"{finger}_curl": (0, 60) for finger in DIGITS[1:]},
    },
}
"""Actuator angles in the open and the closed grip.

A bending actuator that is not listed runs from its lower limit to 80% of its upper limit.
"""
