"""``thenar/Reorient-v0``: turn a cube in the upturned hand to one heading after another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike
from PIL import Image as Pillow
from PIL import ImageDraw
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Action, Array, Image, Mask, finite
from thenar.core.checks import whole_number
from thenar.envs.env import TaskEnv
from thenar.envs.palm import palm_of
from thenar.envs.state import TaskState
from thenar.envs.task import Info, Task, box
from thenar.envs.tracking import ObjectPose
from thenar.robots import RobotDescription
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.hand_model import anatomy_of
from thenar.sim import Box, World

CUBE_SIDE, CUBE_DENSITY, CUBE_FRICTION = 0.05, 500.0, 0.5
"""Edge in metres for a hand of the printed size, kg/m³, and friction. Assumed: printed PLA."""
TOLERANCE = 0.2
"""Heading error in radians within which a goal counts as met."""
LEAST_TURN = np.pi / 4
"""A new goal is drawn uniformly from this many radians to π, either way from the cube."""
HOLD_STEPS = 15
"""Control steps that the cube must stay at a goal before the next one is set."""
SCATTER, CLEARANCE = 0.1, 0.02
"""The cube's largest initial offset, and its gap above the hand, as fractions of its edge."""
DROPPED, TOPPLED = 1.5, np.radians(45.0)
"""The cube is dropped beyond this many edge lengths from the middle, or past this tilt."""
DROP_REWARD = -100.0
"""The return of −1 per step at a discount of 0.99, so dropping the cube never pays."""
MAX_GOALS, MAX_OBSERVED = 100, 10.0
PROGRESS_STEPS = 5
"""Control steps over which ``info["progress"]`` is measured."""


class Reorient(Task):
    """Turn a cube in the upturned hand to a series of headings.

    The cube is measured in the palm's frame, so turning the whole hand does not turn it.

    Args:
        robot: Any hand with a palm: a name, a robot file or a `RobotDescription`. It is mounted on
            the stand.
        side: "right" or "left".
        mount: "wrist", to put one between the stand and the hand.
        goals: Number of headings in an episode, from 1 to 100.
        object_pose: On a real robot, a function that returns the cube's position in metres, shape
            (3,), and its quaternion as x, y, z, w, shape (4,).
        **options: The keywords of every environment.
    """

    default_robot = "dexterous"
    default_mount = "stand"
    max_steps = 500
    tracked_object = "cube"

    def __init__(
        self,
        robot: RobotLike = "dexterous",
        *,
        side: str | None = None,
        mount: Mount = None,
        goals: int = 2,
        object_pose: ObjectPose | None = None,
        **options: Any,
    ) -> None:
        super().__init__(robot, side=side, mount=mount, object_pose=object_pose, **options)
        self.goals = whole_number("goals", goals, 1, MAX_GOALS)
        self.cube_side = cube_side(self.description)
        self._palm = palm_of(self.description, self.cube_side)
        self.observation_space = spaces.Dict(
            observation=box(MAX_OBSERVED, len(self.description.actuators) + 63 + 13),
            achieved_goal=box(1.0, 2),
            desired_goal=box(1.0, 2),
        )

    def reset(self, world: World, rng: np.random.Generator, options: Info) -> Info:
        side, palm = self.cube_side, self._palm
        offset, heading = side * rng.uniform(-SCATTER, SCATTER, 2), rng.uniform(-np.pi, np.pi)
        world.add(
            "cube",
            Box((side, side, side)),
            (*palm.origin[:2] + offset, palm.resting_height(offset, heading) + CLEARANCE * side),
            Rotation.from_euler("z", heading).as_quat(),
            mass=CUBE_DENSITY * side**3,
            friction=CUBE_FRICTION,
        )
        return {
            "turns": rng.choice([-1, 1], self.goals) * rng.uniform(LEAST_TURN, np.pi, self.goals),
            "goal": np.zeros(2, np.float32),
            "goals_reached": 0,
            "frames_near": 0,
            "dropped": False,
            "remaining": np.zeros(1 + PROGRESS_STEPS),
        }

    def update(self, state: TaskState) -> Info:
        """``remaining`` is the radians left to turn for all goals, now and at earlier steps."""
        episode, first = state.episode, state.steps == 0
        position, turn = _cube_in(self._palm.frame(state), state)
        heading, tilt = heading_and_tilt(turn)
        away = np.linalg.norm(position, axis=1) > DROPPED * self.cube_side
        dropped = episode["dropped"] | away | (tilt > TOPPLED)
        achieved = _direction(heading)
        near = (abs(turn_to(achieved, episode["goal"])) < TOLERANCE) & ~dropped & ~first
        steps_near = (episode["frames_near"] + 1) * near
        reached = np.minimum(episode["goals_reached"] + (steps_near == HOLD_STEPS), self.goals)
        new_goal = first | ((steps_near == HOLD_STEPS) & (reached < self.goals))
        turns, order = episode["turns"], np.arange(self.goals) - reached[:, None]
        next_goal = _direction(heading + (turns * (order == 0)).sum(axis=1))
        goal = np.where(new_goal[:, None], next_goal, episode["goal"])
        error = abs(turn_to(achieved, goal))
        remaining = (error + (abs(turns) * (order > 0)).sum(axis=1))[:, None]
        earlier = np.where(first[:, None], remaining, episode["remaining"][:, :-1])
        return {
            "achieved": achieved,
            "goal": goal,
            "error": error,
            "goals_reached": reached,
            "frames_near": steps_near * ~new_goal,
            "dropped": dropped,
            "remaining": np.concatenate([remaining, earlier], axis=1),
        }

    def observe(self, state: TaskState) -> Info:
        origin, axes = frame = self._palm.frame(state)
        position, turn = _cube_in(frame, state)
        landmarks = ((state.landmarks - origin[:, None]) @ axes).reshape(-1, 63)
        velocity = (np.stack(state.velocity("cube"), axis=1) @ axes).reshape(-1, 6)
        held = ~state.episode["dropped"][:, None]
        return {
            "achieved_goal": held * _direction(heading_and_tilt(turn)[0]),
            "desired_goal": state.episode["goal"],
            "observation": np.concatenate(
                [state.actuators, landmarks, position, turn, velocity], 1
            ),
        }

    def privileged(self, state: TaskState) -> Info:
        """Adds ``course``: the goals left, the radians left, and the steps spent at the goal."""
        episode = state.episode
        left = self.goals - episode["goals_reached"], episode["remaining"][:, 0]
        return self.observe(state) | {"course": np.column_stack([*left, episode["frames_near"]])}

    def reward(self, state: TaskState) -> Array:
        return self._reward(state.episode["error"], state.episode["dropped"])

    sparse_reward = reward

    def _reward(self, error: Array, dropped: Mask) -> Array:
        sparse = self.settings.reward_type == "sparse"
        kept = (error < TOLERANCE) - 1.0 if sparse else -error / np.pi
        return np.where(dropped, DROP_REWARD, kept)

    def success(self, state: TaskState) -> Mask:
        episode = state.episode
        return np.asarray((episode["goals_reached"] == self.goals) & (episode["frames_near"] > 0))

    def terminated(self, state: TaskState) -> Mask:
        return state.episode["dropped"]

    def info(self, state: TaskState) -> Info:
        episode, keys = state.episode, ("error", "goals_reached", "frames_near", "dropped")
        progress = episode["remaining"][:, -1] - episode["remaining"][:, 0]
        return {key: episode[key] for key in keys} | {"progress": progress}

    def compute_reward(self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: Any) -> Array:
        """Computes the reward from goals alone, for hindsight experience replay.

        Args:
            achieved_goal: Cosine and sine of the cube's heading, or zeros if dropped, shape
                (..., 2).
            desired_goal: Cosine and sine of the goal heading, shape (..., 2).
            info: Unused.

        Returns:
            Rewards, shape (...).
        """
        achieved = finite("achieved_goal", achieved_goal, 2, batch=True)
        desired = finite("desired_goal", desired_goal, 2, batch=True)
        # A goal that was relabelled from after a drop is no heading, and cannot be met.
        error = np.where(desired.any(axis=-1), abs(turn_to(achieved, desired)), np.pi)
        return self._reward(error, self.compute_terminated(achieved, desired, info))

    def compute_terminated(
        self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: Any
    ) -> Any:
        """Whether the cube has been dropped, which makes its `achieved_goal` zero."""
        return ~np.any(achieved_goal, axis=-1)

    def compute_truncated(
        self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: Any
    ) -> Any:
        """Returns false for every goal: only the time limit truncates."""
        return np.zeros(np.shape(achieved_goal)[:-1], dtype=bool)[()]

    def draw(self, picture: Image, world: World, episode: Mapping[str, Any]) -> Image:
        """Marks the cube's top with a white line for its heading, and a wedge for the goal."""
        position, quaternion = world.pose("cube")
        turn, marked = Rotation.from_quat(quaternion), Pillow.fromarray(picture)

        def pixels(bearings: Array) -> Any:
            ends = np.r_[0, np.exp(1j * bearings)]
            on_top = (
                self.cube_side / 2 * np.column_stack([ends.real, ends.imag, np.ones(len(ends))])
            )
            return world.camera.project(position + turn.apply(on_top)).ravel().tolist()

        pen, goal = ImageDraw.Draw(marked), turn_to(episode["achieved"], episode["goal"])
        pen.polygon(pixels(goal + TOLERANCE * np.linspace(-1, 1, 5)), (15, 70, 80))
        pen.line(pixels(np.zeros(1)), (255, 255, 255), 3)
        return np.array(marked)


