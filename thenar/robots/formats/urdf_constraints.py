"""Reads a URDF's joint constraints: `<mimic>`, and the extensions that simulators add."""

import xml.etree.ElementTree as ET
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.core.errors import unknown_choice
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots.formats.model import Mimic, ModelBody, ModelLoop, ModelSite
from thenar.robots.formats.sources import SourceFiles
from thenar.robots.formats.urdf_links import pose_of
from thenar.robots.formats.xml_files import child, fault, number, numbers, parse_numbers, required

HINGE_SPAN = 0.01
"""A hinge that closes a loop is modelled as two points this far apart, in the file's units."""

_NOT_READ = "These constraints are not read, so their joints move independently"
_CONSTRAINT_WORDS = ("constraint", "bushing", "spring", "loop", "tendon", "coupl", "equality")


def read_mimics(
    robot: ET.Element, joints: dict[str, ET.Element], bodies: list[ModelBody], sources: SourceFiles
) -> tuple[tuple[Mimic, ...], list[ModelBody]]:
    """Returns the mimics, each resolved to the head of its chain, and the updated bodies.

    A joint that mimics a fixed joint is held still: both its limits are set to its offset.
    """
    moving = {body.joint.name for body in bodies if body.joint}
    direct: dict[str, Mimic] = {}
    for name, joint in joints.items():
        if (tag := joint.find("mimic")) is None:
            continue
        if (leader := required(tag, "joint")) not in joints:
            raise fault(tag, f"{name!r} mimics an {unknown_choice('joint', leader, joints):.400}")
        direct[name] = Mimic(
            name, leader, number(tag, "multiplier", 1.0), number(tag, "offset", 0.0)
        )
    for mimic in _plugin_mimics(robot):
        pair = f"{mimic.follower} follows {mimic.leader}"
        if mimic.follower not in joints or mimic.leader not in joints:
            sources.note("Plugins that name a joint which is not there are left out", pair)
        elif mimic.follower not in direct:
            direct[mimic.follower] = mimic
            sources.note("Mimics are taken from the settings of Gazebo or ros2_control", pair)
    mimics, held = [], {}
    for name, mimic in direct.items():
        chain = [name]
        while mimic.leader in direct and mimic.leader in moving:
            if mimic.leader in chain:
                cycle = " → ".join([*chain, mimic.leader])
                raise fault(joints[name], f"joints mimic each other in a cycle: {cycle}")
            chain.append(mimic.leader)
            above = direct[mimic.leader]
            offset = mimic.ratio * above.offset + mimic.offset
            mimic = Mimic(name, above.leader, mimic.ratio * above.ratio, offset)
        if name not in moving:
            sources.note("Fixed joints stay fixed, though they have a <mimic>", name)
        elif mimic.leader not in moving:
            sources.note("Joints that mimic a fixed joint are held still", name)
            held[name] = (mimic.offset, mimic.offset)
        else:
            mimics.append(mimic)
    return tuple(mimics), [
        replace(body, joint=replace(body.joint, limits=held[body.joint.name]))
        if body.joint and body.joint.name in held
        else body
        for body in bodies
    ]


def _plugin_mimics(robot: ET.Element) -> Iterator[Mimic]:
    def setting(element: ET.Element, path: str, default: float) -> float:
        text = (element.findtext(path) or "").strip()
        return float(parse_numbers(element, path, text, 1)[0]) if text else default

    for plugin in robot.iterfind("gazebo/plugin[mimicJoint]"):
        follower, leader = (plugin.findtext(tag, "").strip() for tag in ("mimicJoint", "joint"))
        yield Mimic(
            follower, leader, setting(plugin, "multiplier", 1), setting(plugin, "offset", 0)
        )
    for joint in robot.iterfind("ros2_control/joint"):
        if leader := joint.findtext("param[@name='mimic']", "").strip():
            ratio = setting(joint, "param[@name='multiplier']", 1)
            offset = setting(joint, "param[@name='offset']", 0)
            yield Mimic(joint.get("name", ""), leader, ratio, offset)


