"""Builds the spherical wrist, and the forearm under it.

Every moving link has its frame at the wrist's centre, level at home, so all joints read zero there.
"""

from itertools import product

import numpy as np

from thenar.core.arrays import Array, vector
from thenar.kinematics import SphericalWrist
from thenar.robots.assembly import Actuator, Assembly, Joint, Link, Loop, Part, Point
from thenar.robots.dimensions import Wrist
from thenar.robots.materials import PLA_DARK, PLA_ORANGE, PLA_SHELL, STEEL, Material
from thenar.robots.servos import Servo
from thenar.robots.solids import Arc, Rod, RoundedHull

FOREARM_LENGTH = 0.15
"""Metres from the elbow end to the top of the forearm. Assumed."""
ELBOW_INERTIA = 3e-4  # kg·m²; the solver cannot pass a load through a much lighter link

# The shell and the eleven 55 g servos inside it, spread evenly.
_FOREARM = Material("forearm", PLA_SHELL.colour, 1100.0, PLA_SHELL.friction)


def centre_height(wrist: Wrist) -> float:
    """Metres from the elbow end of the forearm to the wrist's centre."""
    return FOREARM_LENGTH + 1.5 * wrist.radius_mm / 1000


def build_forearm(mounting: Joint | None) -> Link:
    corners = [
        (x * half_x, y * half_y, z)
        for (z, half_x, half_y), x, y in product(
            ((0.03, 0.014, 0.02), (0.06, 0.014, 0.02), (FOREARM_LENGTH - 0.027, 0.004, 0.008)),
            (-1, 1),
            (-1, 1),
        )
    ]
    shell = RoundedHull(tuple(corners), 0.026)
    parts = (
        Part(shell, _FOREARM),
        Part(Rod((0, 0, 0), (0, 0, 0.016), 0.052), PLA_DARK),
        Part(Rod((0, 0, FOREARM_LENGTH - 0.012), (0, 0, FOREARM_LENGTH), 0.03), PLA_DARK),
    )
    return Link("forearm", mounting, parts, shell)


def build_wrist(wrist: Wrist, servo: Servo) -> Assembly:
    """Builds three legs and the platform, a child of the first leg. Loops close the other two."""
    ideal = SphericalWrist(float(np.radians(wrist.proximal_angle_deg)))
    radius, travel = wrist.radius_mm / 1000, np.pi / 2 / wrist.gearing
    elbows, pins = -ideal.elbow_axes(ideal.home), ideal.platform_axes(np.zeros(3))
    links, actuators, loops = [], [], []
    for leg, (elbow, pin) in enumerate(zip(elbows, pins, strict=True), start=1):
        shaft = Joint(
            f"wrist_shaft_{leg}",
            "forearm",
            xyz=(0, 0, centre_height(wrist)),
            limits=(-1.02 * travel, 1.02 * travel),
        )
        proximal, distal = f"wrist_proximal_{leg}", f"wrist_distal_{leg}"
        inertia = servo.inertia_kg_m2 * wrist.gearing**2
        links += [
            Link(proximal, shaft, _proximal(leg, elbow, radius), rotor_inertia=inertia),
            Link(
                distal,
                Joint(f"wrist_elbow_{leg}", proximal, axis=vector(-elbow)),
                _distal(elbow, pin, radius),
                rotor_inertia=ELBOW_INERTIA,
            ),
        ]
        actuators.append(Actuator(shaft.name, (-travel, travel), servo, wrist.gearing))
        if leg > 1:
            anchor = vector(radius * pin)
            loops.append(
                Loop(f"wrist_leg_{leg}", Point(distal, anchor), Point("wrist_platform", anchor))
            )
    corners = [vector(0.72 * radius * pin + (0, 0, z)) for pin in pins for z in (-0.001, 0.001)]
    links.append(
        Link(
            "wrist_platform",
            Joint("wrist_pin_1", "wrist_distal_1", axis=vector(pins[0])),
            (Part(RoundedHull(tuple(corners), 0.14 * radius), PLA_DARK),),
        )
    )
    return Assembly(tuple(links), tuple(actuators), tuple(loops))


def _proximal(leg: int, elbow: Array, radius: float) -> tuple[Part, ...]:
    """Returns a curved arm on one of three nested shafts. The outermost shaft ends lowest."""
    depth = (1.08 + 0.12 * leg) * radius
    hub = Rod((0, 0, -1.5 * radius), (0, 0, 0.06 * radius - depth), (0.12 + 0.08 * leg) * radius)
    arm = Arc((0, 0, -depth), vector(1.16 * radius * elbow), 0.3 * radius, 0.12 * radius)
    return Part(hub, PLA_DARK), Part(arm, PLA_ORANGE), _boss(elbow, 1.16, radius)


def _distal(elbow: Array, pin: Array, radius: float) -> tuple[Part, ...]:
    arm = Arc(vector(radius * elbow), vector(radius * pin), 0.26 * radius, 0.12 * radius)
    axles = [
        Part(Rod(vector(near * radius * axis), vector(far * radius * axis), 0.05 * radius), STEEL)
        for axis, near, far in ((elbow, 0.9, 1.26), (pin, 0.8, 1.1))
    ]
    return Part(arm, PLA_ORANGE), _boss(elbow, 1.0, radius), _boss(pin, 1.0, radius), *axles


def _boss(axis: Array, distance: float, radius: float) -> Part:
    """Returns the round end of an arm, `distance` radii out along a joint's axis."""
    near, far = (vector((distance + side) * radius * axis) for side in (-0.07, 0.07))
    return Part(Rod(near, far, 0.17 * radius), PLA_ORANGE)
