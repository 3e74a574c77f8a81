"""Servo parameters: the `[servo]` table of a robot file, and lookup in the catalogue."""

import math
from typing import Annotated, Any

from msgspec import Meta, Struct, to_builtins

from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots.servo_catalog import CATALOG, KGF_CM

PULSE_SPAN_US = 1831.0
"""Published: the original build turns a servo through 180° with pulses of 610 to 2441 µs."""
SERVO_NAMES = tuple(CATALOG)

_ANY_SERVO = ("torque_kgf_cm", "seconds_per_60_deg", "dead_band_us", "model")


class Servo(Struct, frozen=True):
    """A rotary servo. The defaults are those of an MG996R at 6 V.

    With a `model`, it is simulated as a DC motor under a position loop. Without one it is ideal: it
    holds its goal against any load up to its stall torque, and only the first three fields can be
    set.
    """

    torque_kgf_cm: Annotated[float, Meta(gt=0, le=40)] = 11.0
    """The motor's stall torque at `rated_volts`, before gearbox friction."""
    seconds_per_60_deg: Annotated[float, Meta(ge=0.04, le=5)] = 0.14
    """The time to turn 60° with no load, at `rated_volts`."""
    dead_band_us: Annotated[float, Meta(ge=0, le=100)] = 5.0
    model: str | None = None
    """One of `SERVO_NAMES`."""
    travel_deg: Annotated[float, Meta(ge=30, le=360)] = 180.0
    step_deg: Annotated[float, Meta(ge=0, le=5)] = 0.0
    """A bus servo's encoder resolution, which acts as its dead band."""
    rated_volts: Annotated[float, Meta(ge=1, le=60)] = 6.0
    volts: Annotated[float, Meta(ge=1, le=60)] = 6.0
    """The supply voltage."""
    p_gain: Annotated[float, Meta(gt=0, le=20_000)] = 1.0
    """The position loop's proportional gain, in the units of a bus servo's register."""
    duty_per_rad: Annotated[float, Meta(gt=0, le=1000)] = 10.0
    """PWM duty per radian of error and unit of `p_gain`. A duty of 1 is the full supply."""
    saturation: Annotated[float, Meta(ge=0, le=0.95)] = 0.0
    """Stall torque as a fraction of the torque at infinite current. At 0, torque is linear."""
    inertia_kg_m2: Annotated[float, Meta(ge=1e-5, le=1)] = 3e-3
    """The rotor's inertia, reflected to the output shaft."""
    dry_friction_nm: Annotated[float, Meta(ge=0, le=2)] = 0.02
    viscous_nm_s_per_rad: Annotated[float, Meta(ge=0, le=2)] = 0.01
    load_friction: Annotated[float, Meta(ge=0, le=0.8)] = 0.15
    """Load-dependent dry friction, in N·m for each N·m of motor torque."""
    stiction: Annotated[float, Meta(ge=0, le=2)] = 0.3
    """The fraction by which dry friction is greater at rest."""
    stiction_rad_per_s: Annotated[float, Meta(ge=0.05, le=10)] = 0.6
    """The speed at which that extra friction has fallen to 1/e."""

    def __post_init__(self) -> None:
        if self.model is None:
            for name, default in zip(self.__struct_fields__, self.__struct_defaults__, strict=True):
                if name not in _ANY_SERVO and getattr(self, name) != default:
                    raise InvalidValueError(
                        f"{name} needs a model to start from. Add one of these, as in "
                        f'model = "{SERVO_NAMES[0]}": {", ".join(SERVO_NAMES)}'
                    )
            return
        require_choice("servo model", self.model, SERVO_NAMES)
        stall = self.torque_kgf_cm * KGF_CM * min(self.volts / self.rated_volts, 1)
        if (self.dry_friction_nm + self.load_friction * stall) * (1 + self.stiction) >= stall:
            raise InvalidValueError(
                f"the motor's {stall:.3g} N·m cannot overcome its friction. Raise torque_kgf_cm "
                "or volts, or lower dry_friction_nm, load_friction or stiction."
            )
        if self._idling_torque() >= self.torque_kgf_cm * KGF_CM:
            raise InvalidValueError(
                f"friction keeps it from turning 60° in {self.seconds_per_60_deg:g} s. Raise "
                "seconds_per_60_deg or torque_kgf_cm, or lower viscous_nm_s_per_rad."
            )

    @property
    def travel(self) -> float:
        """The full travel, in radians."""
        return math.radians(self.travel_deg)

    @property
    def effort(self) -> float:
        """The stall torque at the supply voltage, in N·m."""
        supply = self.volts / self.rated_volts
        lost = math.sqrt(1 + self.saturation**2 * (supply**2 - 1))
        return self.torque_kgf_cm * KGF_CM * supply / lost

    @property
    def speed(self) -> float:
        """The no-load speed at the supply voltage, in rad/s."""
        return math.radians(60) / self.seconds_per_60_deg * (self.volts / self.rated_volts)

    @property
    def dead_band(self) -> float:
        """The dead band's full width, in radians."""
        return math.pi * self.dead_band_us / PULSE_SPAN_US + math.radians(self.step_deg)

    @property
    def torque_per_volt(self) -> float:
        """N·m/V at stall, before saturation: the torque constant over the resistance."""
        return self._unsaturated(self.torque_kgf_cm * KGF_CM) / self.rated_volts

    @property
    def back_emf(self) -> float:
        """Torque lost to back EMF, in N·m·s/rad. At the rated speed, friction takes the rest."""
        spare = self.torque_per_volt * self.rated_volts - self._unsaturated(self._idling_torque())
        return spare * self.seconds_per_60_deg / math.radians(60)

    def _idling_torque(self) -> float:
        """Returns the motor torque, in N·m, that friction takes at the rated no-load speed."""
        speed = math.radians(60) / self.seconds_per_60_deg
        sticky = 1 + self.stiction * math.exp(-speed / self.stiction_rad_per_s)
        drag = sticky * self.dry_friction_nm + self.viscous_nm_s_per_rad * speed
        return drag / (1 - sticky * self.load_friction)

    def _unsaturated(self, torque: float) -> float:
        """Inverts the saturation: returns what a linear motor would give in place of `torque`."""
        share = self.saturation * torque / (self.torque_kgf_cm * KGF_CM)
        return torque / math.sqrt(1 - share**2)


