"""The dimensions that a user can change. These structs are also the schema of a robot file.

Each is marked as published (Bulgarelli et al. 2016, or that project's own code), taken from a
public model (alansrobotlab/inmoov_ros), or assumed.
"""

import math
from itertools import pairwise
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from thenar.contact.superellipsoid import PRESETS_MM, Superellipsoid
from thenar.kinematics import StewartPlatform
from thenar.kinematics.tendon import PAPER_WEIGHTS
from thenar.robots.servos import LinearServo, Servo

Length = Annotated[float, Meta(ge=5, le=500)]
Position = Annotated[float, Meta(ge=-500, le=500)]
Angle = Annotated[float, Meta(ge=-180, le=180)]
Exponent = Annotated[float, Meta(ge=0.3, le=1.5)]
FittedExponent = Annotated[float, Meta(ge=0.1, le=1.9)]
SemiAxis = Annotated[float, Meta(ge=2, le=40)]
Weight = Annotated[float, Meta(ge=0.1, le=0.8)]
Side = Literal["right", "left"]
HandKind = Literal["parloma", "dexterous", "thumb4", "group-drive", "inmoov"]


class Fingertip(Struct, frozen=True):
    """A superellipsoid fingertip. A robot file may name a preset or a `thenar fit-tip` file."""

    semi_axes_mm: tuple[SemiAxis, SemiAxis, SemiAxis]
    exponents: tuple[FittedExponent, FittedExponent]

    @classmethod
    def preset(cls, name: str) -> "Fingertip":
        a, b, c, e, n = PRESETS_MM[name]
        return cls((a, b, c), (e, n))

    def shape(self) -> Superellipsoid:
        a, b, c = self.semi_axes_mm
        return Superellipsoid(a / 1000, b / 1000, c / 1000, *self.exponents)


class Finger(Struct, frozen=True):
    """One digit of a right hand. The palm faces +x, with +y to the thumb and +z to the tips."""

    lengths_mm: tuple[Length, Length, Length]
    knuckle_mm: tuple[Position, Position, Position]
    """The knuckle's position, from the wrist's centre."""
    radius_mm: Annotated[float, Meta(ge=4, le=30)]
    flexion_deg: tuple[Angle, Angle] = (-5.0, 85.0)
    abduction_deg: tuple[Angle, Angle] = (-20.0, 20.0)
    """The sideways joint's limits, if any. Positive is away from the index–middle gap."""
    tip_exponents: tuple[Exponent, Exponent] = (0.85, 0.75)
    """The exponents e and n of the default fingertip's superellipsoid."""
    tip: Fingertip | None = None
    """Replaces the default fingertip, which fills the last phalanx."""
    curl_deg: tuple[Angle, Angle] | None = None
    """The limits of the last two joints, if they are not `flexion_deg`."""
    fixed_abduction_deg: Angle | None = None
    """The sideways angle when no servo drives it. By default a finger is straight."""
    mount_turn_deg: Annotated[float, Meta(ge=-90, le=90)] = 0.0
    """Rotates the thumb's base about z. A negative angle takes it round in front of the palm."""

    def __post_init__(self) -> None:
        for name in ("flexion_deg", "abduction_deg", "curl_deg"):
            low, high = getattr(self, name) or self.flexion_deg
            if not (low <= 0 <= high and 5 <= high - low <= 180):
                raise ValueError(
                    f"{name} is [{low:g}, {high:g}], and must include 0 and span 5° to 180°"
                )
        low, high = self.abduction_deg
        if not low <= (self.fixed_abduction_deg or 0) <= high:
            raise ValueError(
                f"fixed_abduction_deg is {self.fixed_abduction_deg:g}, and must be within "
                f"abduction_deg, which is [{low:g}, {high:g}]"
            )
        if min(self.lengths_mm) < 1.5 * self.radius_mm:
            raise ValueError(
                f"lengths_mm has a phalanx of {min(self.lengths_mm):g} mm, and each must be at "
                f"least 1.5 times radius_mm ({self.radius_mm:g})"
            )

    def scaled(self, scale: float) -> "Finger":
        def times(lengths: tuple[float, ...]) -> tuple[float, ...]:
            return tuple(scale * length for length in lengths)

        return replace(
            self,
            lengths_mm=times(self.lengths_mm),
            knuckle_mm=times(self.knuckle_mm),
            radius_mm=scale * self.radius_mm,
            tip=self.tip and replace(self.tip, semi_axes_mm=times(self.tip.semi_axes_mm)),
        )


