"""Adapts a robot whose home pose is not zero to engines, which start every joint at zero."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from thenar.core.arrays import Array, Indices, vector
from thenar.kinematics.rotations import stable_rpy
from thenar.robots.assembly import Link
from thenar.robots.chain import tree_of
from thenar.robots.description import RobotDescription
from thenar.sim.engine import Engine, RobotReadings


@lru_cache(maxsize=32)
def zeroed(robot: RobotDescription) -> RobotDescription:
    """The same robot, with each joint and actuator position measured from home."""
    if not robot.joint_home.any():
        return robot
    assembly, hand = robot.assembly, robot.imported
    actuators = (
        replace(each, limits=(each.limits[0] - home, each.limits[1] - home))
        for each, home in zip(robot.actuators, robot.home.tolist(), strict=True)
    )
    assembly = replace(
        assembly,
        links=tuple(map(_from_home, assembly.links)),
        actuators=tuple(actuators),
        gears=tuple(replace(gear, offset=0.0) for gear in assembly.gears),
    )
    return replace(
        robot, assembly=assembly, imported=hand and replace(hand, digest=f"{hand.digest} zeroed")
    )


def _from_home(link: Link) -> Link:
    if not (joint := link.joint) or not joint.home:
        return link
    positions, rotations = tree_of([Link(joint.parent, None, ()), link]).frames(
        np.array([joint.home])
    )
    limits = joint.limits and (joint.limits[0] - joint.home, joint.limits[1] - joint.home)
    xyz, rpy = vector(positions[1]), vector(stable_rpy(rotations[1]))
    return replace(link, joint=replace(joint, xyz=xyz, rpy=rpy, limits=limits, home=0.0))


class HomeOffsetEngine:
    """Wraps an engine that runs `zeroed(robot)`, offsetting commands and readings by home."""

    def __init__(self, engine: Engine, robot: RobotDescription) -> None:
        self.__dict__.update(_engine=engine, _robot=robot)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._engine, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._engine, name, value)

    def step(self, commands: Array, worlds: Indices) -> list[int]:
        diverged: list[int] = self._engine.step(commands - self._robot.home, worlds)
        return diverged

    def read(self) -> RobotReadings:
        readings: RobotReadings = self._engine.read()
        return readings._replace(
            actuators=readings.actuators + self._robot.home,
            joints=readings.joints + self._robot.joint_home,
        )
