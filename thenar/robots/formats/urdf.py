"""Writes a robot as a URDF with meshes, and a JSON file for what URDF cannot express."""

import hashlib
import json
import re
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Iterable
from dataclasses import asdict
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from thenar.core.arrays import Array
from thenar.core.checks import argument_error, file_path, instance
from thenar.core.files import PathLike, make_folder, write_text
from thenar.robots.assembly import Assembly, Joint, Link
from thenar.robots.catalog import RobotLike, load_robot
from thenar.robots.description import RobotDescription
from thenar.robots.dimensions import Dimensions
from thenar.robots.solids import HULL_MARGIN, Surface

if TYPE_CHECKING:
    from trimesh import Trimesh

ASSETS = Path(__file__).parents[2] / "assets" / "urdf"
_PACKAGE_PATH = re.compile(r"[A-Za-z][\w-]*(/\w[\w.-]*)*/?", re.ASCII)
# The robot, side and mount of each URDF that ships with Thenar, by file name.
_SHIPPED = {
    "parloma_right": ("parloma", None, None),
    "parloma_left": ("parloma", "left", None),
    "parloma_right_on_stewart": ("parloma", None, "stewart"),
    "inmoov_right": ("inmoov", None, None),
    "inmoov_right_on_stewart": ("inmoov", None, "stewart"),
    "thumb4_right": ("thumb4", None, None),
    "thumb4_right_on_stewart": ("thumb4", None, "stewart"),
    "group_drive_right": ("group-drive", None, None),
    "group_drive_right_on_stewart": ("group-drive", None, "stewart"),
    "dexterous_right": ("dexterous", None, None),
    "dexterous_right_on_stewart": ("dexterous", None, "stewart"),
    "wrist": ("wrist", None, None),
    "stewart": ("stewart", None, None),
    "stewart_crossed": ("stewart-crossed", None, None),
    "three_finger": ("three-finger", None, None),
    "salisbury": ("salisbury", None, None),
}


@cache
def shipped(only: str | None = None) -> dict[str, RobotDescription]:
    """The robots whose URDFs are in `ASSETS`, by file name. `only` keeps one robot's variants."""
    return {
        stem: load_robot(name, side=side, mount=mount)
        for stem, (name, side, mount) in _SHIPPED.items()
        if only in (None, name)
    }


def urdf_path(description: RobotDescription) -> Path:
    """The path of a robot's URDF: the shipped file if one matches, or else a temporary one."""
    for stem, candidate in shipped(description.name).items():
        if candidate == description:
            return ASSETS / f"{stem}.urdf"
    return _scratch_urdf(description)[1]


@lru_cache(maxsize=32)
def _scratch_urdf(description: RobotDescription) -> tuple[object, Path]:
    """Write a temporary URDF. Its folder is returned too, so that the cache keeps it alive."""
    folder = tempfile.TemporaryDirectory(prefix="thenar-")
    return folder, _write(description, folder.name, description.name)


def tool_urdf(links: tuple[Link, ...]) -> Path:
    """The path of a temporary URDF for a tool with no actuators, such as scissors."""
    return _scratch_urdf(RobotDescription(_digest(links, False), Dimensions(), Assembly(links)))[1]


def write_urdf(
    robot: RobotLike, folder: PathLike, name: str | None = None, *, package: str | None = None
) -> Path:
    """Write a robot's URDF, its meshes and a JSON file of its loop closures and tendons.

    The files are `NAME.urdf`, `NAME.json` and `meshes/*.obj`. Meshes are named by their content,
    so robots can share a folder. The URDF is written last, so if it exists, so do its meshes.

    Args:
        robot: A robot's name, a robot or model file, or a description, as for `load_robot`.
        folder: The folder to write into. It is created if it is missing.
        name: The name of the robot in the URDF, and of its files. Defaults to the robot's own.
        package: The ROS package that will install `folder`, as `"my_hand"`, or the path of
            `folder` within it, as `"my_robot/hand"`. Mesh paths then start with `package://`,
            which RViz needs. By default they are relative to the URDF, as PyBullet expects.

    Returns:
        The path of the URDF.

    Raises:
        ThenarError: If `name` or `package` is not valid, or the files cannot be written.
    """
    description = load_robot(robot)
    name = description.name if name is None else instance("name", name, str) or description.name
    if not name.isprintable() or len(name.encode()) > 200:
        raise argument_error("name", name, "a file's name of up to 200 printable characters")
    mesh_prefix = "" if package is None else _package_url(package)
    return _write(description, file_path("folder", folder), name, mesh_prefix)


