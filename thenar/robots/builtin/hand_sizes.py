"""The dimensions of the five-fingered hands other than the default, `parloma`."""

from msgspec.structs import replace

from thenar.kinematics.group_drive import PAPER_LENGTHS
from thenar.robots.dimensions import Finger, Hand


def _fingers_with(**limits: tuple[float, float]) -> Hand:
    names = ("index", "middle", "ring", "pinky")
    return replace(Hand(), **{name: replace(getattr(Hand(), name), **limits) for name in names})


DEXTEROUS = replace(
    _fingers_with(flexion_deg=(-20, 95), curl_deg=(-3, 110), abduction_deg=(-25, 25)),
    thumb=Finger((36, 33, 31), (15, 29, 55), 10.5, (-30, 85), (-40, 130), curl_deg=(-25, 85)),
    model="dexterous",
)
"""The paper gives no lengths or limits. These are the printed hand's fingers, and human limits."""
THUMB4 = Hand(Finger((18.0, 22.4, 30.2), (14, 25, 65), 9.5, (0, 90), (0, 90)), model="thumb4")
"""The thumb's lengths and limits are published. It also has a base link of 20.9 mm."""


def _geared(finger: Finger) -> Finger:
    """Gives a finger the group-drive paper's proportions and limits, at the same total length."""
    a, b, c = (round(sum(finger.lengths_mm) * n / sum(PAPER_LENGTHS), 1) for n in PAPER_LENGTHS)
    return replace(finger, lengths_mm=(a, b, c), flexion_deg=(0, 75), curl_deg=(0, 90))


GROUP_DRIVE = Hand(
    replace(Hand().thumb, flexion_deg=(-5, 54), curl_deg=(-5, 65)),
    _geared(Hand().index),
    _geared(Hand().middle),
    _geared(Hand().ring),
    _geared(Hand().pinky),
    model="group-drive",
)

INMOOV = Hand(
    replace(Hand().thumb, knuckle_mm=(0.0, 29.0, 57.7)),
    replace(Hand().index, fixed_abduction_deg=6.0),
    Hand().middle,
    replace(Hand().ring, fixed_abduction_deg=4.0),
    replace(Hand().pinky, fixed_abduction_deg=13.0),
    model="inmoov",
)
"""The thumb's position and the fingers' splay are also from the public model."""
