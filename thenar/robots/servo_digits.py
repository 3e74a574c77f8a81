"""Digits whose joints have servos of their own, or are geared to one that has."""

from dataclasses import replace

from thenar.core.arrays import vector
from thenar.robots.description import Actuator, Assembly, Gear, Link
from thenar.robots.dimensions import Servo
from thenar.robots.hand_links import Skeleton, radians, tuned
from thenar.robots.materials import RUBBER

TIP_COUPLING = 0.7
"""A last joint's angle over that of the one before. The paper says "as human"."""
PALM_FOLD_DEG = 30.0  # assumed
DRIVEN_INERTIA = 5e-4  # kg·m², assumed: what a link feels of its own servo
DAMPING = 0.004  # N·m·s/rad, assumed


def dexterous_digit(skeleton: Skeleton, name: str, servo: Servo) -> Assembly:
    """Sugiuchi et al., section 2: three servos to a finger, four to the thumb, one to the palm."""
    links = [skeleton.knuckle(name), *skeleton.phalanges(name, on_knuckle=True)]
    drives = {f"{name}_1": f"{name}_flexion", f"{name}_2": f"{name}_curl"}
    drives[f"{name}_abduction"] = f"{name}_abduction"
    gears = []
    if name == "thumb":
        drives["thumb_3"] = "thumb_tip_curl"
    else:
        gears.append(Gear(f"{name}_3", f"{name}_2", TIP_COUPLING))
    fold = radians((0, PALM_FOLD_DEG))[1]
    if name == "ring":
        links.insert(0, skeleton.metacarpal(name, "palm_fold", fold))
        drives["palm_fold"] = "palm_fold"
    elif name == "pinky":  # both strips are one piece
        offset = (skeleton.hinges["pinky"] - skeleton.hinges["ring"]) * skeleton.mirror
        strip = skeleton.metacarpal(name, "pinky_palm", None)
        links.insert(0, tuned(strip, parent="ring_metacarpal", xyz=vector(offset)))
    skinned = [replace(link, friction=RUBBER.friction) for link in links]
    return driven(skeleton, name, skinned, drives, gears, servo)


def driven(
    skeleton: Skeleton,
    name: str,
    links: list[Link],
    drives: dict[str, str],
    gears: list[Gear],
    servo: Servo,
) -> Assembly:
    """Give each joint in `drives` the actuator of that name, which yields as a spring would."""
    # A larger hand has stiffer servos with heavier rotors, or its own weight would bend it.
    bulk, actuators, moving = skeleton.hand.scale**3, [], []
    for link in links:
        assert link.joint
        inertia = DRIVEN_INERTIA if link.joint.name in drives else link.rotor_inertia
        moving.append(replace(tuned(link, damping=bulk * DAMPING), rotor_inertia=bulk * inertia))
        if link.joint.name in drives and link.joint.limits:
            actuators.append(
                Actuator(
                    drives[link.joint.name],
                    link.joint.limits,
                    servo,
                    stiffness=bulk * skeleton.hand.stiffness_nm_per_rad,
                    joint=link.joint.name,
                )
            )
    landmarks = skeleton.landmarks(name)
    return Assembly(tuple(moving), tuple(actuators), landmarks=landmarks, gears=tuple(gears))