class Tendon(Struct, frozen=True):
    """Tendon constants, in terms of the tendon angle β*. All but the weights are assumed."""

    weights: tuple[Weight, Weight, Weight] = PAPER_WEIGHTS
    stiffness_nm_per_rad: Annotated[float, Meta(ge=1, le=30)] = 20.0
    spring_nm_per_rad: Annotated[float, Meta(ge=0.02, le=0.5)] = 0.14
    preload_nm: Annotated[float, Meta(ge=0, le=0.2)] = 0.04
    efficiency: Annotated[float, Meta(gt=0, le=1)] = 0.6
    """The fraction of the servo's torque that is left after friction in the sheath."""

    @property
    def pretension(self) -> float:
        """The stretch, in radians, at which the tendon balances the return springs' preload."""
        return self.preload_nm / self.stiffness_nm_per_rad


class Hand(Struct, frozen=True):
    """A five-fingered hand.

    Lengths, flexion limits and the knuckles' y and z are from the public model. The rest is
    assumed.
    """

    thumb: Finger = Finger((30.2, 35.0, 32.6), (17.0, 29.0, 57.7), 10.5, (-5, 65), (-10, 120))
    index: Finger = Finger((36.0, 24.0, 30.3), (0.0, 34.2, 119.0), 9.8)
    middle: Finger = Finger((38.9, 25.9, 32.5), (0.0, 7.0, 123.3), 10.0)
    ring: Finger = Finger((34.5, 22.9, 29.0), (0.0, -23.2, 114.7), 9.6)
    pinky: Finger = Finger((31.0, 20.8, 26.1), (0.0, -47.5, 102.6), 9.0)
    tendon: Tendon = Tendon()
    model: HandKind = "parloma"
    """Which paper's joints and drives to build."""
    stiffness_nm_per_rad: Annotated[float, Meta(ge=1, le=5)] = 4.0
    """The series stiffness between a servo and a joint that has no tendon. Assumed."""
    scale: Annotated[float, Meta(ge=0.75, le=2)] = 1.0
    """Multiplies every length."""
    without: tuple[str, ...] = ()
    """The names of the actuators to leave out. Their joints are fixed."""

    def scaled(self) -> "Hand":
        """Returns a copy in which `scale` is applied to each digit's lengths."""
        names = ("thumb", "index", "middle", "ring", "pinky")
        return replace(self, **{name: getattr(self, name).scaled(self.scale) for name in names})

    def __post_init__(self) -> None:
        if self.scale != 1 and self.model != "dexterous":
            raise ValueError("only the dexterous hand has a scale. Change the lengths instead.")
        if self.model == "inmoov" and self.thumb.fixed_abduction_deg is not None:
            raise ValueError("the inmoov thumb has no fixed_abduction_deg: its tendon swings it")
        names = ("index", "middle", "ring", "pinky")
        if any(getattr(self, name).mount_turn_deg for name in names):
            raise ValueError("only the thumb has a mount_turn_deg")
        if self.thumb.mount_turn_deg and self.model in ("inmoov", "thumb4"):
            raise ValueError(f"the {self.model} thumb has its own mounting, and no mount_turn_deg")
        for first, second in pairwise(names):
            a, b = getattr(self, first), getattr(self, second)
            if a.knuckle_mm[1] - b.knuckle_mm[1] < a.radius_mm + b.radius_mm:
                raise ValueError(
                    f"{first} and {second} overlap: the y of their knuckle_mm must fall by at "
                    f"least {a.radius_mm + b.radius_mm:g}, the sum of their radii"
                )
        for name in names:
            if getattr(self, name).knuckle_mm[2] <= self.thumb.knuckle_mm[2] + 10:
                raise ValueError(f"the z of {name}'s knuckle_mm must be 10 beyond the thumb's")


