"""The state machine that works chopsticks. It extends that of Sugiuchi et al., section 5.2.

The thumb presses each stick between two rests: the lower on the palm and the ring finger, the
upper on the root of the index and the middle finger. Index and middle rock the upper one.

Friction keeps each stick about where it was handed over, so its tip can be 10 mm from where it
should be. The hand therefore locates both sticks by touch, and controls the gap between their
tips. Points and directions are in the palm's frame. Forces and gains were tuned in simulation.
"""

from functools import lru_cache, partial

import numpy as np

from thenar.controllers import Force, Posture, Site
from thenar.controllers.references import Reference
from thenar.controllers.sites import SiteReader
from thenar.core.arrays import Array, unit
from thenar.sim import Cylinder
from thenar.tasks.events import Event, EventContext, ReachedToForce, TimeUp, Visited, When
from thenar.tasks.handover import degrees
from thenar.tasks.state_machine import DONE, FAILED, FeedbackState, State, StateMachine
from thenar.tasks.touch import Touch, in_palm, press, touch_on

CYCLES, LIFT = 5, 0.02
"""Empty cycles before the cube is offered, and the metres by which the platform then rises."""
STICK = Cylinder(0.0037, 0.21)

UNDER_THUMB = {
    "lower": np.array([0.028, 0.0339, 0.0928]),
    "upper": np.array([0.0363, 0.0316, 0.1353]),
}
TIPS = {"lower": np.array([0.1276, -0.0188, 0.1493]), "upper": np.array([0.1237, -0.0162, 0.1581])}
"""With `UNDER_THUMB`, two points on each stick's axis where a perfect handover would put it."""
ALONG = unit(TIPS["lower"] - UNDER_THUMB["lower"] + TIPS["upper"] - UNDER_THUMB["upper"])
SIDEWAYS = unit(np.cross(ALONG, UNDER_THUMB["upper"] - UNDER_THUMB["lower"]))
APART = np.cross(SIDEWAYS, ALONG)
"""The grip's axes: towards the tips, the way that the thumb presses, and from lower to upper."""

GRIP = degrees(thumb_flexion=17, thumb_curl=46, thumb_tip_curl=-25, thumb_abduction=12)
GRIP |= degrees(index_flexion=32, index_curl=32, index_abduction=-15)
GRIP |= degrees(middle_flexion=35, middle_curl=58, middle_abduction=9)
GRIP |= degrees(ring_flexion=49, ring_curl=43, ring_abduction=-19, palm_fold=24)
GRIP |= degrees(pinky_flexion=65, pinky_curl=55, pinky_abduction=8)
"""The thumb is sent 6° past the lower stick, so that it springs after it when it is let go.
Its tip stays clear of the upper stick, which would otherwise take that load."""
READY = GRIP | degrees(thumb_flexion=-2, index_flexion=31, index_curl=30, index_abduction=-12)

ON_LOWER, ON_UPPER = Site("thumb_middle", along=0.45), Site("thumb_distal", along=0.75)
THUMB_PRESSES = {ON_LOWER: (4.0, 0.004), ON_UPPER: (3.5, 0.01)}
"""Newtons, and the gain in m/s for each newton of error."""
INDEX = Site("index_distal", "pad", xyz=(0.0068, -0.006, 0.0191))
MIDDLE = Site("middle_distal", "radial", xyz=(-0.0039, 0.008, 0.0248))
RING = Site("ring_distal", "back", along=0.2)
GROOVE = {INDEX: np.array([0.0641, 0.0201, 0.1452]), MIDDLE: np.array([0.0685, 0.0124, 0.1404])}
"""Where the two fingertips form a groove that fits the upper stick."""
RING_REST, RING_NORMAL = np.array([0.0667, 0.0027, 0.12]), 0.49 * APART - 0.87 * SIDEWAYS

FACING = {
    **dict.fromkeys(("palm", "ring_middle", "ring_distal", "index_proximal"), -SIDEWAYS),
    **dict.fromkeys(("thumb_middle", "thumb_distal"), SIDEWAYS),
    "index_distal": -APART,
    "middle_distal": unit(APART - SIDEWAYS),
}
"""The direction from each link to its stick. Touch on its other sides is another finger's."""
SUPPORTS: dict[str, dict[str, float]] = {
    "lower": {"palm": 1.0, "thumb_middle": 1.0, "ring_distal": 0.4},
    "upper": dict.fromkeys(("index_proximal", "thumb_distal", "index_distal", "middle_distal"), 1),
}
"""The links that locate each stick, and their weights. The ring finger's contact lies near the
edge of its skin, where it is located poorly."""

OPEN_GAP, CLOSED_GAP = 0.031, 0.0095
"""Metres between the tips' centres, as felt. The estimate is off by a few millimetres."""
TOUCHING_GAP, CUBE_GAP = 0.012, 0.017
"""A load on the tips is the other tip below the first felt gap, and the cube above the second."""
PINCH, MAX_PINCH = 0.35, 0.8
"""The rise in the ring finger's force, in newtons, that means a pinch, and that stops closing."""
GAP_GAIN, GROOVE_GAIN, RING_GAIN = 6.0, 4.0, 2.0
"""Per second."""
LEVER = 0.35
"""The groove's travel for each metre that the upper tip moves."""
MAX_SQUEEZE, SQUEEZE_GAIN = 1.5, 0.004
"""Above this many newtons the groove widens, at this many m/s for each newton more."""
RING_TRAVEL = 0.003
"""Metres that the ring finger may move either way to line the tips up."""


