"""``thenar/Grasp-v0``: pick an object off a table and hold it."""

import math
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces
from scipy.spatial.transform import Rotation

from thenar.contact import ferrari_canny, hulls
from thenar.core.arrays import Action, Array
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.base import NOISE_ARM, Info, RobotEnv, box, within
from thenar.envs.tracking import ObjectPose, tracker_for
from thenar.objects import RigidObject, load_object
from thenar.objects.catalog import BUILT_IN, ObjectLike
from thenar.objects.random_shapes import SPLITS, random_object
from thenar.objects.rigid_object import SURFACE_POINTS
from thenar.robots import RobotDescription, RobotState, load_robot
from thenar.robots.builtin.hand_links import FINGERS
from thenar.robots.builtin.stewart import WORK_HEIGHT
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.hand_model import HandModel
from thenar.sim import Box, Camera, Cylinder, Physics, World

LIFT, HOLD_SECONDS = 0.03, 2.0
"""Success is the object's lowest point this high for this long, touching only the robot."""
SCATTER = 0.02
"""Metres either way from the platform's axis that an object may be put, at any heading."""
TABLE_DEPTH, HEAD_GAP = 0.04, 0.012
"""The table is set at least so far under the grasp's centre, and the object under the open hand."""
OBJECT_FRICTION = 0.8  # assumed: rubber on wood
APERTURE_SHARE = 0.8
"""Of the widest gap between thumb and finger that an object may take up."""
REACH_SCALE = 0.15
"""Metres from the fingertips to the object at which the reward for nearing it runs out."""

GRASP_PHYSICS = {"exact": Physics(iterations=60), "fast": Physics(substeps=2, iterations=20)}
"""With fewer iterations, what the solver leaves unsolved makes a long object creep in the hand."""
SETS = ("paper", *SPLITS)

_AMID_TIPS = np.isin(range(21), [4, 8, 12]) / 3


def set_table(world: World, top: Array, turn: Rotation) -> None:
    """Add a table whose surface is the x–y plane of the frame at `top`, turned by `turn`."""
    centre, size = top - turn.apply([0, 0, 0.01]), (0.44, 0.44, 0.02)
    wood = (0.72, 0.62, 0.48)
    world.add(
        "table", Box(size), centre, turn.as_quat(), friction=0.5, rolling_friction=3e-4, colour=wood
    )


@dataclass
class GraspEpisode:
    item: RigidObject
    table: float
    start: Array
    """The object's position and quaternion when it was put down."""
    frames_held: int = 0

    @cached_property
    def surface(self) -> Action:
        return self.item.surface.astype(np.float32).ravel().clip(-1, 1)


