"""Builds the ``three-finger`` and ``salisbury`` hands, with all nine joints driven."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, vector
from thenar.kinematics.three_finger import DIGITS, THESIS_LIMITS, ThreeFingerHand
from thenar.robots.assembly import ORIGIN, Actuator, Assembly, Joint, Link, Part
from thenar.robots.builtin.hand_shapes import hinge, phalanx, rounded_hull
from thenar.robots.dimensions import ThreeFinger, ThreeFingerDigit
from thenar.robots.materials import PLA, PLA_DARK, PLA_SHELL, RUBBER
from thenar.robots.servos import Servo
from thenar.robots.solids import RoundedHull, Tip

BALL_RADIUS = 0.0175
"""The radius in metres of the thesis's ball, which the hand is about to touch at home."""
BALL_CENTRE = (0.8, 0.0, 0.4)
"""The ball's position, in palm lengths. It leaves every joint at least 24° from its limits."""
MIN_MARGIN = np.radians(10.0)
"""The ball is placed elsewhere if a joint would be within this many radians of a limit."""
SPREAD = np.radians(42.0)
"""The fingers touch the ball this far to either side of its top. The thumb is underneath."""
HUMAN_LIMITS = np.radians(
    [[(-30, 30), (-30, 90), (0, 110)]] * 2 + [[(-45, 45), (0, 100), (0, 100)]]
)
"""Joint limits, assumed to be about those of a human hand."""
RADIUS, ROTOR_INERTIA, DAMPING = 0.0075, 4e-4, 0.004  # assumed
TIP_SUBDIVISIONS = 4


class ThreeFingerModel:
    """The three-finger hand's kinematics, fingertips and home pose.

    Angles here follow the thesis. The robot's own joints are measured from `home`.
    """

    def __init__(self, tripod: ThreeFinger) -> None:
        digits: list[ThreeFingerDigit] = [getattr(tripod, name) for name in DIGITS]
        lengths = tuple(vector(np.divide(digit.lengths_mm, 1000)) for digit in digits)
        self.ideal = ThreeFingerHand(
            tripod.model, lengths, tripod.half_width_mm / 1000, tripod.palm_mm / 1000
        )
        self.tips = [
            Tip.at_end(d.tip.shape(), n[2], TIP_SUBDIVISIONS)
            for d, n in zip(digits, lengths, strict=True)
        ]
        self.limits = HUMAN_LIMITS if tripod.model == "human" else THESIS_LIMITS[tripod.model]

    @property
    def ball(self) -> Array:
        """The ball's centre at home, in metres in the palm's frame."""
        return self._start[0]

    @property
    def home(self) -> Array:
        """The joint angles at home in the thesis's convention, in radians, shape (digit, 3)."""
        return self._start[1]

    @cached_property
    def _start(self) -> tuple[Array, Array]:
        """The ball's centre and the home angles.

        If `BALL_CENTRE` leaves a joint near its limit, a grid search finds the centre that leaves
        the largest margin.
        """
        balls = self.ideal.palm * np.array([BALL_CENTRE])
        if self.ideal.model != "human":
            return balls[0], self.limits.mean(axis=-1) * (1, 0.6, 1)
        angles, margin = self._grasp_angles(balls)
        if margin[0] < MIN_MARGIN:
            across, up = np.meshgrid(np.linspace(0, 1.5, 31), np.linspace(-0.8, 1.5, 41))
            grid = np.stack([across, 0 * up, up], axis=-1).reshape(-1, 3)
            angles, margin = self._grasp_angles(balls := sum(self.ideal.lengths[0]) * grid)
        return balls[margin.argmax()], angles[margin.argmax()].round(6)

    def _grasp_angles(self, balls: Array) -> tuple[Array, Array]:
        """Returns the angles at which the tips touch each ball, and their margin from limits."""
        outward = Rotation.from_euler("x", [[SPREAD], [-SPREAD], [np.pi]]).apply([0, 0, 1])
        angles = np.tile(self.limits.mean(axis=-1), (len(balls), 1, 1))
        for _ in range(40):
            pads = [
                at + (turn @ tip.shape.support(-out @ turn)[..., None])[..., 0]
                for (at, turn), tip, out in zip(
                    self.tip_frames(angles), self.tips, outward, strict=True
                )
            ]
            miss = balls[:, None] + BALL_RADIUS * outward - np.stack(pads, axis=1)
            angles = self.ideal.solve(self.ideal.forward(angles) + 0.5 * miss, self.limits)[0]
        margin = np.minimum(angles - self.limits[..., 0], self.limits[..., 1] - angles)
        return angles, margin.min(axis=(1, 2)) - 100 * np.abs(miss).max(axis=(1, 2))

    def tip_frames(self, angles: Array) -> list[tuple[Array, Array]]:
        """Returns each fingertip's centre and axes in the palm's frame, for the thesis's angles."""
        hand, frames = self.ideal, []
        for digit, (finger, tip) in enumerate(zip(hand.fingers, self.tips, strict=True)):
            last = hand.turns[digit] @ finger.frames(angles[..., digit, :])[2][..., :3, :]
            centre = hand.bases[digit] + last @ [0, 0, tip.centre[2] - finger.lengths[2], 1]
            frames.append((centre, last[..., :3] @ tip.turn))
        return frames

    def jacobians(self, angles: Array, points: Array) -> Array:
        """Returns the Jacobians (digit, 3, 3) of one point (digit, 3) on each fingertip."""
        hand = self.ideal
        parts = zip(hand.fingers, hand.bases, hand.turns, angles, points, strict=True)
        return np.array(
            [
                turn @ f.jacobian(joints, (point - base) @ turn)
                for f, base, turn, joints, point in parts
            ]
        )