class ReorientEnv(TaskEnv):
    task_type = Reorient


def cube_side(robot: RobotDescription) -> float:
    """Returns the cube's edge length in metres, scaled to the hand."""
    return CUBE_SIDE * anatomy_of(robot).scale


def heading_and_tilt(quaternions: Array) -> tuple[Array, Array]:
    """Radians of twist about z, and of swing away from it, for quaternions (worlds, 4)."""
    x, y, z, w = quaternions.T
    return 2 * np.arctan2(z, w), 2 * np.arctan2(np.hypot(x, y), np.hypot(z, w))


def turn_to(achieved: ArrayLike, desired: ArrayLike) -> Array:
    """Returns the signed angle in radians between headings given as (cos, sin), shape (..., 2)."""
    (a, b), (c, d) = (np.moveaxis(np.asarray(k, np.float64), -1, 0) for k in (achieved, desired))
    return np.asarray(np.arctan2(a * d - b * c, a * c + b * d))


def _direction(headings: Array) -> Action:
    """Returns (cos, sin) in float32, as observed, so that `compute_reward` matches the step's."""
    return np.column_stack([np.cos(headings), np.sin(headings)]).astype(np.float32)


def _cube_in(frame: tuple[Array, Array], state: TaskState) -> tuple[Array, Array]:
    """Returns the cube's positions (worlds, 3) and quaternions (worlds, 4) in the palm's frame."""
    (origin, axes), (position, quaternion) = frame, state.pose("cube")
    turn = Rotation.from_matrix(axes.swapaxes(1, 2) @ Rotation.from_quat(quaternion).as_matrix())
    return ((position - origin)[:, None] @ axes)[:, 0], turn.as_quat(canonical=True)