def _package_url(package: str) -> str:
    """Check a ROS package's name, with any folders after it, and return ``package://PACKAGE/``."""
    if not _PACKAGE_PATH.fullmatch(instance("package", package, str)):
        raise argument_error(
            "package",
            package,
            "a ROS package's name such as my_hand (a letter, then letters, digits, _ or -), "
            "or a folder in one such as my_robot/hand",
        )
    return f"package://{package.removesuffix('/')}/"


def _write(
    description: RobotDescription, folder: PathLike, name: str, mesh_prefix: str = ""
) -> Path:
    meshes: dict[str, str] = {}
    root = ET.Element("robot", name=name)
    root.append(ET.Comment(" Written by Thenar. The JSON file beside it closes the loops. "))
    links = description.assembly.links
    for material in dict.fromkeys(part.material for link in links for part in link.parts):
        element = ET.SubElement(root, "material", name=material.name)
        ET.SubElement(element, "color", rgba=numbers((*material.colour, 1)))
    for link in links:
        root.append(_link_element(link, meshes, mesh_prefix))
        if link.joint:
            root.append(joint_element(link.joint, link.name, description))
    ET.indent(root)

    target = make_folder(folder)
    make_folder(target / "meshes")
    for filename, text in meshes.items():
        write_text(target / filename, text)
    write_text(target / f"{name}.json", json.dumps(_sidecar(description), indent=1) + "\n")
    write_text(target / f"{name}.urdf", ET.tostring(root, "unicode", xml_declaration=True) + "\n")
    return target / f"{name}.urdf"


def _link_element(link: Link, meshes: dict[str, str], mesh_prefix: str) -> ET.Element:
    """Build a ``<link>``, and add the OBJ text of its meshes to `meshes`, by relative path."""
    element = ET.Element("link", name=link.name)
    solids = [part.solid.mesh() for part in link.parts]
    if stated := link.inertial:
        mass, centre, inertia = stated.mass, np.array(stated.centre), np.array(stated.inertia)
    else:
        mass, centre, inertia = _mass_properties(solids, [p.material.density for p in link.parts])
    inertial = ET.SubElement(element, "inertial")
    ET.SubElement(inertial, "origin", xyz=numbers(centre))
    ET.SubElement(inertial, "mass", value=f"{mass:.6g}")
    inertia[np.abs(inertia) < 1e-6 * inertia.max()] = 0
    entries = {
        f"i{'xyz'[i]}{'xyz'[j]}": f"{inertia[i, j]:.6g}" for i in range(3) for j in range(i, 3)
    }
    ET.SubElement(inertial, "inertia", entries)

    def add_mesh(parent: ET.Element, mesh: "Trimesh", shape: object, normals: bool) -> None:
        stem = re.sub(r"[^A-Za-z0-9_.-]", "_", link.name).rstrip("_123456")[:60]
        filename = f"meshes/{stem}_{_digest(shape, normals)}.obj"
        meshes[filename] = _obj(mesh, normals)
        ET.SubElement(ET.SubElement(parent, "geometry"), "mesh", filename=mesh_prefix + filename)

    for part, solid in zip(link.parts, solids, strict=True):
        visual = ET.SubElement(element, "visual")
        add_mesh(visual, solid, part.solid, normals=not isinstance(part.solid, Surface))
        ET.SubElement(visual, "material", name=part.material.name)
    for collider in link.colliders:
        collision = ET.SubElement(element, "collision")
        add_mesh(collision, collider.mesh(HULL_MARGIN), collider, normals=False)
    return element


