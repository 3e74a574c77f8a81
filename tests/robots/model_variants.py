"""Copies of a URDF that are the same hand, written differently.

Each function reads `source` and writes `target`, and they can be chained. Meshes stay where they
are, and the copy names them by absolute paths. A xacro file is expanded.
"""

import warnings
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.robots.formats.sources import SourceFiles
from thenar.robots.formats.xacro_reader import expand_xacro, uses_xacro
from thenar.robots.formats.xml_files import WHERE, parse_xml

_TENSOR = {f"i{'xyz'[i]}{'xyz'[j]}": (i, j) for i in range(3) for j in range(i, 3)}


def renamed(source, target, seed=0):
    """Gives links and joints names that say nothing. Returns the new names by the old."""
    robot, random = _read(source), np.random.default_rng(seed)
    old = list(dict.fromkeys(e.get("name") for e in robot if e.tag in ("link", "joint")))
    names = {name: f"n{k}" for name, k in zip(old, random.permutation(len(old)), strict=True)}
    robot.set("name", "robot")
    for element in robot:
        element.set("name", names.get(element.get("name"), element.get("name")))
    for element in robot.iterfind("joint/*"):
        for key in {"link", "joint"} & set(element.attrib):
            element.set(key, names[element.get(key)])
    _write(robot, target)
    return names


def reordered(source, target, seed=0):
    """Shuffles the links and joints."""
    robot = _read(source)
    robot[:] = [robot[k] for k in np.random.default_rng(seed).permutation(len(robot))]
    _write(robot, target)


def rotated(source, target, seed=0, *, every_link=True):
    """Turns the root's frame at random, and that of `every_link`. Joint values mean the same.

    Returns each link's (3, 3) turn T. A point p in its old frame is at T @ p in the new one.
    """
    robot, random = _read(source), np.random.default_rng(seed)
    children = {each.get("link") for each in robot.iterfind("joint/child")}
    turns = {}
    for link in robot.iterfind("link"):
        turned = every_link or link.get("name") not in children
        turn = Rotation.from_quat(random.normal(size=4)).as_matrix() if turned else np.eye(3)
        turns[link.get("name")] = turn
        for part in link:
            _move(part, turn, np.eye(3))
    for joint in robot.iterfind("joint"):
        parent, child = (turns[joint.find(end).get("link")] for end in ("parent", "child"))
        _move(joint, parent, child.T)
        _map_axis(joint, child)
    _write(robot, target)
    return turns


def mirrored(source, target):
    """Reflects every frame in its y, which makes the other hand. Joint values mean the same."""
    robot, mirror = _read(source), np.diag([1.0, -1.0, 1.0])
    for part in [*robot.iterfind("link/*"), *robot.iterfind("joint")]:
        _move(part, mirror, mirror)
    for joint in robot.iterfind("joint"):
        _map_axis(joint, mirror if joint.get("type") == "prismatic" else -mirror)
    for mesh in robot.iter("mesh"):
        mesh.set("scale", _text(mirror @ _vector(mesh, "scale", "1 1 1")))
    for inertia in robot.iter("inertia"):
        for key, (i, j) in _TENSOR.items():
            inertia.set(key, _text(mirror[i, i] * mirror[j, j] * _vector(inertia, key, "0")))
    _write(robot, target)


def flipped(source, target, seed=0):
    """Reverses about half the joints' axes. Returns each joint's sign: new value = sign × old."""
    robot, random = _read(source), np.random.default_rng(seed)
    joints = robot.findall("joint")
    signs = {joint.get("name"): int(random.choice((-1, 1))) for joint in joints}
    for joint in joints:
        sign = signs[joint.get("name")]
        _map_axis(joint, sign * np.eye(3))
        if (limit := joint.find("limit")) is not None:
            ends = sorted(sign * float(limit.get(end, 0)) for end in ("lower", "upper"))
            limit.attrib |= {"lower": repr(ends[0]), "upper": repr(ends[1])}
        if (mimic := joint.find("mimic")) is not None:
            both = sign * signs[mimic.get("joint")]
            mimic.set("multiplier", _text(both * _vector(mimic, "multiplier", "1")))
            mimic.set("offset", _text(sign * _vector(mimic, "offset", "0")))
    _write(robot, target)
    return signs


def _read(source):
    sources = SourceFiles(Path(source))
    robot = parse_xml(sources.model, sources)
    robot = expand_xacro(robot, {}, sources) if uses_xacro(robot) else robot
    robot[:] = [each for each in robot if each.tag in ("link", "joint", "material")]
    for link in robot.iterfind("link"):
        link[:] = [each for each in link if each.tag in ("inertial", "visual", "collision")]
    for element in robot.iter():
        del element.attrib[WHERE]
        if element.tag == "mesh":
            element.set("filename", str(sources.find(element.get("filename")).absolute()))
    return robot


def _write(robot, target):
    ET.indent(robot)
    Path(target).write_text(ET.tostring(robot, "unicode"), encoding="utf-8")


def _vector(element, key, default):
    return np.array(element.get(key, default).split(), dtype=float)


def _text(values):
    return " ".join(map(repr, np.asarray(values).tolist()))


def _child(element, tag):
    found = element.find(tag)
    return ET.SubElement(element, tag) if found is None else found


def _move(element, before, after):
    origin = _child(element, "origin")
    turn = before @ Rotation.from_euler("xyz", _vector(origin, "rpy", "0 0 0")).as_matrix() @ after
    origin.set("xyz", _text(before @ _vector(origin, "xyz", "0 0 0")))
    with warnings.catch_warnings(action="ignore"):  # of gimbal lock, where any answer is right
        origin.set("rpy", _text(Rotation.from_matrix(turn).as_euler("xyz")))


def _map_axis(joint, matrix):
    axis = _child(joint, "axis")
    axis.set("xyz", _text(matrix @ _vector(axis, "xyz", "1 0 0")))
