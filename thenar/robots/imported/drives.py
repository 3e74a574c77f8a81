"""Decides what drives each joint of an imported hand: an actuator, a tendon, a mimic or nothing."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.robots.assembly import Gear, Pulley
from thenar.robots.formats.model import Model, ModelActuator, ModelJoint, ModelTendon
from thenar.robots.imported.notes import Notes
from thenar.robots.imported.settings import HandSettings, SettingError

Limits = tuple[float, float]

DEFAULT_LIMITS = {"revolute": (-np.pi / 2, np.pi / 2), "prismatic": (-0.02, 0.02)}
"""The limits for a driven joint that the model leaves unlimited. Assumed."""
MAX_SLACK = 0.2
"""The most radians that a return spring pulls a tendon's joints back past their rest pose."""


@dataclass
class PlannedActuator:
    """An actuator, before its servo is chosen."""

    name: str
    limits: Limits
    joint: str
    pulleys: tuple[Pulley, ...] = ()
    effort: float | None = None
    speed: float | None = None


@dataclass
class Drives:
    """The limits, actuators, mimics and locks of a hand's joints, by their names in the model."""

    limits: dict[str, Limits | None]
    rest: dict[str, float]
    """Each joint's position in the file's reference pose, as far as limits and mimics allow."""
    actuators: list[PlannedActuator] = field(default_factory=list)
    gears: dict[str, Gear] = field(default_factory=dict)
    """The mimic constraints, by the follower's name."""
    locked: set[str] = field(default_factory=set)


def file_unit(joint: ModelJoint) -> float:
    return 0.001 if joint.kind == "prismatic" else np.pi / 180


def find_drives(
    model: Model,
    joints: dict[str, ModelJoint],
    in_loops: set[str],
    settings: HandSettings,
    notes: Notes,
) -> Drives:
    """Assigns a drive to each of the hand's revolute and prismatic `joints`, or locks it.

    The joints `in_loops` may stay passive.
    """
    limits = {name: _ordered(joint, notes) for name, joint in joints.items()}
    rest = {name: _clamped(joints[name].reference, limits[name]) for name in joints}
    drives = Drives(limits, rest)
    for name, position in settings.fixed.items():
        _require_joint(name, joints, ("fixed", name))
        rest[name] = position * file_unit(joints[name])
        drives.locked.add(name)
    tendons = {tendon.name: tendon for tendon in model.tendons}
    wanted = [each for each in model.actuators or () if _moves_hand(each, tendons, joints, notes)]
    _add_gears(drives, model, joints, settings, {each.joint for each in wanted}, notes)
    for name, joint_limits in limits.items():
        if (
            joint_limits
            and joint_limits[1] - joint_limits[0] < 1e-6
            and name not in {*drives.gears, *drives.locked}
        ):
            notes.add("Joints with no travel were locked", name)
            drives.locked.add(name)
    if not wanted:
        if model.actuators is not None:
            notes.add("It has no actuators, so each joint that mimics no other was given one.")
        free = (name for name in joints if name not in {*drives.gears, *drives.locked, *in_loops})
        wanted = [ModelActuator(name, name) for name in free]
    pulled = {each.tendon for each in wanted}
    driven = {each.joint for each in wanted}
    driven |= {joint for name in pulled if name for joint, _ in tendons[name].weights}
    for tendon in model.tendons:
        if tendon.name not in pulled and any(joint in joints for joint, _ in tendon.weights):
            _add_coupling(drives, tendon, driven, notes)
    _flatten(drives)
    _add_actuators(drives, wanted, tendons, joints, notes)
    moved = {pulley.joint for each in drives.actuators for pulley in each.pulleys}
    moved |= {each.joint for each in drives.actuators} | in_loops
    for name in joints:
        if name not in {*moved, *drives.gears, *drives.locked}:
            notes.add("Joints that nothing drives were locked", name)
            drives.locked.add(name)
    return drives


def direct_drive(
    drives: Drives, joint: ModelJoint, actuator: ModelActuator, notes: Notes
) -> PlannedActuator:
    """Returns a drive on one joint, and updates that joint's limits and rest in `drives`."""
    if (limits := drives.limits[joint.name] or actuator.limits) is None:
        low, high = DEFAULT_LIMITS[joint.kind]
        limits = joint.reference + low, joint.reference + high
        notes.add("Driven joints without limits were given ±90°, or ±20 mm", joint.name)
    drives.limits[joint.name] = limits
    if actuator.limits:
        both = max(limits[0], min(actuator.limits)), min(limits[1], max(actuator.limits))
        limits = both if both[1] - both[0] > 0.1 * (limits[1] - limits[0]) else limits
    drives.rest[joint.name] = _clamped(drives.rest[joint.name], limits)
    return PlannedActuator(
        actuator.name, limits, joint.name, (), actuator.effort or joint.effort, joint.velocity
    )


