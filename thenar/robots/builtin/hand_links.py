"""Builds the links that all five-fingered hands share. Other modules add the actuators."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Vector, unit, vector
from thenar.robots.anatomy import DIGITS
from thenar.robots.assembly import ORIGIN, Joint, Link, Part, Point
from thenar.robots.builtin import hand_shapes as shapes
from thenar.robots.dimensions import Finger, Hand, Side
from thenar.robots.materials import PLA, PLA_DARK, PLA_SHELL, RUBBER
from thenar.robots.solids import RoundedHull, Tip

PHALANGES = ("proximal", "middle", "distal")

# The thumb's mounting is not published. These were fitted so that its two motors follow the
# recorded ASL thumbs as closely as they can, while it still meets the index and middle tips.
THUMB_REST = Rotation.from_euler("ZYZ", [68, 46, 191], degrees=True)
THUMB_SWING_AXIS = unit(np.array([-0.46, 0.63, -0.63]))

TAPER = np.array([1.0, 0.96, 0.93])
ROTOR_INERTIA = 1e-4  # kg·m² per link: its share of the servo's inertia, via the tendon
TIP_PATCH = 0.002  # metres, assumed: the friction radius of a rubber tip's contact patch


@dataclass(frozen=True)
class HandGeometry:
    """Builds a hand's palm, knuckles and phalanges from its dimensions.

    Points and axes are defined for a right hand, and reflected in y for a left hand.
    """

    hand: Hand
    side: Side

    @cached_property
    def mirror(self) -> Array:
        return np.array([1.0, 1.0 if self.side == "right" else -1.0, 1.0])

    @property
    def axial(self) -> Array:
        """The signs that mirror an axis of rotation, or roll, pitch and yaw."""
        return np.asarray(self.mirror * self.mirror.prod())

    def finger(self, name: str) -> Finger:
        finger: Finger = getattr(self.hand, name)
        return finger

    @cached_property
    def knuckles(self) -> dict[str, Array]:
        return {name: np.array(self.finger(name).knuckle_mm) / 1000 for name in DIGITS}

    @cached_property
    def hinges(self) -> dict[str, Array]:
        """The positions of the hinges at which the palm folds, under ring and pinky."""
        return dict(zip(DIGITS[3:], shapes.palm_hinges(*self._outline), strict=True))

    @property
    def heel(self) -> Point:
        return Point("palm", vector(shapes.heel(*self._outline) * self.mirror))

    @property
    def _outline(self) -> tuple[Array, Array]:
        thumb, *rest = self.knuckles.values()
        return np.array(rest), thumb

    def palm(self, mounting: Joint) -> Link:
        parts = shapes.palm(*self._outline, self.hand.middle.radius_mm / 1000, self.mirror)
        assert isinstance(parts[0].solid, RoundedHull)
        return Link("palm", mounting, parts, parts[0].solid, RUBBER.friction)

    def metacarpal(self, name: str, joint: str, fold: float | None) -> Link:
        """Builds the strip of palm under ring or pinky. It folds by `fold` radians, if given."""
        hinge = Joint(
            joint,
            "palm",
            "revolute" if fold else "fixed",
            xyz=vector(self.hinges[name] * self.mirror),
            axis=vector(unit(np.array([0.0, 1.0, 1.0])) * self.axial),
            limits=(0.0, fold) if fold else None,
        )
        strip = shapes.metacarpal(
            self.knuckles[name] - self.hinges[name],
            self.finger(name).radius_mm / 1000,
            (self.knuckles["ring"][1] - self.knuckles["pinky"][1]) / 2,
            self.mirror,
        )
        parts, inertia = (Part(strip, PLA_SHELL),), ROTOR_INERTIA * bool(fold)
        return Link(f"{name}_metacarpal", hinge, parts, strip, PLA.friction, inertia)

    def knuckle(self, name: str) -> Link:
        """Builds the ball-shaped link on a digit's abduction joint."""
        finger = self.finger(name)
        parent, xyz = self.attachment(name)
        joint = Joint(
            f"{name}_abduction",
            parent,
            xyz=xyz,
            axis=vector(_mounted(finger, _swing_axis(name)) * self.axial),
            limits=radians(finger.abduction_deg),
        )
        ball = Part(RoundedHull(((0, 0, 0),), 0.95 * finger.radius_mm / 1000), PLA_DARK)
        return Link(f"{name}_knuckle", joint, (ball,), rotor_inertia=5 * ROTOR_INERTIA)

    def phalanges(self, name: str, *, on_knuckle: bool) -> list[Link]:
        """Builds a digit's three phalanges, on the joints ``NAME_1`` to ``NAME_3``."""
        finger = self.finger(name)
        lengths, radii = np.array(finger.lengths_mm) / 1000, finger.radius_mm / 1000 * TAPER
        parent, xyz = (f"{name}_knuckle", ORIGIN) if on_knuckle else self.attachment(name)
        rest = THUMB_REST if name == "thumb" else Rotation.identity()
        if finger.fixed_abduction_deg and not on_knuckle:
            swing = np.radians(finger.fixed_abduction_deg) * _swing_axis(name)
            rest = Rotation.from_rotvec(swing) * rest
        if finger.mount_turn_deg:
            rest = Rotation.from_euler("z", finger.mount_turn_deg, degrees=True) * rest
        rpy = vector(rest.as_euler("xyz") * self.axial)
        links = []
        for index, phalanx in enumerate(PHALANGES):
            length, radius = float(lengths[index]), float(radii[index])
            limits = radians(finger.curl_deg if index and finger.curl_deg else finger.flexion_deg)
            joint = Joint(f"{name}_{index + 1}", parent, "revolute", xyz, rpy, (0, 1, 0), limits)
            parent, xyz, rpy = f"{name}_{phalanx}", (0, 0, length), (0, 0, 0)
            if phalanx == "distal":
                tip = shapes.fingertip(length, radius, finger.tip_exponents)
                if finger.tip:
                    tip = Tip.at_end(finger.tip.shape(), length)
                parts: tuple[Part, ...] = (Part(tip, RUBBER), shapes.hinge(radius))
                link = Link(parent, joint, parts, tip, RUBBER.friction, ROTOR_INERTIA)
                links.append(replace(link, spinning_friction=TIP_PATCH))
            else:
                parts = shapes.phalanx(length, radius, float(radii[index + 1]))
                capsule = RoundedHull(((0, 0, 0), (0, 0, length)), 0.98 * radius)
                links.append(Link(parent, joint, parts, capsule, PLA.friction, ROTOR_INERTIA))
        return links

    def landmarks(self, name: str) -> tuple[Point, ...]:
        tip = Point(f"{name}_distal", (0, 0, self.finger(name).lengths_mm[2] / 1000))
        return (*(Point(f"{name}_{phalanx}") for phalanx in PHALANGES), tip)

    def attachment(self, name: str) -> tuple[str, Vector]:
        """Returns a digit's parent link, and the knuckle's position in that link's frame."""
        offset = (self.knuckles[name] - self.hinges.get(name, 0)) * self.mirror
        return f"{name}_metacarpal" if name in self.hinges else "palm", vector(offset)


def _swing_axis(name: str) -> Array:
    return np.array({"thumb": THUMB_SWING_AXIS, "index": (-1, 0, 0)}.get(name, (1, 0, 0)), float)


def _mounted(finger: Finger, axis: Array) -> Array:
    """Rotates `axis` by the digit's `mount_turn_deg`."""
    if not finger.mount_turn_deg:
        return axis
    return np.asarray(Rotation.from_euler("z", finger.mount_turn_deg, degrees=True).apply(axis))


def with_joint(link: Link, **joint: Any) -> Link:
    """Returns a copy of `link` with these fields of its joint changed."""
    assert link.joint
    return replace(link, joint=replace(link.joint, **joint))


def radians(limits_deg: tuple[float, float]) -> tuple[float, float]:
    return float(np.radians(limits_deg[0])), float(np.radians(limits_deg[1]))
