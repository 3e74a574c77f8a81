"""`Model`: the contents of a URDF, xacro or MJCF file in one form, in the file's own units.

The readers repair only file paths. `thenar.robots.imported` finds the hand and repairs the rest.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from thenar.core.arrays import Array, Indices, Vector

JointKind = Literal["revolute", "prismatic", "ball", "free"]
ShapeKind = Literal["mesh", "box", "sphere", "cylinder", "capsule", "ellipsoid"]


@dataclass(frozen=True, eq=False)
class ModelShape:
    """A visual or collision shape. Primitives are meshed too."""

    vertices: Array
    """(n, 3) in the body's frame, with the shape's own pose and scale applied."""
    faces: Indices
    """(m, 3), anticlockwise from outside."""
    kind: ShapeKind = "mesh"
    colour: Vector | None = None
    """Red, green and blue from 0 to 1, if the file gives them."""
    origin: Array = field(default_factory=lambda: np.zeros(3))
    """Where the shape's own origin is in the body's frame."""


@dataclass(frozen=True, eq=False)
class ModelInertial:
    mass: float
    centre: Array
    """(3,) in the body's frame."""
    inertia: Array
    """(3, 3) about `centre`, along the body's axes."""


@dataclass(frozen=True, eq=False)
class ModelJoint:
    """A joint at its body's origin."""

    name: str
    kind: JointKind
    axis: Array = field(default_factory=lambda: np.array([0.0, 0.0, 1.0]))
    """A unit vector in the body's frame."""
    limits: tuple[float, float] | None = None
    """None if it is unlimited. They are as in the file, even if equal or reversed."""
    effort: float | None = None
    velocity: float | None = None
    damping: float = 0.0
    friction: float = 0.0
    armature: float = 0.0
    stiffness: float = 0.0
    """The stiffness of a spring that pulls the joint towards `spring_rest`."""
    spring_rest: float = 0.0
    reference: float = 0.0
    """The position in the file's reference pose, which is where loops are closed."""


@dataclass(frozen=True, eq=False)
class ModelBody:
    """A link. One with several joints, or a joint off its origin, is split into a chain."""

    name: str
    parent: str | None
    """None for the root."""
    pose: Array
    """The (4, 4) transform from its frame to its parent's, with its joint at zero."""
    joint: ModelJoint | None = None
    """None if it is fixed to its parent."""
    inertial: ModelInertial | None = None
    visuals: tuple[ModelShape, ...] = ()
    collisions: tuple[ModelShape, ...] = ()


@dataclass(frozen=True, eq=False)
class ModelSite:
    """A point on a body."""

    name: str
    body: str
    xyz: Array


@dataclass(frozen=True)
class Mimic:
    """`follower` = `ratio` × `leader` + `offset`. Both are joints, and no leader is a follower."""

    follower: str
    leader: str
    ratio: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class ModelTendon:
    """A tendon whose length is a weighted sum of joint positions, plus `offset`."""

    name: str
    weights: tuple[tuple[str, float], ...]
    """Joints and their coefficients."""
    offset: float = 0.0
    limits: tuple[float, float] | None = None
    stiffness: float = 0.0
    """The stiffness of a spring that pulls the length towards `spring_rest`."""
    spring_rest: float = 0.0


@dataclass(frozen=True)
class ModelActuator:
    """A motor on one joint or one tendon, with its values in that joint's or tendon's units."""

    name: str
    joint: str | None = None
    tendon: str | None = None
    limits: tuple[float, float] | None = None
    """The range of commanded positions, if it is a position servo and the file gives one."""
    effort: float | None = None


@dataclass(frozen=True, eq=False)
class ModelLoop:
    """A loop closure: two points that are constrained to coincide."""

    name: str
    first: ModelSite
    second: ModelSite


@dataclass(frozen=True, eq=False)
class Model:
    """The contents of one model file."""

    name: str
    bodies: tuple[ModelBody, ...]
    """One tree, with parents before their children. Names are unique, as are those of joints."""
    sites: tuple[ModelSite, ...] = ()
    mimics: tuple[Mimic, ...] = ()
    tendons: tuple[ModelTendon, ...] = ()
    actuators: tuple[ModelActuator, ...] | None = None
    """None if the file lists none, as in URDF. Then each joint that is not a mimic is driven."""
    loops: tuple[ModelLoop, ...] = ()
    excluded: tuple[tuple[str, str], ...] = ()
    """Pairs of bodies that the file says do not collide."""
    files: tuple[Path, ...] = ()
    """Every file that was read: the model first, then what it includes and its meshes."""
    notes: tuple[str, ...] = ()
    """A sentence for each guess that the reader made, and each feature that it could not read."""
