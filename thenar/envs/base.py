"""What all environments share: the robot, the action space, rendering and snapshots."""

from abc import ABC, abstractmethod
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import gymnasium
import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from thenar.backends import connect, is_real
from thenar.core.arrays import Action, Array, Image
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.tracking import Tracker
from thenar.robots import RobotDescription, RobotState
from thenar.robots.description import CONTROL_DT
from thenar.sim import Physics, World
from thenar.sim.randomizer import Randomize, Randomizer
from thenar.sim.world import Snapshot

Info = dict[str, Any]
Episode = TypeVar("Episode")

REWARDS = ("dense", "sparse")
SENSING = ("full", "real")
MAX_TOUCH = 50.0
"""Newtons at which an observed taxel saturates."""
NOISE_ARM = 0.1
"""Metres of noise in an observed position for each radian of it in an angle."""


@dataclass(frozen=True, eq=False)
class EnvSnapshot:
    worlds: list[Snapshot]
    episode: Any
    random: np.random.Generator
    observation: Any


def box(bound: float, size: int) -> spaces.Box:
    return spaces.Box(-bound, bound, (size,), np.float32)


def within(space: spaces.Space[Any], *parts: ArrayLike) -> Action:
    """The parts end to end, as a member of the box `space`."""
    assert isinstance(space, spaces.Box)
    joined = np.concatenate(parts, axis=None, dtype=np.float32)
    return np.asarray(np.minimum(np.maximum(joined, space.low), space.high))


def without_touch(observation: Action | dict[str, Action]) -> Array:
    """An observation that is an array, which ``skin=True`` wraps in a dictionary."""
    values = observation["observation"] if isinstance(observation, dict) else observation
    return values.astype(float)


