"""``thenar/Balance-v0``: roll a ball to a goal on the Stewart platform, and keep it there."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw

from thenar.core.arrays import Action, Array, Image
from thenar.core.errors import InvalidValueError
from thenar.envs.base import NOISE_ARM, Info, RobotEnv, box, within
from thenar.envs.tracking import ObjectPose, tracker_for
from thenar.robots import RobotState, load_robot
from thenar.robots.builtin.stewart import PLATE_TOP, TRAY_RADII
from thenar.robots.catalog import RobotLike
from thenar.sim import Ball

BALL_RADIUS, BALL_MASS = 0.015, 0.03
TOLERANCE, HOLD_SECONDS = 0.01, 1.0
"""Success is the ball this near the goal for this long."""
SPREAD = 0.55
"""Of the plate's radius, within which the start and the goal lie."""
MAX_PUSH = 0.04
"""m/s along each axis that the ball may start with."""


@dataclass
class BalanceEpisode:
    goal: Array
    frames_near: int = 0


class BalanceEnv(RobotEnv[BalanceEpisode]):
    """Positions and velocities of the ball and the goal are along the plate's x and y."""

    def __init__(
        self, robot: RobotLike = "stewart", *, object_pose: ObjectPose | None = None, **options: Any
    ) -> None:
        description = load_robot(robot)
        if description.has_hand or not description.dimensions.stewart:
            raise InvalidValueError(
                f"the robot {description.name!r} is not a bare Stewart platform"
            )
        self._radius = TRAY_RADII * description.dimensions.stewart.top_radius_mm / 1000
        self._tracker = tracker_for("Balance", options.get("backend", "sim"), object_pose)
        super().__init__(description, **options)
        self._set_observation_space(box(5.0, 18))

    def render(self) -> Image | None:
        """The picture has a ring around the goal."""
        picture = super().render()
        if picture is None:
            return None
        (centre,), (axes,) = self.world.mechanism.frames(("stewart_top",))
        ring = complex(*self.episode.goal) + 2 * TOLERANCE * np.exp(2j * np.pi * np.arange(33) / 32)
        on_plate = np.column_stack([ring.real, ring.imag, np.full(len(ring), PLATE_TOP)])
        pixels = self.world.camera.project(centre + on_plate @ axes.T)
        marked = Pillow.fromarray(picture)
        ImageDraw.Draw(marked).line(pixels.ravel().tolist(), (33, 148, 158), 2)
        return np.array(marked)

    def _begin(self, options: Info) -> BalanceEpisode:
        random = self.np_random
        start = goal = np.zeros(2)
        while np.linalg.norm(start - goal) < 0.3 * self._radius:
            spots = np.sqrt(random.random(2)) * np.exp(2j * np.pi * random.random(2))
            start, goal = SPREAD * self._radius * np.column_stack([spots.real, spots.imag])
        if self._tracker:
            self._tracker.update(first=True)
            return BalanceEpisode(goal)
        (centre,), _ = self.world.mechanism.frames(("stewart_top",))
        x, y = random.uniform(-MAX_PUSH, MAX_PUSH, 2)
        self.world.add(
            "ball",
            Ball(BALL_RADIUS),
            centre + np.array([*start, PLATE_TOP + BALL_RADIUS]),
            mass=BALL_MASS,
            velocity=(x, y, 0, -y / BALL_RADIUS, x / BALL_RADIUS, 0),
        )
        return BalanceEpisode(goal)

    def _ball(self) -> tuple[Array, Array]:
        """Its centre from the plate's face, and its velocity, along the plate's axes."""
        (centre,), (axes,) = self.world.mechanism.frames(("stewart_top",))
        if self._tracker:
            position, velocity = self._tracker.position, self._tracker.velocity
        else:
            position, velocity = self.world.pose("ball")[0], self.world.velocity("ball")[0]
        return (position - centre) @ axes - (0, 0, PLATE_TOP), velocity @ axes

    def _observe(self, state: RobotState) -> Action:
        ball = (self._noisy(part[:2], NOISE_ARM) for part in self._on_plate)
        return within(
            self._task_space, *ball, self.episode.goal, state.platform_pose, state.actuators
        )

    def _judge(self, state: RobotState) -> tuple[float, bool, Info]:
        self._on_plate = self._ball()
        episode, (x, y, z) = self.episode, self._on_plate[0].tolist()
        error = math.dist((x, y), episode.goal)
        fallen = math.hypot(x, y) > self._radius or z < 0
        near = error < TOLERANCE and z < BALL_RADIUS + 0.002 and not fallen
        episode.frames_near = episode.frames_near + 1 if near else 0
        success = episode.frames_near >= round(HOLD_SECONDS / self.dt)
        # Rewards are positive, so that dropping the ball is never a way to cut a loss.
        reward = near if self.reward_type == "sparse" else (not fallen) * math.exp(-error / 0.03)
        return float(reward), fallen, {"is_success": success, "error": error}
