"""The upturned palm: where a cube is placed on it, and the frame that the cube is measured in."""

from functools import lru_cache

import numpy as np

from thenar.contact import hulls
from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.envs.state import TaskState
from thenar.kinematics.tree import transform_points
from thenar.robots import RobotDescription
from thenar.robots.chain import hand_links, tree_of
from thenar.robots.hand_model import KNUCKLES

TOWARDS_HEEL = 0.2
"""A cube is placed at this fraction of the way from the knuckles to the heel of the hand."""
GRID = 41
"""Points along each side of the height map."""


class Palm:
    """A height map of the open hand, and a frame that moves with the palm.

    At home the frame has the world's axes, with z up.

    Args:
        robot: A hand on the stand.
        side: The cube's edge length in metres.
    """

    def __init__(self, robot: RobotDescription, side: float) -> None:
        links, columns = robot.assembly.links, robot.link_columns
        home = np.array([link.joint.home for link in links if link.joint])
        positions, rotations = frames = tree_of(links).frames(home)
        points = robot.assembly.landmarks
        on, offsets = [columns[point.link] for point in points], [point.xyz for point in points]
        landmarks = transform_points(frames, np.array(on), np.array(offsets))
        knuckles = np.unique(landmarks[KNUCKLES], axis=0).mean(axis=0)
        middle = (knuckles + TOWARDS_HEEL * (landmarks[0] - knuckles))[:2]
        steps = np.linspace(-side, side, GRID)
        self._side, self._grid = side, (steps[:, None] + 1j * steps).ravel()
        samples = np.zeros((GRID**2, 3))
        samples[:, :2] = middle + np.column_stack([self._grid.real, self._grid.imag])
        self._heights = np.full(len(samples), -np.inf)
        hand = [columns[link.name] for link in hand_links(robot)]
        for k in hand:
            for collider in links[k].colliders:
                hull = positions[k] + collider.mesh().vertices @ rotations[k].T
                tops, _, hit = hulls.ray_exits(hull, samples, np.eye(3)[2])
                self._heights[hit] = np.maximum(self._heights[hit], tops[hit, 2])
        self.origin: Array = np.array([*middle, self.resting_height(np.zeros(2), 0.0)])
        """World position, at home, of the centre of an unrotated cube resting mid-palm."""
        if not np.isfinite(self.origin).all():
            raise InvalidValueError(f"{robot.name} has no palm to lay a cube on")
        self._link, self._axes = links[hand[0]].name, rotations[hand[0]].T
        self._offset = self._axes @ (self.origin - positions[hand[0]])

    def resting_height(self, offset: Array, heading: float) -> float:
        """The world's z of a level cube's centre, when it just touches the hand from above.

        Args:
            offset: (2,) metres from the origin.
            heading: Radians about the vertical.
        """
        local = (self._grid - complex(*offset)) * np.exp(-1j * heading)
        reach = self._side / 2 + 2 * self._side / GRID
        under = np.maximum(abs(local.real), abs(local.imag)) < reach
        return float(self._heights[under].max() + self._side / 2)

    def frame(self, state: TaskState) -> tuple[Array, Array]:
        """Returns the palm frame's world positions (worlds, 3) and rotations (worlds, 3, 3)."""
        position, rotation = state.link_pose(self._link)
        return position + rotation @ self._offset, rotation @ self._axes


palm_of = lru_cache(maxsize=8)(Palm)