def read_loops(
    robot: ET.Element, bodies: list[ModelBody], sources: SourceFiles
) -> tuple[ModelLoop, ...]:
    """Reads the loop closures of simulators' extensions, and notes any other constraint."""
    frames: dict[str, Array] = {}
    for body in bodies:
        frames[body.name] = frames[body.parent] @ body.pose if body.parent else body.pose
    loops: list[ModelLoop] = []
    for element in [*robot, *robot.iterfind("gazebo/joint"), *robot.iterfind("mujoco/*")]:
        label = f"<{element.tag}> {element.get('name', '')}".strip()
        if element.tag == "loop_joint":
            ends = _loop_joint(element)
        elif element.tag == "drake:ball_constraint":
            ends = _ball_constraint(element)
        elif element.tag == "joint" and element.find("parent[@link]") is None:
            ends = _gazebo_joint(element, frames)
        elif element.tag == "transmission":
            names = [each.get("name", "") for each in element if "joint" in each.tag.lower()]
            if len(set(names)) > 1:
                sources.note(_NOT_READ, f"{label} of {' and '.join(names)}")
            continue
        elif any(word in element.tag.lower() for word in _CONSTRAINT_WORDS):
            ends = []
        else:
            continue
        if not ends or not {link for pair in ends for link, _ in pair} <= set(frames):
            sources.note(_NOT_READ, label)
            continue
        for pair in ends:
            name = f"{element.get('name') or 'loop'}_{len(loops)}"
            first, second = (ModelSite(f"{name}_{k}", *pair[k]) for k in (0, 1))
            loops.append(ModelLoop(name, first, second))
    return tuple(loops)


_Ends = list[list[tuple[str, Array]]]
"""For each constrained point: a (link, position in that link) pair for each of two links."""


def _held_points(kind: str | None, axis: Array, frames: list[tuple[str, Array]]) -> _Ends:
    """Converts a joint to point constraints. `frames` gives its (4, 4) pose on each link."""
    steps = {
        "ball": np.zeros((1, 3)),
        "spherical": np.zeros((1, 3)),
        "revolute": np.outer([0, 1], unit(axis)),
        "continuous": np.outer([0, 1], unit(axis)),
        "fixed": np.eye(3, k=-1),
    }.get(kind or "", np.zeros((0, 3)))
    return [
        [(link, frame[:3, :3] @ step + frame[:3, 3]) for link, frame in frames]
        for step in steps * HINGE_SPAN
    ]


def _loop_joint(element: ET.Element) -> _Ends:
    frames = []
    for tag in ("link1", "link2"):
        end = child(element, tag)
        origin = end.find("origin")
        frames.append((required(end, "link"), pose_of(end if origin is None else origin)))
    return _held_points(
        element.get("type"), numbers(element.find("axis"), "xyz", (1, 0, 0)), frames
    )


def _ball_constraint(element: ET.Element) -> _Ends:
    return [
        [
            (
                required(child(element, f"{element.tag}_body_{body}"), "name"),
                numbers(child(element, f"{element.tag}_p_{point}"), "value", (0, 0, 0)),
            )
            for body, point in (("A", "AP"), ("B", "BQ"))
        ]
    ]


def _gazebo_joint(element: ET.Element, frames: dict[str, Array]) -> _Ends:
    """Reads an SDF joint. Its pose is in its child's frame, and it is closed at zero angles."""
    parent, link = (element.findtext(tag, "").strip() for tag in ("parent", "child"))
    if parent not in frames or link not in frames or element.find("pose[@relative_to]") is not None:
        return []
    pose = parse_numbers(element, "<pose>", element.findtext("pose") or "0 0 0 0 0 0", 6)
    axis = parse_numbers(element, "<axis>", element.findtext("axis/xyz") or "0 0 1", 3)
    on_child = np.eye(4)
    on_child[:3, :3], on_child[:3, 3] = matrix_from_rpy(pose[3:]), pose[:3]
    if element.findtext("axis/use_parent_model_frame", "").strip() in ("1", "true"):
        axis = (frames[link] @ on_child)[:3, :3].T @ axis
    on_parent = np.asarray(np.linalg.solve(frames[parent], frames[link] @ on_child), np.float64)
    return _held_points(element.get("type"), axis, [(parent, on_parent), (link, on_child)])