def named_servo(name: str) -> Servo:
    """Returns the catalogue's servo for `name`, which is one of `SERVO_NAMES`."""
    require_choice("servo model", name, SERVO_NAMES)
    constants: dict[str, Any] = {key: each.value for key, each in CATALOG[name].items()}
    return Servo(model=name, **constants)


def servo_table(value: object) -> dict[str, Any]:
    """Expands a robot file's `servo` entry with the constants of the model that it names.

    Args:
        value: A model's name, or a table. A table's own keys override its model's, and one with no
            `model` is returned as it is.
    """
    table = {"model": value} if isinstance(value, str) else value
    if not isinstance(table, dict):
        raise InvalidValueError(
            f"`servo` is {value!r:.40}, and needs a [servo] table or one of these in quotes: "
            f"{', '.join(SERVO_NAMES)}"
        )
    if table.get("model") is None:
        return dict(table)
    return dict(to_builtins(named_servo(table["model"])) | table)


class LinearServo(Struct, frozen=True):
    """A linear servo. The defaults are from the data sheet of an Actuonix L16-140-35-6-R."""

    stroke_mm: Annotated[float, Meta(ge=20, le=500)] = 140.0
    force_n: Annotated[float, Meta(gt=0, le=1000)] = 50.0
    speed_mm_per_s: Annotated[float, Meta(ge=1, le=500)] = 32.0
    backlash_mm: Annotated[float, Meta(ge=0, le=5)] = 0.25

    @property
    def travel(self) -> float:
        return self.stroke_mm / 1000

    @property
    def effort(self) -> float:
        return self.force_n

    @property
    def speed(self) -> float:
        return self.speed_mm_per_s / 1000

    @property
    def dead_band(self) -> float:
        return self.backlash_mm / 1000
