"""Three fingertips holding a ball: Chaudhury (2017), sections 3.3 and 3.4.

A pose is the ball's pose. At zero angles the two fingers' nominal contact points are 60° either
side of the ball's top, and the thumb's is underneath.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from thenar.contact import Superellipsoid
from thenar.core.arrays import Array, batch_of
from thenar.core.checks import argument_error, instance, not_negative, number, set_frozen, tuple_of
from thenar.core.errors import InvalidValueError, require_choice
from thenar.design.mechanism import FAR, condition_numbers
from thenar.design.tips import (
    MAX_GAP,
    into_link,
    link_frames,
    pad_of,
    reach_for,
    roll_onto,
    tip_gaps,
)
from thenar.kinematics import ThreeFingerHand
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.kinematics.three_finger import DIGITS, THESIS_LIMITS
from thenar.robots.solids import Tip

CONTACTS = ("point", "spherical", "rolling")
MAX_OVERLAP = 0.0009
"""The overlap allowed between soft tips, in metres. It is about the thesis's 15 mm³."""
ROLLING_SLACK = 1.2
"""How far past a joint's limit, in half ranges, a finger may start and still roll into range."""
_PLACES = np.array([[0, -(0.75**0.5), 0.5], [0, 0.75**0.5, 0.5], [0, 0, -1]])


