"""The reduced robot: serial chains replace parallel mechanisms, and capsules replace phalanges.

The serial joints' positions are the platform's pose and the wrist's angles. Every other link keeps
the mass and the shape that it has in the full URDF.
"""

import tempfile
import xml.etree.ElementTree as ET
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from thenar.core.arrays import Vector, vector
from thenar.core.files import write_text
from thenar.kinematics.rotations import matrix_from_rpy, rpy_from_matrix
from thenar.robots.assembly import ORIGIN, Joint, Link
from thenar.robots.builtin.hand import default_tip_links
from thenar.robots.builtin.wrist import centre_height
from thenar.robots.chain import hand_links
from thenar.robots.description import RobotDescription
from thenar.robots.formats.urdf import joint_element, numbers, urdf_path
from thenar.robots.solids import RoundedHull, Tip

# Stand-ins for the rotors' mass and inertia, large enough that each joint's motor sees mostly its
# own link, as the solver needs. `ActuatorDynamics` sets the speeds, so they slow nothing.
SLIDE_MASS, PLATFORM_INERTIA, WRIST_INERTIA = 1.0, 0.02, 0.001

_AXES = {"x": 0, "y": 1, "z": 2, "yaw": 2, "pitch": 1, "roll": 0}


@lru_cache(maxsize=32)
def reduced(description: RobotDescription) -> tuple[RobotDescription, Path, object]:
    """The reduced robot, its URDF's path, and the temporary folder that must stay referenced."""
    assembly, links = description.assembly, _links(description)
    kept = replace(
        assembly,
        links=links,
        actuators=assembly.actuators[description.hand_slice],
        loops=(),
    )
    robot = replace(description, assembly=kept)
    folder = tempfile.TemporaryDirectory(prefix="thenar-")
    write_text(path := Path(folder.name, "reduced.urdf"), _urdf(robot, urdf_path(description)))
    return robot, path, folder


def _links(description: RobotDescription) -> tuple[Link, ...]:
    real, dimensions = {k.name: k for k in description.assembly.links}, description.dimensions
    links = [description.assembly.links[0]]
    hand = hand_links(description) if "palm" in real else []

    def add_chain(prefix: str, names: list[str], seat: Joint, last: Link, inertia: float) -> None:
        """Add serial joints along the axes of `seat`'s parent frame, ending in the link `last`."""
        turn, xyz, rpy = matrix_from_rpy(np.array(seat.rpy)).round(), seat.xyz, seat.rpy
        for name in names:
            slides, axis = len(name) == 1, vector(turn[_AXES[name]])
            joint = Joint(f"{prefix}_{name}", links[-1].name, "revolute", xyz, rpy, axis)
            joint = replace(joint, kind="prismatic", limits=(-1, 1)) if slides else joint
            link = last if name == names[-1] else Link(joint.name, None, ())
            links.append(replace(link, joint=joint, rotor_inertia=0.0 if slides else inertia))
            xyz = rpy = ORIGIN

    if dimensions.stewart:
        base = real["stewart_base"].joint
        assert base
        top = Joint("", "", "fixed", vector(dimensions.stewart.ideal().home[:3]))
        add_chain("platform", [*_AXES], _compose(base, top), real["stewart_top"], PLATFORM_INERTIA)
        if forearm := real.get("forearm"):
            assert forearm.joint
            links.append(replace(forearm, joint=replace(forearm.joint, parent="stewart_top")))
    if dimensions.stand:
        links.append(real["forearm"])
    if dimensions.wrist:
        centre = Joint("", "", xyz=(0, 0, centre_height(dimensions.wrist)))
        carried = hand[0] if hand else real["wrist_platform"]
        add_chain("wrist", [*_AXES][3:], centre, carried, WRIST_INERTIA)
    if hand:
        palm, *digits = hand
        links += digits if links[-1].name == palm.name else [palm, *digits]
    return tuple(links)


def _compose(first: Joint, second: Joint) -> Joint:
    turn = matrix_from_rpy(np.array(first.rpy))
    rpy = rpy_from_matrix(turn @ matrix_from_rpy(np.array(second.rpy)))
    return replace(second, xyz=vector(first.xyz + turn @ second.xyz), rpy=vector(rpy))


def _urdf(robot: RobotDescription, full: Path) -> str:
    elements = {link.get("name"): link for link in ET.parse(full).iter("link")}
    root = ET.Element("robot", name=robot.name)
    for link in robot.assembly.links:
        element = ET.SubElement(root, "link", name=link.name)
        if link.name not in elements:
            slides = link.joint and link.joint.kind == "prismatic"
            element.append(_inertial(SLIDE_MASS if slides else 1e-3, ORIGIN, (1e-6, 1e-6, 1e-6)))
        elif capsule := _capsule(link, robot):
            element.extend(_capsule_elements(elements[link.name], *capsule))
        else:
            element.extend(part for part in elements[link.name] if part.tag != "visual")
        if link.name == "forearm":  # nothing depends on its weight, and it would slow the solver
            element[0] = _inertial(1e-3, ORIGIN, (1e-6, 1e-6, 1e-6))
        if link.joint:
            # The engine's damping is explicit, and would ring in long steps. `Springs` applies it.
            root.append(joint_element(replace(link.joint, damping=0.0), link.name, robot))
    for mesh in root.iter("mesh"):
        mesh.set("filename", str(full.parent / mesh.attrib["filename"]))
    ET.indent(root)
    return ET.tostring(root, "unicode")


def _capsule(link: Link, robot: RobotDescription) -> tuple[float, float, float] | None:
    """A phalanx's capsule as (radius, start z, end z), or None to keep its shape.

    A fitted fingertip keeps its shape.
    """
    shape = link.collider
    if isinstance(shape, RoundedHull) and len(shape.centres) == 2 and shape.centres[0] == ORIGIN:
        return shape.radius, 0.0, shape.centres[1][2]
    if isinstance(shape, Tip) and link.name in default_tip_links(robot):
        radius, half = shape.shape.a, shape.shape.c
        return radius, shape.centre[2] - half + radius, shape.centre[2] + half - radius
    return None


def _capsule_elements(
    link: ET.Element, radius: float, start: float, end: float
) -> list[ET.Element]:
    """A capsule with its mass at its centre, so that PyBullet does not wrap it in a compound."""
    centre, inertia = (0.0, 0.0, (start + end) / 2), link.findall("inertial/inertia")[0]
    mass = float(link.findall("inertial/mass")[0].attrib["value"])
    collision = ET.Element("collision")
    ET.SubElement(collision, "origin", xyz=numbers(centre))
    size = {"radius": numbers([radius]), "length": numbers([end - start])}
    ET.SubElement(ET.SubElement(collision, "geometry"), "capsule", size)
    moments = vector([float(inertia.attrib[f"i{axis}{axis}"]) for axis in "xyz"])
    return [_inertial(mass, centre, moments), collision]


def _inertial(mass: float, centre: Vector, moments: Vector) -> ET.Element:
    inertial = ET.Element("inertial")
    ET.SubElement(inertial, "origin", xyz=numbers(centre))
    ET.SubElement(inertial, "mass", value=f"{mass:.6g}")
    entries = {f"i{axis}{axis}": f"{value:.6g}" for axis, value in zip("xyz", moments, strict=True)}
    ET.SubElement(inertial, "inertia", entries | dict.fromkeys(("ixy", "ixz", "iyz"), "0"))
    return inertial
