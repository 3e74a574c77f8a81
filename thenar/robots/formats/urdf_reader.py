"""Reads a URDF's tree of links and joints."""

import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np

from thenar.core.arrays import Array, cross, unit
from thenar.core.errors import FileError, unknown_choice
from thenar.robots.formats.model import JointKind, Model, ModelBody, ModelJoint
from thenar.robots.formats.sources import MAX_LINKS, SourceFiles, unused
from thenar.robots.formats.urdf_constraints import read_loops, read_mimics
from thenar.robots.formats.urdf_links import LinkShapes, pose_of, read_inertial
from thenar.robots.formats.xml_files import WHERE, child, fault, number, numbers, required

_KINDS: dict[str, JointKind | None] = {
    "revolute": "revolute",
    "continuous": "revolute",
    "prismatic": "prismatic",
    "fixed": None,
    "floating": "free",
    "planar": "revolute",  # after two slides
    "spherical": "ball",
    "ball": "ball",
}
_UNBOUNDED = ("inf", "infinity", "1.79769e+308", "1.7976931348623157e+308", "3.40282e+38")


def read_urdf(robot: ET.Element, sources: SourceFiles) -> Model:
    """Reads a `<robot>` element, after any xacro has been expanded."""
    links = _by_name(robot.findall("link"))
    joints = _by_name([each for each in robot if each.tag in ("joint", "drake:joint")])
    if not links:
        raise FileError(f"{sources.model}: has no <link>, and so is no robot")
    sources.spend("links", len(links), MAX_LINKS)
    joint_above = _joints_by_child(joints, links)
    order = _parents_first(links, joint_above)
    bodies: list[ModelBody] = []
    world = None
    if len(roots := [name for name in order if name not in joint_above]) > 1:
        if "world" in roots:
            roots.remove(world := "world")
            order.sort(key=lambda name: name != "world")
        else:
            bodies.append(ModelBody(world := unused("world", links), None, np.eye(4)))
        for name in roots:
            sources.note("Links that no joint holds are fixed at the origin", name)
    for name in order:
        body = ModelBody(name, None if name == world else world, np.eye(4))
        if (joint := joint_above.get(name)) is not None:
            pose = pose_of(joint.find("origin"))
            body = ModelBody(name, _link(joint, "parent"), pose, _joint(joint, sources))
        body = replace(body, inertial=read_inertial(links[name]))
        planar = joint is not None and _type(joint) == "planar"
        bodies += _expand_planar(body, {*links, *joints}) if planar else [body]
    mimics, bodies = read_mimics(robot, joints, bodies, sources)
    loops = read_loops(robot, bodies, sources)
    shapes = LinkShapes(robot, sources)  # last, since only meshes take long
    for index, body in enumerate(bodies):
        if body.name in links:
            visuals, collisions = shapes.read(links[body.name])
            bodies[index] = replace(body, visuals=visuals, collisions=collisions)
    name = robot.get("name", "").strip() or sources.model.name.split(".")[0]
    return Model(name, tuple(bodies), mimics=mimics, loops=loops)


def _by_name(elements: list[ET.Element]) -> dict[str, ET.Element]:
    by_name: dict[str, ET.Element] = {}
    for element in elements:
        if (name := required(element, "name")) in by_name:
            first = by_name[name].attrib[WHERE].rpartition(": ")[2]
            raise fault(
                element, f"a second {element.tag} is named {name!r}. The first is on {first}"
            )
        by_name[name] = element
    return by_name


def _link(joint: ET.Element, end: str) -> str:
    return required(child(joint, end), "link")


def _type(joint: ET.Element) -> str:
    if (kind := required(joint, "type").lower()) not in _KINDS:
        raise fault(joint, unknown_choice("joint type", kind, _KINDS))
    return kind


def _joints_by_child(
    joints: dict[str, ET.Element], links: dict[str, ET.Element]
) -> dict[str, ET.Element]:
    above: dict[str, ET.Element] = {}
    for name, joint in list(joints.items()):
        if _link(joint, "parent") == "world" and "world" not in links:  # as Drake and Gazebo allow
            links["world"] = ET.Element("link")
        for end in ("parent", "child"):
            if _link(joint, end) not in links:
                cause = unknown_choice("link", _link(joint, end), links)[:400]
                raise fault(child(joint, end), f"the {end} of the joint {name!r} is an {cause}")
        if (link := _link(joint, "child")) in above:
            raise fault(
                joint,
                f"the link {link!r} is the child of both {above[link].get('name')!r} and {name!r}. "
                "A URDF is a tree: close a loop with <loop_joint>, or in MJCF",
            )
        above[link] = joint
    return above


def _parents_first(links: dict[str, ET.Element], above: dict[str, ET.Element]) -> list[str]:
    children: dict[str, list[str]] = {name: [] for name in links}
    for name, joint in above.items():
        children[_link(joint, "parent")].append(name)
    order, waiting = [], [name for name in reversed(links) if name not in above]
    while waiting:
        order.append(waiting.pop())
        waiting += reversed(children[order[-1]])
    if unreached := sorted(set(links) - set(order)):
        path = unreached[:1]
        while (parent := _link(above[path[-1]], "parent")) not in path:
            path.append(parent)
        cycle = " → ".join([parent, *reversed(path[path.index(parent) :])])
        raise fault(above[parent], f"the joints form a cycle, and a URDF is a tree: {cycle}")
    return order


def _joint(element: ET.Element, sources: SourceFiles) -> ModelJoint | None:
    name, written = required(element, "name"), _type(element)
    if (kind := _KINDS[written]) is None:
        return None
    if kind in ("ball", "free"):
        return ModelJoint(name, kind)
    axis = numbers(element.find("axis"), "xyz", (1, 0, 0))
    if np.linalg.norm(axis) < 1e-12:
        raise fault(child(element, "axis"), f"the joint {name!r} has an axis of zero length")
    limit, dynamics = element.find("limit"), element.find("dynamics")
    limits = None
    if written in ("revolute", "prismatic"):
        if limit is None or any(_unbounded(limit, end) for end in ("lower", "upper")):
            sources.note("Joints with no limits in the file move without end", name)
        else:
            limits = number(limit, "lower", 0.0), number(limit, "upper", 0.0)
    return ModelJoint(
        name,
        kind,
        unit(axis),
        limits,
        effort=_rating(limit, "effort"),
        velocity=_rating(limit, "velocity"),
        damping=number(dynamics, "damping", 0.0),
        friction=number(dynamics, "friction", 0.0),
    )


def _unbounded(limit: ET.Element, attribute: str) -> bool:
    return limit.get(attribute, "").strip().lstrip("+-").lower() in _UNBOUNDED


def _rating(limit: ET.Element | None, attribute: str) -> float | None:
    """Returns a `<limit>`'s effort or velocity, or None if it is absent or infinite."""
    if limit is None or not limit.get(attribute, "").strip() or _unbounded(limit, attribute):
        return None
    return number(limit, attribute)


def _expand_planar(body: ModelBody, taken: set[str]) -> list[ModelBody]:
    """Replaces a planar joint with two prismatic joints in its plane and a revolute one."""
    assert body.joint is not None
    normal, stem = body.joint.axis, body.joint.name
    first: Array = unit(cross(np.roll(np.eye(3)[np.abs(normal).argmax()], 2), normal))
    chain = []
    for label, axis in (("x", first), ("y", cross(normal, first))):
        name = unused(f"{stem}_{label}", taken)
        chain.append(ModelBody(name, body.parent, body.pose, ModelJoint(name, "prismatic", axis)))
        body = replace(body, parent=name, pose=np.eye(4))
    return [*chain, body]
