"""`RobotDescription`, from which a robot's URDF, kinematics and actions are all derived."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.robots.anatomy import Anatomy
from thenar.robots.assembly import Actuator, Assembly, Joint
from thenar.robots.dimensions import Dimensions, Side, Tendon

CONTROL_DT = 0.02
"""Seconds in one control step. It is the period of a hobby servo's pulses."""


@dataclass(frozen=True)
class ImportedHand:
    """A hand from a model file. Two compare equal if their `digest` and `side` are equal."""

    digest: str
    side: Side
    assembly: Assembly = field(repr=False, compare=False)
    """The hand alone. Its first link has no joint until it is mounted."""
    anatomy: Anatomy = field(repr=False, compare=False)
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class RobotDescription:
    """An immutable description of a whole robot. Get one from `load_robot`.

    Positions are in radians, or in metres for a joint or an actuator that slides.

    Attributes:
        name: The robot's name, such as "parloma".
        dimensions: The lengths, limits, servos and mounts that a robot file can set.
        assembly: The links, joints, actuators and constraints that were built from those.
        imported: The hand, if it came from a model file. None for a built-in robot.
    """

    name: str
    dimensions: Dimensions
    assembly: Assembly = field(repr=False, compare=False)
    imported: ImportedHand | None = None

    def __deepcopy__(self, memo: object) -> "RobotDescription":
        return self  # it is immutable

    @cached_property
    def joints(self) -> tuple[Joint, ...]:
        """The joints that move, in the order of `RobotState.joints`."""
        joints = (link.joint for link in self.assembly.links)
        return tuple(joint for joint in joints if joint and joint.kind != "fixed")

    @cached_property
    def joint_names(self) -> tuple[str, ...]:
        """The names of the joints that move, in the order of `RobotState.joints`."""
        return tuple(joint.name for joint in self.joints)

    @cached_property
    def link_columns(self) -> dict[str, int]:
        """Maps each link's name to its index in `assembly.links`."""
        return {link.name: column for column, link in enumerate(self.assembly.links)}

    @property
    def actuators(self) -> tuple[Actuator, ...]:
        """The actuators, in the order of an action: the hand's, the wrist's, the platform's."""
        return self.assembly.actuators

    @cached_property
    def actuator_names(self) -> tuple[str, ...]:
        """The names of `actuators`, in the same order."""
        return tuple(actuator.name for actuator in self.actuators)

    @cached_property
    def transmission(self) -> Array:
        """The matrix from joint positions to actuator positions, shape (actuators, joints).

        `transmission @ joints` gives the actuators' positions.
        """
        matrix = np.zeros((len(self.actuators), len(self.joints)))
        for row, actuator in zip(matrix, self.actuators, strict=True):
            for pulley in actuator.moves:
                row[self.joint_names.index(pulley.joint)] = pulley.weight
        return matrix

    @cached_property
    def spread(self) -> Array:
        """The matrix from actuator positions to unloaded joints, shape (actuators, joints).

        `actuators @ spread` gives the joints' positions when nothing touches the hand, with both
        measured from home. The passive joints of closed linkages are left at zero.
        """
        matrix, column = np.zeros_like(self.transmission), self.joint_names.index
        for row, actuator in zip(matrix, self.actuators, strict=True):
            travel = sum(pulley.weight * pulley.share for pulley in actuator.moves)
            for pulley in actuator.moves:
                row[column(pulley.joint)] = pulley.share / travel
        for gear in self.assembly.gears:
            matrix[:, column(gear.follower)] = gear.ratio * matrix[:, column(gear.leader)]
        return matrix

    @cached_property
    def joint_home(self) -> Array:
        """The joint positions after a reset, in radians or metres, shape (joints,)."""
        return np.array([joint.home for joint in self.joints])

    @cached_property
    def home(self) -> Array:
        """The actuator positions after a reset, in radians or metres, shape (actuators,).

        They are zero on every built-in robot.
        """
        return self.transmission @ self.joint_home

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each repair made to an imported hand's model. Otherwise empty."""
        return self.imported.notes if self.imported else ()

    @property
    def landmark_mask(self) -> Mask:
        """Which landmarks the hand really has, shape (21,), or (0,) without a hand.

        A missing finger's landmarks repeat its neighbour's, and are False here.
        """
        count = 1 + 4 * len(self.imported.anatomy.digits) if self.imported else 21
        return np.arange(len(self.assembly.landmarks)) < count

    @property
    def tendon(self) -> Tendon:
        """The tendons' weights, stiffnesses and efficiency. They are unused without tendons."""
        return self.dimensions.hand.tendon if self.dimensions.hand else Tendon()

    @property
    def has_hand(self) -> bool:
        """Whether it has a five-fingered or an imported hand.

        The three-finger hands do not count.
        """
        return self.dimensions.hand is not None or self.imported is not None

    @property
    def has_wrist(self) -> bool:
        """Whether it has Thenar's spherical wrist. An imported hand's own wrist does not count."""
        return self.dimensions.wrist is not None

    @property
    def has_platform(self) -> bool:
        """Whether it has a Stewart platform."""
        return self.dimensions.stewart is not None

    @cached_property
    def hand_slice(self) -> slice:
        """The slice of an action, or of `actuators`, that belongs to the hand."""
        return slice(0, len(self.actuators) - 3 * self.has_wrist - 6 * self.has_platform)

    @cached_property
    def wrist_slice(self) -> slice:
        """The slice of an action, or of `actuators`, for the wrist: three entries, or none."""
        return slice(self.hand_slice.stop, self.hand_slice.stop + 3 * self.has_wrist)

    @cached_property
    def platform_slice(self) -> slice:
        """The slice of an action, or of `actuators`, for the platform: six entries, or none."""
        return slice(self.wrist_slice.stop, len(self.actuators))
