"""The mechanisms that the commands know by name, and the units in which they are shown."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.design.hands import HeldBall
from thenar.design.linkages import FiveBar, Scara
from thenar.design.mechanism import Mechanism
from thenar.design.montecarlo import Workspace
from thenar.design.platforms import PlatformRange, WristRange
from thenar.robots import load_robot
from thenar.robots.builtin.presets import ROBOTS
from thenar.robots.builtin.three_finger import ThreeFingerModel

NAMES = ("five-bar", "scara", "stewart", "stewart-crossed", "wrist", "three-finger", "salisbury")
_OPTIONS = {
    "links": FiveBar,
    "arm": Scara,
    "radius": HeldBall,
    "contact": HeldBall,
    "cone": HeldBall,
    "tilt": HeldBall | PlatformRange,
}


@dataclass(frozen=True)
class MechanismPreset:
    """A mechanism with its default kind of workspace and sampler.

    In each method, `angles` says whether orientations are measured rather than positions.
    """

    mechanism: Mechanism
    kind: str = "constant"
    sampler: str = "sobol"
    length: str = ""
    """The unit in which positions are shown: "mm", or empty for the links' own unit."""

    def scale(self, angles: bool) -> float:
        """The factor from the mechanism's units to the displayed ones."""
        return math.degrees(1) if angles else 1000.0 if self.length else 1.0

    def home(self, angles: bool) -> Array | None:
        """The default position at which orientations are measured."""
        mechanism = self.mechanism
        return (
            mechanism.platform.home[:3] if angles and isinstance(mechanism, PlatformRange) else None
        )

    def unit(self, angles: bool) -> str:
        power = "²" if self.mechanism.positions == 2 else "³"
        return "deg³" if angles else f"{self.length or 'unit'}{power}"

    def axes(self, angles: bool) -> tuple[str, ...]:
        return ("roll", "pitch", "yaw") if angles else ("x", "y", "z")[: self.mechanism.positions]

    def figures(self, estimate: Workspace) -> dict[str, Any]:
        """Convert a result to a dictionary in the displayed units."""
        angles = estimate.region.kind == "orientations"
        scale = self.scale(angles) ** len(self.axes(angles))
        result: dict[str, Any] = {"volume": scale * estimate.volume, "ci95": scale * estimate.ci95}
        result |= {"unit": self.unit(angles), "kind": estimate.region.kind}
        result |= {"samples": estimate.samples, "accepted": estimate.accepted}
        if estimate.condition_index:
            result["condition_index"], result["condition_index_ci95"] = estimate.condition_index
        return result


def preset(name: str, **options: Any) -> MechanismPreset:
    """Build a preset from a name or a robot file, and the options of ``thenar workspace``.

    An option that was not given is None.
    """
    overrides = {key: value for key, value in options.items() if value is not None}
    chosen = _build(name, overrides)
    for key in overrides:
        if not isinstance(chosen.mechanism, _OPTIONS[key]):
            raise InvalidValueError(f"--{key} means nothing for {name}")
    return chosen


def _build(name: str, overrides: dict[str, Any]) -> MechanismPreset:
    if name == "five-bar":
        return MechanismPreset(FiveBar(*overrides.get("links", (4, 1, 1, 1, 3))))
    if name == "scara":
        return MechanismPreset(Scara(*overrides.get("arm", ())))
    if name not in ROBOTS and not name.lower().endswith(".toml"):
        raise InvalidValueError(
            unknown_choice("mechanism", name, NAMES) + " Or give a robot's .toml file."
        )
    sizes = load_robot(name).dimensions
    settings: dict[str, Any] = {
        k: math.radians(overrides[k]) for k in ("cone", "tilt") if k in overrides
    }
    if sizes.tripod:
        model = ThreeFingerModel(sizes.tripod)
        settings |= {"radius": overrides["radius"] / 1000} if "radius" in overrides else {}
        shapes = tuple(tip.shape for tip in model.tips)
        ball = HeldBall(
            model.ideal, contact=overrides.get("contact", "spherical"), shapes=shapes, **settings
        )
        return MechanismPreset(ball, "average", "importance", "mm")
    if sizes.stewart:
        settings.pop("cone", None)
        return MechanismPreset(PlatformRange(sizes.stewart.ideal(), **settings), length="mm")
    if sizes.wrist:
        return MechanismPreset(WristRange(sizes.wrist), "orientations")
    raise InvalidValueError(f"{name} has no platform, wrist or three-fingered hand to measure")


def parse_sweep(text: str) -> tuple[str, Array]:
    """Parse ``radius=5,10,20``, or ``radius=5:40:8`` for eight values from 5 to 40."""
    name, _, values = text.partition("=")
    name = name.strip().replace("_", "-")
    try:
        if ":" in values:
            first, last, count = values.split(":")
            numbers = np.linspace(float(first), float(last), min(int(count), 101))
        else:
            numbers = np.array(values.split(","), dtype=float)
    except ValueError:
        numbers = np.zeros(0)
    if name not in ("radius", "max-condition") or not 1 <= len(numbers) <= 100:
        raise InvalidValueError(
            f"the sweep {text!r:.60} is not like radius=5:40:8 or max-condition=3,10,100, "
            "with up to 100 values"
        )
    return name, numbers
