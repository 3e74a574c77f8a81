"""The base class of tasks: a scene, a reset, observations and rewards."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from thenar.core.arrays import Image
from thenar.core.errors import InvalidValueError
from thenar.envs.settings import Settings
from thenar.envs.state import TaskState
from thenar.robots import load_robot
from thenar.robots.catalog import Mount, RobotLike
from thenar.sim import World
from thenar.sim.camera import Camera, default_camera
from thenar.sim.randomizer import servos_in
from thenar.sim.servo_files import with_servo_model

Info = dict[str, Any]


class Task(ABC):
    """Base class of tasks. Write `observe`, `reward` and `success`, then `register` the class.

    `scene` and `reset` set up one world. The methods that take a `TaskState` handle all the worlds
    of a batch at once. They return arrays with a row for each world, and must have no side effects.
    A single environment is a batch of one. All worlds share the task object, so keep an episode's
    data in `state.episode`.

    Args:
        robot: A name, a robot file or a `RobotDescription`. The default is `default_robot`.
        side: "right" or "left".
        mount: What to mount the hand on, besides `default_mount`: "wrist", "stewart", "both" or
            "stand".
        **options: The keywords of every environment: `backend`, `control`, `fidelity`, `randomize`,
            `sensing`, `privileged`, `skin`, `reward_type`, `physics`, `render_mode`, `engine` and
            `object_pose`.

    Attributes:
        description: The `RobotDescription` of the robot, with its mounts.
        settings: The values of those keywords, as attributes.
    """

    default_robot: ClassVar[str] = "parloma"
    """The robot to use when none is given."""
    default_mount: ClassVar[str | None] = None
    """A mount that the hand always has, besides any that the user asks for."""
    max_steps: ClassVar[int] = 100
    """Control steps of 20 ms after which an episode is truncated."""
    reset_options: ClassVar[tuple[str, ...]] = ()
    """The keys that ``env.reset(options=…)`` may have."""
    tracked_object: ClassVar[str | None] = None
    """The object whose pose the user's ``object_pose`` function gives on a real robot."""
    training: ClassVar[Mapping[str, Any]] = {}
    """Overrides for `thenar train`, such as ``{"frames": 2_000_000}``, in 20 ms control steps."""

    _has_camera: ClassVar[bool] = False

    observation_space: spaces.Space[Any] | None = None
    """A float32 `Box`, or a `Dict` of them, to which observations are clipped.

    If it is None, the space is unbounded and has the shapes that `observe` returns.
    """

    def __init__(
        self,
        robot: RobotLike | None = None,
        *,
        side: str | None = None,
        mount: Mount = None,
        **options: Any,
    ) -> None:
        described = load_robot(
            self.default_robot if robot is None else robot, side=side, mount=mount
        )
        described = load_robot(described, mount=self.default_mount)
        self.settings = Settings.of(options)
        if self.settings.sensing == "camera" and not self._has_camera:
            raise InvalidValueError(
                f'{type(self).__name__} has no depth camera, so its sensing is "full" or "real". '
                "Grasp has one."
            )
        self.description = with_servo_model(described, servos_in(self.settings.randomize))

    def scene(self, world: World) -> None:  # noqa: B027
        """Adds the objects that every episode has. It is called before each `reset`.

        Args:
            world: The world to add them to.
        """

    def camera(self) -> Camera:
        """Returns the camera that renders the environment's pictures."""
        return default_camera(self.description)

    def reset(
        self, world: World, rng: np.random.Generator, options: Info
    ) -> Mapping[str, Any] | None:
        """Starts an episode in one world, whose robot is at home and whose `scene` is set up.

        Args:
            world: The world. Objects may be added to it.
            rng: This world's random generator.
            options: The options passed to ``env.reset``. Their keys are among `reset_options`.

        Returns:
            The episode's variables, such as a goal. Each becomes this world's row of an array in
            ``state.episode``.
        """
        return None

    def warm_up(self) -> ArrayLike:
        """Returns the actions to play after `reset`, before the episode starts.

        Returns:
            Actions from −1 to 1, shape (steps, actions). By default there are none.
        """
        return ()

    def update(self, state: TaskState) -> Mapping[str, ArrayLike]:
        """Updates episode variables, such as counters or values that several methods need.

        It is called once for each state, including an episode's first, before the other methods
        that take a state.

        Args:
            state: The true state.

        Returns:
            New values for ``state.episode`` by name, each of shape (worlds, ...).
        """
        return {}

    @abstractmethod
    def observe(self, state: TaskState) -> ArrayLike | Mapping[str, ArrayLike]:
        """Builds the observations.

        Args:
            state: The state as the sensors report it, with noise and the limits of ``sensing``.

        Returns:
            An array of shape (worlds, ...), or a dictionary of such arrays.
        """

    def privileged(self, state: TaskState) -> ArrayLike | Mapping[str, ArrayLike]:
        """Builds the privileged observations, for a critic or a teacher in training.

        Args:
            state: The true state.

        Returns:
            An array of shape (worlds, ...), or a dictionary of such arrays. The default is
            `observe` of the true state.
        """
        return self.observe(state)

    @abstractmethod
    def reward(self, state: TaskState) -> ArrayLike:
        """Computes the dense reward.

        Args:
            state: The true state.

        Returns:
            Rewards, shape (worlds,).
        """

    @abstractmethod
    def success(self, state: TaskState) -> ArrayLike:
        """Tests whether the task is met. An episode is scored by its last step.

        Args:
            state: The true state.

        Returns:
            Booleans, shape (worlds,).
        """

    def sparse_reward(self, state: TaskState) -> ArrayLike:
        """Computes the reward under ``reward_type="sparse"``.

        Args:
            state: The true state.

        Returns:
            Rewards, shape (worlds,). The default is 0 on success and −1 otherwise.
        """
        return np.subtract(self.success(state), 1.0)

    def terminated(self, state: TaskState) -> ArrayLike:
        """Tests whether each episode ends before its time limit. By default none does.

        Args:
            state: The true state.

        Returns:
            Booleans, shape (worlds,).
        """
        return np.zeros(len(state), bool)

    def info(self, state: TaskState) -> Mapping[str, ArrayLike]:
        """Adds entries to each step's ``info``.

        Args:
            state: The true state.

        Returns:
            Arrays of shape (worlds, ...) by name. If only some worlds have the entry ``name``, add
            a boolean mask ``_name`` that says which.
        """
        return {}

    def expert(self, observations: Any) -> ArrayLike | None:
        """Computes a scripted policy's actions. Overriding it provides the policy named "expert".

        Args:
            observations: A batch of observations, with a row for each world.

        Returns:
            Actions from −1 to 1, shape (worlds, actions), or None if the task has no expert.
        """
        return None

    def draw(self, picture: Image, world: World, episode: Mapping[str, Any]) -> Image:
        """Draws overlays, such as the goal, on a rendered picture of one world.

        Args:
            picture: The picture as uint8 RGB, shape (height, width, 3).
            world: The world. Its ``camera.project`` maps points to pixels.
            episode: This world's episode variables.

        Returns:
            The picture to show, with the same shape.
        """
        return picture


def box(bound: float, *shape: int) -> spaces.Box:
    return spaces.Box(-bound, bound, shape, np.float32)