def apply_limits(
    drives: Drives, settings: HandSettings, joints: dict[str, ModelJoint], notes: Notes
) -> None:
    """Applies the robot file's limits, and widens each follower's limits to suit its leader's."""
    if not drives.actuators:
        raise InvalidValueError("has no joint in its hand that can be driven.")
    by_name = {each.name: each for each in drives.actuators}
    for name, setting in settings.actuators.items():
        if name not in by_name:
            if name in drives.locked or name in drives.gears:
                continue  # the robot file has since locked or coupled it
            raise SettingError(("actuators", name), unknown_choice("actuator", name, by_name))
        drive = by_name[name]
        if setting.limits:
            low, high = (file_unit(joints[drive.joint]) * each for each in setting.limits)
            if high - low < 1e-4:
                raise SettingError(("actuators", name, "limits"), "`limits` must rise")
            if not np.allclose(
                (low, high), drive.limits, atol=0.01 * file_unit(joints[drive.joint])
            ):  # the robot file rounds the limits
                drive.limits = low, high
            if not drive.pulleys:
                drives.limits[drive.joint] = _spanning(drive.limits, drives.limits[drive.joint])
                drives.rest[drive.joint] = _clamped(drives.rest[drive.joint], drive.limits)
    for name, gear in list(drives.gears.items()):
        drives.rest[name] = gear.ratio * drives.rest[gear.leader] + gear.offset
        if gear.leader in drives.locked or not gear.ratio:
            drives.locked.add(drives.gears.pop(name).follower)
        elif (leader := drives.limits[gear.leader]) and (follower_limits := drives.limits[name]):
            low, high = sorted(gear.ratio * each + gear.offset for each in leader)
            drives.limits[name] = wide = _spanning((low, high), follower_limits)
            if np.abs(np.subtract(wide, follower_limits)).max() > file_unit(joints[name]):
                notes.add("Limits were widened to let mimics follow their leaders", name)


def _add_gears(
    drives: Drives,
    model: Model,
    joints: dict[str, ModelJoint],
    settings: HandSettings,
    actuated: set[str | None],
    notes: Notes,
) -> None:
    for each in model.mimics:
        follower, leader, ratio, offset = each.follower, each.leader, each.ratio, each.offset
        if follower not in joints or follower in drives.locked or follower in settings.mimics:
            continue
        if leader not in joints:
            notes.add("Mimics of joints outside the hand were left out", follower)
            continue
        if follower in actuated and leader not in {*actuated, *drives.gears} and ratio:
            follower, leader, ratio, offset = leader, follower, 1 / ratio, -offset / ratio
        drives.gears[follower] = Gear(follower, leader, ratio, offset)
    for follower, setting in settings.mimics.items():
        _require_joint(follower, joints, ("mimics", follower))
        _require_joint(setting.leader, joints, ("mimics", follower, "leader"))
        offset = setting.offset * file_unit(joints[follower])
        if follower not in drives.locked:
            drives.gears[follower] = Gear(follower, setting.leader, setting.ratio, offset)


def _add_coupling(
    drives: Drives, tendon: ModelTendon, driven: set[str | None], notes: Notes
) -> None:
    """Turns an unactuated tendon between two joints into a mimic constraint."""
    weights = [(joint, weight) for joint, weight in tendon.weights if weight]
    free = [k for k, (j, _) in enumerate(weights) if j not in {*driven, *drives.gears}]
    inside = all(joint in drives.limits for joint, _ in weights)
    if not (len(weights) == 2 and free and inside and (tendon.limits or tendon.stiffness)):
        notes.add("Tendons that no motor pulls were left out", tendon.name)
        return
    (follower, follower_weight), (leader, leader_weight) = weights[free[-1]], weights[1 - free[-1]]
    length = tendon.spring_rest if tendon.stiffness else float(np.mean(tendon.limits or 0))
    drives.gears[follower] = Gear(
        follower,
        leader,
        -leader_weight / follower_weight,
        (length - tendon.offset) / follower_weight,
    )
    notes.add("Tendons that couple two joints became mimics", tendon.name)


def _flatten(drives: Drives) -> None:
    """Resolves chains of mimics, so that no leader is itself a follower."""
    for name, gear in drives.gears.items():
        for _ in drives.gears:
            if above := drives.gears.get(gear.leader):
                offset = gear.ratio * above.offset + gear.offset
                gear = Gear(name, above.leader, gear.ratio * above.ratio, offset)
        if gear.leader in drives.gears:
            raise SettingError(("mimics",), f"the joint {name!r} ends up following itself")
        drives.gears[name] = gear


