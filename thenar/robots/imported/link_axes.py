"""Gives an imported hand's links the axis convention of the built-in hands."""

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.robots.imported import layout
from thenar.robots.imported.frames import transform_of
from thenar.robots.imported.skeleton import Skeleton
from thenar.robots.imported.survey import Survey


def link_axes(skeleton: Skeleton, survey: Survey, opened: Array) -> dict[str, Array]:
    """Returns the `Changes` that put each link's z along its bone and its x out of its pad."""
    axes = dict.fromkeys(survey.frames, survey.to_palm[:3, :3])
    for number, (limb, digit) in enumerate(zip(survey.limbs, survey.digits, strict=True)):
        points = survey.at(survey.landmarks[number])
        pad, last = survey.to_palm[0, :3], limb.branch.steps[-1]
        if number == 0:
            pad = _thumb_pad(skeleton, survey, opened)
        ends = np.array([[0, 1], [1, 3 if digit.phalanges[1] == digit.phalanges[2] else 2], [2, 3]])
        across = np.cross(points[3] - points[0 if number else 2], pad)
        if last.axis is not None:
            hinge = survey.frames[digit.phalanges[2]][:3, :3] @ last.axis
            across = hinge * (np.sign(hinge @ across) or 1)
        for link, (start, end) in list(zip(digit.phalanges, points[ends], strict=True))[::-1]:
            along = unit(end - start)
            if np.linalg.norm(out := np.cross(unit(across), along)) > 0.1:
                axes[link] = np.array([unit(out), np.cross(along, unit(out)), along])
    changes = {
        k: transform_of(link_rotation @ survey.frames[k][:3, :3])
        for k, link_rotation in axes.items()
    }
    return changes | {skeleton.assembly.links[0].name: survey.to_palm}


def _thumb_pad(skeleton: Skeleton, survey: Survey, opened: Array) -> Array:
    """Guesses where the thumb's pad faces: the way it bends most, or else towards the fingers."""
    limb, points = survey.limbs[0], survey.at(survey.landmarks[0])
    last = limb.branch.steps[-1]
    link = skeleton.names[last.body]
    joint = skeleton.assembly.links[skeleton.robot.link_columns[link]].joint
    if last.axis is not None and joint and joint.limits:
        home = skeleton.homes_at(opened)[joint.name]
        favour = (sum(joint.limits) - 2 * home) / np.ptp(joint.limits)
        if abs(favour) > layout.MIN_CONFIDENCE:
            hinge = survey.frames[link][:3, :3] @ joint.axis
            return np.asarray(favour * np.cross(hinge, points[3] - points[2]))
    if limb.confidence > layout.MIN_CONFIDENCE:
        return limb.curl
    return np.asarray(survey.at(survey.landmarks[1])[3] - points[3])
