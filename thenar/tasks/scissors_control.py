"""The state machine that cuts with scissors. It extends that of Sugiuchi et al., section 5.1.

The loops clear the fingers by less than the operator's error. So each digit gives way to its loop
as that slides on, and the platform then moves the hand until the fingers' loop is centred.
Points and directions are in the palm's frame. Forces and gains were tuned in simulation.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.controllers import Force, Posture, Site, Velocity
from thenar.controllers.references import Reference
from thenar.core.arrays import Array
from thenar.robots.builtin.hand_links import PHALANGES
from thenar.robots.chain import chain_of
from thenar.tasks.events import Event, EventContext, ReachedToForce, TimeUp, Visited, When
from thenar.tasks.handover import Pose, degrees
from thenar.tasks.scissors_model import FINGER_LOOP, FINGER_SPACE, THUMB_LOOP
from thenar.tasks.state_machine import DONE, FAILED, FeedbackState, State, StateMachine
from thenar.tasks.touch import in_palm, touch_on

CYCLES, ADVANCE = 5, 0.022
"""The number of cuts, and the metres by which the hand moves forward after each."""
IN_PALM = Pose(
    np.array([0.0402, 0.092, 0.1215]), Rotation.from_euler("xyz", [47.1, -0.6, 88.4], True)
)
"""The scissors after a perfect handover. Solved so that each digit is square to its loop."""
FORWARD, ACROSS, THROUGH = IN_PALM.rotation.as_matrix().T
"""Their axes: towards the blades, from the thumb's loop to the fingers', and along the hinge."""
LOOP_GOAL = IN_PALM.then(np.add(FINGER_LOOP, (0.0005, -0.001, 0.002))).position
"""Where the hand puts the fingers' loop, as felt: the fingers touch its rim 2 mm off its plane.
It is a little towards the thumb, which has few degrees to spare when the blades are shut."""

READY = degrees(thumb_abduction=77, thumb_flexion=64, index_flexion=45, middle_flexion=51)
READY |= degrees(middle_abduction=2, ring_flexion=-12, ring_abduction=5)
READY |= degrees(pinky_flexion=-12, pinky_abduction=15)
STRAIGHT = Posture(0.1, index_curl=0, middle_curl=0, thumb_curl=0, thumb_tip_curl=0)
HOOKS = degrees(index_curl=20, middle_curl=20, thumb_curl=0, thumb_tip_curl=-15, thumb_abduction=74)
"""Held during a stroke. The thumb is then near a singularity, where its abduction would run off."""

INDEX, MIDDLE = Site("index_proximal", along=0.7), Site("middle_proximal", along=0.6)
THUMB, PINKY = Site("thumb_middle", along=0.7), Site("pinky_distal")
WEDGE = Site("index_proximal", "radial", 0.7), Site("middle_proximal", "ulnar", 0.6)
OUTWARD = {"index": FORWARD, "middle": -FORWARD}
"""The direction in which each finger presses on its end of the loop."""

WEDGE_FORCE, FEELING_FORCE = 8.0, 1.5
"""Newtons on each end of the loop: to hold it, and to locate it while the fingers still slide."""
YIELD_GAIN, YIELD_SPEED = 0.04, 0.15
"""A digit gives way to its loop at this many m/s for each newton, up to this many m/s."""
CENTRING_GAIN, CENTRING_SPEED, CENTRING_TOLERANCE = 4.0, 0.015, 0.0015
"""Per second; the platform's top speed in m/s; and metres."""


def _push(now: EventContext, digit: str) -> Array:
    """The normal force (3,) on a whole digit, in newtons."""
    touches = [touch_on(now, f"{digit}_{phalanx}") for phalanx in PHALANGES]
    return np.asarray(-sum(touch.newtons * touch.normal for touch in touches))


def _give_way(now: EventContext) -> list[Reference]:
    """Moves each digit sideways, away from any rim that it feels."""
    velocities = {}
    for digit in ("thumb", *OUTWARD):
        # A rim that meets a fingertip pushes mostly along the finger, so the whole force sets
        # the speed, and its sideways part only the direction.
        push = _push(now, digit)
        sideways = push - (push @ THROUGH) * THROUGH
        speed = min(YIELD_GAIN * float(np.linalg.norm(push)), YIELD_SPEED)
        direction = sideways / max(float(np.linalg.norm(sideways)), 0.05)
        velocities[Site(f"{digit}_distal")] = speed * direction
    return [*in_palm(velocities), STRAIGHT]


