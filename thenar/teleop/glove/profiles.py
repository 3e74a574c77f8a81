"""A wearer's profile: the thumb's dimensions and the sensors' ranges."""

import math
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from thenar.core.checks import file_path
from thenar.core.documents import convert, read_document, write_document
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.core.files import PathLike, config_folder
from thenar.kinematics.four_bar import four_bar_angle
from thenar.robots.anatomy import DIGITS

SUPPLY = 5.0
POT_TRAVEL = math.radians(90.0)

Length = Annotated[float, Meta(ge=1, le=150)]
Angle = Annotated[float, Meta(ge=-180, le=180)]
Volts = Annotated[float, Meta(ge=0, le=SUPPLY)]


class TrackerLinkage(Struct, frozen=True):
    """The thumb tracker's four-bar linkage.

    The paper gives its voltages but none of its lengths, so the lengths are assumed.
    """

    ground_mm: Length = 30.0
    """The paper's g: the distance from the CMC joint to the potentiometers."""
    crank_mm: Length = 35.0
    coupler_mm: Length = 45.0
    ring_mm: Length = 5.0
    """The paper's t1: the distance from the skin to the ring's pivot."""
    pot_volts: tuple[Volts, Volts] = (1.7, 3.3)
    """A potentiometer's output at −45° and at 45°."""
    pot_offset_deg: Angle = 0.0
    """The flexion potentiometer's reading when its crank is in line with the ground link."""

    def __post_init__(self) -> None:
        if self.pot_volts[1] - self.pot_volts[0] < 0.1:
            raise ValueError("pot_volts must rise by 0.1 V or more")

    def pot_angle(self, volts: float) -> float:
        """A potentiometer's angle in radians, from its voltage (equations 3 and 4)."""
        low, high = self.pot_volts
        return POT_TRAVEL * ((volts - low) / (high - low) - 0.5)


class Profile(Struct, frozen=True):
    """One wearer's calibration. Each range is the value when straight, then the value when bent."""

    lengths_mm: tuple[Length, Length, Length]
    thickness_mm: Length
    """The thickness of the thumb's MCP knuckle."""
    flexion_deg: tuple[Angle, Angle]
    abduction_deg: tuple[Angle, Angle]
    """The second potentiometer's range, starting from fully adducted."""
    mcp_deg: tuple[Angle, Angle] = (0.0, 55.0)
    ip_deg: tuple[Angle, Angle] = (0.0, 80.0)
    glove_volts: tuple[tuple[Volts, Volts], ...] = ((2.0, 3.0),) * 5
    """Each flex sensor's range, from thumb to pinky."""
    linkage: TrackerLinkage = TrackerLinkage()

    def __post_init__(self) -> None:
        for name in ("flexion_deg", "abduction_deg", "mcp_deg", "ip_deg"):
            first, last = getattr(self, name)
            if abs(last - first) < 5:
                raise ValueError(f"{name} spans {abs(last - first):.1f}°, and needs 5° or more")
        if len(self.glove_volts) != len(DIGITS):
            raise ValueError("glove_volts needs five pairs, from thumb to pinky")
        for finger, (straight, bent) in zip(DIGITS, self.glove_volts, strict=True):
            if abs(bent - straight) < 0.1:
                raise ValueError(f"the {finger}'s glove_volts differ by less than 0.1 V")

    def flexion(self, volts: float) -> float:
        """The CMC joint's flexion in radians (equation 1), or NaN if the linkage cannot close."""
        links, metacarpal = self.linkage, self.lengths_mm[0]
        offset = self.thickness_mm / 2 + links.ring_mm
        pot = links.pot_angle(volts) - math.radians(links.pot_offset_deg)
        rocker = math.hypot(offset, metacarpal)
        alpha = four_bar_angle(pot, links.ground_mm, links.crank_mm, links.coupler_mm, rocker)
        return alpha + math.atan2(offset, metacarpal)

    def save(self, path: PathLike) -> None:
        write_document(path, msgspec.to_builtins(self))


# Table 3 gives the lengths and the widths of the ranges. The ranges' starts are assumed.
PRESETS = {
    "volunteer-1": Profile((52, 45, 34), 20, (39, 84), (-25, 25)),
    "volunteer-2": Profile(
        (48, 35, 27), 15, (25.6, 80.6), (-25, 25), linkage=TrackerLinkage(crank_mm=47)
    ),
}

ProfileLike = str | PathLike | Profile


def saved_profile() -> Path:
    """The file in which `thenar teleop --calibrate` saves a profile by default."""
    return config_folder() / "thumb-tracker.toml"


def load_profile(profile: ProfileLike = "volunteer-1") -> Profile:
    """Load "volunteer-1", "volunteer-2" or a TOML file."""
    if isinstance(profile, Profile):
        return profile
    file_path("profile", profile, "volunteer-1, volunteer-2 or a .toml file")
    if isinstance(profile, str) and profile in PRESETS:
        return PRESETS[profile]
    if not Path(profile).suffix and not Path(profile).exists():
        raise InvalidValueError(
            unknown_choice("profile", profile, PRESETS) + " Or give a .toml file."
        )
    return convert(read_document(profile), Profile, profile)