@dataclass(frozen=True)
class HeldBall:
    """A three-fingered hand holding a ball, as a `Mechanism` whose pose is the ball's.

    A pose is x, y and z in metres in the palm's frame, then roll, pitch and yaw in radians. The
    joints keep the limits of Chaudhury (2017).

    Args:
        hand: The hand's kinematics and lengths.
        radius: The ball's radius in metres, from 0.001 to 0.2.
        contact: The contact model. "point" pins the end of each finger to its nominal contact point
            on the ball. "spherical" pins the middle of each pad there, as a ball joint. With
            "rolling", each tip rolls from that grip by the shortest path until it is tangent to the
            ball. The last two also keep the tips from overlapping.
        cone: How far a pad may face away from the ball, or its contact may roll round the tip, in
            radians up to π/2.
        tilt: The range of the ball's roll, pitch and yaw to either side, in radians.
        shapes: The fingertips of index, middle and thumb.
    """

    hand: ThreeFingerHand = field(default_factory=ThreeFingerHand)
    radius: float = 0.0175
    contact: str = "spherical"
    cone: float = float(np.radians(90.0))
    tilt: float = float(np.radians(90.0))
    shapes: tuple[Superellipsoid, ...] = tuple(map(Superellipsoid.preset, DIGITS))
    positions: ClassVar[int] = 3

    def __post_init__(self) -> None:
        require_choice("contact", self.contact, CONTACTS)
        instance("hand", self.hand, ThreeFingerHand, "a kinematics.ThreeFingerHand")
        set_frozen(
            self,
            radius=number("radius", self.radius),
            cone=number("cone", self.cone),
            tilt=not_negative("tilt", self.tilt, "radians"),
            shapes=tuple_of("shapes", self.shapes, Superellipsoid),
        )
        if not (0.001 <= self.radius <= 0.2 and 0 < self.cone <= np.pi / 2):
            raise InvalidValueError("the radius must be 1 to 200 mm, and the cone up to 90°")
        if len(self.shapes) != len(DIGITS):
            raise argument_error("shapes", self.shapes, "three fingertips: index, middle and thumb")

    @cached_property
    def tips(self) -> list[Tip]:
        """The three fingertips, each placed relative to the end of its last link."""
        return [Tip.at_end(shape, 0.0) for shape in self.shapes]

    @cached_property
    def bounds(self) -> Array:
        """The range of each pose coordinate in metres and radians, shape (6, 2).

        It covers the positions where every digit can come within a radius and a tip of the ball's
        centre.
        """
        hand, steps = self.hand, np.linspace(0, 1, 7)
        grid = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 1, 3)
        low, high = np.moveaxis(THESIS_LIMITS[hand.model], -1, 0)
        ends = hand.forward(low + grid * (high - low))
        spare = self.radius + 0.002 + 0.015 * (self.contact != "point")
        least, most = ends.min(axis=0).max(axis=0) - spare, ends.max(axis=0).min(axis=0) + spare
        positions = np.column_stack([least, np.maximum(most, least + 0.001)])
        return np.vstack([positions, np.outer(np.ones(3), (-self.tilt, self.tilt))])

    def condition(self, angles: Array) -> Array:
        """Compute the condition number: the worse of the linear and the angular Jacobian's.

        Args:
            angles: Joint angles from `solve` in radians, shape (n, 3 digits, 3 joints).

        Returns:
            The condition numbers, shape (n,).
        """
        linear, angular = self.hand.equivalent_jacobians(batch_of("angles", angles, 3, 3))
        return np.maximum(condition_numbers(linear), condition_numbers(angular))

    def solve(self, poses: Array) -> tuple[Array, Array]:
        """Solve the fingers' inverse kinematics for poses of the ball.

        Args:
            poses: Positions in metres, then roll, pitch and yaw in radians, shape (n, 6).

        Returns:
            The joint angles in radians, shape (n, 3 digits, 3 joints), and the unitless margins,
            shape (n, 7): three for the digits' limits, three for their cones, and one for the gap
            between the tips. A pose is reachable if no margin is negative.
        """
        poses = batch_of("poses", poses, 6)
        hand, count = self.hand, len(poses)
        places = (matrix_from_rpy(poses[:, 3:]).reshape(-1, 3) @ _PLACES.T).reshape(-1, 3, 3)
        angles, margins = np.zeros((count, 3, 3)), np.ones((count, 7))
        rolls, seen = self.contact == "rolling", []
        for digit, (finger, tip) in enumerate(zip(hand.fingers, self.tips, strict=True)):
            turn, limits = hand.turns[digit], THESIS_LIMITS[hand.model][digit]
            centre, outward = (poses[:, :3] - hand.bases[digit]) @ turn, places[..., digit] @ turn
            pad = np.zeros(3) if self.contact == "point" else pad_of(tip)
            target = centre + self.radius * outward
            angles[:, digit], margins[:, digit] = reach_for(finger, limits, target, pad)
            if self.contact == "spherical":
                facing = into_link(finger, angles[:, digit], -outward)[:, 0]
                margins[:, 3 + digit] = self._in_cone(facing)
            seen.append((centre, outward))
        rows = np.flatnonzero(margins.min(axis=1) > -(ROLLING_SLACK if rolls else FAR))
        for digit in range(3 if rolls else 0):
            limits, (centre, outward) = THESIS_LIMITS[hand.model][digit], seen[digit]
            ball = centre[rows], outward[rows], self.radius
            rolled = roll_onto(
                hand.fingers[digit], limits, self.tips[digit], ball, angles[rows, digit]
            )
            angles[rows, digit], margins[rows, digit] = rolled.angles, rolled.margin
            margins[rows, 3 + digit] = self._in_cone(rolled.normal[:, 0])
            rows = rows[rolled.margin > -FAR]
        if self.contact != "point":
            rows = rows[margins[rows].min(axis=1) > -FAR]
            gaps = tip_gaps(self.tips, [self._tip_frames(k, angles[rows, k]) for k in range(3)])
            margins[rows, 6] = (gaps + MAX_OVERLAP) / (MAX_GAP + MAX_OVERLAP)
        return angles, margins

    def _in_cone(self, cosines: Array) -> Array:
        """The margin of directions within the cone, from the cosines of their angles to it."""
        return np.asarray(2 * (1 - np.arccos(cosines.clip(-1, 1)) / self.cone))

    def _tip_frames(self, digit: int, angles: Array) -> tuple[Array, Array]:
        """The superellipsoid's centre and axes in the palm's frame."""
        end, axes = link_frames(self.hand.fingers[digit], angles)
        turn, tip = self.hand.turns[digit], self.tips[digit]
        return self.hand.bases[digit] + (end + axes @ tip.centre) @ turn.T, turn @ axes @ tip.turn
