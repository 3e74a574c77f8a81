"""The robots that a task runs on: a simulated batch, or one robot on any backend."""

import numpy as np
from numpy.typing import ArrayLike

from thenar.backends import ConnectedRobot, connect
from thenar.core.arrays import Array, Indices, finite
from thenar.envs.settings import Settings
from thenar.envs.state import Noise
from thenar.hw_bridge.state_estimator import state_estimator_of
from thenar.robots import ActionMap, RobotDescription
from thenar.robots.assembly import Actuator
from thenar.robots.skin import skin_of
from thenar.sim import World
from thenar.sim.batch import WorldBatch
from thenar.sim.engine import RobotReadings
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.world import DivergedError


class Robots:
    """Sends actions to the robots and reads them, and keeps their nominal twins in step."""

    def __init__(
        self, robot: RobotDescription, settings: Settings, count: int, threads: int
    ) -> None:
        self.only: ConnectedRobot | None = None
        """The connected robot if the batch has just one, and otherwise None."""
        self._board = settings.backend != "sim"
        if count == 1:
            self.only = connect(
                robot,
                settings.backend,
                control=settings.control,
                skin=settings.skin,
                fidelity=settings.fidelity,
                physics=settings.physics,
                gui=settings.render_mode == "human",
                engine=settings.engine,
            )
            self.actions, self.skin = self.only.actions, self.only.skin
            self.batch, self.worlds = self.only.world.batch, [self.only.world]
        else:
            self.actions = ActionMap(robot, settings.control)
            self.skin = skin_of(robot) if settings.skin else None
            solver = settings.fidelity, settings.physics, settings.engine
            self.batch = WorldBatch(robot, count, *solver, threads)
            self.worlds = [World._within(self.batch, index) for index in range(count)]
        self.twin: WorldBatch | None = None
        """Nominal robots in empty worlds, which stand for what a real hand can sense.

        A twin follows the measured positions of bus servos. Hobby servos report nothing, so for
        those it follows the commands.
        """
        self._steps = np.array([_encoder_step(actuator) for actuator in robot.actuators])
        if settings.sensing != "full" and not settings.real:
            self.twin = WorldBatch(robot, count, settings.fidelity, None, settings.engine, threads)
        self.estimated = (
            not self._steps.all() if self.twin else bool(self.only and not self.only.measures)
        )
        """Whether any observed servo position is estimated rather than measured."""
        self._home = self.actions.action()
        self._nothing = np.zeros((count, 0))
        self.applied = np.tile(self._home.astype(np.float64), (count, 1))

    def reset(self, world: int, sample: RandomizationSample | None) -> None:
        if sample or not self._board:
            self.batch.reset(world, sample)
        if self.only and self._board:
            self.only.reset()
        elif self.only:
            self.only.applied = self._home.copy()
        if self.twin:
            self.twin.reset(world)
        self.applied = self.applied.copy()
        self.applied[world] = self._home

    def send(self, actions: ArrayLike, worlds: Indices | None) -> list[int]:
        """Sends one action to each of `worlds`, or to all. Returns the worlds that diverged."""
        if self.only:
            return self._send_one(self.only, actions[0])  # type: ignore[index]
        rows = finite(
            "actions", actions, len(self.worlds if worlds is None else worlds), len(self._home)
        )
        applied, commands = self.resolve(rows)
        self.applied = self.applied.copy()
        self.applied[slice(None) if worlds is None else worlds] = applied
        diverged = self.batch.step(commands, worlds)
        self._step_twin(commands, worlds)
        return diverged

    def read(self) -> tuple[RobotReadings, Array, Array]:
        """The robots' state, and their servos' loads and temperatures if those are measured."""
        if self.only and "loads" in self.only.measures:
            state = self.only.read()
            readings = RobotReadings(
                *(getattr(state, name)[None] for name in RobotReadings._fields)
            )
            return readings, state.loads[None], state.temperatures[None]
        return self.batch.engine.read(), self._nothing, self._nothing

    def _encoders(self) -> Array:
        """Returns the simulated servos' true encoder positions, shape (worlds, actuators)."""
        return state_estimator_of(self.batch.description).encoders(self.batch.engine.read())

    def sensed(self, twin: WorldBatch, noise: Noise | None) -> RobotReadings:
        """The state that a real hand would report."""
        readings = twin.engine.read()
        if not self._steps.any():
            return readings
        actuators, inference = self._encoders(), state_estimator_of(twin.description)
        actuators = noise.added_to(actuators, 1.0) if noise else actuators
        return inference.corrected(
            readings, self._measured(actuators, inference.encoders(readings))
        )

    def _measured(self, actuators: Array, otherwise: Array) -> Array:
        """Rounds to encoder steps. Uses `otherwise` with no encoder, or in a diverged world."""
        steps = np.where(self._steps > 0, self._steps, np.nan)
        rounded = np.round(actuators / steps) * steps
        return np.where(np.isfinite(rounded), rounded, otherwise)

    def _step_twin(self, commands: Array, worlds: Indices | None) -> None:
        if self.twin and self._steps.any():
            actuators = self._encoders()
            commands = self._measured(actuators if worlds is None else actuators[worlds], commands)
        if self.twin:
            self.twin.step(commands, worlds)

    def resolve(self, actions: Array) -> tuple[Array, Array]:
        if self.batch.engine.vectorized:
            return self.actions.resolve_batch(actions)
        # Resolve row by row, so that the result is bit for bit that of a single robot.
        applied, commands = zip(*map(self.actions.resolve, actions), strict=True)
        return np.array(applied), np.array(commands)

    def _send_one(self, robot: ConnectedRobot, action: ArrayLike) -> list[int]:
        try:
            self.applied = robot.send(action)[None].astype(np.float64)
        except DivergedError:
            return [0]
        if self.twin:
            self._step_twin(self.actions.resolve(action)[1][None], None)
        return []

    def close(self) -> None:
        (self.only or self.batch).close()
        if self.twin:
            self.twin.close()


def _encoder_step(actuator: Actuator) -> float:
    """Returns the encoder's resolution in actuator radians, or 0 if the servo has none."""
    return float(np.radians(getattr(actuator.servo, "step_deg", 0.0)) / actuator.gearing)
