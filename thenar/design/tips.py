"""Batched kinematics of one finger and its superellipsoid tip against a ball.

Vectors are in the finger's base frame, or in its last link's: x out of the pad, z along the link.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.design.mechanism import FAR
from thenar.kinematics.fingers import FingerChain
from thenar.robots.solids import Tip

ROLL_STEPS, GAP_STEPS = 10, 6
ROLL_TOLERANCE = np.radians(2.0)
"""A rolling contact with more error than this after `ROLL_STEPS` has no solution."""
MAX_GAP = 0.002
_TINY = 1e-12


class RollingSolution(NamedTuple):
    """A finger's joint angles and smallest margin once its tip has rolled onto the ball."""

    angles: Array
    margin: Array
    point: Array
    """The contact point, relative to the end of the last link."""
    normal: Array
    """The tip's normal at that point."""


def pad_of(tip: Tip) -> Array:
    """The middle of the pad, in the last link's frame."""
    return np.asarray(tip.centre + tip.shape.axes.min() * np.array([1.0, 0, 0]))


def link_frames(finger: FingerChain, angles: Array) -> tuple[Array, Array]:
    """The last link's end (n, 3) and axes (n, 3, 3). It is 3 times as fast as `finger.frames`."""
    (swing, first, second), (a, b, c) = angles.T, finger.lengths
    slope = first + second + (finger.rigid_end or 0)
    near, far = (0 * first, first) if finger.rigid_end is None else (first, first + second)
    cos, sin, ahead, down = np.cos(swing), np.sin(swing), np.cos(slope), np.sin(slope)
    out = a * np.cos(near) + b * np.cos(far) + c * ahead
    end = [out * cos, out * sin, -a * np.sin(near) - b * np.sin(far) - c * down]
    axes = [
        [-down * cos, -down * sin, -ahead],
        [-sin, cos, 0 * cos],
        [ahead * cos, ahead * sin, -down],
    ]
    return np.array(end).T, np.array(axes).T


def into_link(finger: FingerChain, angles: Array, vectors: Array) -> Array:
    """Rotate vectors (n, 3) from the finger's base frame into its last link's."""
    slope, (x, y, z) = angles[:, 1] + angles[:, 2] + (finger.rigid_end or 0), vectors.T
    cos, sin, ahead, down = np.cos(angles[:, 0]), np.sin(angles[:, 0]), np.cos(slope), np.sin(slope)
    out = cos * x + sin * y
    return np.array([-down * out - ahead * z, cos * y - sin * x, ahead * out - down * z]).T


def reach_for(
    finger: FingerChain, limits: Array, target: Array, point: Array
) -> tuple[Array, Array]:
    """Find the angles that put `point` of the last link on `target`, and their smallest margin.

    It generalises `FingerChain.solve` to a point that need not be the link's end.
    """
    (x, y, z), (out, side, along), (a, b, c) = target.T, point.T, finger.lengths
    last = c + along + 1j * out
    offset, near, far = a, b, last
    if finger.rigid_end is not None:
        offset, near, far = 0.0, a, b + last * np.exp(1j * finger.rigid_end)
    facing = np.where(x < 0, -1.0, 1.0)  # behind its base, a finger reaches under itself
    radial = facing * np.sqrt(np.maximum(x * x + y * y - side * side, _TINY))
    swing = np.arctan2(radial * y - side * x, radial * x + side * y)
    goal, span = radial - offset - 1j * z, np.abs(far)
    cosine = (goal.real**2 + goal.imag**2 - near**2 - span**2) / (2 * near * span)
    bent = cosine.clip(-1, 1)
    shoulder = np.angle(goal * (near + span * (bent - 1j * np.sqrt(1 - bent * bent))))
    angles = np.array([swing, shoulder, np.arccos(bent) - np.angle(far)])
    room = 1 - np.abs(angles - limits.mean(axis=1)[:, None]) / (np.diff(limits) / 2)
    # Out of reach the elbow stays straight, so the margin comes from the distance instead.
    return angles.T, room.min(axis=0).clip(None, 15 * (1 - np.abs(cosine)))


