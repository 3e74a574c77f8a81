"""Builds digits whose joints each have a servo, or are geared to a joint that has one."""

from dataclasses import replace

import numpy as np

from thenar.core.arrays import vector
from thenar.kinematics.group_drive import GEARING
from thenar.kinematics.thumbs import TWIST, RobotThumb
from thenar.robots.assembly import ORIGIN, Actuator, Assembly, Gear, Link, Point
from thenar.robots.builtin.hand_links import HandGeometry, radians, with_joint
from thenar.robots.builtin.hand_shapes import phalanx
from thenar.robots.materials import RUBBER
from thenar.robots.servos import Servo
from thenar.robots.solids import RoundedHull

TIP_COUPLING = 0.7
"""The ratio of a finger's distal joint angle to its middle one. The paper says "as human"."""
PALM_FOLD_DEG = 30.0  # assumed
THUMB4_RPY_DEG = (-58.0, 7.0, -20.0)
"""The paper gives no mounting. Fitted to recorded thumbs, and to oppose index and middle."""
DRIVEN_INERTIA = 5e-4  # kg·m², assumed: a servo's inertia, reflected to its link
DAMPING = 0.004  # N·m·s/rad, assumed


def dexterous_digit(geometry: HandGeometry, name: str, servo: Servo) -> Assembly:
    """Builds a digit of the hand in Sugiuchi et al., section 2.

    A finger has three servos, the thumb has four, and one more folds the palm.
    """
    links = [geometry.knuckle(name), *geometry.phalanges(name, on_knuckle=True)]
    drives = {f"{name}_1": f"{name}_flexion", f"{name}_2": f"{name}_curl"}
    drives[f"{name}_abduction"] = f"{name}_abduction"
    gears = []
    if name == "thumb":
        drives["thumb_3"] = "thumb_tip_curl"
    else:
        gears.append(Gear(f"{name}_3", f"{name}_2", TIP_COUPLING))
    fold = radians((0, PALM_FOLD_DEG))[1]
    if name == "ring":
        links.insert(0, geometry.metacarpal(name, "palm_fold", fold))
        drives["palm_fold"] = "palm_fold"
    elif name == "pinky":  # both strips are one piece
        offset = (geometry.hinges["pinky"] - geometry.hinges["ring"]) * geometry.mirror
        strip = geometry.metacarpal(name, "pinky_palm", None)
        links.insert(0, with_joint(strip, parent="ring_metacarpal", xyz=vector(offset)))
    skinned = [replace(link, friction=RUBBER.friction) for link in links]
    return with_servos(geometry, name, skinned, drives, gears, servo)


def with_servos(
    geometry: HandGeometry,
    name: str,
    links: list[Link],
    drives: dict[str, str],
    gears: list[Gear],
    servo: Servo,
) -> Assembly:
    """Gives each joint in `drives` a series-elastic actuator, with the name that it maps to."""
    # A larger hand has stiffer servos with heavier rotors, or its own weight would bend it.
    volume_scale, actuators, moving = geometry.hand.scale**3, [], []
    for link in links:
        assert link.joint
        inertia = DRIVEN_INERTIA if link.joint.name in drives else link.rotor_inertia
        moving.append(
            replace(
                with_joint(link, damping=volume_scale * DAMPING),
                rotor_inertia=volume_scale * inertia,
            )
        )
        if link.joint.name in drives and link.joint.limits:
            actuators.append(
                Actuator(
                    drives[link.joint.name],
                    link.joint.limits,
                    servo,
                    stiffness=volume_scale * geometry.hand.stiffness_nm_per_rad,
                    joint=link.joint.name,
                )
            )
    landmarks = geometry.landmarks(name)
    return Assembly(tuple(moving), tuple(actuators), landmarks=landmarks, gears=tuple(gears))


def geared_digit(geometry: HandGeometry, name: str, servo: Servo) -> Assembly:
    """Builds a group-drive digit: one servo at the middle joint, the other two geared to it."""
    swings = name not in geometry.hinges
    gears = [Gear(f"{name}_{k + 1}", f"{name}_2", GEARING[k]) for k in (0, 2)]
    links = geometry.phalanges(name, on_knuckle=swings)
    finger = with_servos(geometry, name, links, {f"{name}_2": f"{name}_flexion"}, gears, servo)
    if not swings:
        return Assembly.of([Assembly((geometry.metacarpal(name, f"{name}_palm", None),)), finger])
    swing = Actuator(f"{name}_abduction", radians(geometry.finger(name).abduction_deg), servo)
    return Assembly.of([Assembly((geometry.knuckle(name),), (swing,)), finger])


def four_joint_thumb(geometry: HandGeometry, servo: Servo) -> Assembly:
    """Builds `RobotThumb`, with a servo in each joint. `thumb_flexion` is 90° − the paper's θ2."""
    first, finger, axial = RobotThumb.lengths[0], geometry.finger("thumb"), geometry.axial
    radius = finger.radius_mm / 1000
    base = with_joint(
        geometry.knuckle("thumb"), axis=(0, 1, 0), rpy=vector(np.radians(THUMB4_RPY_DEG) * axial)
    )
    shell = RoundedHull((ORIGIN, (0, 0, first)), 0.98 * radius)
    parts = (*base.parts, *phalanx(first, radius, radius))
    proximal, *rest = geometry.phalanges("thumb", on_knuckle=True)
    twisted = with_joint(
        proximal,
        xyz=(0, 0, first),
        rpy=vector(axial * (0, 0, TWIST - np.pi / 2)),
        axis=vector(axial * (1, 0, 0)),
    )
    links = [replace(base, parts=parts, collider=shell), twisted, *rest]
    links = [replace(link, rotor_inertia=DRIVEN_INERTIA) for link in links]
    names = ("thumb_abduction", "thumb_flexion", "thumb_curl", "thumb_tip_curl")
    actuators = tuple(
        Actuator(name, link.joint.limits, servo, joint=link.joint.name)
        for name, link in zip(names, links, strict=True)
        if link.joint and link.joint.limits
    )
    landmarks = (Point("thumb_knuckle"), *geometry.landmarks("thumb")[1:])
    overlapping = (("thumb_knuckle", "thumb_middle"),)
    return Assembly(tuple(links), actuators, landmarks=landmarks, overlapping=overlapping)
