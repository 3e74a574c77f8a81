"""``thenar/Grasp-v0``: pick an object off a table and hold it."""

import os
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from scipy.spatial.transform import Rotation

from thenar.contact import ferrari_canny, hulls
from thenar.core.arrays import Array, Mask, clip
from thenar.core.errors import InvalidValueError
from thenar.envs.camera_rig import CameraRig, DepthSource
from thenar.envs.env import TaskEnv
from thenar.envs.state import POSITION_NOISE_SCALE, TaskState
from thenar.envs.task import Info, Task, box
from thenar.envs.tracking import ObjectPose
from thenar.objects import RigidObject, load_object
from thenar.objects.catalog import BUILT_IN, ObjectLike
from thenar.objects.random_shapes import SPLITS, random_object
from thenar.objects.rigid_object import SURFACE_POINTS
from thenar.robots import RobotDescription
from thenar.robots.builtin.stewart import WORK_HEIGHT
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.description import CONTROL_DT
from thenar.robots.hand_model import HandModel, digits_of
from thenar.sim import Box, Camera, Cylinder, DepthCamera, Physics, World

LIFT, HOLD_SECONDS = 0.03, 2.0
"""Success is the object's lowest point `LIFT` metres up for this long, touching only the robot."""
HOLD_STEPS = round(HOLD_SECONDS / CONTROL_DT)
SCATTER = 0.02
"""Largest offset of the object from the platform's axis along x and y, in metres."""
TABLE_DEPTH, HEAD_GAP = 0.04, 0.012
"""Least gaps in metres: table to grasp centre, and top of the object to the open hand."""
OBJECT_FRICTION = 0.8  # assumed: rubber on wood
APERTURE_SHARE = 0.8
"""Fraction of the hand's widest opening that an object's width may take up."""
REACH_SCALE = 0.15
"""Distance from the fingertips to the object, in metres, at which the reach reward is zero."""

GRASP_PHYSICS = Physics(iterations=60)
"""For PyBullet at ``exact`` fidelity. With fewer iterations, a long object creeps in the hand."""
SETS = ("paper", *SPLITS)


def set_table(world: World, top: Array, turn: Rotation) -> None:
    """Add a table whose surface is the x–y plane of the frame at `top`, turned by `turn`."""
    centre, size = top - turn.apply([0, 0, 0.01]), (0.44, 0.44, 0.02)
    wood = (0.72, 0.62, 0.48)
    world.add(
        "table", Box(size), centre, turn.as_quat(), friction=0.5, rolling_friction=3e-4, colour=wood
    )


