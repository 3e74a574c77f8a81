"""The state of a batch of worlds, as a task's methods receive it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thenar.core.arrays import Array, Indices, Mask, finite, unit
from thenar.core.checks import not_negative, tuple_of
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.tracking import ObjectTracker
from thenar.robots import RobotDescription
from thenar.sim import World
from thenar.sim.batch import WorldBatch
from thenar.sim.engine import ContactForces, RobotReadings

POSITION_NOISE_SCALE = 0.1
"""Position noise in metres for each radian of angle noise."""


@dataclass
class Noise:
    """Sensor noise. Each world has its own generator, so results do not depend on the batch."""

    deviations: Array
    rngs: Sequence[np.random.Generator]
    worlds: list[int]
    """Indices of the worlds that have noise and are being observed."""

    def added_to(self, values: Array, scale: Array | float) -> Array:
        draws = np.zeros((len(values), values[0].size))
        for world in self.worlds:
            self.rngs[world].standard_normal(out=draws[world])
        return values + scale * (self.deviations[:, None] * draws).reshape(values.shape)

    def added_to_robot(self, readings: RobotReadings, scales: Array) -> RobotReadings:
        count = len(readings.joints)
        noisy = self.added_to(np.concatenate([r.reshape(count, -1) for r in readings], 1), scales)
        parts, start = [], 0
        for reading in readings:
            parts.append(
                noisy[:, start : (start := start + reading[0].size)].reshape(reading.shape)
            )
        return RobotReadings(*parts)


@lru_cache(maxsize=32)
def noise_scales(robot: RobotDescription) -> Array:
    """Returns the noise scale of each number in the flattened fields of `RobotReadings`."""
    linear = [
        *(actuator.linear for actuator in robot.actuators),
        *(joint.kind == "prismatic" for joint in robot.joints),
        *[False] * len(robot.joints),
        *[True] * (3 * len(robot.assembly.landmarks)),
        *(False, False, False, True, True, True, False, False, False),
    ]
    return np.where(linear, POSITION_NOISE_SCALE, 1.0)


@dataclass
class StateSources:
    """The simulations and sensors that a `TaskState`'s methods read from."""

    scene: WorldBatch
    robot: WorldBatch
    """The batch that link poses are read from: `scene`, or its twin under real sensing."""
    worlds: Sequence[World]
    real: bool
    tracker: ObjectTracker | None
    loads: Array
    temperatures: Array
    twin: WorldBatch | None = None
    noise: Noise | None = None
    objects: dict[str, Array] = field(default_factory=dict)
    scored: Mask | bool = True
    """Mask of the worlds being scored. The others were not stepped."""