def _add_actuators(
    drives: Drives,
    wanted: list[ModelActuator],
    tendons: dict[str, ModelTendon],
    joints: dict[str, ModelJoint],
    notes: Notes,
) -> None:
    """Adds the actuators, with at most one on each joint.

    A joint that two tendons cross goes to the tendon in which it has the larger share of the
    weights.
    """
    weights = [
        _on_leaders(
            drives, tendons[each.tendon].weights if each.tendon else [(each.joint or "", 1)]
        )
        for each in wanted
    ]
    owners: dict[str, tuple[float, int]] = {}
    for number, (each, row) in enumerate(zip(wanted, weights, strict=True)):
        for joint, weight in row.items():
            claim = abs(weight) / sum(map(abs, row.values())) + (each.joint == joint)
            if claim > owners.get(joint, (0.0, 0))[0] + 1e-9:
                owners[joint] = claim, number
    for number, (each, row) in enumerate(zip(wanted, weights, strict=True)):
        kept = {joint: weight for joint, weight in row.items() if owners[joint][1] == number}
        if not kept:
            notes.add(
                "Actuators of joints that are locked or have another were left out", each.name
            )
            continue
        if len(kept) < len(row):
            notes.add("Tendons now pass only the joints that have no other drive", each.name)
        if len(kept) > 1:
            drives.actuators.append(_tendon_drive(drives, each, kept, joints, notes))
            continue
        ((joint, weight),) = kept.items()
        if joint != each.joint:
            notes.add("Actuators that move a single joint are counted in its angle", each.name)
            each = replace(each, limits=None, effort=each.effort and each.effort * abs(weight))
        drives.actuators.append(direct_drive(drives, joints[joint], each, notes))


def _on_leaders(drives: Drives, weights: Iterable[tuple[str, float]]) -> dict[str, float]:
    """Moves each follower's weight to its leader, and drops locked joints and tiny weights."""
    totals: dict[str, float] = {}
    for joint, weight in weights:
        gear = drives.gears.get(joint, Gear(joint, joint, 1.0))
        if gear.leader in drives.limits and gear.leader not in drives.locked:
            totals[gear.leader] = totals.get(gear.leader, 0.0) + weight * gear.ratio
    most = max(map(abs, totals.values()), default=0.0)
    return {joint: weight for joint, weight in totals.items() if abs(weight) > 0.02 * most}


def _tendon_drive(
    drives: Drives,
    actuator: ModelActuator,
    weights: dict[str, float],
    joints: dict[str, ModelJoint],
    notes: Notes,
) -> PlannedActuator:
    """Returns a tendon drive.

    It pulls in the direction in which its joints have most travel, and they reach their limits
    together.
    """
    for name in weights:
        direct_drive(drives, joints[name], ModelActuator(name, name), notes)
    raw, rest = np.array([*weights.values()]), np.array([drives.rest[name] for name in weights])
    room = np.array([drives.limits[name] for name in weights]) - rest[:, None]
    gammas = raw / np.abs(raw).sum()
    gammas *= 1 if gammas @ room.sum(axis=1) >= 0 else -1
    ahead, behind = np.abs(np.where(gammas[:, None] > 0, room[:, ::-1], room)).T
    shares = np.maximum(ahead / ahead.max(), 0.05)
    travel, start = float(np.abs(gammas) @ shares), float(gammas @ rest)
    back = min(float((behind / shares).min()), MAX_SLACK)
    notes.add(
        "Tendons pull against return springs, and are counted in their joints' weighted mean angle",
        actuator.name,
    )
    return PlannedActuator(
        actuator.name,
        (start - travel * back, start + travel * float(ahead.max())),
        next(iter(weights)),
        tuple(map(Pulley, weights, gammas.tolist(), (shares * np.sign(gammas)).tolist())),
        actuator.effort and actuator.effort * float(np.abs(raw).sum()),
    )


def _moves_hand(
    actuator: ModelActuator,
    tendons: dict[str, ModelTendon],
    joints: dict[str, ModelJoint],
    notes: Notes,
) -> bool:
    """Whether an actuator moves any joint of the hand. If not, that is noted."""
    moves = (
        [j for j, _ in tendons[actuator.tendon].weights] if actuator.tendon else [actuator.joint]
    )
    if not (inside := any(joint in joints for joint in moves)):
        notes.add("Actuators that move no hinge or slider of the hand were left out", actuator.name)
    return inside


def _ordered(joint: ModelJoint, notes: Notes) -> Limits | None:
    if joint.limits and joint.limits[0] > joint.limits[1]:
        notes.add("Limits that were the wrong way round were swapped", joint.name)
    return joint.limits and (min(joint.limits), max(joint.limits))


def _clamped(position: float, limits: Limits | None) -> float:
    return min(max(position, limits[0]), limits[1]) if limits else position


def _spanning(first: Limits, second: Limits | None) -> Limits:
    return (min(first[0], second[0]), max(first[1], second[1])) if second else first


def _require_joint(name: str, joints: dict[str, ModelJoint], keys: tuple[str, ...]) -> None:
    if name not in joints:
        raise SettingError(keys, unknown_choice("joint of the hand", name, joints))
