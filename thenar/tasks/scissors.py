"""The scissors task: the operator who hands them over, the sheet, and the scoring."""

from typing import ClassVar

import numpy as np

from thenar.backends import ConnectedRobot
from thenar.controllers.sites import SiteReader
from thenar.robots.description import CONTROL_DT
from thenar.sim import Ball, Camera
from thenar.tasks import scissors_model
from thenar.tasks.handover import FRICTIONS, Pose, bring, link_pose
from thenar.tasks.scissors_control import ADVANCE, CYCLES, IN_PALM, MACHINE, PINKY

AWAY, SLIDE_SECONDS = (0, 0, 0.075), 1.2
"""Where the scissors start, in metres in their own frame, and how long they take to slide on."""
TOUGHNESS, HINGE_FRICTION = (1.5, 2.5), (0.005, 0.02)
"""The ranges of the sheet's resistance in newtons, and the hinge's friction in N·m. Assumed."""
WIDE, NEARLY_SHUT = scissors_model.OPEN - np.radians(3), scissors_model.CLOSED + np.radians(1)


class Scissors:
    """The operator slides the loops on, taps the pinky, and lets go when the first cut begins."""

    machine: ClassVar = MACHINE
    locked: ClassVar[tuple[str, ...]] = ("palm_fold",)

    def __init__(self, robot: ConnectedRobot, random: np.random.Generator) -> None:
        self._robot, self._world, self._random = robot, robot.world, random
        self._world.camera = Camera((0, 0.06, 0.27), 0.34, 20, -25)
        self._waited, self._cycles, self._shut = 0.0, 0, False
        self._sheet: scissors_model.Sheet | None = None
        self._cut = 0.0

    def after_step(self, state: str) -> None:
        world = self._world
        if state == "wait":
            self._hand_over()
        elif state == "centre" and "finger" in world.objects:
            world.remove("finger")
        elif state == "close":
            world.fixtures.release("scissors")
        if self._sheet:
            self._sheet.resist()
            angle = world.fixtures.hinge("scissors")
            if angle < NEARLY_SHUT and self._sheet.cut > self._cut + ADVANCE / 2:
                self._shut, self._cut = True, self._sheet.cut
            elif angle > WIDE and self._shut:
                self._shut, self._cycles = False, self._cycles + 1

    def score(self) -> tuple[bool, int, dict[str, float]]:
        """A cycle shuts the blades, lengthens the slit by half an advance, and opens them wide."""
        if not self._sheet:
            return False, 0, {}
        loop = Pose.of(self._world, "scissors").then(scissors_model.FINGER_LOOP).position
        nominal = (
            link_pose(self._world, "palm").then(*IN_PALM).then(scissors_model.FINGER_LOOP).position
        )
        slip = float(np.linalg.norm(loop - nominal))
        held = bool(self._world.contacts("scissors")) and not self._world.fixtures.held
        figures = {"cut_mm": 1000 * self._sheet.cut, "slip_mm": 1000 * slip}
        return held and self._cycles >= CYCLES, self._cycles, figures

    def _hand_over(self) -> None:
        """Slides the scissors to a pose that is in error, then taps the pinky with a fingertip."""
        world, random = self._world, self._random
        if not self._waited:
            nominal = link_pose(world, "palm").then(*IN_PALM)
            self._goal = nominal.perturbed(random)
            start = self._goal.then(AWAY)
            tool, friction = scissors_model.scissors(), random.uniform(*FRICTIONS)
            world.add("scissors", tool, start.position, start.rotation.as_quat(), friction=friction)
            edge = nominal.then((scissors_model.BLADE - 1.3 * ADVANCE, 0, 0))
            self._sheet = scissors_model.Sheet(
                world, edge, random.uniform(*TOUGHNESS), random.uniform(*HINGE_FRICTION)
            )
            pad = SiteReader(self._robot.description, self._robot.read()).position(PINKY)
            self._pad = Pose(pad, link_pose(world, PINKY.link).rotation).then((0.006, 0, 0))
            world.add("finger", Ball(0.008), self._pad.then((0.03, 0, 0)).position, mass=0.02)
        self._waited += CONTROL_DT
        progress = self._waited / SLIDE_SECONDS
        bring(world, "scissors", self._goal, AWAY, progress)
        bring(world, "finger", self._pad, (0.03, 0, 0), max(2 * (progress - 1), 0))