def _touch(reading: SiteReader, link: str) -> Touch:
    return touch_on(reading, link, FACING[link])


def _felt_tip(reading: SiteReader, stick: str) -> Array:
    """Fits a line through a stick's contacts, and follows it out to the nominal tip's distance."""
    touches = [(_touch(reading, link), weight) for link, weight in SUPPORTS[stick].items()]
    loaded = [(touch, weight) for touch, weight in touches if touch.newtons > 0.05]
    if len(loaded) < 2:
        return TIPS[stick]
    on_axis = np.array([touch.point + STICK.radius * touch.normal for touch, _ in loaded])
    weights = [weight for _, weight in loaded]
    return np.asarray(np.polyfit((on_axis - TIPS[stick]) @ ALONG, on_axis, 1, w=weights)[1])


@lru_cache(maxsize=1)  # the events and then the feedback law ask about the same reading
def felt_gap(reading: SiteReader) -> Array:
    """The vector (3,) from the lower tip to the upper, in metres, estimated by touch."""
    return _felt_tip(reading, "upper") - _felt_tip(reading, "lower")


def _pinch(now: EventContext) -> float:
    """The rise in the ring finger's force since the state began, in newtons."""
    links = ("ring_middle", "ring_distal")
    return sum(_touch(now, link).newtons - _touch(now.entered, link).newtons for link in links)


def _thumb(now: EventContext) -> dict[Site, Array]:
    return {site: press(now, site, *force) for site, force in THUMB_PRESSES.items()}


def _grip_upper(now: EventContext) -> list[Reference]:
    """Closes thumb, index and middle on the upper stick, wherever the operator holds it."""
    shortfall = np.clip(2.0 - _touch(now, MIDDLE.link).newtons, -1, 2)
    fingers = {
        INDEX: press(now, INDEX, 1.2, 0.015),
        MIDDLE: 0.008 * shortfall * FACING[MIDDLE.link],
    }
    return in_palm(_thumb(now) | fingers)


def _rock(gap: float, top_speed: float, now: EventContext) -> list[Reference]:
    """Drives the tips to `gap` metres apart, at up to `top_speed` m/s, and keeps them in line."""
    felt, velocities = felt_gap(now), _thumb(now)
    speed = np.clip(GAP_GAIN * (gap - felt @ APART), -top_speed, top_speed)
    if speed < 0:
        speed *= np.clip(1 - _pinch(now) / MAX_PINCH, 0, 1)

    # The groove moves as one. Under force control the stick would roll out over the middle finger.
    offsets = {site: now.position(site, "palm") - home for site, home in GROOVE.items()}
    travel = np.mean([*offsets.values()], axis=0) @ APART
    excess = max(min(_touch(now, site.link).newtons for site in GROOVE) - MAX_SQUEEZE, 0)
    for site, offset in offsets.items():
        keep_shape = GROOVE_GAIN * (travel * APART - offset)
        ease = SQUEEZE_GAIN * excess * FACING[site.link]
        velocities[site] = LEVER * speed * APART + keep_shape - ease

    # Along its normal, so that the lower stick does not slide into the finger's joint.
    ring = RING_REST - np.clip(felt @ SIDEWAYS, -RING_TRAVEL, RING_TRAVEL) * RING_NORMAL
    velocities[RING] = RING_GAIN * (ring - now.position(RING, "palm"))
    return [*in_palm(velocities), Posture(0.8, palm_fold=GRIP["palm_fold"])]


def _within(gap: float) -> Event:
    return When(f"tips within {1000 * gap:g} mm", lambda now: felt_gap(now) @ APART < gap)


GRIPPED = ReachedToForce(ON_LOWER, 3) & ReachedToForce(ON_UPPER, 2.5)
GRIPPED &= ReachedToForce(MIDDLE, 1) & ReachedToForce(INDEX, 0.6)
LOADED = When(f"ring finger feels {PINCH} N more", lambda now: _pinch(now) > PINCH)
PINCHED = LOADED & ~_within(CUBE_GAP)
CLOSED = _within(CLOSED_GAP) | (LOADED & _within(TOUCHING_GAP)) | TimeUp(1.5)

MACHINE = StateMachine(
    prepare=State(Posture(0.6, **READY), on={TimeUp(0.7): "take_lower"}),
    take_lower=State(on={TimeUp(0.7): "take_upper"}),
    take_upper=State(on={TimeUp(0.7): "grip_lower"}),
    grip_lower=State(Posture(0.4, **GRIP), on={TimeUp(0.6): "grip_upper"}),
    grip_upper=FeedbackState(_grip_upper, on={GRIPPED: "hold", TimeUp(3): FAILED}),
    hold=FeedbackState(_grip_upper, on={TimeUp(0.3): "open"}),
    open=FeedbackState(partial(_rock, OPEN_GAP, 0.08), on={TimeUp(1.1): "close"}),
    close=FeedbackState(
        partial(_rock, CLOSED_GAP - 0.004, 0.04),  # aims past the gap, so as not to creep up to it
        on={
            PINCHED & TimeUp(0.9): "lift",  # empty tips would have closed by now
            CLOSED & Visited("close", CYCLES + 1): FAILED,
            CLOSED: "open",
        },
    ),
    lift=State(
        *(Force(site, n, gain=gain, frame="palm") for site, (n, gain) in THUMB_PRESSES.items()),
        Posture(1.2, platform_z=LIFT),
        on={TimeUp(1.4): DONE},
    ),
)
