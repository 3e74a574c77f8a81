"""Changes an imported hand's link frames, or mirrors it. Joint positions keep their meaning."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Vector, vector
from thenar.kinematics.rotations import matrix_from_rpy, stable_rpy
from thenar.robots.anatomy import Anatomy, Capsule
from thenar.robots.assembly import Assembly, Inertial, Link, Point
from thenar.robots.description import ImportedHand
from thenar.robots.solids import Hull, Surface

Changes = Mapping[str, Array]
"""For each link, the (4, 4) transform from its old coordinates to its new.

Only the root's has a translation.
"""


def moved(transform: ArrayLike, points: ArrayLike) -> Array:
    """Applies a (4, 4) transform to points (..., 3)."""
    matrix = np.asarray(transform)
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def transform_of(rotation: Array, position: Array | float = 0.0) -> Array:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation, position
    return matrix


def mirrored(hand: ImportedHand) -> ImportedHand:
    """Returns the opposite hand, reflected in y as a built-in left hand is."""
    changes = dict.fromkeys((k.name for k in hand.assembly.links), np.diag([1.0, -1.0, 1.0, 1.0]))
    x, y, z = hand.anatomy.grasp_centre
    return replace(
        hand,
        side="left" if hand.side == "right" else "right",
        assembly=reframed(hand.assembly, changes),
        anatomy=replace(reframed_anatomy(hand.anatomy, changes), grasp_centre=(x, -y, z)),
    )


def reframed(assembly: Assembly, changes: Changes) -> Assembly:
    def point(old: Point) -> Point:
        return Point(old.link, _moved(changes[old.link], old.xyz))

    return replace(
        assembly,
        links=tuple(_link(link, changes) for link in assembly.links),
        loops=tuple(
            replace(k, first=point(k.first), second=point(k.second)) for k in assembly.loops
        ),
        landmarks=tuple(map(point, assembly.landmarks)),
    )


def reframed_anatomy(anatomy: Anatomy, changes: Changes) -> Anatomy:
    def capsule(old: Capsule) -> Capsule:
        change = changes[old.link]
        return replace(old, start=_moved(change, old.start), end=_moved(change, old.end))

    capsules, spheres = (tuple(map(capsule, each)) for each in (anatomy.capsules, anatomy.spheres))
    return replace(anatomy, capsules=capsules, spheres=spheres)


def _link(link: Link, changes: Changes) -> Link:
    change, joint, inertial = changes[link.name], link.joint, link.inertial
    turn = change[:3, :3]
    handed = round(np.linalg.det(turn))
    if joint:
        above = changes[joint.parent]
        joint = replace(
            joint,
            xyz=_moved(above, joint.xyz),
            rpy=vector(stable_rpy(above[:3, :3] @ matrix_from_rpy(np.array(joint.rpy)) @ turn.T)),
            axis=vector(turn @ joint.axis * (1 if joint.kind == "prismatic" else handed)),
        )
    if inertial:
        rows = turn @ np.array(inertial.inertia) @ turn.T
        inertial = Inertial(inertial.mass, _moved(change, inertial.centre), (*map(vector, rows),))
    parts = tuple(
        replace(part, solid=Surface(moved(change, solid.vertices), solid.faces[:, ::handed]))
        for part in link.parts
        if isinstance(solid := part.solid, Surface)
    )
    pieces = [
        Hull(moved(change, hull.vertices), moved(change, hull.core))
        for hull in link.colliders
        if isinstance(hull, Hull)
    ]
    return replace(
        link,
        joint=joint,
        inertial=inertial,
        parts=parts,
        collider=pieces[0] if pieces else None,
        more_colliders=tuple(pieces[1:]),
    )


def _moved(change: Array, point: Vector) -> Vector:
    return vector(moved(change, np.array(point)))