def joint_element(joint: Joint, child: str, description: RobotDescription) -> ET.Element:
    """Build a ``<joint>``. Its effort and velocity limits come from the actuators that drive it."""
    kind = "continuous" if joint.kind == "revolute" and joint.limits is None else joint.kind
    element = ET.Element("joint", name=joint.name, type=kind)
    ET.SubElement(element, "parent", link=joint.parent)
    ET.SubElement(element, "child", link=child)
    ET.SubElement(element, "origin", xyz=numbers(joint.xyz), rpy=numbers(joint.rpy))
    if joint.kind != "fixed":
        ET.SubElement(element, "axis", xyz=numbers(joint.axis))
        ET.SubElement(
            element, "dynamics", damping=f"{joint.damping:.6g}", friction=f"{joint.friction:.6g}"
        )
    if joint.limits:
        gear = next((g for g in description.assembly.gears if g.follower == joint.name), None)
        if gear:
            mimic = {"joint": gear.leader, "multiplier": numbers([gear.ratio])}
            offset = {"offset": numbers([gear.offset])} if gear.offset else {}
            ET.SubElement(element, "mimic", mimic | offset)
        column = description.joint_names.index(gear.leader if gear else joint.name)
        weights = abs(description.transmission[:, column] / (gear.ratio if gear else 1))
        drivers = [(a, w) for a, w in zip(description.actuators, weights, strict=True) if w]
        ET.SubElement(
            element,
            "limit",
            lower=numbers(joint.limits[:1]),
            upper=numbers(joint.limits[1:]),
            effort=numbers([sum(actuator.effort * weight for actuator, weight in drivers)]),
            velocity=numbers([max((a.speed / weight for a, weight in drivers), default=100)]),
        )
    return element


def _sidecar(description: RobotDescription) -> object:
    """The content of the JSON file beside a URDF. Points are in their link's frame, in metres."""
    assembly = description.assembly
    content = {
        "format": 1,
        "loops": [asdict(loop) for loop in assembly.loops],
        "driven_joints": [a.moves[0].joint for a in assembly.actuators if not a.pulleys],
        "tendons": {
            actuator.name: {pulley.joint: pulley.weight for pulley in actuator.pulleys}
            for actuator in assembly.actuators
            if actuator.pulleys
        },
        "rotor_inertia": {k.name: k.rotor_inertia for k in assembly.links if k.rotor_inertia},
        "rotor_mass": {k.name: k.rotor_mass for k in assembly.links if k.rotor_mass},
        "never_collide": assembly.overlapping,
        "landmarks": [asdict(point) for point in assembly.landmarks],
    }
    if description.joint_home.any():
        content["home"] = {joint.name: joint.home for joint in description.joints}
    return json.loads(json.dumps(content), parse_float=lambda text: round(float(text), 9) + 0.0)


def _mass_properties(meshes: "list[Trimesh]", densities: list[float]) -> tuple[float, Array, Array]:
    """The mass, centre of mass and inertia about it, in SI units, of parts of uniform density."""
    masses = np.array([mesh.volume for mesh in meshes]) * densities
    centre = masses @ np.array([mesh.center_mass for mesh in meshes]) / masses.sum()
    frame = np.eye(4)
    frame[:3, 3] = centre
    inertias = [m.moment_inertia_frame(frame) * d for m, d in zip(meshes, densities, strict=True)]
    return float(masses.sum()), centre, np.sum(inertias, axis=0)


def _obj(mesh: "Trimesh", normals: bool) -> str:
    return str(mesh.export(file_type="obj", include_normals=normals, digits=6, header=None))


def _digest(shape: object, normals: bool) -> str:
    """A short hash of a shape. Its numbers are rounded first, so that machines agree on it."""
    text = re.sub(r"-?\d[\d.e+-]*", lambda number: numbers([float(number[0])]), repr(shape))
    return hashlib.sha256(f"{text}{normals}".encode()).hexdigest()[:8]


def numbers(values: Iterable[float]) -> str:
    """Format numbers for an XML attribute: rounded to 8 decimals, with no negative zero."""
    return " ".join(f"{round(float(value), 8) + 0.0:.9g}" for value in values)
