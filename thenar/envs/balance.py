"""``thenar/Balance-v0``: roll a ball to a goal on the Stewart platform, and keep it there."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw

from thenar.core.arrays import Array, Image, Mask
from thenar.core.errors import InvalidValueError
from thenar.envs.env import TaskEnv
from thenar.envs.state import POSITION_NOISE_SCALE, TaskState
from thenar.envs.task import Info, Task, box
from thenar.envs.tracking import ObjectPose
from thenar.robots.builtin.stewart import PLATE_TOP, TRAY_RADII
from thenar.robots.catalog import RobotLike
from thenar.robots.description import CONTROL_DT
from thenar.sim import Ball, World

BALL_RADIUS, BALL_MASS = 0.015, 0.03
TOLERANCE, HOLD_SECONDS = 0.01, 1.0
"""Success is the ball within `TOLERANCE` metres of the goal for `HOLD_SECONDS`."""
SPREAD = 0.55
"""The start and the goal lie within this fraction of the plate's radius."""
MAX_PUSH = 0.04
"""The ball's largest initial speed along each axis, in m/s."""


class Balance(Task):
    """Roll a ball to a goal on the platform's plate, and keep it there.

    The ball's position and velocity, and the goal, are along the plate's x and y axes.

    Args:
        robot: A Stewart platform with no hand: a name, a robot file or a `RobotDescription`.
        object_pose: On a real robot, a function that returns the ball's position in metres, shape
            (3,), and its quaternion as x, y, z, w, shape (4,).
        **options: The keywords of every environment.
    """

    default_robot = "stewart"
    max_steps = 300
    tracked_object = "ball"
    observation_space = box(5.0, 18)

    def __init__(
        self, robot: RobotLike = "stewart", *, object_pose: ObjectPose | None = None, **options: Any
    ) -> None:
        super().__init__(robot, object_pose=object_pose, **options)
        robot = self.description
        if robot.has_hand or not robot.dimensions.stewart:
            raise InvalidValueError(f"the robot {robot.name!r} is not a bare Stewart platform")
        self._radius = TRAY_RADII * robot.dimensions.stewart.top_radius_mm / 1000
        self._centre: Array | None = None

    def reset(self, world: World, rng: np.random.Generator, options: Info) -> Info:
        start = goal = np.zeros(2)
        while np.linalg.norm(start - goal) < 0.3 * self._radius:
            points = np.sqrt(rng.random(2)) * np.exp(2j * np.pi * rng.random(2))
            start, goal = SPREAD * self._radius * np.column_stack([points.real, points.imag])
        if self._centre is None:  # cached: it is the same in every world, and slow to read
            self._centre = world.link_frames(("stewart_top",))[0][0]
        x, y = rng.uniform(-MAX_PUSH, MAX_PUSH, 2)
        world.add(
            "ball",
            Ball(BALL_RADIUS),
            self._centre + np.array([*start, PLATE_TOP + BALL_RADIUS]),
            mass=BALL_MASS,
            velocity=(x, y, 0, -y / BALL_RADIUS, x / BALL_RADIUS, 0),
        )
        return {"goal": goal, "frames_near": 0}

    def update(self, state: TaskState) -> Info:
        """The variable ``ball`` (worlds, 2, 3) is its position and velocity in the plate frame."""
        centre, axes = state.link_pose("stewart_top")
        motion = np.concatenate([state.pose("ball")[0] - centre, state.velocity("ball")[0]], axis=1)
        ball = motion.reshape(-1, 2, 3) @ axes
        (x, y, z), (to_x, to_y) = ball[:, 0].T, state.episode["goal"].T
        error, fallen = (
            np.hypot(x - to_x, y - to_y),
            (np.hypot(x, y) > self._radius) | (z < PLATE_TOP),
        )
        near = (error < TOLERANCE) & (z < PLATE_TOP + BALL_RADIUS + 0.002) & ~fallen
        steps_near = (state.episode["frames_near"] + 1) * near
        return {"ball": ball, "error": error, "fallen": fallen, "frames_near": steps_near}

    def observe(self, state: TaskState) -> Array:
        ball = state.noisy(state.episode["ball"][..., :2].reshape(-1, 4), POSITION_NOISE_SCALE)
        return np.concatenate(
            [ball, state.episode["goal"], state.platform_pose, state.actuators], 1
        )

    def reward(self, state: TaskState) -> Array:
        """The reward is positive, so dropping the ball to end the episode never pays."""
        return np.asarray(~state.episode["fallen"] * np.exp(state.episode["error"] / -0.03))

    def sparse_reward(self, state: TaskState) -> Mask:
        return state.episode["frames_near"] > 0

    def success(self, state: TaskState) -> Mask:
        return state.episode["frames_near"] >= round(HOLD_SECONDS / CONTROL_DT)

    def terminated(self, state: TaskState) -> Mask:
        return state.episode["fallen"]

    def info(self, state: TaskState) -> Info:
        return {"error": state.episode["error"]}

    def draw(self, picture: Image, world: World, episode: Mapping[str, Any]) -> Image:
        """Draws a ring around the goal."""
        (centre,), (axes,) = world.link_frames(("stewart_top",))
        ring = complex(*episode["goal"]) + 2 * TOLERANCE * np.exp(2j * np.pi * np.arange(33) / 32)
        on_plate = np.column_stack([ring.real, ring.imag, np.full(len(ring), PLATE_TOP)])
        pixels = world.camera.project(centre + on_plate @ axes.T)
        marked = Pillow.fromarray(picture)
        ImageDraw.Draw(marked).line(pixels.ravel().tolist(), (33, 148, 158), 2)
        return np.array(marked)


class BalanceEnv(TaskEnv):
    task_type = Balance