def roll_onto(
    finger: FingerChain, limits: Array, tip: Tip, ball: tuple[Array, Array, float], angles: Array
) -> RollingSolution:
    """Roll the tip until it is tangent to the ball, from the pad's middle on the nominal contact.

    `ball` is (centres, directions to the nominal contact, radius). Without slip or spin, the
    contact travels equally far over both surfaces. That is Montana's solution for this path.
    """
    centres, places, radius = ball
    count, half = len(centres), tip.turn @ tip.shape.axes
    result = RollingSolution(
        angles.copy(), np.zeros(count), np.zeros((count, 3)), np.zeros((count, 3))
    )
    # Broyden's method on the contact's position, starting from a spherical tip's Jacobian.
    rows, tilt = np.arange(count), np.zeros((count, 2))
    inverse = np.tile(np.diag(1 / (1.25 + half[1:] / radius)), (count, 1, 1))
    miss = _bearing(-into_link(finger, angles, places))
    for attempt in range(ROLL_STEPS):
        step = np.einsum("nij,nj->ni", inverse, miss).clip(-0.7, 0.7)
        tilt = tilt + step
        point, normal, place = _contact(tip, tilt, radius)
        solved, margin = reach_for(finger, limits, centres[rows], point + radius * normal)
        seen = into_link(finger, solved, places[rows])
        change, miss = miss, _bearing(-seen) - _bearing(-place)
        error = np.sqrt(_dot(miss, miss))[:, 0]
        result.angles[rows], result.point[rows], result.normal[rows] = solved, point, normal
        result.margin[rows] = np.minimum(margin, 2 - 2 * error / ROLL_TOLERANCE)
        moved = np.einsum("nij,nj->ni", inverse, change - miss)
        along = np.einsum("ni,nij->nj", step, inverse) / np.maximum(
            _dot(step, moved), 0.2 * _dot(step, step) + _TINY
        )
        inverse = inverse + (step - moved)[:, :, None] * along[:, None]
        going = (error > ROLL_TOLERANCE / 4) & ((attempt < 1) | (margin > -FAR - 6 * error))
        rows, tilt, miss, inverse = rows[going], tilt[going], miss[going], inverse[going]
    return result


def _contact(tip: Tip, tilt: Array, radius: float) -> tuple[Array, Array, Array]:
    """The tip's point and normal at the `_bearing` `tilt`, and the nominal contact's direction."""
    size = np.sqrt(_dot(tilt, tilt)) + _TINY
    ray = np.hstack([np.cos(size), np.sin(size) * tilt / size]) @ tip.turn * tip.shape.axes
    point, normal = (part @ tip.turn.T for part in tip.shape.along(ray))
    point += tip.centre
    chord, turned = pad_of(tip) - point, np.arccos(normal[:, :1].clip(-1, 1))
    arc = np.sqrt(_dot(chord, chord)) / np.sinc(turned / (2 * np.pi)) / radius
    back = chord - _dot(chord, normal) * normal
    back /= np.sqrt(_dot(back, back)) + _TINY
    return point, normal, np.sin(arc) * back - np.cos(arc) * normal


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("ni,ni->n", a, b)[:, None])


def _bearing(directions: Array) -> Array:
    """The angles (n, 2) from +x to unit vectors, resolved towards y and z."""
    aside = np.sqrt(directions[:, 1:2] ** 2 + directions[:, 2:] ** 2) + _TINY
    return np.asarray(directions[:, 1:] * np.arctan2(aside, directions[:, :1]) / aside)


def tip_gaps(tips: list[Tip], frames: list[tuple[Array, Array]]) -> Array:
    """The gap in metres between the nearest two tips, capped at `MAX_GAP`.

    As in `signed_distance`, it is the widest gap between their projections onto any line.
    """
    gaps = np.full(len(frames[0][0]), MAX_GAP)
    for pair in combinations(range(len(tips)), 2):
        between = frames[pair[1]][0] - frames[pair[0]][0]
        size = sum(float(tips[k].shape.axes.max()) for k in pair)
        rows = np.flatnonzero(np.linalg.norm(between, axis=1) < 1.4 * size + MAX_GAP)
        line, widest = unit(between[rows]), np.full(len(between), MAX_GAP)
        widest[rows] = -np.inf
        for step in range(GAP_STEPS):
            link = between[rows]
            for k in pair:  # each is symmetric about its centre
                turn = frames[k][1][rows]
                furthest = tips[k].shape.support(np.einsum("ni,nij->nj", line, turn))
                link -= np.einsum("nij,nj->ni", turn, furthest)
            gap = _dot(link, line)
            widest[rows] = np.maximum(widest[rows], gap[:, 0])
            close = widest[rows] < MAX_GAP
            rows, line = (
                rows[close],
                unit(line + (link - gap * line) / size / (1 + step / 2))[close],
            )
        gaps = np.minimum(gaps, widest)
    return gaps
