"""What the tool tasks share: a simulated operator who hands a tool over, with an error."""

from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from thenar.backends import ConnectedRobot
from thenar.core.arrays import Array
from thenar.sim import World
from thenar.tasks.state_machine import StateMachine

POSITION_ERROR, ANGLE_ERROR = 0.003, np.radians(3.0)
"""The operator's greatest error along and about each axis of a tool, in metres and radians."""
FRICTIONS = (0.7, 1.0)
"""The range of a tool's coefficient of friction."""


class Pose(NamedTuple):
    """A position in metres, shape (3,), and an orientation."""

    position: Array
    rotation: Rotation

    @classmethod
    def of(cls, world: World, name: str) -> "Pose":
        """The true pose of an object, in the world's frame."""
        position, quaternion = world.pose(name)
        return cls(position, Rotation.from_quat(quaternion))

    def then(self, position: ArrayLike, rotation: Rotation | None = None) -> "Pose":
        """Composes this pose with another that is given in its frame."""
        return Pose(
            self.position + self.rotation.apply(position),
            self.rotation if rotation is None else self.rotation * rotation,
        )

    def perturbed(self, random: np.random.Generator) -> "Pose":
        """This pose with the operator's error, which is uniform along and about each axis."""
        shift, twist = random.uniform(-1, 1, (2, 3))
        return self.then(POSITION_ERROR * shift, Rotation.from_rotvec(ANGLE_ERROR * twist))


class ToolTask(Protocol):
    """A state machine, with the tool, the operator and the scoring that go with it.

    Attributes:
        machine: Controls the hand. It sees only the robot's readings, and never the world.
        locked: The action names of the task values that must not move.
    """

    machine: ClassVar[StateMachine]
    locked: ClassVar[tuple[str, ...]]

    def __init__(self, robot: ConnectedRobot, random: np.random.Generator) -> None: ...

    def after_step(self, state: str) -> None:
        """Acts as the operator and counts the tool's cycles, after each control step."""

    def score(self) -> tuple[bool, int, dict[str, float]]:
        """Success, the number of cycles and other figures, all from the tool's true motion."""


def link_pose(world: World, link: str) -> Pose:
    """The true pose of one of the robot's links, in the world's frame."""
    (origin,), (axes,) = world.link_frames([link])
    return Pose(origin, Rotation.from_matrix(axes))


def bring(world: World, name: str, goal: Pose, away: ArrayLike, progress: float) -> None:
    """Holds an object on a smooth, straight path to `goal`, which it reaches at a `progress` of 1.

    The path starts at `away`, an offset (3,) in metres in the goal's frame.
    """
    progress = min(progress, 1.0)
    pose = goal.then(np.multiply(away, 1 - progress**2 * (3 - 2 * progress)))
    world.fixtures.hold(name, pose.position, pose.rotation.as_quat())


def degrees(**angles: float) -> dict[str, float]:
    """Converts named angles from degrees to radians."""
    return {name: float(np.radians(angle)) for name, angle in angles.items()}
