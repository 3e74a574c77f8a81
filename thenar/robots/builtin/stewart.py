"""Builds the Stewart platform. Alone it stands upright; with a hand it hangs over a table."""

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Vector, vector
from thenar.kinematics import StewartPlatform
from thenar.robots.assembly import ORIGIN, Actuator, Assembly, Joint, Link, Loop, Part, Point
from thenar.robots.dimensions import Stewart
from thenar.robots.materials import ALUMINIUM, PLA_DARK, PLA_ORANGE, PLA_SHELL, RUBBER, Material
from thenar.robots.solids import Rod, RoundedHull

PLATE_TOP = 0.02
"""Metres from the plane of the spherical joints to the face of the top plate."""
TRAY_RADII = 1.75
"""The top plate's radius when there is no hand, as a multiple of its joint circle's radius."""
BASE_THICKNESS = 0.03
WORK_HEIGHT = 0.25
"""Metres from the floor to the middle of a mounted hand's grasp, at home."""
HEADROOM = 0.2
"""Metres from the middle of that grasp up to the spherical joints."""
HAND_PITCH = np.radians(20.0)
"""Radians that a mounted forearm dips, which puts the thumb's tip level with the fingers'."""

ROTOR_MASS = 1.0  # kg; the solver cannot pass a load through a much lighter rod
_UP = np.array([0.0, 0.0, 1.0])
_BODY = Material("servo", (0.16, 0.17, 0.2), 1130.0, 0.3)  # with its rod, the L16's 84 g
_FRAME = Material("frame", (0.55, 0.58, 0.63), 800.0, 0.3)


def build_stewart(stewart: Stewart, *, hanging: bool) -> Assembly:
    """Builds the platform. The top is a child of the first leg, and loops close the other five."""
    ideal = stewart.ideal()
    links, actuators, loops = _stand(ideal, hanging), [], []
    for leg in range(6):
        links += _leg(ideal, leg)
        name, travel = f"stewart_leg_{leg + 1}", ideal.stroke / 2
        actuators.append(Actuator(name, (-travel, travel), stewart.servo))
        if leg:
            end, socket = Point(links[-1].name), Point("stewart_top", vector(ideal.top_joints[leg]))
            loops.append(Loop(name, end, socket))
    return Assembly((*links, *_top(ideal, hanging)), tuple(actuators), tuple(loops))


def forearm_mounting(grasp_centre: Array) -> tuple[Joint, Link]:
    """Returns the joint and the bracket that hold a forearm palm down under the platform.

    `grasp_centre`, in the forearm's frame, goes on the platform's axis, so that yaw turns the hand
    about what it holds.
    """
    turn = Rotation.from_euler("x", np.pi) * Rotation.from_euler("y", np.pi / 2 + HAND_PITCH)
    origin = np.array([0, 0, HEADROOM]) - turn.apply(grasp_centre)
    saddle = vector(origin + turn.apply([-0.03, 0, 0.09]))
    corner = (0.45 * saddle[0], 0.0, PLATE_TOP)
    arms = (
        RoundedHull((start, end), 0.012)
        for start, end in (((0, 0, PLATE_TOP), corner), (corner, saddle))
    )
    bracket = Link(
        "bracket",
        Joint("bracket_mount", "stewart_top", "fixed"),
        tuple(Part(arm, PLA_ORANGE) for arm in arms),
    )
    rpy = vector(turn.as_euler("xyz"))
    return Joint("forearm_mount", "bracket", "fixed", vector(origin), rpy), bracket


