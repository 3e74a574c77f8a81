"""The tendon-driven digits of Bulgarelli et al. (2016), section 2.1."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, cross, unit, vector
from thenar.robots.assembly import Actuator, Assembly, Pulley
from thenar.robots.builtin.hand_links import HandGeometry, radians, with_joint
from thenar.robots.servos import Servo

THUMB_BASE_SHARE = 0.75  # from the public model

# Assumed: the tendons of ring and pinky pass close to the palm's hinge, and fold it a little.
PALM_WEIGHT, PALM_SHARE = 0.1, 0.15

DAMPING = 0.012  # N·m·s/rad in terms of β*, assumed
FRICTION = 0.003  # N·m in terms of β*, assumed

# From the public model, in the palm's frame with the hand open: each bone's direction, and the axis
# of the joint at its base. The last two bones are in line.
INMOOV_THUMB_BASE = (0.017, 0.941, 0.338), (0.0, -0.1, -0.995)
INMOOV_THUMB_BEND = (0.153, 0.786, 0.6), (0.271, 0.55, -0.79)


def tendon_digit(
    geometry: HandGeometry, name: str, servo: Servo, *, swings: bool = True
) -> Assembly:
    """Builds a digit that one tendon bends.

    The tendons of ring and pinky also fold the palm. The other digits have an abduction servo if
    `swings` is true.
    """
    finger = geometry.finger(name)
    shares = (THUMB_BASE_SHARE if name == "thumb" else 1.0, 1.0, 1.0)
    pulleys = [
        Pulley(f"{name}_{index + 1}", weight, share)
        for index, (weight, share) in enumerate(
            zip(geometry.hand.tendon.weights, shares, strict=True)
        )
    ]
    low, high = radians(finger.flexion_deg)
    folds = name in geometry.hinges
    swings = swings and not folds
    links, abduction = geometry.phalanges(name, on_knuckle=swings), []
    if folds:
        links.insert(0, geometry.metacarpal(name, f"{name}_palm", PALM_SHARE * high))
        pulleys.append(Pulley(f"{name}_palm", PALM_WEIGHT, PALM_SHARE))
    by_joint = {pulley.joint: pulley for pulley in pulleys}
    for index, link in enumerate(links):
        assert link.joint
        pulley = by_joint[link.joint.name]
        damping = DAMPING * pulley.weight / pulley.share
        links[index] = with_joint(link, damping=damping, friction=FRICTION * pulley.weight)
    if swings:
        links.insert(0, geometry.knuckle(name))
        abduction.append(Actuator(f"{name}_abduction", radians(finger.abduction_deg), servo))
    travel = sum(pulley.weight * pulley.share for pulley in pulleys)
    tendon = Actuator(f"{name}_flexion", (travel * low, travel * high), servo, 2.0, tuple(pulleys))
    return Assembly(tuple(links), (tendon, *abduction), landmarks=geometry.landmarks(name))


def inmoov_digit(geometry: HandGeometry, name: str, servo: Servo) -> Assembly:
    """Builds an InMoov digit. It has no abduction, and the thumb's first joint opposes it."""
    digit = tendon_digit(geometry, name, servo, swings=False)
    if name != "thumb":
        return digit
    base, bend = _bone_frame(*INMOOV_THUMB_BASE), _bone_frame(*INMOOV_THUMB_BEND)
    axis: Array = unit(base.inv().apply(INMOOV_THUMB_BASE[1]))
    first, second, third = digit.links
    axial = geometry.axial
    links = (
        with_joint(first, rpy=vector(base.as_euler("xyz") * axial), axis=vector(axis * axial)),
        with_joint(second, rpy=vector((base.inv() * bend).as_euler("xyz") * axial)),
        third,
    )
    return replace(digit, links=links)


def _bone_frame(along: tuple[float, ...], axis: tuple[float, ...]) -> Rotation:
    """Returns a frame with z along the bone, and y as near to the joint's axis as possible."""
    z = unit(np.array(along))
    x = unit(cross(np.array(axis), z))
    return Rotation.from_matrix(np.column_stack([x, cross(z, x), z]))