class Grasp(Task):
    """Pick an object off a table and hold it. The object starts at rest, at any heading.

    Args:
        robot: A hand: a name, a robot file or a `RobotDescription`. It hangs from the platform.
        side: "right" or "left".
        mount: "wrist", to put one between the platform and the hand.
        objects: What each episode draws from: the sets "train", "test", "hard" or "paper", or one
            or more of anything that `load_object` takes.
        units: The unit of the mesh files: "m", "cm", "mm" or "in". By default it is guessed.
        mass: Every object's mass in kilograms. The default is that of `load_object`.
        fidelity: "exact", or "fast" for longer physics steps and simpler shapes.
        physics: Solver settings. In PyBullet at "exact", the default has 60 iterations.
        object_pose: On a real robot, a function that returns the object's position in metres, shape
            (3,), and its quaternion as x, y, z, w, shape (4,).
        camera: The depth camera for ``sensing="camera"``. A real robot needs its calibration here.
        images: Images to add to the camera's observation: "depth", "colour" or both.
        depth_source: On a real robot, a function that returns a depth image of shape
            (height, width), as float metres or integer millimetres, or points in the camera's frame
            in metres, shape (n, 3). With a colour image it returns ``(depth, colour)``.
        **options: The keywords of every environment.
    """

    default_mount = "stewart"
    max_steps = 600
    reset_options = ("object",)
    tracked_object = "object"
    _has_camera = True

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
        camera: DepthCamera | None = None,
        images: str | Sequence[str] | None = None,
        depth_source: DepthSource | None = None,
        **options: Any,
    ) -> None:
        if fidelity == "exact" and options.get("engine", "pybullet") == "pybullet":
            physics = physics or GRASP_PHYSICS
        options |= {"fidelity": fidelity, "physics": physics}
        super().__init__(robot, side=side, mount=mount, object_pose=object_pose, **options)
        description = self.description
        self._widest = APERTURE_SHARE * _aperture(description)
        self._units, self._mass = units, mass
        self._split = objects if isinstance(objects, str) and objects in SPLITS else None
        if objects == "paper":
            objects = list(BUILT_IN)
        elif isinstance(objects, str | os.PathLike | RigidObject):
            objects = [random_object(self._split, 0) if self._split else objects]
        self._items = [self._load(source) for source in objects]
        if not self._items:
            raise InvalidValueError(
                'objects is empty. Give "train", "test", "hard", "paper" or files.'
            )
        if object_pose and self.settings.real and (self._split or len(self._items) > 1):
            raise InvalidValueError("on a real robot, objects= names the one that is on the table")
        owners = {link: k for k, digit in enumerate(digits_of(description)) for link in digit.links}
        self._digits = np.eye(6)[[owners.get(link, 5) for link in description.link_columns]]
        """One-hot (links, 6): the digit of each link. The last column is the palm and the rest."""
        self._under_hand: float | None = None
        body = box(10.0, len(description.actuators) + 3 + 6 + 63 + 6)
        parts: Info = {"object": box(100.0, 18), "surface": box(1.0, 6 * SURFACE_POINTS)}
        self._rig, real = None, self.settings.real
        if self.settings.sensing == "camera":
            self._rig = CameraRig(description, camera, images, depth_source, real=real)
            parts = self._rig.observed_spaces
        elif camera or images or depth_source:
            raise InvalidValueError('camera, images and depth_source need sensing="camera"')
        self._measures_lift = not real or object_pose is not None
        if self._rig and not self._measures_lift:
            warnings.warn(
                "with no object_pose, nothing measures the lift: is_success stays False, the "
                "reward is -1, and episodes run to their time limit",
                stacklevel=2,
            )
        self.observation_space = spaces.Dict(parts | {"observation": body})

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

    def scene(self, world: World) -> None:
        if self._under_hand is None:  # cached: the same in every world, and slow to read
            self._under_hand = float(world.landmarks()[:, 2].min())

    def camera(self) -> Camera:
        sign = 1 if self.description.dimensions.side == "right" else -1
        return Camera((-0.03, 0, WORK_HEIGHT + 0.07), 0.46, 70 * sign, 12)

    def reset(self, world: World, rng: np.random.Generator, options: Info) -> Info:
        if "object" in options:
            item = self._load(options["object"])
        elif self._split:
            item = self._load(random_object(self._split, int(rng.integers(SPLITS[self._split]))))
        else:
            item = self._items[rng.integers(len(self._items))]
        turn = Rotation.from_euler("z", rng.uniform(-np.pi, np.pi)) * item.resting
        heights = turn.apply(item.hull)[:, 2]
        assert self._under_hand is not None
        table = float(min(WORK_HEIGHT - TABLE_DEPTH, self._under_hand - HEAD_GAP - np.ptp(heights)))
        position = np.array([*rng.uniform(-SCATTER, SCATTER, 2), table - heights.min() + 2e-4])
        set_table(world, np.array([0, 0, table]), Rotation.identity())
        stand, grey = Cylinder(0.03, table - 0.022), (0.3, 0.3, 0.34)
        world.add("stand", stand, (0, 0, table / 2 - 0.011), colour=grey)
        world.add(
            "object", item.shape, position, turn.as_quat(), mass=item.mass, friction=OBJECT_FRICTION
        )
        return {
            "item": item,
            "name": item.name,
            "surface": item.surface.astype(np.float32).ravel(),
            "bulk": (*item.size, item.mass),
            "table": table,
            "start": np.concatenate([position, turn.as_quat()]),
            "frames_held": 0,
        } | ({"stream": self._rig.start(world, rng)} if self._rig else {})

    def update(self, state: TaskState) -> Info:
        rig = self._rig
        camera = {"stream": rig.advanced(state.episode["stream"], state)} if rig else {}
        return camera | (self._progress(state) if self._measures_lift else {})

    def _progress(self, state: TaskState) -> Info:
        episode, pose = state.episode, np.concatenate(state.pose("object"), axis=1)
        lowest = np.array(list(map(_lowest, episode["item"], pose.tolist())))
        table, forces, grips, clear = (
            episode["table"],
            np.zeros((len(state), 6)),
            0 * state.steps,
            True,
        )
        if state.real:  # the table is where the tracked object starts
            table = np.where(state.steps == 0, lowest, table)
        else:
            newtons, counts = state.contacts("object")
            forces = (newtons[:, None, :-1] @ self._digits)[:, 0]
            grips = counts[:, :-1].sum(axis=1).astype(int)
            clear = (grips > 0) & (counts[:, -1] == 0)
        lift = lowest - table
        return {
            "pose": pose,
            "velocity": np.concatenate(state.velocity("object"), axis=1),
            "table": table,
            "lift": lift,
            "forces": forces,
            "contacts": grips,
            "frames_held": (episode["frames_held"] + 1) * ((lift >= LIFT) & clear),
        }

    def observe(self, state: TaskState) -> Info:
        if not self._rig:
            return self.privileged(state)
        body = _body(state, np.zeros((len(state), 6)))
        return {"observation": body} | self._rig.observed(state.episode["stream"], state)

    def privileged(self, state: TaskState) -> Info:
        episode = state.episode
        pose, velocity, touch = episode["pose"], episode["velocity"], episode["forces"] / 10
        if state.sources.robot is state.sources.scene:
            pose = state.noisy(pose, POSITION_NOISE_SCALE)
        else:  # sensing="real"
            pose, velocity, touch = episode["start"], 0 * velocity, 0 * touch
        return {
            "object": np.concatenate(
                [pose, velocity, episode["bulk"], episode["table"][:, None]], 1
            ),
            "observation": _body(state, touch),
            "surface": episode["surface"],
        }

    def reward(self, state: TaskState) -> Array:
        """From −1 to 0, in four equal terms: reaching, an opposed grip, lifting and holding."""
        if not self._measures_lift:
            return self.sparse_reward(state)
        episode, tips = state.episode, state.landmarks[:, 4:13:4]
        offset = np.add.reduce(tips, 1) / 3 - episode["pose"][:, :3]
        nearness = np.maximum(1 - np.sqrt(np.add.reduce(offset * offset, 1)) / REACH_SCALE, 0.0)
        touching = episode["forces"] > 0
        opposed = touching[:, 0] & touching[:, 1:].any(axis=1)
        lifted = clip(episode["lift"] / LIFT, 0.0, 1.0) * (state.real or episode["contacts"] > 0)
        return np.asarray((nearness + opposed + lifted + (episode["frames_held"] > 0)) / 4 - 1)

    def sparse_reward(self, state: TaskState) -> Array:
        return np.asarray((state.episode["frames_held"] > 0) - 1.0)

    def success(self, state: TaskState) -> Mask:
        return state.episode["frames_held"] >= HOLD_STEPS

    terminated = success

    def info(self, state: TaskState) -> Info:
        if not self._measures_lift:
            return {}
        episode = state.episode
        info = {
            "object": episode["name"],
            "lift": episode["lift"],
            "frames_held": episode["frames_held"],
        }
        if state.real:
            return info
        info |= {"contacts": episode["contacts"], "grip_force": np.add.reduce(episode["forces"], 1)}
        now = (episode["frames_held"] == HOLD_STEPS) & state.sources.scored
        if now.any():  # a 6-D hull is too slow for each step
            quality = np.zeros(len(state))
            for k in np.flatnonzero(now).tolist():
                quality[k] = grip_quality(state.worlds[k], episode["item"][k])
            info |= {"ferrari_canny": quality, "force_closure": quality > 0}
            info |= {"_ferrari_canny": now, "_force_closure": now}
        return info


