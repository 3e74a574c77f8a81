"""The building blocks of a robot: links, joints, actuators and the constraints between them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from thenar.core.arrays import Array, Vector
from thenar.robots.materials import Material
from thenar.robots.servos import LinearServo, Servo
from thenar.robots.solids import Collider, Solid

ORIGIN: Vector = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Part:
    """A visible piece of a link, which also gives the link its mass."""

    solid: Solid
    material: Material


@dataclass(frozen=True)
class Joint:
    """The joint between a link and its parent, as in URDF. Units are radians and metres."""

    name: str
    parent: str
    kind: Literal["revolute", "prismatic", "fixed"] = "revolute"
    xyz: Vector = ORIGIN
    rpy: Vector = ORIGIN
    axis: Vector = (0.0, 0.0, 1.0)
    limits: tuple[float, float] | None = None
    damping: float = 0.0
    """Viscous damping, in N·m·s/rad."""
    friction: float = 0.0
    """Dry friction, in N·m."""
    home: float = 0.0
    """The position after a reset."""


@dataclass(frozen=True)
class Inertial:
    """A link's mass in kg, centre of mass in its frame, and inertia about that in kg·m²."""

    mass: float
    centre: Vector
    inertia: tuple[Vector, ...]


@dataclass(frozen=True)
class Link:
    """A rigid body, with the joint that attaches it to its parent."""

    name: str
    joint: Joint | None
    """None for the root."""
    parts: tuple[Part, ...]
    collider: Collider | None = None
    friction: float = 0.5
    rotor_inertia: float = 0.0
    """The reflected inertia of a geared motor, in kg·m². The simulator adds it about each axis."""
    rotor_mass: float = 0.0
    """The reflected mass of a motor on a lead screw, in kg. It adds inertia but no weight."""
    spinning_friction: float = 0.0
    """Torsional friction at a soft contact, in metres: torque for each newton of normal force."""
    more_colliders: tuple[Collider, ...] = ()
    """Further convex pieces besides `collider`, for a link that is not convex."""
    inertial: Inertial | None = None
    """Overrides the mass properties that would be computed from `parts`."""

    @property
    def colliders(self) -> tuple[Collider, ...]:
        return (self.collider, *self.more_colliders) if self.collider else ()


@dataclass(frozen=True)
class Point:
    """A point fixed in a link's frame."""

    link: str
    xyz: Vector = ORIGIN


@dataclass(frozen=True)
class Loop:
    """A loop closure: two points that coincide in the real mechanism. URDF cannot express one."""

    name: str
    first: Point
    second: Point


@dataclass(frozen=True)
class Pulley:
    """A joint that a tendon passes over."""

    joint: str
    weight: float
    """The joint's coefficient in the tendon angle β*: radians of β* for each radian of joint."""
    share: float
    """How far this joint bends, relative to the others, when nothing is in the way."""


@dataclass(frozen=True)
class Gear:
    """A mimic constraint between two joints: `follower` = `ratio` × `leader` + `offset`."""

    follower: str
    leader: str
    ratio: float
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class Linkage:
    """A lookup table from a digit's actuators to the passive joints of its closed loops."""

    actuators: tuple[str, ...]
    joints: tuple[str, ...]
    table: Array
    """Joint positions. It has one axis for each actuator, and a last axis for the joints.

    Each actuator is sampled evenly from limit to limit.
    """


@dataclass(frozen=True)
class Actuator:
    """A servo and what it moves: one joint, or a tendon over `pulleys`."""

    name: str
    limits: tuple[float, float]
    servo: Servo | LinearServo
    gearing: float = 1.0
    """The gear ratio: servo travel for each unit of actuator travel."""
    pulleys: tuple[Pulley, ...] = ()
    stiffness: float = 0.0
    """The series stiffness between the servo and its one joint, in N·m/rad. Zero is rigid."""
    joint: str = ""
    """The driven joint's name, if it differs from the actuator's."""

    @property
    def moves(self) -> tuple[Pulley, ...]:
        """The joints that it drives. A directly driven joint is a pulley of weight 1."""
        return self.pulleys or (Pulley(self.joint or self.name, 1.0, 1.0),)

    @property
    def elastic(self) -> bool:
        """Whether a tendon or a cable lies between the servo and its joints."""
        return bool(self.pulleys or self.stiffness)

    @property
    def linear(self) -> bool:
        return isinstance(self.servo, LinearServo)

    @property
    def file_unit(self) -> float:
        """The unit that users' files give its positions in: 1 mm in metres, or 1° in radians."""
        return 0.001 if self.linear else np.pi / 180

    @property
    def travel(self) -> float:
        """The servo's full travel, after gearing. `limits` may use less of it."""
        return self.servo.travel / self.gearing

    @property
    def speed(self) -> float:
        """The top speed after gearing, in rad/s or m/s."""
        return self.servo.speed / self.gearing

    @property
    def effort(self) -> float:
        """The stall torque or force after gearing, in N·m or newtons."""
        return self.servo.effort * self.gearing


@dataclass(frozen=True)
class Assembly:
    """The links, actuators and constraints of a hand, a wrist, or several such parts joined."""

    links: tuple[Link, ...] = ()
    actuators: tuple[Actuator, ...] = ()
    loops: tuple[Loop, ...] = ()
    landmarks: tuple[Point, ...] = ()
    """A hand's 21 MediaPipe landmarks."""
    overlapping: tuple[tuple[str, str], ...] = ()
    """Pairs of links that must not collide, such as neighbours that are not parent and child."""
    gears: tuple[Gear, ...] = ()
    linkages: tuple[Linkage, ...] = ()

    @classmethod
    def of(cls, parts: Sequence["Assembly"]) -> "Assembly":
        """Concatenates several assemblies into one."""
        joined: dict[str, Any] = {
            kind.name: tuple(item for part in parts for item in getattr(part, kind.name))
            for kind in fields(cls)
        }
        return cls(**joined)