class RobotEnv(gymnasium.Env[Any, Any], ABC, Generic[Episode]):
    """A task says how an episode begins, what is observed and what is rewarded.

    Everything that changes during an episode, outside the world, goes in `episode`.
    """

    metadata: ClassVar[dict[str, Any]] = {  # type: ignore[misc]
        "render_modes": ["rgb_array", "human"],
        "render_fps": round(1 / CONTROL_DT),
    }
    dt = CONTROL_DT
    """Seconds in one step."""
    episode: Episode
    _tracker: Tracker | None = None
    reset_options: ClassVar[tuple[str, ...]] = ()

    def __init__(
        self,
        description: RobotDescription,
        *,
        backend: str = "sim",
        control: str = "task",
        fidelity: str = "exact",
        randomize: Randomize = False,
        sensing: str = "full",
        skin: bool = False,
        reward_type: str = "dense",
        physics: Physics | None = None,
        render_mode: str | None = None,
    ) -> None:
        require_choice("reward_type", reward_type, REWARDS)
        require_choice("sensing", sensing, SENSING)
        self._randomizer, self._backend = Randomizer(randomize, description), backend
        if self._randomizer and is_real(backend):
            raise InvalidValueError("a real robot cannot be randomized")
        if render_mode is not None:
            require_choice("render_mode", render_mode, self.metadata["render_modes"])
        self.render_mode, self.reward_type = render_mode, reward_type
        self.robot = connect(
            description,
            backend,
            control=control,
            skin=skin,
            fidelity=fidelity,
            physics=physics,
            gui=render_mode == "human",
        )
        self.world = self.robot.world
        # Hobby servos report nothing. All that a real hand knows is what its commands would do to
        # a nominal robot with nothing in its way.
        twinned = sensing == "real" and not is_real(backend)
        self._twin = connect(description, control=control, fidelity=fidelity) if twinned else None
        self.estimated = twinned or is_real(backend)
        self.action_names = self.robot.actions.names
        self.action_space = box(1.0, len(self.action_names))

    @abstractmethod
    def _begin(self, options: Info) -> Episode:
        """Set the scene around the robot, which is at home."""

    @abstractmethod
    def _observe(self, state: RobotState) -> Any: ...

    @abstractmethod
    def _judge(self, state: RobotState) -> tuple[float, bool, Info]:
        """The reward, whether the episode has ended, and an info with ``is_success``.

        It is called once for each state, before `_observe`.
        """

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Any, Info]:
        super().reset(seed=seed)
        for key in options or ():
            require_choice("reset option", key, self.reset_options)
        if self._randomizer:
            self.world.reset(self._randomizer.draw(self.np_random))
        if self._twin:
            self._twin.reset()
        self.robot.reset()
        self.episode = self._begin(options or {})
        state = self.robot.read()
        info = self._judge(state)[2]
        return self._sense(state), info | {"estimated": self.estimated}

    def step(self, action: Action) -> tuple[Any, float, bool, bool, Info]:
        self._send(action)
        if self._tracker:
            self._tracker.update()
        state = self.robot.read()
        reward, terminated, info = self._judge(state)
        return self._sense(state), reward, terminated, False, info | {"estimated": self.estimated}

    def render(self) -> Image | None:
        return self.world.render() if self.render_mode == "rgb_array" else None

    def close(self) -> None:
        self.robot.close()
        if self._twin:
            self._twin.close()

    def snapshot(self) -> EnvSnapshot:
        """This moment, to come back to with `restore`. Wrappers' step counts are not in it."""
        if self._backend != "sim":
            raise InvalidValueError("a board cannot be taken back in time. Snapshots need sim.")
        if not hasattr(self, "episode"):
            raise InvalidValueError("reset the environment before taking a snapshot")
        worlds = [world.snapshot() for world in self._worlds]
        # An episode's fields are replaced and never changed in place, so it needs no deep copy.
        return EnvSnapshot(worlds, copy(self.episode), deepcopy(self.np_random), self._observation)

    def restore(self, snapshot: EnvSnapshot) -> Any:
        """Go back to a snapshot of this environment, and return the observation there."""
        for world, saved in zip(self._worlds, snapshot.worlds, strict=True):
            world.restore(saved)
        self.episode, self._np_random = copy(snapshot.episode), deepcopy(snapshot.random)
        self._observation = snapshot.observation
        return deepcopy(self._observation)

    @property
    def _worlds(self) -> list[World]:
        return [self.world, self._twin.world] if self._twin else [self.world]

    def _pose_of(self, name: str) -> tuple[Array, Array]:
        """An object's position and quaternion, from the user's tracker if there is one."""
        tracker = self._tracker
        return (tracker.position, tracker.quaternion) if tracker else self.world.pose(name)

    def _send(self, action: Action) -> None:
        self.robot.send(action)
        if self._twin:
            self._twin.send(action)

    def _set_observation_space(self, space: spaces.Space[Any]) -> None:
        """The task's own space, which gains a "touch" entry if the skin is on."""
        self._task_space = self.observation_space = space
        if self.robot.skin is not None:
            parts = space.spaces if isinstance(space, spaces.Dict) else {"observation": space}
            touch = spaces.Box(0, MAX_TOUCH, (len(self.robot.skin),), np.float32)
            self.observation_space = spaces.Dict(parts | {"touch": touch})

    def _sense(self, state: RobotState) -> Any:
        touch = state.touch
        if self._twin:
            state = replace(self._twin.read(), estimated=True)
        elif self.world.randomization.sensor_noise:
            legs, linear, pose = self._noise_arms
            state = replace(
                state,
                actuators=self._noisy(state.actuators, legs),
                joints=self._noisy(state.joints, linear),
                joint_velocities=self._noisy(state.joint_velocities, 1.0),
                landmarks=self._noisy(state.landmarks, NOISE_ARM),
                wrist_rpy=self._noisy(state.wrist_rpy, 1.0),
                platform_pose=self._noisy(state.platform_pose, pose),
            )
        seen = self._observe(state)
        if len(touch):
            seen = seen if isinstance(seen, dict) else {"observation": seen}
            seen["touch"] = np.minimum(touch, MAX_TOUCH, dtype=np.float32)
        self._observation = seen
        return {k: v.copy() for k, v in seen.items()} if isinstance(seen, dict) else seen.copy()

    @cached_property
    def _noise_arms(self) -> list[Array]:
        """For the actuators, the joints and the platform's pose."""
        robot = self.robot.description
        linear = [a.linear for a in robot.actuators], [j.kind == "prismatic" for j in robot.joints]
        return [np.where(flags, NOISE_ARM, 1.0) for flags in (*linear, np.arange(6) < 3)]

    def _noisy(self, values: Array, scale: Array | float) -> Array:
        deviation = self.world.randomization.sensor_noise
        if not deviation:
            return values
        return np.asarray(values + scale * self.np_random.normal(0, deviation, values.shape))