def _spread(now: EventContext, newtons: float, gains: tuple[float, float]) -> dict[Site, Array]:
    """Velocities that press index and middle into the loop's ends, and ease them off its sides.

    `gains` are along and across the loop, in m/s for each newton.
    """
    velocities = {}
    for site, (digit, outward) in zip(WEDGE, OUTWARD.items(), strict=True):
        push = _push(now, digit)
        along, across = gains[0] * (newtons + push @ outward), gains[1] * push @ ACROSS
        velocities[site] = along * outward + across * ACROSS
    return velocities


def _loop_error(now: EventContext) -> Array:
    """The loop's offset (3,) from its goal in metres, or zero until a finger feels an end of it."""
    radius, half_length = FINGER_SPACE
    centres, weights = [], []
    for digit, outward in OUTWARD.items():
        for phalanx in PHALANGES[:2]:
            touch = touch_on(now, f"{digit}_{phalanx}")
            if touch.newtons > 0.1 and touch.normal @ outward > 0.7:  # an end, and not a side
                centres.append(touch.point - radius * touch.normal - half_length * outward)
                weights.append(touch.newtons)
    return np.average(centres, axis=0, weights=weights) - LOOP_GOAL if centres else np.zeros(3)


def _centre(now: EventContext) -> list[Reference]:
    """Moves the palm after the loop, which the operator holds, while the fingers stay on it."""
    shift = CENTRING_GAIN * _loop_error(now)
    shift *= CENTRING_SPEED / max(float(np.linalg.norm(shift)), CENTRING_SPEED)
    in_plane = shift - (shift @ THROUGH) * THROUGH
    spread = _spread(now, FEELING_FORCE, (0.008, 0.012))
    velocities = {site: velocity - in_plane for site, velocity in spread.items()}
    velocities[Site("thumb_distal")] = YIELD_GAIN / 2 * _push(now, "thumb")
    palm_axes = now.frames[1][chain_of(now.description).links["palm"]]
    return [*in_palm(velocities), STRAIGHT, Velocity(Site("palm"), palm_axes @ shift, (0, 0, 0))]


def _wedge(now: EventContext) -> list[Reference]:
    return in_palm(_spread(now, WEDGE_FORCE, (0.002, 0.004)))


def _stroke(speed: float) -> list[Reference]:
    """Closes the blades at about `speed` rad/s, or opens them if that is negative.

    The thumb makes most of the stroke. If the fingers moved as far, their loop would tip over.
    """
    shares = (INDEX, FINGER_LOOP, 0.1), (MIDDLE, FINGER_LOOP, 0.1), (THUMB, THUMB_LOOP, -1)
    along_arcs = {
        site: IN_PALM.rotation.apply(np.cross((0, 0, share * speed), loop))
        for site, loop, share in shares
    }
    return [
        *in_palm(along_arcs),
        *(Force(site, WEDGE_FORCE, 0.1, gain=0.002, frame="palm") for site in WEDGE),
        Posture(0.3, **HOOKS),
    ]


def _on_thumb(side: str, newtons: float) -> Event:
    """The thumb's loop sits around its last joint, so it may press on either of two links."""
    middle, distal = (ReachedToForce(Site(f"thumb_{k}", side), newtons) for k in PHALANGES[1:])
    return middle | distal


def _on_both_ends(newtons: float) -> Event:
    return ReachedToForce(WEDGE[0], newtons) & ReachedToForce(WEDGE[1], newtons)


CENTRED = When("loop centred", lambda now: np.linalg.norm(_loop_error(now)) < CENTRING_TOLERANCE)
GAVE_UP: dict[Event, str] = {TimeUp(5): FAILED}
START_Y = -CYCLES * ADVANCE / 2
MACHINE = StateMachine(
    start=State(Posture(2.5, platform_y=START_Y), on={TimeUp(1.9): "setup"}),
    setup=State(Posture(0.6, platform_y=START_Y, **READY), on={TimeUp(0.8): "wait"}),
    wait=FeedbackState(_give_way, on={ReachedToForce(PINKY, 0.3): "centre", **GAVE_UP}),
    centre=FeedbackState(_centre, on={CENTRED & _on_both_ends(0.7): "hold", TimeUp(1.5): "hold"}),
    hold=FeedbackState(_wedge, on={_on_both_ends(5): "close", **GAVE_UP}),
    close=State(*_stroke(0.45), on={_on_thumb("pad", 4): "open", **GAVE_UP}),
    open=State(
        *_stroke(-0.45),
        # The thumb may catch on its loop early on, which is not the stop.
        on={_on_thumb("back", 3) & TimeUp(1.15): "move", **GAVE_UP},
    ),
    move=State(
        Velocity(Site("palm"), (0, ADVANCE, 0), angular=(0, 0, 0)),
        on={TimeUp(1) & Visited("move", CYCLES): DONE, TimeUp(1): "hold"},
    ),
)
