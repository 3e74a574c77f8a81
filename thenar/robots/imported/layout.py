"""Infers a hand's open pose, the order of its digits, its palm's direction and its side."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import minimize

from thenar.core.arrays import Array, Mask, unit, vector
from thenar.core.errors import InvalidValueError
from thenar.robots.assembly import Point
from thenar.robots.dimensions import Side
from thenar.robots.imported.notes import Notes
from thenar.robots.imported.point_kinematics import PointKinematics
from thenar.robots.imported.skeleton import Skeleton
from thenar.robots.imported.structure import Branch

MIN_REACH = 0.97
"""A digit is straightened if its reference pose has less than this fraction of its full reach."""
REGULARISATION = 0.02
"""The regularisation weight that keeps a joint at its reference if it does not affect reach."""
MIN_CONFIDENCE = 0.08
"""The least asymmetry in a digit's travel from which its curl direction is trusted."""


@dataclass(frozen=True, eq=False)
class Limb:
    """A digit measured on the open hand. Vectors are in the skeleton's root frame."""

    branch: Branch
    moves: Mask
    """Which actuators move it relative to the palm, shape (actuators,)."""
    root: Array
    tip: Array
    curl: Array
    """The direction in which its tip starts to move when it curls."""
    confidence: float
    """Confidence in `curl`: from 0, if its limits let it bend as far either way, to 1."""

    @property
    def direction(self) -> Array:
        return unit(self.tip - self.root)


def ends_of(skeleton: Skeleton, branch: Branch) -> list[Point]:
    """Returns a digit's first joint and its tip."""
    first, last = branch.steps[0], branch.steps[-1]
    return [
        Point(skeleton.names[first.body], vector(first.anchor)),
        Point(skeleton.names[last.body], vector(branch.end)),
    ]


def moving(skeleton: Skeleton, branch: Branch) -> Mask:
    """Returns a mask of the actuators that move a digit relative to the palm."""
    sweeps = _sweeps(skeleton, skeleton.rest, 1.0)
    frames = skeleton.frames(sweeps)
    last = np.linalg.inv(frames["palm"]) @ frames[skeleton.names[branch.steps[-1].body]]
    return np.asarray(np.abs(last[0] - last[1]).max(axis=(1, 2)) > 1e-4)


def open_pose(skeleton: Skeleton, notes: Notes) -> Array:
    """Returns the file's reference pose, with any curled digit straightened."""
    pose = skeleton.rest.copy()
    for branch in skeleton.structure.branches:
        if (straight := _straightened(skeleton, branch, pose)) is not None:
            pose = straight
            notes.add(
                "Digits that are drawn curled were straightened for the open pose", branch.tip
            )
    return pose


def _straightened(skeleton: Skeleton, branch: Branch, pose: Array) -> Array | None:
    """Returns `pose` with one digit at its longest reach, or None if it is already straight."""
    joints = [Point(skeleton.names[step.body], vector(step.anchor)) for step in branch.steps]
    track, moves = (
        PointKinematics(skeleton.robot, [*joints, ends_of(skeleton, branch)[1]]),
        moving(skeleton, branch),
    )
    if not moves.any():
        raise InvalidValueError(f"has no actuator for the digit that ends in {branch.tip!r}.")

    def reach(poses: Array) -> Array:
        """Returns the distance from each joint to the tip."""
        points = track(poses)
        return np.asarray(np.linalg.norm(points[:-1] - points[-1], axis=-1))

    def whole(positions: Array) -> Array:
        poses = pose.copy()
        poses[moves] = positions
        return poses

    spans, initial_reach = (skeleton.high - skeleton.low)[moves], reach(pose)
    solution = minimize(
        lambda positions: (
            REGULARISATION * np.square((positions - pose[moves]) / spans).sum()
            - np.sum(reach(whole(positions)) / initial_reach)
        ),
        pose[moves],
        method="L-BFGS-B",
        bounds=list(zip(skeleton.low[moves], skeleton.high[moves], strict=True)),
    )
    return (
        whole(solution.x) if (initial_reach < MIN_REACH * reach(whole(solution.x))).any() else None
    )


