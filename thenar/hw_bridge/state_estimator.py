"""Estimates a real robot's joints and landmarks from its measured servo positions.

A simulated twin follows the measurements. It models how tendons and linkages distribute a servo's
motion, but lags by a control step or two. Kinematics corrects the remaining difference.
"""

from functools import lru_cache

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.robots import RobotDescription
from thenar.robots.actions import drives_of
from thenar.robots.chain import tree_of
from thenar.sim.engine import RobotReadings


class StateEstimator:
    def __init__(self, robot: RobotDescription) -> None:
        self._robot, links, columns = robot, robot.assembly.links, robot.link_columns
        self._tree = tree_of(links)
        names = [link.joint.name for link in links if link.joint]
        self._to_tree = 1.0 * np.equal.outer(robot.joint_names, names)
        carries = self._tree.ancestor_mask
        looped = np.zeros(len(names), bool)
        for loop in robot.assembly.loops:
            looped |= carries[columns[loop.first.link]] != carries[columns[loop.second.link]]
        self._open_chain = ~looped
        """A mask of the joints outside closed loops. Only these can be corrected one by one."""
        # An imported hand's joint compliance models its servo's, so the encoder measures it too.
        imported = robot.actuators[robot.hand_slice] if robot.imported else ()
        self.on_the_shaft: Mask = np.array(
            [not (each.pulleys if each in imported else each.elastic) for each in robot.actuators]
        )
        """A mask of the actuators whose encoder measures the joint angle directly."""
        points = robot.assembly.landmarks
        self._links = np.array([columns[point.link] for point in points], int)
        self._offsets = np.array([point.xyz for point in points]).reshape(-1, 3)

    def encoders(self, readings: RobotReadings) -> Array:
        """The positions that simulated robots' encoders would report, (worlds, actuators)."""
        joints = readings.joints @ self._robot.transmission.T
        return np.where(self.on_the_shaft, joints, readings.actuators)

    def corrected(self, twin: RobotReadings, positions: Array) -> RobotReadings:
        """The twin's readings (worlds, ...), shifted so that its actuators are at `positions`."""
        robot = self._robot
        shift = (positions - self.encoders(twin)) @ robot.spread
        landmarks = twin.landmarks
        if len(self._links):
            before = twin.joints @ self._to_tree
            angles = np.stack([before, before + shift @ self._to_tree * self._open_chain])
            points = self._tree.points(angles, self._links, self._offsets)
            landmarks = landmarks + points[1] - points[0]
        wrist_rpy, platform_pose = twin.wrist_rpy, twin.platform_pose
        for part, drive in drives_of(robot):
            poses = np.array([drive.to_task(drive.clamp_actuators(row[part])) for row in positions])
            if part == robot.wrist_slice:
                wrist_rpy = poses
            else:
                platform_pose = poses
        joints = twin.joints + shift
        return RobotReadings(
            positions, joints, twin.joint_velocities, landmarks, wrist_rpy, platform_pose
        )


state_estimator_of = lru_cache(maxsize=8)(StateEstimator)