class GraspEnv(RobotEnv[GraspEpisode]):
    """Each episode puts one of `objects` on the table, the way that it would lie by itself."""

    reset_options = ("object",)

    def __init__(
        self,
        robot: RobotLike = "parloma",
        *,
        side: str | None = None,
        mount: Mount = None,
        objects: ObjectLike | Sequence[ObjectLike] = "train",
        units: str | None = None,
        mass: float | None = None,
        fidelity: str = "exact",
        physics: Physics | None = None,
        object_pose: ObjectPose | None = None,
        **options: Any,
    ) -> None:
        description = load_robot(load_robot(robot, side=side, mount=mount), mount="stewart")
        self._widest = APERTURE_SHARE * _aperture(description)
        self._units, self._mass = units, mass
        self._split = objects if isinstance(objects, str) and objects in SPLITS else None
        if objects == "paper":
            objects = list(BUILT_IN)
        elif isinstance(objects, str | os.PathLike | RigidObject):
            objects = [random_object(self._split, 0) if self._split else objects]
        self._items = [self._load(source) for source in objects]
        if not self._items:
            raise InvalidValueError('objects is empty. Give "train", "test", "paper" or files.')
        self._tracker = tracker_for("Grasp", options.get("backend", "sim"), object_pose)
        if self._tracker and (self._split or len(self._items) > 1):
            raise InvalidValueError("on a real robot, objects= names the one that is on the table")
        require_choice("fidelity", fidelity, GRASP_PHYSICS)
        physics = physics or GRASP_PHYSICS[fidelity]
        super().__init__(description, fidelity=fidelity, physics=physics, **options)
        self._digits = {link: _digit(link) for link in self.world.mechanism.links}
        sign = 1 if description.dimensions.side == "right" else -1
        self.world.camera = Camera((-0.03, 0, WORK_HEIGHT + 0.07), 0.46, 70 * sign, 12)
        self._set_observation_space(
            spaces.Dict(
                observation=box(10.0, len(description.actuators) + 3 + 6 + 63 + 6),
                object=box(100.0, 18),
                surface=box(1.0, 6 * SURFACE_POINTS),
            )
        )

    def grasp_quality(self) -> float:
        """The Ferrari–Canny measure of the robot's grip now. Above zero, it has force closure."""
        if self._tracker:
            raise InvalidValueError("a real hand cannot sense its contacts")
        grips = [c for c in self.world.contacts("object") if c.second in self._digits]
        centre = self.world.pose("object")[0]
        patches = {k.name: k.spinning_friction for k in self.robot.description.assembly.links}
        return ferrari_canny(
            [contact.position - centre for contact in grips],
            [contact.normal for contact in grips],
            [contact.friction for contact in grips],
            float(np.linalg.norm(self.episode.item.hull, axis=-1).max()),
            [contact.friction * patches[contact.second] for contact in grips],
        )

    def _load(self, source: ObjectLike) -> RigidObject:
        item = load_object(source, units=self._units, mass=self._mass)
        if item.notes and not isinstance(source, RigidObject):
            warnings.warn(f"{source}: {' '.join(item.notes)}", stacklevel=2)
        if item.size.min() > self._widest and (width := hulls.narrowest(item.hull)) > self._widest:
            raise InvalidValueError(
                f"{item.name} is too large for this hand: it is {1000 * width:.0f} mm at its "
                f"narrowest, and the hand takes {1000 * self._widest:.0f} mm"
            )
        return item

    def _begin(self, options: Info) -> GraspEpisode:
        random = self.np_random
        if "object" in options:
            item = self._load(options["object"])
        elif self._split:
            item = self._load(random_object(self._split, int(random.integers(SPLITS[self._split]))))
        else:
            item = self._items[random.integers(len(self._items))]
        if self._tracker:
            self._tracker.update(first=True)
            pose = self._pose_of("object")
            return GraspEpisode(item, _lowest(item, *pose), np.concatenate(pose))
        turn = Rotation.from_euler("z", random.uniform(-np.pi, np.pi)) * item.resting
        heights = turn.apply(item.hull)[:, 2]
        under_hand = self.robot.read().landmarks[:, 2].min() - HEAD_GAP - np.ptp(heights)
        table = float(min(WORK_HEIGHT - TABLE_DEPTH, under_hand))
        position = np.array([*random.uniform(-SCATTER, SCATTER, 2), table - heights.min() + 2e-4])
        set_table(self.world, np.array([0, 0, table]), Rotation.identity())
        self.world.add(
            "stand",
            Cylinder(0.03, table - 0.022),
            (0, 0, table / 2 - 0.011),
            colour=(0.3, 0.3, 0.34),
        )
        self.world.add(
            "object", item.shape, position, turn.as_quat(), mass=item.mass, friction=OBJECT_FRICTION
        )
        return GraspEpisode(item, table, np.concatenate([position, turn.as_quat()]))

    def _observe(self, state: RobotState) -> dict[str, Action]:
        assert isinstance(self.observation_space, spaces.Dict)
        space, episode, touch = self.observation_space.spaces, self.episode, [0.0] * 6
        pose, velocity = episode.start, np.zeros(6)
        if self._tracker:
            pose, velocity[:3] = np.concatenate(self._pose_of("object")), self._tracker.velocity
        elif not state.estimated:
            pose = self._noisy(np.concatenate(self.world.pose("object")), NOISE_ARM)
            velocity = np.concatenate(self.world.velocity("object"))
            for digit, force in self._grips:
                touch[digit] += force / 10
        body = state.actuators, state.wrist_rpy, state.platform_pose, state.landmarks, touch
        item = episode.item
        return {
            "object": within(space["object"], pose, velocity, item.size, item.mass, episode.table),
            "observation": within(space["observation"], *body),
            "surface": episode.surface,
        }

    def _judge(self, state: RobotState) -> tuple[float, bool, Info]:
        episode, (position, quaternion) = self.episode, self._pose_of("object")
        contact_forces = [] if self._tracker else self.world.contact_forces("object")
        grips = [
            (self._digits[name], force) for name, force in contact_forces if name in self._digits
        ]
        self._grips, lift = grips, _lowest(episode.item, position, quaternion) - episode.table
        held = lift >= LIFT and bool(self._tracker or len(grips) == len(contact_forces) > 0)
        episode.frames_held = episode.frames_held + 1 if held else 0
        needed = round(HOLD_SECONDS / self.dt)
        success = episode.frames_held >= needed
        info = {
            "is_success": success,
            "object": episode.item.name,
            "lift": lift,
            "frames_held": episode.frames_held,
        }
        if not self._tracker:
            info |= {"contacts": len(grips), "grip_force": float(sum(force for _, force in grips))}
        if grips and episode.frames_held == needed:  # a 6-D hull is too slow for every step
            quality = self.grasp_quality()
            info |= {"ferrari_canny": quality, "force_closure": quality > 0}
        if self.reward_type == "sparse":
            return held - 1.0, success, info
        distance = math.dist(_AMID_TIPS.dot(state.landmarks).tolist(), position.tolist())
        digits = {digit for digit, _ in grips}
        progress = (
            max(1 - distance / REACH_SCALE, 0.0),
            0 in digits and len(digits) > 1,
            min(max(lift / LIFT, 0.0), 1.0) * bool(grips or self._tracker),
            held,
        )
        return sum(progress) / len(progress) - 1, success, info


def _lowest(item: RigidObject, position: Array, quaternion: Array) -> float:
    x, y, z, w = quaternion.tolist()
    up = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
    return float(position[2] + item.hull.dot(up).min())


def _digit(link: str) -> int:
    """Which of the five a link is part of, or 5 for the palm and all else."""
    digit, _, part = link.partition("_")
    return FINGERS.index(digit) if digit in FINGERS and part != "metacarpal" else 5


def _aperture(description: RobotDescription) -> float:
    """Metres between the thumb's tip and the middle finger's, opposed and slightly bent."""
    model = HandModel(description)
    tips = model.landmarks(model.gripping(np.array([0.08, 0, 0.34, 0, 0])))
    return float(np.linalg.norm(tips[4] - tips[12]))
