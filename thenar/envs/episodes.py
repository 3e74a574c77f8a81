"""Runs a task's episodes in a batch of worlds, for both the single and the vector environment."""

import warnings
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array, Image, Indices, Mask
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.results import Observations, ResultChecker, Variables
from thenar.envs.robots import Robots
from thenar.envs.state import Noise, StateSources, TaskState, noise_scales
from thenar.envs.task import Info, Task, box
from thenar.envs.tracking import tracker_for
from thenar.robots.description import CONTROL_DT
from thenar.sim.batch import Snapshot, WorldBatch
from thenar.sim.engine import RobotReadings
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.randomizer import Randomizer

MAX_TOUCH = 50.0
"""Newtons at which an observed taxel saturates."""
MAX_SPEED = 1000.0
"""Speed of a joint or an object, in rad/s or m/s, above which a world counts as diverged."""


class Outcome(NamedTuple):
    """The results of one step. Each field has a row for every world."""

    rewards: Array
    terminated: Mask
    info: Variables
    """The task's info, plus ``is_success`` and ``diverged``."""


@dataclass(frozen=True, eq=False)
class EpisodesSnapshot:
    worlds: list[list[Snapshot]]
    variables: Variables
    steps: Indices
    applied: Array
    rngs: list[np.random.Generator]


