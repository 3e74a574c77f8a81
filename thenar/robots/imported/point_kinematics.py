"""Forward kinematics of a few points, which is faster than that of the whole hand."""

from collections.abc import Sequence

import numpy as np

from thenar.core.arrays import Array
from thenar.kinematics.tree import transform_points
from thenar.robots.assembly import Point
from thenar.robots.description import RobotDescription
from thenar.robots.free_motion import FreeMotion


class PointKinematics:
    """Maps poses (..., actuators) to a few points (..., points, 3), using only their links."""

    def __init__(self, robot: RobotDescription, points: Sequence[Point]) -> None:
        needed = {point.link for point in points}
        for link in robot.assembly.links[::-1]:
            if link.name in needed and link.joint:
                needed.add(link.joint.parent)
        links = [link for link in robot.assembly.links if link.name in needed]
        self._motion = FreeMotion(robot, links)
        self._links = np.array([[link.name for link in links].index(p.link) for p in points])
        self._offsets = np.array([point.xyz for point in points])

    def __call__(self, pose: Array) -> Array:
        frames = self._motion.tree.frames(self._motion.joints(pose))
        return transform_points(frames, self._links, self._offsets)