def build_three_finger(tripod: ThreeFinger, servo: Servo) -> Assembly:
    model = ThreeFingerModel(tripod)
    plate = rounded_hull(
        np.vstack([model.ideal.bases, [[0, -0.012, 0.01], [0, 0.012, 0.01]]]) - (0.017, 0, 0), 0.011
    )
    links, actuators = [Link("palm", None, (Part(plate, PLA_SHELL),), plate)], []
    for digit in range(3):
        links += _finger(model, digit)
    for link in links:
        if link.joint and link.joint.limits:
            stiffness = tripod.stiffness_nm_per_rad
            actuators.append(
                Actuator(link.joint.name, link.joint.limits, servo, stiffness=stiffness)
            )
    joined = [
        pair
        for name in DIGITS
        for pair in (("palm", f"{name}_proximal"), (f"{name}_proximal", f"{name}_distal"))
    ]
    return Assembly(tuple(links), tuple(actuators), overlapping=tuple(joined))


def _finger(model: ThreeFingerModel, digit: int) -> list[Link]:
    """Builds one digit, whose links run along their z.

    One of its three bending joints is fixed: the last on the human model, and otherwise the first.
    """
    name, finger, home = DIGITS[digit], model.ideal.fingers[digit], model.home[digit].tolist()
    limits = [
        (low, high) for low, high in (model.limits[digit] - model.home[digit, :, None]).tolist()
    ]
    turn = Rotation.from_matrix(model.ideal.turns[digit]) * Rotation.from_euler("z", home[0])
    swing = Joint(
        f"{name}_swing",
        "palm",
        xyz=vector(model.ideal.bases[digit]),
        rpy=vector(turn.as_euler("xyz")),
        limits=limits[0],
        damping=DAMPING,
    )
    links = [
        Link(
            f"{name}_knuckle",
            swing,
            (Part(RoundedHull((ORIGIN,), 1.1 * RADIUS), PLA_DARK),),
            rotor_inertia=ROTOR_INERTIA,
        )
    ]
    bends = [(f"{name}_{k}", home[k], limits[k]) for k in (1, 2)]
    fixed = (f"{name}_fixed", finger.rigid_end or 0.0, None)
    steps = [fixed, *bends] if finger.rigid_end is None else [*bends, fixed]
    spans = pairwise([0.0, *finger.lengths])
    for part, (joint_name, angle, travel), (before, length) in zip(
        ("proximal", "middle", "distal"), steps, spans, strict=True
    ):
        joint = Joint(
            joint_name,
            links[-1].name,
            "revolute" if travel else "fixed",
            (0, 0, before),
            (0, angle + np.pi / 2 * (part == "proximal"), 0),
            (0, 1, 0),
            travel,
            DAMPING,
        )
        inertia = ROTOR_INERTIA * bool(travel)
        if part == "distal":
            tip = model.tips[digit]
            parts = (Part(tip, RUBBER), hinge(RADIUS))
            links.append(Link(f"{name}_{part}", joint, parts, tip, RUBBER.friction, inertia))
        else:
            capsule = RoundedHull((ORIGIN, (0, 0, length)), 0.9 * RADIUS)
            links.append(
                Link(
                    f"{name}_{part}",
                    joint,
                    phalanx(length, RADIUS, RADIUS),
                    capsule,
                    PLA.friction,
                    inertia,
                )
            )
    return links
