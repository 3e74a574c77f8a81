"""Reads an object's pose from the user's own tracker, since a real robot cannot sense it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite, unit
from thenar.core.errors import InvalidValueError
from thenar.robots.description import CONTROL_DT

ObjectPose = Callable[[], tuple[ArrayLike, ArrayLike]]


class ObjectTracker:
    """Calls ``object_pose`` once per control step, and differences positions for the velocity."""

    def __init__(self, name: str, callback: ObjectPose) -> None:
        self.name, self._callback = name, callback
        self.state: Array = np.eye(13)[6]
        """Position, quaternion, linear velocity, and zeros for the angular velocity: (13,)."""

    def update(self, *, first: bool = False) -> None:
        answer = self._callback()
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InvalidValueError(f"object_pose gave {answer!r:.60}, not (position, quaternion)")
        position = finite("object_pose's position", answer[0], 3)
        quaternion = unit(finite("object_pose's quaternion", answer[1], 4))
        if not quaternion.any():
            raise InvalidValueError("object_pose's quaternion is all zeros")
        velocity = np.zeros(3) if first else (position - self.state[:3]) / CONTROL_DT
        self.state = np.concatenate([position, quaternion, velocity, np.zeros(3)])


def tracker_for(
    task: str, name: str | None, real: bool, callback: ObjectPose | None
) -> ObjectTracker | None:
    """Returns the task's tracker, or None. Call it before connecting, so an error moves nothing."""
    if real and name and callback is None:
        raise InvalidValueError(
            f"{task} needs the object's pose, which a real robot cannot sense. In Python, give "
            "object_pose=, a function that returns (position, quaternion) from your own tracker."
        )
    if callback is None:
        return None
    if not real:
        raise InvalidValueError("object_pose is for a real robot. A simulation knows the pose.")
    if not name:
        raise InvalidValueError(f"{task} has no tracked_object, so it takes no object_pose")
    return ObjectTracker(name, callback)
