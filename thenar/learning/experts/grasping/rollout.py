"""Tests a grip on the observed object, in a separate simulation of the hand alone."""

import numpy as np
from msgspec.structs import replace
from scipy.spatial.transform import Rotation

from thenar.backends import connect
from thenar.core.arrays import Array, vector
from thenar.envs.grasp import GRASP_PHYSICS, OBJECT_FRICTION, set_table
from thenar.learning.experts.grasping.grips import Grip
from thenar.learning.experts.grasping.target import Target
from thenar.robots import RobotDescription
from thenar.robots.catalog import describe
from thenar.robots.chain import hand_links
from thenar.sim import Physics

OPEN_STEPS, REACH_STEPS, SQUEEZE_STEPS, SETTLE_STEPS, HANG_STEPS = 16, 4, 20, 8, 36
CREEP_STEPS, CREEP_WEIGHT = 12, 40.0
DROPPED = 0.03


def closing(grip: Grip, squeeze: Array) -> Array:
    """Returns the hand's pose at each step. All digits touch at once, so none shoves the object."""
    firm = grip.touching + squeeze
    return np.concatenate(
        [
            np.linspace(grip.ready, grip.touching, REACH_STEPS),
            np.linspace(grip.touching, firm, SQUEEZE_STEPS),
            np.tile(firm, (SETTLE_STEPS, 1)),
        ]
    )


class GraspRollout:
    """Simulates a grip with the hand fixed and the scene rotated, then removes the table."""

    def __init__(self, description: RobotDescription) -> None:
        alone = replace(description.dimensions, wrist=None, stewart=None)
        self._robot = connect(describe(description.name, alone, description.imported))
        self._palm = self._robot.world.link_frames([hand_links(description)[0].name])[0][0]

    def __call__(
        self, grip: Grip, squeeze: Array, target: Target, nudge: Array, margin: float
    ) -> float:
        """Returns the metres that the object sinks, plus its final creep extrapolated over 10 s.

        For a safety margin, gravity is multiplied by `margin` and friction divided by its square
        root. `nudge` offsets the hand. A dropped object scores from 0.5 to 1, higher for an earlier
        drop.
        """
        world, into_palm = self._robot.world, Rotation.from_matrix(grip.orientation.rotation).inv()

        def placed(point: Array) -> Array:
            return np.asarray(self._palm + into_palm.apply(point - grip.origin - nudge))

        def points() -> Array:
            position, quaternion = world.pose("object")
            return np.asarray(
                position + Rotation.from_quat(quaternion).apply(target.surface[:, :3])
            )

        down = into_palm.apply([0, 0, -1])
        world.reset(
            physics=Physics(
                iterations=GRASP_PHYSICS.iterations, gravity=vector(9.81 * margin * down)
            )
        )
        for _ in range(OPEN_STEPS):
            world.step(grip.ready)
        set_table(world, placed(np.array([*target.position[:2], target.table])), into_palm)
        pose = placed(target.position), (into_palm * target.turn).as_quat()
        friction = OBJECT_FRICTION / margin**0.5
        world.add("object", target.shape, *pose, mass=target.mass, friction=friction)
        poses, bottom = closing(grip, squeeze), (points() @ down).max()
        for command in poses:
            world.step(command)
        world.remove("table")
        for step in range(HANG_STEPS):
            world.step(poses[-1])
            sunk = float((points() @ down).max() - bottom)
            if sunk > DROPPED:
                return 1 - step / HANG_STEPS / 2
            if step == HANG_STEPS - CREEP_STEPS:
                before = points()
        return max(sunk, 0.0) + CREEP_WEIGHT * float(
            np.linalg.norm(points() - before, axis=-1).max()
        )
