"""Places MediaPipe's four landmarks along a digit, whatever joints the model gives it."""

import numpy as np

from thenar.core.arrays import Array, unit, vector
from thenar.robots.assembly import Point
from thenar.robots.imported.frames import moved
from thenar.robots.imported.skeleton import Skeleton
from thenar.robots.imported.structure import Branch

SAME_PLACE = 0.13
"""Joints closer together than this fraction of a digit's length count as one knuckle."""
PARALLEL, TWISTING = np.cos(np.radians(30.0)), np.cos(np.radians(35.0))
_MISSING = {1: (0.42, 0.72), 2: (0.55,)}
"""Where the missing landmarks go, as fractions of the last link, by the number of knuckles."""


def joint_landmarks(
    skeleton: Skeleton, frames: dict[str, Array], branch: Branch, *, thumb: bool
) -> list[Point]:
    """Returns the three landmarks before the tip.

    Each lies on its joint's axis, in line with the landmarks after it.
    """
    last = skeleton.names[branch.steps[-1].body]
    tip = ahead = moved(frames[last], branch.end)
    knuckles: list[tuple[str, Array]] = []
    bending, near = None, SAME_PLACE * branch.length()
    for step in branch.steps[::-1]:
        link = skeleton.names[step.body]
        point = moved(frames[link], step.anchor)
        if step.axis is not None:
            axis = frames[link][:3, :3] @ step.axis
            slide = (ahead - point) @ axis
            if step is not branch.steps[0] and abs(unit(tip - point) @ axis) > TWISTING:
                continue
            bending = axis if bending is None else bending
            if not thumb and abs(axis @ bending) < PARALLEL:
                continue
            point = point + axis * np.clip(slide, -1.5 * near, 1.5 * near)
        if np.linalg.norm(point - ahead) > near:
            knuckles.insert(0, (link, point))
            ahead = point
    if not knuckles:
        knuckles = [(skeleton.names[branch.steps[0].body], branch.line[0])]
    knuckles = [knuckles[0], *knuckles[1:][-2:]] if thumb else knuckles[-3:]
    start = knuckles[-1][1]
    knuckles += [(last, start + share * (tip - start)) for share in _MISSING.get(len(knuckles), ())]
    return [Point(link, vector(moved(np.linalg.inv(frames[link]), at))) for link, at in knuckles]


def hand_landmarks(heel: Point, digits: list[list[Point]]) -> tuple[Point, ...]:
    """Returns the heel and the digits' landmarks. A missing finger repeats its neighbour's."""
    return (heel, *(point for k in range(5) for point in digits[min(k, len(digits) - 1)]))