def limbs_of(skeleton: Skeleton, opened: Array) -> list[Limb]:
    """Measures each digit's base, tip and curl direction in the open pose."""
    limbs = []
    for branch in skeleton.structure.branches:
        track, moves = (
            PointKinematics(skeleton.robot, ends_of(skeleton, branch)),
            moving(skeleton, branch),
        )
        root, tip = track(opened)
        ends, nudged = (track(_sweeps(skeleton, opened, share)[:, moves]) for share in (1.0, 0.15))
        along = unit(tip - root)
        drawn_in = np.linalg.norm(tip - root) - np.linalg.norm(
            ends[..., 1, :] - ends[..., 0, :], axis=-1
        )
        steps = (nudged[..., 1, :] - tip).reshape(-1, 3)
        pulls = unit(steps - np.outer(steps @ along, along))
        weights = np.maximum(drawn_in.ravel(), 0) + 0.02 * np.linalg.norm(steps, axis=-1)
        line = np.linalg.svd(np.sqrt(weights)[:, None] * pulls)[2][0]
        favour = float(weights @ pulls @ line / weights.sum())
        limbs.append(Limb(branch, moves, root, tip, line * (np.sign(favour) or 1), abs(favour)))
    return limbs


def thumb_first(limbs: list[Limb]) -> list[Limb]:
    """Sorts the digits: the thumb, and then the fingers from the one nearest to it.

    The thumb is the digit whose removal leaves the others most alike.
    """

    def unlike(a: Limb, b: Limb) -> float:
        along, size = unit(a.direction + b.direction), a.branch.length() + b.branch.length()
        apart, turn = (a.tip + a.root - b.tip - b.root) / size, float(a.curl @ b.curl)
        turn = turn if min(a.confidence, b.confidence) > MIN_CONFIDENCE else abs(turn)
        angles = np.arccos(np.clip([a.direction @ b.direction, turn], -1, 1)).sum()
        return float(angles + 2 * abs(apart @ along) + 2 * abs(apart @ a.curl))

    def disorder(thumb: Limb) -> float:
        return sum(unlike(*pair) for pair in combinations([k for k in limbs if k is not thumb], 2))

    thumb = min(limbs, key=disorder)
    fingers = [limb for limb in limbs if limb is not thumb]
    middles = np.array([limb.tip + limb.root for limb in fingers]) / 2
    along = unit(np.sum([limb.direction for limb in fingers], axis=0))
    spread = middles - middles.mean(axis=0)
    row = np.linalg.svd(spread - np.outer(spread @ along, along))[2][0]
    row *= np.sign(((thumb.tip + thumb.root) / 2 - middles.mean(axis=0)) @ row) or 1
    return [thumb, *sorted(fingers, key=lambda limb: -float((limb.tip + limb.root) @ row))]


def palm_axes(limbs: list[Limb], knuckles: Array, notes: Notes) -> tuple[Array, Array]:
    """Returns unit vectors along the fingers and out of the palm. `knuckles` omits the thumb."""
    thumb, *fingers = limbs
    along = unit(unit(np.array([limb.tip for limb in fingers]) - knuckles).sum(axis=0))
    facing = unit(np.cross(knuckles[0] - knuckles[-1], along))
    curls = np.array([limb.curl for limb in fingers])
    if np.abs(curls @ facing).mean() < 0.7:  # the knuckles do not form a row across the palm
        facing = unit(curls[0] - (curls[0] @ along) * along)
    favour = np.mean([limb.confidence * limb.curl @ facing for limb in fingers])
    if abs(favour) < MIN_CONFIDENCE:
        notes.add(
            "Its fingers bend as far either way, so the palm was taken to face where the thumb is. "
            "Check the side."
        )
        favour = ((thumb.tip + thumb.root) / 2 - knuckles.mean(axis=0)) @ facing
    return along, facing * (np.sign(favour) or 1)


def side_of(along: Array, facing: Array, knuckles: Array) -> Side:
    return "right" if np.cross(along, facing) @ (knuckles[0] - knuckles[-1]) > 0 else "left"


def _sweeps(skeleton: Skeleton, pose: Array, share: float) -> Array:
    """Moves each actuator in turn by `share` of the way from `pose` to each limit.

    Returns poses of shape (2, actuators, actuators).
    """
    room = np.array([skeleton.low, skeleton.high]) - pose
    return np.asarray(pose + share * room[:, None] * np.eye(len(pose)))
