"""The chopsticks task: the sticks, the cube, the operator who offers them, and the scoring."""

from typing import ClassVar

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.backends import ConnectedRobot
from thenar.core.arrays import Array, unit
from thenar.robots.description import CONTROL_DT
from thenar.sim import Box, Camera, Cylinder
from thenar.tasks.chopsticks_control import (
    CYCLES,
    LIFT,
    MACHINE,
    SIDEWAYS,
    STICK,
    TIPS,
    UNDER_THUMB,
)
from thenar.tasks.handover import FRICTIONS, Pose, bring, link_pose

STICK_MASS, CUBE_MASS = 0.006, 0.001
CUBE, TRAY = 0.015, Cylinder(0.02, 0.004)
WIDE, NEARLY_SHUT = 0.023, 0.014
"""Metres between the centres of the tips, which touch at 0.0074."""


class Chopsticks:
    """The operator lays each stick in the hand and lets go, and after five cycles offers a cube."""

    machine: ClassVar = MACHINE
    locked: ClassVar[tuple[str, ...]] = ()

    def __init__(self, robot: ConnectedRobot, random: np.random.Generator) -> None:
        self._world, self._random = robot.world, random
        self._world.camera = Camera((-0.02, 0.0, 0.28), 0.3, 70, -5)
        self._state, self._elapsed, self._cycles, self._wide = "", 0.0, 0, False
        self._goals: dict[str, Pose] = {}

    def after_step(self, state: str) -> None:
        world = self._world
        self._elapsed = self._elapsed + CONTROL_DT if state == self._state else 0.0
        self._state = state
        if state.startswith("take_"):
            self._insert(state.removeprefix("take_"))
        elif state == "grip_lower" and self._elapsed > 0.42:
            world.fixtures.release("lower")
        elif state == "hold":
            world.fixtures.release("upper")
        elif state in ("open", "close"):
            gap = float(np.linalg.norm(np.subtract(*self._tips())))
            if gap > WIDE and self._holding():
                self._wide = True
            elif gap < NEARLY_SHUT and self._wide:
                self._wide, self._cycles = False, self._cycles + 1
        if state == "open" and self._cycles >= CYCLES and self._elapsed > 0.5:
            self._offer((self._elapsed - 0.5) / 0.45)

    def score(self) -> tuple[bool, int, dict[str, float]]:
        """A cycle parts the tips and brings them together. The cube must hang from both sticks."""
        world = self._world
        if "cube" not in world.objects:
            return False, self._cycles, {}
        lift = float(world.pose("cube")[0][2] - self._goals["cube"].position[2])
        pinched = {contact.second for contact in world.contacts("cube")} == set(TIPS)
        return (
            pinched and lift > LIFT / 2 and self._holding(),
            self._cycles,
            {"lift_mm": 1000 * lift},
        )

    def _holding(self) -> bool:
        """Whether the hand touches both sticks, and the operator holds neither."""
        touched = {contact.second for contact in self._world.contacts()}
        return set(TIPS) <= touched - set(self._world.fixtures.held)

    def _offer(self, progress: float) -> None:
        """Raises a tray with the cube on it. At a `progress` of 1 the cube is between the tips."""
        world, below = self._world, (0, 0, -0.025)
        under = (0, 0, -(CUBE + TRAY.height) / 2)
        if "cube" not in self._goals:
            lower, upper = self._tips()
            heading = Rotation.from_euler("z", np.arctan2(*(upper - lower)[1::-1]))
            goal = Pose((lower + upper) / 2, heading).then((0, 0, 0.002)).perturbed(self._random)
            self._goals["cube"] = goal = Pose(goal.position, heading)
            start = goal.then(below)
            world.add(
                "tray", TRAY, start.then(under).position, mass=0.02, colour=(0.72, 0.62, 0.48)
            )
            sponge = Box((CUBE,) * 3), start.position, heading.as_quat()
            world.add("cube", *sponge, mass=CUBE_MASS, colour=(0.98, 0.82, 0.2))
        tray = Pose(self._goals["cube"].then(under).position, Rotation.identity())
        bring(world, "tray", tray, below, progress)

    def _tips(self) -> list[Array]:
        """The true centres of the lower and the upper tip, in the world's frame."""
        return [Pose.of(self._world, name).then((0, 0, STICK.height / 2)).position for name in TIPS]

    def _insert(self, name: str) -> None:
        """Slides a stick in from behind and from the thumb's side, to a pose that is in error."""
        world, along = self._world, unit(TIPS[name] - UNDER_THUMB[name])
        rotation = Rotation.align_vectors(along, (0, 0, 1))[0]
        away = rotation.inv().apply(-0.05 * along - 0.007 * SIDEWAYS)
        if name not in self._goals:
            nominal = link_pose(world, "palm").then(TIPS[name] - STICK.height / 2 * along, rotation)
            self._goals[name] = nominal.perturbed(self._random)
            start, friction = self._goals[name].then(away), self._random.uniform(*FRICTIONS)
            world.add(
                name,
                STICK,
                start.position,
                start.rotation.as_quat(),
                mass=STICK_MASS,
                friction=friction,
                colour=(0.55, 0.16, 0.12),
            )
        bring(world, name, self._goals[name], away, self._elapsed / 0.6)