class GraspEnv(TaskEnv):
    task_type = Grasp

    def grasp_quality(self) -> float:
        """Returns the Ferrari–Canny quality of the current grip: above zero in force closure."""
        if self.task.settings.real:
            raise InvalidValueError("a real hand cannot sense its contacts")
        return grip_quality(self.world, self.episode.item)


def _body(state: TaskState, touch: Array) -> Array:
    landmarks = state.landmarks.reshape(-1, 63)
    return np.hstack([state.actuators, state.wrist_rpy, state.platform_pose, landmarks, touch])


def grip_quality(world: World, item: RigidObject) -> float:
    patches = {link.name: link.spinning_friction for link in world.description.assembly.links}
    grips, centre = (
        [c for c in world.contacts("object") if c.second in patches],
        world.pose("object")[0],
    )
    return ferrari_canny(
        [contact.position - centre for contact in grips],
        [contact.normal for contact in grips],
        [contact.friction for contact in grips],
        float(np.linalg.norm(item.hull, axis=-1).max()),
        [contact.friction * patches[contact.second] for contact in grips],
    )


def _lowest(item: RigidObject, pose: list[float]) -> float:
    _, _, height, x, y, z, w = pose
    up = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
    return float(height + item.hull.dot(up).min())


def _aperture(description: RobotDescription) -> float:
    """Returns the gap in metres between the thumb's and middle finger's tips, slightly bent."""
    model = HandModel(description)
    closure = (0, 0, 1 / 6, 0, 0) if description.imported else (0.08, 0, 0.34, 0, 0)
    tips = model.landmarks(model.gripping(np.array(closure)))
    return float(np.linalg.norm(tips[4] - tips[12]))
