"""A hand's digits, reference poses and collision proxies, for built-in and imported hands."""

from dataclasses import dataclass

from thenar.core.arrays import Array, Mask, Vector

DIGITS = ("thumb", "index", "middle", "ring", "pinky")


@dataclass(frozen=True)
class Digit:
    """A finger or the thumb.

    Attributes:
        name: One of "thumb", "index", "middle", "ring" and "pinky".
        tip: The link or site that carries its fingertip landmark.
        links: The names of all its links.
        phalanges: Its proximal, middle and distal links. Two may be the same.
        actuators: The names of the actuators that move it relative to the palm.
    """

    name: str
    tip: str
    links: tuple[str, ...]
    phalanges: tuple[str, ...]
    actuators: tuple[str, ...]


@dataclass(frozen=True)
class Capsule:
    """A capsule from `start` to `end` in a link's frame. Lengths are in metres."""

    link: str
    start: Vector
    end: Vector
    radius: float
    margin: float = 0.0
    """Extra clearance in metres, for the link's corners that stick out of the capsule."""


@dataclass(frozen=True, eq=False)
class Anatomy:
    """Describes a hand to the controllers, independently of its links' names.

    A pose is the positions of the hand's actuators. Arrays by digit are in the order of `DIGITS`.
    """

    digits: tuple[Digit, ...]
    """The digits that the hand has, thumb first."""
    bends: Mask
    """(5, actuators): which actuators curl each digit."""
    opened: Array
    """The open pose, shape (actuators,)."""
    closed: Array
    """The closed pose, shape (actuators,). Retargeting starts between it and `opened`."""
    grip: Array
    """Evenly spaced keyframes of a grip, shape (keys, actuators).

    The first is wide open, with the thumb opposed.
    """
    grasp_centre: Vector
    """About where the thumb and fingers meet, in the frame of the hand's first link."""
    capsules: tuple[Capsule, ...]
    """Collision proxies for the links. A distal link's first ends at its rounded tip's centre."""
    palm_links: tuple[str, ...]
    spheres: tuple[Capsule, ...] = ()
    """Seven collision spheres for each digit, as capsules of zero length.

    If this is empty, the spheres are placed along the bones.
    """
    scale: float = 1.0
    """The hand's size as a ratio of the printed hand's."""
