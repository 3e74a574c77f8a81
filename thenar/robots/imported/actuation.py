"""Chooses an imported hand's servos, and sets its joints' rotor inertia and damping."""

from dataclasses import replace

import numpy as np
from msgspec import structs

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.kinematics.tree import transform_points
from thenar.robots.assembly import Actuator, Assembly, Link
from thenar.robots.imported.notes import Notes
from thenar.robots.imported.settings import ActuatorSettings, SettingError
from thenar.robots.imported.skeleton import Skeleton
from thenar.robots.servos import LinearServo, Servo, named_servo

TIP_FORCES = (0.3, 60.0)
"""The plausible fingertip force, in newtons. An effort outside it is taken as a placeholder."""
SPEEDS = (1.01, 30.0)
"""The plausible joint speed, in rad/s. A speed outside it is taken as a placeholder."""
DEFAULT_SERVO = Servo(dead_band_us=2.0)
STIFFNESS, MAX_SAG = 4.0, np.radians(0.7)
"""A servo's series stiffness in N·m/rad, and the most sag in radians. Both are assumed.

The stiffness is the dexterous hand's. It is raised if the digit's own weight would bend it further.
"""
# Per N·m/rad of stiffness: rotor inertia in kg·m² at a driven link and at any other link, and
# damping in N·m·s/rad. Assumed.
DRIVEN_INERTIA, LINK_INERTIA, DAMPING = 1.25e-4, 2.5e-5, 1e-3
TENDON_DAMPING, TENDON_FRICTION = 0.012, 0.003
TENDON_GEARING = 2.0
LINKAGE_INERTIA = 1.5e-3
"""Rotor inertia of a linkage's passive links, in kg·m².

With less, PyBullet lets a jammed finger's loops open.
"""


def gravity_loads(skeleton: Skeleton, links: list[Link], opened: Array) -> Array:
    """Returns the largest gravity load on each actuator of the open hand, shape (actuators,)."""
    tree, motion = skeleton.motion.tree, skeleton.motion
    frames, every = tree.frames(motion.joints(opened)), np.arange(len(links))
    inertials = [link.inertial for link in links if link.inertial]
    centres = transform_points(frames, every, np.array([each.centre for each in inertials]))
    moves = tree.velocities(frames, centres) * tree.ancestor_mask[:, None] @ motion.jacobian(opened)
    return np.asarray(
        9.81 * np.linalg.norm(np.tensordot([k.mass for k in inertials], moves, 1), axis=0)
    )


def with_ratings(
    skeleton: Skeleton, number: int, settings: ActuatorSettings, load: float, notes: Notes
) -> ActuatorSettings:
    """Fills in an actuator's effort and speed, from the model if its values are plausible."""
    drive, unit = skeleton.drives.actuators[number], float(skeleton.units[number])
    effort, speed, sliding = drive.effort or 0.0, drive.speed or 0.0, unit < 0.01
    lever = 1.0 if sliding else skeleton.structure.size
    if settings.servo:
        return settings
    if not settings.effort and not TIP_FORCES[0] * lever < effort < max(
        TIP_FORCES[1] * lever, 30 * load
    ):
        effort = LinearServo().effort if sliding else DEFAULT_SERVO.effort
        notes.add("Missing or placeholder efforts became a hobby servo's", drive.name)
    if not settings.effort and effort < 3 * load:
        effort = 3 * load
        notes.add(
            "Efforts were raised to three times the load of the hand's own weight", drive.name
        )
    if not settings.speed and not (0.001 < speed < 1 if sliding else SPEEDS[0] < speed < SPEEDS[1]):
        speed = LinearServo().speed if sliding else DEFAULT_SERVO.speed
        notes.add("Missing or placeholder speeds became a hobby servo's", drive.name)
    return structs.replace(
        settings,
        effort=settings.effort or float(f"{effort:.3g}"),
        speed=settings.speed or round(float(speed / unit), 1),
    )


