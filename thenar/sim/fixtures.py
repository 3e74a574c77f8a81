"""External aids that act on objects: a grip that holds one in place, and a hinge's brake."""

from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite, unit
from thenar.core.errors import InvalidValueError, require_choice
from thenar.sim.batch import WorldBatch, WorldContents
from thenar.sim.shapes import Hinged


class Fixtures:
    """One world's grips and brakes. A grip is anchored to the floor, never to the robot."""

    def __init__(self, batch: WorldBatch, world: int) -> None:
        self._batch, self._world = batch, world

    @property
    def held(self) -> tuple[str, ...]:
        return self._batch.contents[self._world].held

    def hold(self, name: str, position: ArrayLike, orientation: ArrayLike = (0, 0, 0, 1)) -> None:
        """Pull an object to a pose, with a limited force, until `release`."""
        contents, pose = self._contents_with(name), checked_pose(position, orientation)
        self._batch.engine.hold(self._world, name, pose)
        contents.held += (name,) * (name not in contents.held)

    def release(self, name: str) -> None:
        if name in (contents := self._contents_with(name)).held:
            self._batch.engine.hold(self._world, name, None)
            contents.held = tuple(other for other in contents.held if other != name)

    def hinge(self, name: str) -> float:
        """The angle of a hinged object's joint, in radians."""
        self._require_hinge(name)
        return self._batch.engine.hinge(self._world, name)

    def brake(self, name: str, torque: float) -> None:
        """Give a hinged object's joint this dry friction, in N·m."""
        self._require_hinge(name)
        self._batch.engine.brake(self._world, name, torque)

    def _contents_with(self, name: str) -> WorldContents:
        contents = self._batch.contents[self._world]
        require_choice("object", name, contents.placements)
        return contents

    def _require_hinge(self, name: str) -> None:
        if not isinstance(self._contents_with(name).placements[name].shape, Hinged):
            raise InvalidValueError(f"the object {name!r} has no hinge")


def checked_pose(position: ArrayLike, orientation: ArrayLike) -> tuple[Array, Array]:
    point, quaternion = finite("position", position, 3), finite("orientation", orientation, 4)
    if not quaternion.any():
        raise InvalidValueError("orientation is all zeros, and needs a quaternion x y z w")
    return point.copy(), unit(quaternion)
