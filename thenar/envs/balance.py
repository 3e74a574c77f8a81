"""``thenar/Balance-v0``: roll a ball to a goal on the Stewart platform, and keep it there."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw

from thenar.core.arrays import Array, Image, Mask
from thenar.core.errors import InvalidValueError
from thenar.envs.env import TaskEnv
from thenar.envs.state import NOISE_ARM, TaskState
from thenar.envs.task import Info, Task, box
from thenar.envs.tracking import ObjectPose
from thenar.robots.builtin.stewart import PLATE_TOP, TRAY_RADII
from thenar.robots.catalog import RobotLike
from thenar.robots.description import CONTROL_DT
from thenar.sim import Ball, World

BALL_RADIUS, BALL_MASS = 0.015, 0.03
TOLERANCE, HOLD_SECONDS = 0.01, 1.0
"""Success is the ball this near the goal for this long."""
SPREAD = 0.55
"""Of the plate's radius, within which the start and the goal lie."""
MAX_PUSH = 0.04
"""m/s along each axis that the ball may start with."""


class Balance(Task):
    """Positions and velocities of the ball and the goal are along the plate's x and y."""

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
            spots = np.sqrt(rng.random(2)) * np.exp(2j * np.pi * rng.random(2))
            start, goal = SPREAD * self._radius * np.column_stack([spots.real, spots.imag])
        if self._centre is None:  # the same in every world, and slow to ask of each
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
        """The ball is its centre and its velocity, along the plate's axes."""
        centre, axes = state.link_pose("stewart_top")
        motion = np.concatenate([state.pose("ball")[0] - centre, state.velocity("ball")[0]], axis=1)
        ball = motion.reshape(-1, 2, 3) @ axes
        (x, y, z), (to_x, to_y) = ball[:, 0].T, state.episode["goal"].T
        error, fallen = (
            np.hypot(x - to_x, y - to_y),
            (np.hypot(x, y) > self._radius) | (z < PLATE_TOP),
        )
        near = (error < TOLERANCE) & (z < PLATE_TOP + BALL_RADIUS + 0.002) & ~fallen
        frames = (state.episode["frames_near"] + 1) * near
        return {"ball": ball, "error": error, "fallen": fallen, "frames_near": frames}

    def observe(self, state: TaskState) -> Array:
        ball = state.noisy(state.episode["ball"][..., :2].reshape(-1, 4), NOISE_ARM)
        return np.concatenate(
            [ball, state.episode["goal"], state.platform_pose, state.actuators], 1
        )

    def reward(self, state: TaskState) -> Array:
        """Positive, so that dropping the ball is never a way to cut a loss."""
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
        """A ring around the goal."""
        (centre,), (axes,) = world.link_frames(("stewart_top",))
        ring = complex(*episode["goal"]) + 2 * TOLERANCE * np.exp(2j * np.pi * np.arange(33) / 32)
        on_plate = np.column_stack([ring.real, ring.imag, np.full(len(ring), PLATE_TOP)])
        pixels = world.camera.project(centre + on_plate @ axes.T)
        marked = Pillow.fromarray(picture)
        ImageDraw.Draw(marked).line(pixels.ravel().tolist(), (33, 148, 158), 2)
        return np.array(marked)


class BalanceEnv(TaskEnv):
    task_type = Balance
