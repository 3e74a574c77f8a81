"""The interface to a physics engine: building, stepping, reading and restoring worlds.

An array's first axis is the world. Quaternions are x y z w, whatever the engine uses. Callers
validate arguments, so an engine need not.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, cast

from thenar.core.arrays import Array, Indices, Mask, Vector
from thenar.core.errors import import_extra, require_choice
from thenar.robots.description import RobotDescription
from thenar.sim.physics import Physics
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.shapes import Hinged, Shape

ENGINES = ("pybullet", "mujoco")
GRIP_STRENGTH = 20.0
"""The largest force in newtons, and torque in N·m, with which a fixture holds an object."""


@dataclass(frozen=True, eq=False)
class Contact:
    """A point where two links or objects push on each other.

    Attributes:
        first: The name of one link or object.
        second: The name of the other.
        position: The point on `first`'s surface, in metres in the world frame, shape (3,).
        normal: The normal into `first` in the world frame (unitless), shape (3,).
        force: The normal force in newtons.
        friction: The coefficient of friction between the two.
        depth: Penetration depth in metres.
    """

    first: str
    second: str
    position: Array
    normal: Array
    force: float
    friction: float
    depth: float


@dataclass(frozen=True, eq=False)
class Placement:
    """An object's shape, initial pose and physical properties."""

    shape: Shape | Hinged
    position: Array
    orientation: Array
    mass: float
    friction: float
    rolling_friction: float
    colour: Vector
    solid: bool = True

    @property
    def free(self) -> bool:
        return self.mass > 0 or isinstance(self.shape, Hinged)


class RobotReadings(NamedTuple):
    """The fields of `RobotState` that an engine measures."""

    actuators: Array
    joints: Array
    joint_velocities: Array
    landmarks: Array
    wrist_rpy: Array
    platform_pose: Array


class ContactForces(NamedTuple):
    """Contact forces on one object, shape (worlds, links + 1). The last column is other objects."""

    newtons: Array
    """The sum of the normal forces."""
    counts: Array
    """The number of contact points."""


class Engine(Protocol):
    """Simulates independent worlds that share one robot description."""

    physics: Physics
    vectorized: bool
    """Whether all worlds are stepped in one call, so that callers gain by batching too."""

    def reset(self, world: int, sample: RandomizationSample) -> None:
        """Remove every object, apply `sample` and `physics`, and put the robot at home."""

    def add(self, world: int, name: str, placement: Placement, velocity: Array) -> None: ...

    def remove(self, world: int, name: str) -> None: ...

    def step(self, commands: Array, worlds: Indices) -> list[int]:
        """Run one control step of `worlds`, a sorted array. Returns the worlds that diverged."""

    def read(self) -> RobotReadings: ...

    def power(self, world: int, on: Mask) -> None:
        """Turn each modelled servo's torque on or off, until the next reset."""

    def servo_torques(self, world: int) -> Array:
        """Each motor's last torque, in N·m at its horn. NaN for a servo without a model."""

    def link_frames(self, links: Sequence[str]) -> tuple[Array, Array]:
        """Positions (worlds, links, 3) and rotations (worlds, links, 3, 3)."""

    def world_frames(self, world: int, links: Sequence[str]) -> tuple[Array, Array]:
        """`link_frames` of one world."""

    def object_states(self, name: str) -> Array:
        """Position, quaternion, linear and angular velocity, (worlds, 13). NaN where absent."""

    def contacts(self, world: int, name: str | None) -> list[Contact]:
        """The last step's loaded contacts of an object, or else of the robot, as `first`."""

    def contact_forces(self, name: str) -> ContactForces: ...

    def loop_gaps(self, world: int) -> dict[str, float]:
        """Each simulated kinematic loop's closure error, in metres."""

    def hold(self, world: int, name: str, pose: tuple[Array, Array] | None) -> None:
        """Pull an object to `pose` with up to `GRIP_STRENGTH`. None releases it."""

    def brake(self, world: int, name: str, torque: float) -> None:
        """Set the dry friction of a hinged object's joint, in N·m."""

    def hinge(self, world: int, name: str) -> float:
        """The angle of a hinged object's joint, in radians."""

    def save(self, world: int) -> Any:
        """The world's full state, in a form that can be pickled."""

    def load(self, world: int, saved: Any, sample: RandomizationSample) -> None: ...

    def close(self) -> None: ...


def require_engine(name: str) -> None:
    """Raise unless `name` is an engine, and is installed."""
    require_choice("engine", name, ENGINES)
    if name == "mujoco":
        import_extra("mujoco.batch", "mujoco", "The MuJoCo engine")


def start_engine(
    name: str, robot: RobotDescription, count: int, fidelity: str, physics: Physics, threads: int
) -> Engine:
    require_engine(name)
    if robot.joint_home.any():
        from thenar.sim.homing import HomeOffsetEngine, zeroed

        inner = start_engine(name, zeroed(robot), count, fidelity, physics, threads)
        return cast(Engine, HomeOffsetEngine(inner, robot))
    if name == "mujoco":
        from thenar.sim.mujoco.engine import MujocoEngine

        return MujocoEngine(robot, count, fidelity, physics, threads)
    from thenar.sim.pybullet.engine import BulletEngine

    return BulletEngine(robot, count, fidelity, physics)