class Wrist(Struct, frozen=True):
    """The spherical wrist.

    The values are published, except `max_tilt_deg`, which keeps the condition number under 6.
    """

    radius_mm: Annotated[float, Meta(ge=20, le=150)] = 35.03
    proximal_angle_deg: Annotated[float, Meta(ge=30, le=80)] = 60.0
    gearing: Annotated[float, Meta(ge=1, le=6)] = 2.0
    """The gear ratio. A servo turns ±90°, so each shaft turns ±90° divided by this."""
    max_tilt_deg: Annotated[float, Meta(ge=5, le=75)] = 50.0

    def __post_init__(self) -> None:
        if self.max_tilt_deg > self.proximal_angle_deg - 5:
            raise ValueError(
                f"max_tilt_deg is {self.max_tilt_deg:g}, and must stay 5° short of the "
                f"singularity at proximal_angle_deg ({self.proximal_angle_deg:g})"
            )


class Stewart(Struct, frozen=True):
    """The Stewart platform.

    The thesis gives no size, so this one is designed around the servo, which is 208 mm retracted.
    """

    base_radius_mm: Annotated[float, Meta(ge=40, le=500)] = 160.0
    top_radius_mm: Annotated[float, Meta(ge=30, le=500)] = 80.0
    base_angle_deg: Annotated[float, Meta(ge=5, le=60)] = 20.0
    top_angle_deg: Annotated[float, Meta(ge=5, le=60)] = 24.0
    retracted_mm: Annotated[float, Meta(ge=60, le=1000)] = 230.0
    crossed: bool = False
    servo: LinearServo = LinearServo()

    def __post_init__(self) -> None:
        if self.retracted_mm < self.servo.stroke_mm + 30:
            raise ValueError("retracted_mm must be 30 more than stroke_mm, to hold the rod")
        self.ideal()

    def ideal(self) -> StewartPlatform:
        """Returns the platform's kinematic model, in metres and radians."""
        return StewartPlatform(
            self.base_radius_mm / 1000,
            self.top_radius_mm / 1000,
            math.radians(self.base_angle_deg),
            math.radians(self.top_angle_deg),
            self.retracted_mm / 1000,
            self.servo.travel,
            self.crossed,
        )


class Stand(Struct, frozen=True):
    """A stand that holds a hand palm up."""

    dip_deg: Annotated[float, Meta(ge=-30, le=30)] = 0.0
    """How far the forearm slopes down towards the fingers."""


class ThreeFingerDigit(Struct, frozen=True):
    """One digit of a three-finger hand."""

    lengths_mm: tuple[Length, Length, Length]
    tip: Fingertip


class ThreeFinger(Struct, frozen=True):
    """A three-finger hand from the thesis's tables 2.1 and 3.5. The stiffness is assumed."""

    model: Literal["human", "salisbury"] = "human"
    index: ThreeFingerDigit = ThreeFingerDigit((35, 23, 28), Fingertip.preset("index"))
    middle: ThreeFingerDigit = ThreeFingerDigit((41, 22, 28), Fingertip.preset("middle"))
    thumb: ThreeFingerDigit = ThreeFingerDigit((45, 36, 34), Fingertip.preset("thumb"))
    half_width_mm: Length = 13.0
    palm_mm: Length = 82.0
    stiffness_nm_per_rad: Annotated[float, Meta(ge=0.5, le=8)] = 3.0
    """The stiffness of the cables between each servo and its joint."""


class Dimensions(Struct, frozen=True):
    """All of a robot's dimensions. A mechanism that the robot lacks is None."""

    side: Side = "right"
    hand: Hand | None = None
    wrist: Wrist | None = None
    stewart: Stewart | None = None
    tripod: ThreeFinger | None = None
    """The three-finger hand. The name is that of its table in a robot file."""
    servo: Servo = Servo()
    stand: Stand | None = None
