"""The expert of ``thenar/Grasp-v0``."""

import numpy as np

from thenar.core.arrays import Action, Array
from thenar.envs.grasp import LIFT
from thenar.learning.experts.grasping.arm import Arm, PalmOrientation
from thenar.learning.experts.grasping.grips import Grip, GripFinder
from thenar.learning.experts.grasping.perception import KnownObject, Observation, SeenObject
from thenar.learning.experts.grasping.rollout import closing
from thenar.learning.experts.grasping.selection import HEAVY, GripSelector
from thenar.learning.experts.grasping.target import Target
from thenar.learning.experts.grasping.trajectory import TrajectoryPlanner
from thenar.robots import ActionMap, load_robot
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.hand_model import HandModel

WAIT_STEPS, TRIM_GAIN = 10, 0.25
CHECK_RISE, LEFT_BEHIND = 0.028, 0.01
"""A lift fails if the hand rises `CHECK_RISE` metres with the object under `LEFT_BEHIND`."""
SAFE = LIFT + 0.006
"""An object lower than this above the table, in metres, is lifted further if the platform can."""
RELEASE_STEPS, SETTLE_STEPS = 14, 14
SAME_GRIP, SAME_HEADING = 0.007, np.radians(15.0)
"""A grip counts as already tried within this distance or, for a heavy object, this heading."""


class GraspExpert:
    """Finds grips on the observed surface, simulates the best, and executes one that holds.

    If the object stays on the table, the expert lets go, looks again and tries another grip. `kind`
    is "power" or "precision", or None if no grip fits and the hand stays still. `attempts` counts
    the grips tried.
    """

    def __init__(
        self,
        robot: RobotLike = "parloma",
        side: str | None = None,
        control: str = "task",
        mount: Mount = None,
        sensing: str = "full",
    ) -> None:
        self._perception = SeenObject if sensing == "camera" else KnownObject
        description = load_robot(load_robot(robot, side=side, mount=mount), mount="stewart")
        model, arm = HandModel(description), Arm(description)
        self._description, self._actions = description, ActionMap(description, control)
        self._select = GripSelector(description, model, GripFinder(model, arm))
        self._planner = TrajectoryPlanner(description, model, arm)
        self.reset()

    def reset(self) -> None:
        self.kind: str | None = None
        self.attempts = 0
        self._object = self._perception()
        self._grip: Grip | None = None
        """The grip being executed."""
        self._tried: list[tuple[PalmOrientation, Array]] = []
        self._plan: Array | None = None
        self._step = self._arrival = self._lift = 0
        self._trim = np.zeros(len(self._actions.names))
        self._looking, self._raised_further = True, False

    def __call__(self, observation: Observation) -> Action:
        now = self._task_values(observation["observation"].astype(float))
        if self._plan is None:
            self._follow(now[None])
        assert self._plan is not None
        if self._looking and self._step >= len(self._plan) - 1:
            self._attempt(observation, now)
        elif self._grip and self._step >= self._lift:
            self._watch(observation, now, self._grip)
        wanted = self._plan[min(self._step, len(self._plan) - 1)]
        if self._arrival - WAIT_STEPS + 3 <= self._step < self._arrival:
            arm = slice(self._description.hand_slice.stop, None)
            self._trim[arm] += TRIM_GAIN * (wanted - now)[arm]
        self._step += 1
        return self._actions.from_task(wanted + self._trim)

    def _follow(self, plan: Array, arrival: int = -1) -> None:
        self._plan, self._step, self._arrival = plan, 0, arrival

    def _attempt(self, observation: Observation, start: Array) -> None:
        if (target := self._object.look(observation)) is None:
            return
        self._looking = False
        if not (chosen := self._select(target, lambda grip: not self._was_tried(grip, target))):
            return
        grip, squeeze = chosen
        approach = self._planner.approach(start - self._trim, grip, target)
        poses = closing(grip, squeeze)
        there = np.tile(approach[-1], (WAIT_STEPS + len(poses), 1))
        there[WAIT_STEPS:, self._description.hand_slice] = poses
        lift = self._planner.lift(there[-1])
        self._follow(np.concatenate([approach, there, lift]), len(approach) + WAIT_STEPS)
        self._grip, self._lift, self._raised_further = grip, len(approach) + len(there), False
        self._floor = float(there[-1, self._planner.height])
        self._tried.append((grip.orientation, grip.origin - target.position))
        self.kind, self.attempts = grip.kind, self.attempts + 1

    def _was_tried(self, grip: Grip, target: Target) -> bool:
        if target.mass > HEAVY:  # its neighbours fail for the same reason
            heading = grip.orientation.heading
            return any(abs(heading - tried.heading) < SAME_HEADING for tried, _ in self._tried)
        offset = grip.origin - target.position
        return any(
            grip.orientation is orientation and np.linalg.norm(offset - before) < SAME_GRIP
            for orientation, before in self._tried
        )

    def _watch(self, observation: Observation, now: Array, grip: Grip) -> None:
        """Monitors the lift and hold. Releases after a failure, or lifts a low object further."""
        assert self._plan is not None
        ended, sent = self._step >= len(self._plan), self._plan[: self._step + 1][-1]
        if not ended and now[self._planner.height] - self._floor < CHECK_RISE:
            return
        if len(left := self._object.below(observation, LEFT_BEHIND)):
            self._object.failed(left)
            plan = np.tile(sent, (RELEASE_STEPS + SETTLE_STEPS, 1))
            hand = plan[:, self._description.hand_slice]
            hand += np.minimum(np.arange(len(plan)) / RELEASE_STEPS, 1)[:, None] * (
                grip.opened - hand
            )
            self._follow(plan)
            self._grip, self._looking = None, True
        elif ended and not self._raised_further and len(self._object.below(observation, SAFE)):
            self._follow(self._planner.lift(sent))
            self._lift, self._raised_further = 0, True

    def _task_values(self, body: Array) -> Array:
        robot, count = self._description, len(self._actions.names)
        wrist = body[count : count + 3 * robot.has_wrist]
        return np.concatenate([body[robot.hand_slice], wrist, body[count + 3 : count + 9]])