class Episodes:
    """Resets, steps, scores and observes a batch of worlds.

    After each `reset` or `step`, call `score` once, and then `observe` if it is needed.

    A method that takes `worlds`, as ascending indices, leaves the other worlds unchanged. Its
    results still have rows for those, which are meaningless.
    """

    def __init__(self, task: Task, count: int = 1, threads: int = 1) -> None:
        self.task, settings, robot = task, task.settings, task.description
        self._real, self._randomizer = settings.real, Randomizer(settings.randomize, robot)
        if self._randomizer and self._real:
            raise InvalidValueError("a real robot cannot be randomized")
        name = type(task).__name__
        needed = self._real and (settings.sensing != "camera" or settings.object_pose is not None)
        self._tracker = tracker_for(name, task.tracked_object, needed, settings.object_pose)
        self.robots, self._results = (
            Robots(robot, settings, count, threads),
            ResultChecker(task, count),
        )
        for world in self.robots.worlds:
            world.camera = task.camera()
        self.estimated = self.robots.estimated
        self.rngs = [np.random.default_rng(0) for _ in range(count)]
        self.variables: Variables = {}
        self.steps = np.zeros(count, np.intp)
        self.started = np.zeros(count, bool)
        self._deviations, self._noise_scales = np.zeros(count), noise_scales(robot)
        self._diverged = self._none_diverged = np.zeros(count, bool)
        self._state: TaskState | None = None
        try:
            self._task_space = task.observation_space or self._infer_space()
        except BaseException:
            self.robots.close()
            raise
        self.action_space = box(1.0, len(self.robots.actions.names))
        self.observation_space = space = self._task_space
        if self.robots.skin is not None:
            parts = space.spaces if isinstance(space, spaces.Dict) else {"observation": space}
            touch = spaces.Box(0, MAX_TOUCH, (len(self.robots.skin),), np.float32)
            self.observation_space = spaces.Dict(parts | {"touch": touch})

    def _infer_space(self) -> spaces.Space[Any]:
        """Infers the observation space from a simulated reset, which moves no real robot."""
        for world in range(len(self.steps)):
            self._set_up(world, {})
        state = self._read()
        state.sources.real, state.sources.tracker = False, None
        state.episode = self.variables | self._results.variables("update", self.task.update(state))
        space = self._results.space_of(self.task.observe(state))
        for world in range(len(self.steps)):
            self.robots.batch.reset(world)
        self.variables = {}
        return space

    def reset(self, worlds: Sequence[int], options: Info | None = None) -> None:
        for key in options or ():
            require_choice("reset option", key, self.task.reset_options)
        self.variables = {key: array.copy() for key, array in self.variables.items()}
        for index in worlds:
            sample = self._randomizer.draw(self.rngs[index]) if self._randomizer else None
            self.robots.reset(index, sample)
            self._set_up(index, options or {})
            world = self.robots.worlds[index]
            self._deviations[index] = world.randomization.sensor_noise
            for name in world.objects if self._real else ():  # the twin touches nothing
                world.remove(name)
        for action in np.asarray(self.task.warm_up()):
            self.robots.send(np.tile(action, (len(worlds), 1)), np.array(worlds))
        if self._tracker:
            self._tracker.update(first=True)
        self.steps = self.steps.copy()
        self.steps[worlds], self.started[worlds], self._state = 0, True, None

    def _set_up(self, index: int, options: Info) -> None:
        self.task.scene(world := self.robots.worlds[index])
        self._results.store(
            self.variables, index, self.task.reset(world, self.rngs[index], options)
        )

    def step(self, actions: ArrayLike, worlds: Indices | None = None) -> None:
        """Runs one control step.

        A world that diverges is reset, and flagged in the next `score`.
        """
        if np.count_nonzero(self.started) < len(self.started):
            raise InvalidValueError("reset the environment before its first step")
        failed = self.robots.send(actions, worlds)
        if self._tracker:
            self._tracker.update()
        self.steps = self.steps + (1 if worlds is None else self._mask(worlds))
        self._state = state = self._read()
        too_fast = _too_fast(state.joint_velocities)
        for name, present in self.robots.batch.free_objects():
            too_fast |= present & _too_fast(state.velocity(name)[0])
        if failed or np.count_nonzero(too_fast):
            too_fast[failed] = True
            self._diverged, failed = too_fast, np.flatnonzero(too_fast).tolist()
            warnings.warn(
                f"the simulation of world {', '.join(map(str, failed))} diverged, so its episode "
                "was truncated. Look for objects that overlap, or an extreme mass or speed.",
                stacklevel=4,
            )
            self.reset(failed)

    def score(self, worlds: Indices | None = None) -> Outcome:
        task, results = self.task, self._results
        self._state = state = self._state or self._read()
        state.sources.scored = worlds is None or self._mask(worlds)
        updated = results.variables("update", task.update(state))
        results.finite("update", updated)
        for key in updated.keys() & self.variables.keys() if worlds is not None else ():
            among = np.reshape(state.sources.scored, (-1, *[1] * (updated[key].ndim - 1)))
            updated[key] = np.where(among, updated[key], self.variables[key])
        state.episode = self.variables = self.variables | updated
        method = "reward" if task.settings.reward_type == "dense" else "sparse_reward"
        success = results.flags("success", task.success(state))
        rewards = results.numbers(method, getattr(task, method)(state))
        terminated = results.flags("terminated", task.terminated(state))
        diverged, self._diverged = self._diverged, self._none_diverged
        if diverged is not self._none_diverged:
            rewards = np.where(diverged, 0.0, rewards)
            terminated, success = terminated & ~diverged, success & ~diverged
        info = {"is_success": success} | results.finite(
            "info", results.variables("info", task.info(state))
        )
        if task.settings.privileged:
            parts = self.privileged()
            flat = [parts[key].reshape(len(state), -1) for key in sorted(parts)]
            info["privileged"] = np.concatenate(flat, axis=1)
        if state.loads.size:
            info = {"loads": state.loads, "temperatures": state.temperatures} | info
        return Outcome(rewards, terminated, info | {"diverged": diverged})

    def observe(self, worlds: Indices | None = None) -> Observations:
        state, twin = self._state, self.robots.twin
        assert state is not None
        touch = state.touch
        if twin or np.count_nonzero(self._deviations):
            noisy = self._deviations > 0
            chosen = np.flatnonzero(noisy if worlds is None else noisy & self._mask(worlds))
            noise = Noise(self._deviations, self.rngs, chosen.tolist()) if noisy.any() else None
            sources = replace(state.sources, robot=twin or self.robots.batch, noise=noise)
            readings = RobotReadings(*(getattr(state, name) for name in RobotReadings._fields))
            if twin:
                readings = self.robots.sensed(twin, noise)
            elif noise:
                readings = noise.added_to_robot(readings, self._noise_scales)
            state = replace(state, **readings._asdict(), estimated=self.estimated, sources=sources)
        observations = self._results.observations(self.task.observe(state), self._task_space)
        if self.robots.skin is not None:
            observations = (
                observations if isinstance(observations, dict) else {"observation": observations}
            )
            observations["touch"] = np.minimum(touch, MAX_TOUCH, dtype=np.float32)
        return observations

    def privileged(self) -> dict[str, Action]:
        """Returns the task's privileged state and each world's ``randomization``, after `score`."""
        assert self._state is not None
        returned = self.task.privileged(self._state)
        named = returned if isinstance(returned, Mapping) else {"observation": returned}
        parts = self._results.finite("privileged", self._results.variables("privileged", named))
        samples = [world.randomization for world in self.robots.worlds]
        count = len(self.task.description.actuators)
        parts["randomization"] = np.array([_flattened(sample, count) for sample in samples])
        return {key: part.astype(np.float32) for key, part in parts.items()}

    def render(self, index: int) -> Image:
        world = self.robots.worlds[index]
        if not self.started[index]:
            return world.render()
        return self.task.draw(world.render(), world, self.episode(index))

    def episode(self, index: int) -> Info:
        """Returns one world's episode variables."""
        return {key: array[index] for key, array in self.variables.items()}

    def snapshot(self) -> EpisodesSnapshot:
        if self.task.settings.backend != "sim":
            raise InvalidValueError("a board cannot be taken back in time. Snapshots need sim.")
        if not self.started.all():
            raise InvalidValueError("reset the environment before taking a snapshot")
        worlds = [[batch.snapshot(k) for k in range(len(self.steps))] for batch in self._batches]
        # These arrays are replaced and never changed in place, so they need no copy.
        arrays = self.variables, self.steps, self.robots.applied
        return EpisodesSnapshot(worlds, *arrays, deepcopy(self.rngs))

    def restore(self, snapshot: EpisodesSnapshot) -> None:
        if [len(saved) for saved in snapshot.worlds] != [len(self.steps)] * len(self._batches):
            raise InvalidValueError("the snapshot has another number of worlds, or other sensing")
        for batch, saved in zip(self._batches, snapshot.worlds, strict=True):
            for index, world in enumerate(saved):
                batch.restore(index, world)
        self.variables, self.steps = snapshot.variables, snapshot.steps
        self.robots.applied, self.rngs = snapshot.applied, deepcopy(snapshot.rngs)
        self._deviations[:] = [world.randomization.sensor_noise for world in self.robots.worlds]
        self.started[:], self._state = True, None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_state": None}

    @property
    def _batches(self) -> list[WorldBatch]:
        return [batch for batch in (self.robots.batch, self.robots.twin) if batch]

    def _mask(self, worlds: Indices | None) -> Mask:
        mask = np.zeros(len(self.steps), bool)
        mask[worlds] = True
        return mask

    def _read(self) -> TaskState:
        robots, batch = self.robots, self.robots.batch
        readings, loads, temperatures = robots.read()
        return TaskState(
            np.multiply(batch.steps, CONTROL_DT),
            self.steps,
            robots.applied,
            *readings,
            batch.touches(robots.skin),
            self.variables,
            self._real and self.estimated,
            StateSources(
                batch,
                batch,
                robots.worlds,
                self._real,
                self._tracker,
                loads,
                temperatures,
                robots.twin,
            ),
        )


@lru_cache(maxsize=2048)
def _flattened(sample: RandomizationSample, actuators: int) -> Array:
    """Flattens to mass, friction, latency, then the servos' offset, backlash, slack, strength."""
    each = sample.servo_offset, sample.backlash, sample.tendon_slack, sample.servo_strength
    shared = sample.mass, sample.friction, np.mean(sample.latency)
    return np.concatenate([shared, *(np.broadcast_to(values, actuators) for values in each)])


def _too_fast(velocities: Array) -> Mask:
    """Flags the worlds that have a velocity of `MAX_SPEED` or more, or NaN."""
    return np.asarray(~(np.maximum.reduce(np.abs(velocities), 1) < MAX_SPEED))


def row_of(info: Variables, index: int) -> Info:
    """Returns one world's info, with scalars as Python values and masked entries left out."""
    return {
        key: array.item(index) if array.ndim == 1 else array[index].copy()
        for key, array in info.items()
        if key[0] != "_" and ("_" + key not in info or info["_" + key][index])
    }


def observation_of(observations: Observations, index: int) -> Any:
    if isinstance(observations, dict):
        return {key: array[index].copy() for key, array in observations.items()}
    return observations[index].copy()