def _stand(ideal: StewartPlatform, hanging: bool) -> list[Link]:
    """Builds the support and the base plate, whose origin is the universal joints' centre."""
    radius = ideal.base_radius + 0.025
    plate = Rod((0, 0, -BASE_THICKNESS + 0.004), (0, 0, -0.012), radius)
    blocks = [Rod(vector(at - 0.013 * _UP), vector(at), 0.013) for at in ideal.base_joints]
    parts = (Part(plate, PLA_SHELL), *(Part(block, PLA_DARK) for block in blocks))
    if not hanging:
        frame = [Rod(ORIGIN, (0, 0, 0.005), radius - 0.01)]
        mounting = Joint("stewart_mount", "frame", "fixed", (0, 0, BASE_THICKNESS))
    else:
        height = WORK_HEIGHT + HEADROOM + float(ideal.home[2])
        top, back = height + BASE_THICKNESS + 0.01, -0.52
        frame = [
            Rod((back, 0, 0), (back, 0, 0.015), 0.08),
            Rod((back, 0, 0), (back, 0, top + 0.018), 0.018),
            Rod((back, 0, top), (0.05, 0, top), 0.018),
        ]
        mounting = Joint("stewart_mount", "frame", "fixed", (0, 0, height), (np.pi, 0, 0))
    return [
        Link("frame", None, tuple(Part(bar, _FRAME) for bar in frame)),
        Link("stewart_base", mounting, parts),
    ]


def _leg(ideal: StewartPlatform, leg: int) -> list[Link]:
    """Builds one leg. Its joints are zero at home, and its rod's origin is the spherical joint."""
    phi, psi = ideal.passive_angles(ideal.home)[leg, :2].tolist()
    limit, travel, number = ideal.universal_limit, ideal.stroke / 2, leg + 1
    cross, body, rod = (f"stewart_{name}_{number}" for name in ("cross", "body", "rod"))
    outer = Joint(
        f"stewart_phi_{number}",
        "stewart_base",
        xyz=vector(ideal.base_joints[leg]),
        rpy=(0, phi, float(ideal.base_bearings[leg])),
        axis=(0, 1, 0),
        limits=(-limit - phi, limit - phi),
    )
    inner = Joint(
        f"stewart_psi_{number}",
        cross,
        rpy=(psi, 0, 0),
        axis=(1, 0, 0),
        limits=(-limit - psi, limit - psi),
    )
    slide = Joint(
        f"stewart_leg_{number}",
        body,
        "prismatic",
        (0, 0, ideal.retracted + travel),
        limits=(-1.01 * travel, 1.01 * travel),
    )
    housing = Rod((0, 0, 0.008), (0, 0, ideal.retracted - 0.02), 0.009)
    shaft = Rod((0, 0, -ideal.stroke - 0.03), ORIGIN, 0.0045)
    return [
        Link(cross, outer, (_ball(0.011, PLA_ORANGE),)),
        Link(body, inner, (Part(housing, _BODY),)),
        Link(rod, slide, (Part(shaft, ALUMINIUM), _ball(0.009, PLA_ORANGE)), rotor_mass=ROTOR_MASS),
    ]


def _top(ideal: StewartPlatform, hanging: bool) -> list[Link]:
    """Builds the top plate, on three hinges that stand in for the first leg's spherical joint.

    URDF has no spherical joint.
    """
    phi, psi = ideal.passive_angles(ideal.home)[0, :2]
    level = Rotation.from_euler("xyz", [psi, phi, ideal.base_bearings[0]]).inv().as_euler("xyz")
    gimbal = [
        Joint("stewart_ball_yaw", "stewart_rod_1", rpy=vector(level)),
        Joint("stewart_ball_pitch", "stewart_gimbal_1", axis=(0, 1, 0)),
        Joint("stewart_ball_roll", "stewart_gimbal_2", axis=(1, 0, 0)),
    ]
    radius = ideal.top_radius + 0.015 if hanging else TRAY_RADII * ideal.top_radius
    plate = Rod((0, 0, 0.011), (0, 0, PLATE_TOP), radius)
    sockets = [
        Rod(vector(at + 0.003 * _UP), vector(at + 0.012 * _UP), 0.01) for at in ideal.top_joints
    ]
    parts = (Part(plate, PLA_SHELL), *(Part(socket, PLA_DARK) for socket in sockets))
    centre: Vector = vector(-ideal.top_joints[0])
    return [
        *(
            Link(f"stewart_gimbal_{number}", joint, (_ball(0.005, PLA_DARK),))
            for number, joint in enumerate(gimbal, start=1)
        ),
        Link(
            "stewart_top",
            Joint("stewart_top_mount", "stewart_gimbal_3", "fixed", centre),
            parts,
            plate,
            RUBBER.friction,
        ),
    ]


def _ball(radius: float, material: Material) -> Part:
    return Part(RoundedHull((ORIGIN,), radius), material)