@dataclass(eq=False)
class TaskState:
    """The state of every world in a batch at one control step.

    Thenar builds it and passes it to a `Task`'s methods. ``len(state)`` is the number of worlds.

    Attributes:
        time: Seconds since each world's reset, shape (worlds,).
        steps: Control steps so far in each episode, shape (worlds,).
        action: The last action applied, after limits, dimensionless from −1 to 1, shape
            (worlds, actions).
        actuators: Servo positions in radians or metres, shape (worlds, actuators).
        joints: Joint positions in radians or metres, shape (worlds, joints).
        joint_velocities: Joint velocities in rad/s or m/s, shape (worlds, joints).
        landmarks: MediaPipe's hand landmarks in metres, shape (worlds, 21, 3).
        wrist_rpy: The wrist's roll, pitch and yaw in radians, shape (worlds, 3).
        platform_pose: The platform's x, y, z in metres and roll, pitch, yaw in radians, measured
            from home, shape (worlds, 6).
        touch: Taxel forces in newtons, shape (worlds, taxels). It has no columns unless
            ``skin=True``.
        episode: The variables that the task's `reset` and `update` returned, in the same units,
            each of shape (worlds, ...).
        estimated: Whether the servo positions come from a simulated twin, and are not measured.
        sources: Internal: the simulations and sensors that the methods read from.
    """

    time: Array
    steps: Indices
    action: Array
    actuators: Array
    joints: Array
    joint_velocities: Array
    landmarks: Array
    wrist_rpy: Array
    platform_pose: Array
    touch: Array
    episode: Mapping[str, NDArray[Any]]
    estimated: bool
    sources: StateSources = field(repr=False)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def real(self) -> bool:
        """Whether the robot is physical. If so, only the tracked object's pose can be read."""
        return self.sources.real

    @property
    def loads(self) -> Array:
        """Servo loads as a fraction of stall torque, shape (worlds, actuators).

        Only bus servos measure them. Elsewhere the array has no columns.
        """
        return self.sources.loads

    @property
    def temperatures(self) -> Array:
        """Servo temperatures in °C, shape (worlds, actuators).

        Only bus servos measure them. Elsewhere the array has no columns.
        """
        return self.sources.temperatures

    @property
    def worlds(self) -> Sequence[World]:
        """The individual worlds, for occasional queries that have no batched form."""
        return self.sources.worlds

    def pose(self, name: str) -> tuple[Array, Array]:
        """Reads an object's pose in every world.

        Args:
            name: The name that the object was added under.

        Returns:
            Positions in metres, shape (worlds, 3), and quaternions as x, y, z, w, shape
            (worlds, 4).
        """
        states = self._object(name)
        if not self.sources.noise:
            return states[:, :3], states[:, 3:7]
        return self._noisy(states[:, :3], POSITION_NOISE_SCALE), unit(
            self._noisy(states[:, 3:7], 0.5)
        )

    def velocity(self, name: str) -> tuple[Array, Array]:
        """Reads an object's velocity in every world.

        Args:
            name: The name that the object was added under.

        Returns:
            Linear velocities in m/s and angular velocities in rad/s, each of shape (worlds, 3).
        """
        states = self._object(name)
        return self._noisy(states[:, 7:10], POSITION_NOISE_SCALE), self._noisy(states[:, 10:], 1.0)

    def link_pose(self, link: str) -> tuple[Array, Array]:
        """Reads the pose of one of the robot's links in every world.

        Args:
            link: The link's name.

        Returns:
            Positions in metres, shape (worlds, 3), and rotation matrices, shape (worlds, 3, 3).
        """
        robot = self.sources.robot
        if not isinstance(link, str) or link not in robot.description.link_columns:
            require_choice("link", link, robot.description.link_columns)
        positions, rotations = robot.engine.link_frames((link,))
        return self._noisy(positions[:, 0], POSITION_NOISE_SCALE), rotations[:, 0]

    def contact_force(self, name: str, links: str | Sequence[str] | None = None) -> Array:
        """Sums the forces with which the robot's links press on an object.

        Args:
            name: The name that the object was added under.
            links: One link's name, or several. The default is the whole robot.

        Returns:
            Forces in newtons, shape (worlds,).

        Raises:
            ThenarError: The robot is a real one, which cannot sense its contacts.
        """
        columns = self.sources.scene.description.link_columns
        chosen = list(columns) if links is None else tuple_of("links", links, str, "links' names")
        for link in set(chosen) - set(columns):
            require_choice("link", link, columns)
        newtons = self.contacts(name).newtons
        return np.asarray(newtons.take([columns[link] for link in chosen], axis=1).sum(axis=1))

    def contacts(self, name: str) -> ContactForces:
        """Reads the contacts on an object, link by link.

        Args:
            name: The name that the object was added under.

        Returns:
            A record of forces, `newtons`, and numbers of contacts, `counts`, each of shape
            (worlds, links + 1). The columns follow the description's `link_columns`, and the last
            is for all other objects.

        Raises:
            ThenarError: The robot is a real one, which cannot sense its contacts.
        """
        sources = self.sources
        if sources.real:
            raise InvalidValueError("a real hand cannot sense its contacts. Test `state.real`.")
        sources.scene.require_object(name)
        forces = sources.scene.engine.contact_forces(name)
        return forces if sources.robot is sources.scene else ContactForces(*np.zeros_like(forces))

    def noisy(self, values: ArrayLike, scale: float = 1.0) -> Array:
        """Adds the world's sensor noise to your own values. Outside `observe` it adds none.

        Args:
            values: Values in any unit of your choice, shape (worlds, ...).
            scale: Factor on the noise, whose standard deviation is ``sensor_noise`` in radians. The
                built-in tasks use 0.1 for metres.

        Returns:
            The noisy values, with the same shape.
        """
        values = finite("values", values, batch=True)
        return self._noisy(values, not_negative("scale", scale))

    def _noisy(self, values: Array, scale: float) -> Array:
        return self.sources.noise.added_to(values, scale) if self.sources.noise else values

    def _object(self, name: str) -> Array:
        sources = self.sources
        if not isinstance(name, str) or name not in sources.objects:
            if sources.tracker and name == sources.tracker.name:
                sources.objects[name] = sources.tracker.state[None]
            elif sources.real:
                raise InvalidValueError(
                    f"a real robot cannot sense where {name!r} is. Make it the task's "
                    "tracked_object, and give object_pose=."
                )
            else:
                sources.scene.require_object(name)
                sources.objects[name] = sources.scene.engine.object_states(name)
        return sources.objects[name]
