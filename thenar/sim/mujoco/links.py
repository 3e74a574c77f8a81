"""Converts a description's links to MJCF bodies."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from thenar.contact import hulls
from thenar.core.arrays import Array
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots.assembly import Link
from thenar.robots.solids import Collider, Hull, Rod, RoundedHull, Tip

CORNER_POINTS = 60
"""The number of points sampled on the sphere at each corner of a rounded hull."""


def element(parent: ET.Element, tag: str, **attributes: Any) -> ET.Element:
    """Append a child element. Attribute values may be strings, numbers or arrays."""
    return ET.SubElement(parent, tag, {key: text(value) for key, value in attributes.items()})


def text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return " ".join(f"{number + 0.0:.9g}" for number in np.ravel(value).tolist())


def friction_attributes(friction: float, patch: float = 0.0) -> dict[str, Any]:
    """A geom's friction, squared so that MuJoCo's geometric mean of two gives their product."""
    return {
        "friction": np.square([friction, friction * (patch or 1.0), 0]),
        "condim": 4 if patch else 3,
    }


def hull_attributes(points: Array) -> dict[str, str]:
    """The attributes of a collision-only ``<mesh>``, which collides as its vertices' hull.

    The faces form just one tetrahedron. MuJoCo builds a ray-casting tree over the faces, which
    takes time and memory, and models can share a batch only if their trees have the same size.
    """
    a = int(points[:, 0].argmin())
    offsets = points - points[a]
    b = int(np.linalg.norm(offsets, axis=1).argmax())
    normals = np.cross(offsets[b], offsets)
    c = int(np.linalg.norm(normals, axis=1).argmax())
    d = int(np.abs(heights := offsets @ normals[c]).argmax())
    b, c = (c, b) if heights[d] > 0 else (b, c)
    return {"vertex": text(points), "face": text([a, b, c, a, d, b, b, d, c, c, d, a])}


def add_links(
    parent: ET.Element,
    assets: ET.Element,
    links: Sequence[Link],
    urdf: Path,
    *,
    prefix: str = "",
    capsules: frozenset[str] = frozenset(),
) -> dict[str, ET.Element]:
    """Add `links` under `parent`, with the inertias in `urdf`. Returns the bodies by name.

    The tips of the links in `capsules` collide as capsules.
    """
    bodies: dict[str, ET.Element] = {}
    for link in links:
        joint, name = link.joint, prefix + link.name
        body = bodies[link.name] = element(
            bodies[joint.parent] if joint else parent, "body", name=name
        )
        mass, centre, inertia = inertials(urdf)[link.name]
        # As in PyBullet, a geared motor's inertia is added about every axis.
        inertia = inertia + link.rotor_inertia * np.eye(3)
        entries = inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        element(body, "inertial", mass=mass, pos=centre, fullinertia=entries)
        if joint:
            body.set("pos", text(joint.xyz))
            body.set("xyaxes", text(matrix_from_rpy(np.array(joint.rpy)).T[:2]))
        if joint and joint.kind != "fixed":
            element(
                body,
                "joint",
                name=prefix + joint.name,
                type="slide" if joint.kind == "prismatic" else "hinge",
                axis=joint.axis,
                damping=joint.damping,
                frictionloss=joint.friction,
                armature=link.rotor_mass,
                **({"range": joint.limits} if joint.limits else {}),
            )
        surface = friction_attributes(link.friction, link.spinning_friction)
        for number, collider in enumerate(link.colliders):
            shape = _geometry(collider, link.name in capsules)
            if "vertex" in shape:
                element(assets, "mesh", name=f"{name}/{number}", **shape)
                shape = {"type": "mesh", "mesh": f"{name}/{number}"}
            element(body, "geom", name=f"{name}/{number}", **shape, **surface)
    return bodies


@lru_cache(maxsize=256)
def _geometry(collider: Collider, as_capsule: bool) -> dict[str, Any]:
    """A collider's MJCF attributes: those of a primitive geom, or `hull_attributes`."""
    if isinstance(collider, Tip):
        shape = collider.shape
        if as_capsule:
            ends = np.add(collider.centre, np.outer([-1, 1], [0, 0, shape.c - shape.a]))
            return {"type": "capsule", "size": shape.a, "fromto": ends}
        directions = hulls.sphere_points(10 * 4**collider.subdivisions + 2) * shape.axes
        return hull_attributes(shape.along(directions)[0] @ collider.turn.T + collider.centre)
    if isinstance(collider, Hull):
        return hull_attributes(collider.vertices)
    if isinstance(collider, Rod):
        if collider.end_radius:
            return hull_attributes(collider.mesh().vertices)
        ends = np.array([collider.start, collider.end])
        return {"type": "cylinder", "size": collider.radius, "fromto": ends}
    assert isinstance(collider, RoundedHull)
    if len(collider.centres) == 1:
        return {"type": "sphere", "size": collider.radius, "pos": collider.centres}
    if len(collider.centres) == 2:
        return {"type": "capsule", "size": collider.radius, "fromto": collider.centres}
    # Include the axis directions, so that faces normal to an axis are placed exactly.
    directions = np.concatenate([hulls.sphere_points(CORNER_POINTS), np.eye(3), -np.eye(3)])
    points = np.array(collider.centres)[:, None] + collider.radius * directions
    return hull_attributes(hulls.triangles(points.reshape(-1, 3))[0])


@lru_cache(maxsize=32)
def inertials(urdf: Path) -> dict[str, tuple[float, Array, Array]]:
    """Each link's mass, its centre of mass, and its (3, 3) inertia about that."""
    by_link = {}
    for link in ET.parse(urdf).iter("link"):
        origin, mass, inertia = (
            link.findall(f"inertial/{tag}")[0].attrib for tag in ("origin", "mass", "inertia")
        )
        matrix = [[float(inertia["i" + min(a, b) + max(a, b)]) for a in "xyz"] for b in "xyz"]
        centre = np.array(origin["xyz"].split(), dtype=float)
        by_link[link.attrib["name"]] = float(mass["value"]), centre, np.array(matrix)
    return by_link
