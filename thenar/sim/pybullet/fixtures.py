"""What acts on objects from outside the robot: an operator's grip, and a brake on a hinge."""

from collections.abc import Callable
from typing import NamedTuple

from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite, unit
from thenar.core.errors import InvalidValueError
from thenar.sim.pybullet.client import Engine

GRIP_STRENGTH = 20.0  # N, and N·m


class FixtureState(NamedTuple):
    grips: dict[str, tuple[Array, Array]]
    brakes: dict[str, float]


class Fixtures:
    """A grip is anchored to the floor, and never to the robot."""

    def __init__(self, engine: Engine, body: Callable[[str], int]) -> None:
        self._engine, self._body = engine, body
        self._constraints: dict[str, int] = {}
        self._state = FixtureState({}, {})

    @property
    def held(self) -> tuple[str, ...]:
        return tuple(self._constraints)

    def hold(self, name: str, position: ArrayLike, orientation: ArrayLike = (0, 0, 0, 1)) -> None:
        """Pull an object to a pose, with a limited force, until `release`."""
        engine, body, nowhere = self._engine, self._body(name), (0, 0, 0)
        pose = finite("position", position, 3), unit(finite("orientation", orientation, 4))
        if name not in self._constraints:
            self._constraints[name] = engine.createConstraint(
                body, -1, -1, -1, engine.JOINT_FIXED, nowhere, nowhere, nowhere
            )
        engine.changeConstraint(self._constraints[name], *pose, maxForce=GRIP_STRENGTH)
        self._state.grips[name] = pose

    def release(self, name: str) -> None:
        self._body(name)
        if self._state.grips.pop(name, None):
            self._engine.removeConstraint(self._constraints.pop(name))

    def hinge(self, name: str) -> float:
        """The angle of a hinged object's joint."""
        return float(self._engine.getJointState(*self._joint(name))[0])

    def brake(self, name: str, torque: float) -> None:
        """Give a hinged object's joint this dry friction, in N·m."""
        engine = self._engine
        engine.setJointMotorControl2(*self._joint(name), engine.VELOCITY_CONTROL, force=torque)
        self._state.brakes[name] = torque

    def forget(self, name: str) -> None:
        """Before an object is removed."""
        self.release(name)
        self._state.brakes.pop(name, None)

    def state(self) -> FixtureState:
        return FixtureState(dict(self._state.grips), dict(self._state.brakes))

    def restore(self, state: FixtureState) -> None:
        for name in set(self.held) - set(state.grips):
            self.release(name)
        for name, pose in state.grips.items():
            self.hold(name, *pose)
        for name, torque in state.brakes.items():
            self.brake(name, torque)

    def _joint(self, name: str) -> tuple[int, int]:
        engine, body = self._engine, self._body(name)
        for joint in range(engine.getNumJoints(body)):
            if engine.getJointInfo(body, joint)[2] != engine.JOINT_FIXED:
                return body, joint
        raise InvalidValueError(f"the object {name!r} has no hinge")
