"""The schema of an imported hand's robot file. Any setting that is left out is guessed.

Points are in millimetres in the frame of a link of the model, whatever unit the model has. An
actuator's values are in degrees and N·m, or in millimetres and newtons if it slides.
"""

from typing import Annotated

from msgspec import Meta, Struct, field

from thenar.robots.dimensions import Side

Coordinate = Annotated[float, Meta(ge=-5000, le=5000)]
Triple = tuple[Coordinate, Coordinate, Coordinate]
Position = Annotated[float, Meta(ge=-1000, le=1000)]
Positive = Annotated[float, Meta(gt=0, le=1e5)]


class Place(Struct, frozen=True):
    link: str
    xyz_mm: Triple = (0.0, 0.0, 0.0)


class Sphere(Struct, frozen=True):
    link: str
    xyz_mm: Triple
    radius_mm: Annotated[float, Meta(ge=1, le=100)]


class PalmSettings(Struct, frozen=True, omit_defaults=True):
    link: str | None = None
    wrist: tuple[str, ...] | None = None
    """The joints of the hand's own wrist, from the palm towards the forearm."""
    along: Triple | None = None
    """The direction from the heel towards the fingertips."""
    facing: Triple | None = None
    """The direction out of the palm."""
    heel_mm: Triple | None = None
    """The heel of the palm, which is landmark 0."""
    mount_mm: Triple | None = None
    """The point that is attached to the forearm or the wrist."""


class DigitSettings(Struct, frozen=True, omit_defaults=True):
    tip: str
    """The name of the fingertip's link or site."""
    tip_mm: Triple | None = None
    """The fingertip's offset from `tip`, along its link's axes."""
    joints: tuple[Place, Place, Place] | None = None
    """The three landmarks before the tip."""
    spheres: Annotated[tuple[Sphere, ...], Meta(min_length=7, max_length=7)] | None = None
    """The collision spheres, from the knuckle to the tip."""


class ActuatorSettings(Struct, frozen=True, omit_defaults=True):
    limits: tuple[Position, Position] | None = None
    open: Position | None = None
    closed: Position | None = None
    effort: Positive | None = None
    speed: Positive | None = None
    """Degrees or millimetres per second."""
    servo: str | None = None
    """A servo from the catalogue, in place of `effort` and `speed`."""
    gearing: Annotated[float, Meta(ge=0.1, le=20)] | None = None
    """The gear ratio of a named servo: its travel for each unit of the actuator's."""


class MimicSettings(Struct, frozen=True):
    leader: str
    ratio: Annotated[float, Meta(ge=-100, le=100)] = 1.0
    offset: Position = 0.0


class HandSettings(Struct, frozen=True, omit_defaults=True):
    side: Side | None = None
    metres_per_unit: Annotated[float, Meta(ge=1e-4, le=10)] | None = None
    kilograms_per_unit: Annotated[float, Meta(ge=1e-6, le=1000)] | None = None
    arguments: dict[str, str | bool | int | float] = field(default_factory=dict)
    """Values for a xacro file's arguments."""
    palm: PalmSettings = PalmSettings()
    digits: dict[str, DigitSettings] = field(default_factory=dict)
    actuators: dict[str, ActuatorSettings] = field(default_factory=dict)
    mimics: dict[str, MimicSettings] = field(default_factory=dict)
    """Mimic constraints by follower. They add to the model's, or override them."""
    fixed: dict[str, Position] = field(default_factory=dict)
    """The joints to lock, each with its position in degrees or millimetres."""


class SettingError(Exception):
    """A setting does not fit the model. `keys` is its path in the robot file."""

    def __init__(self, keys: tuple[str, ...], message: str) -> None:
        super().__init__(message)
        self.keys = keys
