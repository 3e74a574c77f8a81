"""The metrics that a scene can measure. Each gives named channels at every control step."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from numbers import Real
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.envs.task import Info
from thenar.kinematics.rotations import rotation_between
from thenar.robots import RobotDescription, RobotState
from thenar.robots.builtin.hand_links import PHALANGES
from thenar.robots.hand_model import digits_of
from thenar.sim import World

Channels = dict[str, Any]

_SIGNED = (-math.inf, math.inf)
_INFO_BOUNDS = dict.fromkeys(("is_success", "estimated"), (0.0, 1.0)) | {"cycles": (0.0, math.inf)}


@dataclass(frozen=True, eq=False)
class StepState:
    """The state of a run after one control step."""

    robot: RobotDescription
    world: World
    state: RobotState
    commanded: Array
    """The commanded actuator positions."""
    target: Callable[[], Array]
    """Returns the task values that were asked for."""
    info: Info

    @cached_property
    def tips(self) -> dict[str, Array]:
        names = (digit.name for digit in digits_of(self.robot))
        return dict(zip(names, self.state.landmarks[4::4], strict=False))

    def by_actuator(self, values: Array, *, linear: bool) -> Channels:
        named = zip(self.robot.actuators, values, strict=True)
        return {actuator.name: value for actuator, value in named if actuator.linear == linear}

    def by_hinge(self, values: Array) -> Channels:
        named = zip(self.robot.joints, values, strict=True)
        return {joint.name: value for joint, value in named if joint.kind == "revolute"}


@dataclass(frozen=True)
class Metric:
    """One value of a scene's `measure` key, and how to sample it."""

    sample: Callable[[StepState], Channels]
    hint: str
    """What a failure usually means."""
    drift: bool = False
    """If true, samples are points, and the metric is their distance from the first one checked."""
    bounds: tuple[float, float] = (0.0, math.inf)
    """The range of possible values, however badly the robot does."""

    def range_of(self, channel: str) -> tuple[float, float]:
        return _INFO_BOUNDS.get(channel, self.bounds) if self.sample is _info else self.bounds


def _tracking(step: StepState) -> Array:
    return np.abs(step.state.actuators - step.commanded)


def _tendon_error(step: StepState) -> Channels:
    errors = np.degrees(np.abs(step.robot.transmission @ step.state.joints - step.state.actuators))
    return {a.name: e for a, e in zip(step.robot.actuators, errors, strict=True) if a.pulleys}


def _turn_error(step: StepState) -> Channels:
    robot, state, target, pairs = step.robot, step.state, step.target(), {}
    if robot.has_wrist:
        pairs["wrist"] = state.wrist_rpy, target[robot.wrist_slice]
    if robot.has_platform:
        pairs["platform"] = state.platform_pose[3:], target[robot.platform_slice][3:]
    return {k: np.degrees(np.linalg.norm(rotation_between(*pair))) for k, pair in pairs.items()}


def _position_error(step: StepState) -> Channels:
    if not step.robot.has_platform:
        return {}
    miss = step.state.platform_pose - step.target()[step.robot.platform_slice]
    return {"platform": 1000 * np.linalg.norm(miss[:3])}


def _phalanges(step: StepState) -> Channels:
    bones = np.diff(step.state.landmarks[1:].reshape(-1, 4, 3), axis=1)
    names = map("_".join, product(step.tips, PHALANGES))
    return dict(zip(names, 1000 * np.linalg.norm(bones, axis=-1).ravel(), strict=False))


def _tip_gaps(step: StepState) -> Channels:
    tips = list(step.tips.items())
    return {
        f"{first}_{second}": 1000 * np.linalg.norm(a - b)
        for index, (first, a) in enumerate(tips)
        for second, b in tips[index + 1 :]
    }


def _coordinates(points: dict[str, Array]) -> Channels:
    return {
        f"{name}_{axis}": 1000 * p[k] for name, p in points.items() for k, axis in enumerate("xyz")
    }


def _positions(step: StepState) -> dict[str, Array]:
    return {name: step.world.pose(name)[0] for name in step.world.objects}


def _on_carrier(step: StepState) -> Channels:
    """Each object's position in millimetres, in the frame of the link that carries it."""
    links = step.world.description.link_columns
    carrier = next(name for name in ("palm", "wrist_platform", "stewart_top") if name in links)
    (origin,), (axes,) = step.world.link_frames([carrier])
    return {name: 1000 * (point - origin) @ axes for name, point in _positions(step).items()}


def _contacts(step: StepState, total: Callable[[list[Any]], float]) -> Channels:
    contacts, objects = step.world.contacts(), step.world.objects
    channels = {name: total([c for c in contacts if c.second == name]) for name in objects}
    return channels | {"robot": total([c for c in contacts if c.second not in objects])}


def _info(step: StepState) -> Channels:
    return {key: float(value) for key, value in step.info.items() if isinstance(value, Real)}


_SERVO = "A servo is reversed, too weak, too slow or blocked."
_POSE = "A loop closure is missing, a servo is reversed, or the kinematics do not match the model."
_CHANGED = "A dimension, a servo or a controller has changed."

METRICS = {
    "loop_gap_mm": Metric(
        lambda f: {name: 1000 * gap for name, gap in f.world.loop_gaps().items()},
        "A loop closure is missing, or the solver has too few steps or iterations.",
    ),
    "tracking_error_deg": Metric(
        lambda f: f.by_actuator(np.degrees(_tracking(f)), linear=False), _SERVO
    ),
    "tracking_error_mm": Metric(lambda f: f.by_actuator(1000 * _tracking(f), linear=True), _SERVO),
    "pose_error_deg": Metric(_turn_error, _POSE, bounds=(0.0, 180.0)),
    "pose_error_mm": Metric(_position_error, _POSE),
    "tendon_error_deg": Metric(_tendon_error, "A tendon is slack, or stretched by a heavy load."),
    "joint_deg": Metric(lambda f: f.by_hinge(np.degrees(f.state.joints)), _CHANGED, bounds=_SIGNED),
    "joint_speed_rad_s": Metric(
        lambda f: f.by_hinge(np.abs(f.state.joint_velocities)),
        "A joint is chattering or has not settled. Is the time step too long?",
    ),
    "phalanx_mm": Metric(_phalanges, "A link length is wrong."),
    "fingertip_mm": Metric(lambda f: _coordinates(f.tips), _CHANGED, bounds=_SIGNED),
    "fingertip_gap_mm": Metric(_tip_gaps, _CHANGED),
    "object_mm": Metric(
        lambda f: _coordinates(_positions(f)), "The object went somewhere else.", bounds=_SIGNED
    ),
    "slip_mm": Metric(_on_carrier, "There is too little friction or grip force.", drift=True),
    "contact_force_n": Metric(
        lambda f: _contacts(f, lambda contacts: sum(c.force for c in contacts)),
        "A servo's strength, a tendon's stiffness or a part's shape has changed.",
    ),
    "penetration_mm": Metric(
        lambda f: _contacts(f, lambda contacts: 1000 * max([0, *(c.depth for c in contacts)])),
        "Parts are jammed together, or the time step is too long.",
    ),
    "info": Metric(_info, "The policy no longer does the task as it did.", bounds=_SIGNED),
}