def with_servos(
    assembly: Assembly,
    settings: list[ActuatorSettings],
    weights: Array,
    in_digits: Array,
    named: Servo | None,
) -> Assembly:
    """Gives each actuator a servo, and each joint its damping and rotor inertia.

    `weights` are the `gravity_loads`. `named` is the robot file's servo, which drives each actuator
    that names none of its own.
    """
    joints = {link.joint.name: link.joint for link in assembly.links if link.joint}
    in_linkages = {name for linkage in assembly.linkages for name in linkage.actuators}
    sliding = [joints[each.moves[0].joint].kind == "prismatic" for each in assembly.actuators]
    # The PyBullet engine supports tendons or series-elastic servos, but not both in one hand.
    allow_elastic = not any(each.pulleys for each in assembly.actuators)
    actuators: list[Actuator] = []
    driven: dict[str, float] = {}
    for original, setting, load, slides, in_digit in zip(
        assembly.actuators, settings, weights, sliding, in_digits, strict=True
    ):
        actuator = _linear(original, setting) if slides else _rotary(original, setting, named)
        stiffness = float(f"{max(STIFFNESS, load / MAX_SAG):.2g}") if in_digit else 4 * STIFFNESS
        ideal = isinstance(actuator.servo, Servo) and not actuator.servo.model
        if ideal and allow_elastic and in_digit and original.name not in in_linkages:
            actuator = replace(actuator, stiffness=stiffness)
        actuators.append(actuator)
        driven |= {original.joint: stiffness}
    pulleys = {pulley.joint: pulley for each in actuators for pulley in each.pulleys}
    passive = {name for linkage in assembly.linkages for name in linkage.joints}

    def fitted(link: Link) -> Link:
        if not (joint := link.joint) or joint.kind == "fixed":
            return link
        if joint.kind == "prismatic":
            return replace(link, joint=replace(joint, damping=1.0), rotor_mass=0.3)
        stiffness = driven.get(joint.name, STIFFNESS)
        inertia = stiffness * (DRIVEN_INERTIA if joint.name in driven else LINK_INERTIA)
        joint = replace(joint, damping=DAMPING * stiffness / (1 if joint.limits else 10))
        inertia = LINKAGE_INERTIA if joint.name in passive else inertia
        if pulley := pulleys.get(joint.name):
            damping = TENDON_DAMPING * min(pulley.weight / pulley.share, 1.0)
            joint = replace(joint, damping=damping, friction=TENDON_FRICTION * abs(pulley.weight))
            inertia *= 2
        return replace(link, joint=joint, rotor_inertia=inertia)

    return replace(assembly, links=tuple(map(fitted, assembly.links)), actuators=tuple(actuators))


def _rotary(actuator: Actuator, settings: ActuatorSettings, named: Servo | None) -> Actuator:
    """Gives a rotary actuator its named servo, or an ideal one with its effort and speed."""
    span = actuator.limits[1] - actuator.limits[0]
    try:
        servo = named_servo(settings.servo) if settings.servo else named
    except InvalidValueError as error:
        raise SettingError(("actuators", actuator.name, "servo"), str(error)) from error
    if servo:
        default_gearing = min(TENDON_GEARING if actuator.pulleys else 1.0, servo.travel / span)
        return replace(actuator, servo=servo, gearing=settings.gearing or default_gearing)
    assert settings.effort and settings.speed
    gearing = min(TENDON_GEARING if actuator.pulleys else 1.0, DEFAULT_SERVO.travel / span)
    servo = structs.replace(
        DEFAULT_SERVO,
        torque_kgf_cm=DEFAULT_SERVO.torque_kgf_cm
        * settings.effort
        / gearing
        / DEFAULT_SERVO.effort,
        seconds_per_60_deg=60 / settings.speed / gearing,
    )
    return replace(actuator, servo=servo, gearing=gearing)


def _linear(actuator: Actuator, settings: ActuatorSettings) -> Actuator:
    """Gives a prismatic actuator a linear servo with its effort and speed."""
    if not (settings.effort and settings.speed):
        raise SettingError(
            ("actuators", actuator.name, "servo"), "a slider takes `effort` and `speed`"
        )
    stroke = 1000 * (actuator.limits[1] - actuator.limits[0])
    return replace(actuator, servo=LinearServo(stroke, settings.effort, settings.speed, 0.0))
