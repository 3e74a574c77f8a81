"""Maps a hand's actuator positions to its joint positions, when nothing touches it."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.assembly import Link
from thenar.robots.chain import tree_of
from thenar.robots.description import RobotDescription


class FreeMotion:
    """Computes the unloaded joint positions of some of a hand's links.

    The first of `links` is the root. A pose is the positions of the hand's actuators. Joints are in
    the order of `tree`, which includes the fixed ones.
    """

    def __init__(self, robot: RobotDescription, links: Sequence[Link]) -> None:
        self.tree, hand = tree_of(links), robot.hand_slice
        joints = [link.joint for link in links[1:] if link.joint]
        names, actuators = [joint.name for joint in joints], robot.actuator_names[hand]
        selection = np.equal.outer(robot.joint_names, names)
        self.low, self.high = np.array([each.limits for each in robot.actuators[hand]]).T
        self.transmission = robot.transmission[hand] @ selection
        self.spread = robot.spread[hand] @ selection
        self._offset = robot.joint_home @ selection - robot.home[hand] @ self.spread
        self._tables = []
        for linkage in robot.assembly.linkages:
            if kept := [k for k, name in enumerate(linkage.joints) if name in names]:
                inputs = [actuators.index(name) for name in linkage.actuators]
                columns = [names.index(linkage.joints[k]) for k in kept]
                self._tables.append((inputs, columns, linkage.table[..., kept]))

    def joints(self, pose: Array) -> Array:
        """Returns joint positions (..., joints) for poses (..., actuators)."""
        joints: Array = pose @ self.spread + self._offset
        for inputs, columns, table in self._tables:
            joints[..., columns] = interpolated(table, self._fractions(pose, inputs))
        return joints

    def jacobian(self, pose: Array) -> Array:
        """Returns the Jacobian of `joints`, shape (..., joints, actuators).

        Without linkages it is constant, and has shape (joints, actuators).
        """
        if not self._tables:
            return np.asarray(self.spread.T)
        jacobian = np.tile(self.spread.T, (*pose.shape[:-1], 1, 1))
        for inputs, columns, table in self._tables:
            fractions, steps = self._fractions(pose, inputs), 0.02 * np.eye(len(inputs))
            for step, column in zip(steps, inputs, strict=True):
                rise = interpolated(table, fractions + step) - interpolated(table, fractions - step)
                jacobian[..., columns, column] = rise / (0.04 * (self.high - self.low)[column])
        return jacobian

    def _fractions(self, pose: Array, inputs: list[int]) -> Array:
        """Returns how far each actuator in `inputs` is through its travel, from 0 to 1."""
        return np.asarray(((pose - self.low) / (self.high - self.low))[..., inputs])


def interpolated(table: Array, fractions: Array) -> Array:
    """Interpolates multilinearly along all but the last axis of `table`.

    `fractions` has shape (..., axes), and runs from 0 to 1 along each axis.
    """
    cells = np.array(table.shape[:-1]) - 1
    first = np.floor(fractions * cells).clip(0, cells - 1).astype(int)
    within, total = fractions * cells - first, np.zeros(1)
    for corner in product((0, 1), repeat=len(cells)):
        weight = np.where(corner, within, 1 - within).prod(axis=-1, keepdims=True)
        total = total + weight * table[tuple(np.moveaxis(first + corner, -1, 0))]
    return total
