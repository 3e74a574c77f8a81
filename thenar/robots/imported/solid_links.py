"""Gives the skeleton's links their shapes and masses, and lists the pairs that must not collide."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.robots.anatomy import Digit
from thenar.robots.assembly import Link
from thenar.robots.builtin.hand_links import TIP_PATCH
from thenar.robots.formats.model import ModelBody, ModelShape
from thenar.robots.formats.shapes import placed
from thenar.robots.imported.frames import moved
from thenar.robots.imported.masses import TOKEN_INERTIAL, inertial_of
from thenar.robots.imported.notes import Notes
from thenar.robots.imported.shapes import convex_pieces, parts_of, separation
from thenar.robots.imported.skeleton import Skeleton
from thenar.robots.materials import PLA, RUBBER
from thenar.robots.solids import Hull

Members = list[tuple[ModelBody, Array]]

TOUCHING = 0.0003
"""Metres. Parts that are closer than this on the open hand count as overlapping."""


def hand_members(skeleton: Skeleton, notes: Notes) -> dict[str, Members]:
    """Returns the model's links that make up each link, less any forearm, stand or floor."""
    structure = skeleton.structure
    members = {name: list(body.members) for body, name in skeleton.names.items()}
    if structure.wrist:
        left_out = [k.name for k, _ in members["hand_base"] if k.visuals or k.collisions]
        members["hand_base"] = []
    else:
        left_out = []
    to_palm = np.linalg.inv(structure.palm.world)
    lines = [moved(to_palm, branch.line) for branch in structure.branches]
    roots = np.array([line[0] for line in lines])
    along = unit(np.median(unit(np.array([line[-1] for line in lines]) - roots), axis=0))
    size, heel = structure.size, (roots @ along).min()

    def belongs(shape: ModelShape, pose: Array) -> bool:
        points = moved(pose, shape.vertices)
        nearest = np.linalg.norm(
            np.clip(roots, points.min(axis=0), points.max(axis=0)) - roots, axis=1
        )
        near = (points @ along).max() > heel - 0.55 * size and nearest.min() < size
        return bool(near and np.ptp(points, axis=0).max() < 4 * size)

    kept, scenery = [], _scenery_links(skeleton)
    for link, pose in members["palm"]:
        visuals, collisions = (
            tuple(shape for shape in shapes if link.name not in scenery and belongs(shape, pose))
            for shapes in (link.visuals, link.collisions)
        )
        whole = (visuals, collisions) == (link.visuals, link.collisions)
        left_out += [] if whole else [link.name]
        close = np.linalg.norm(pose[:3, 3] - roots.mean(axis=0)) < 1.5 * size
        if visuals or collisions or (whole and close):
            inertial = link.inertial if whole else None
            kept.append(
                (replace(link, visuals=visuals, collisions=collisions, inertial=inertial), pose)
            )
    if left_out:
        notes.add("Shapes of a forearm, a stand or the surroundings were left out", *left_out)
    return members | {"palm": kept}


def _scenery_links(skeleton: Skeleton) -> set[str]:
    """Returns the links that stand beside the hand in a scene whose root is only the world."""
    root, *rest = skeleton.bodies.model.bodies
    trees = {root.name: root.name}
    for link in rest:
        trees[link.name] = link.name if link.parent == root.name else trees[link.parent or ""]
    carrying = {
        trees[k.steps[0].body.members[0][0].parent or ""] for k in skeleton.structure.branches
    }
    if root.inertial or root.name in carrying:
        return set()
    return {link.name for link in rest if trees[link.name] not in carrying}


def solid_link(
    link: Link, members: Members, kilograms: float, notes: Notes, *, tip: bool, rod: bool
) -> Link:
    """Gives a link its visual parts, collision hulls, mass and friction."""
    visuals = [placed(s, pose) for k, pose in members for s in k.visuals or k.collisions]
    solid = [placed(shape, pose) for k, pose in members for shape in k.collisions]
    if rod and visuals and not solid:
        notes.add("Rods and cranks inside its linkages were given no collision shape", link.name)
    elif visuals and not solid:
        solid = visuals
        notes.add("Links with no collision shape were given the hulls of their visuals", link.name)
    pieces = convex_pieces(solid, palm=link.name == "palm", tip=tip) if solid else []
    return replace(
        with_pieces(link, pieces),
        parts=parts_of(visuals),
        inertial=inertial_of(members, kilograms, notes) if members else TOKEN_INERTIAL,
        friction=RUBBER.friction if tip or link.name == "palm" else PLA.friction,
        spinning_friction=TIP_PATCH * tip,
    )


def with_pieces(link: Link, pieces: list[Hull]) -> Link:
    return replace(link, collider=pieces[0] if pieces else None, more_colliders=tuple(pieces[1:]))


def pieces_of(link: Link) -> list[Array]:
    return [hull.vertices for hull in link.colliders if isinstance(hull, Hull)]


def excluded_pairs(
    skeleton: Skeleton,
    links: list[Link],
    digits: list[Digit],
    frames: dict[str, Array],
    notes: Notes,
) -> tuple[tuple[str, str], ...]:
    """Returns the pairs of links whose collisions are turned off.

    They are the links of one digit or of the palm, a digit's first bone with the palm, the pairs
    that the model excludes, and those that overlap on the open hand.
    """
    owner = {link: digit for digit in digits for link in digit.links}
    outer = {link for digit in digits for link in digit.phalanges[1:]}
    outer |= {digit.phalanges[-1] for digit in digits}
    excluded = {
        frozenset(skeleton.names.get(skeleton.bodies.links[name][0]) for name in pair)
        for pair in skeleton.bodies.model.excluded
    }
    shapes = {k.name: [moved(frames[k.name], p) for p in pieces_of(k)] for k in links if k.collider}
    parents = {frozenset((link.name, link.joint.parent)) for link in links if link.joint}
    pairs = []
    for first, second in combinations(shapes, 2):
        a, b, pair = owner.get(first), owner.get(second), frozenset((first, second))
        if pair in parents:
            continue
        if a is b or (not (a and b) and not pair & outer) or pair in excluded:
            pairs.append((first, second))
        elif any(_overlap(one, other) for one in shapes[first] for other in shapes[second]):
            pairs.append((first, second))
            notes.add(
                "Parts whose hulls overlap on the open hand do not collide",
                f"{first} with {second}",
            )
    return tuple(pairs)


def _overlap(first: Array, second: Array) -> bool:
    boxes = np.maximum(
        first.min(axis=0) - second.max(axis=0), second.min(axis=0) - first.max(axis=0)
    )
    return boxes.max() < TOUCHING and separation(first, second) < TOUCHING
