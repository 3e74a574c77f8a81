"""An object's pose from a user's own tracker, where the robot cannot sense it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thenar.backends import is_real
from thenar.core.arrays import Array, finite, unit
from thenar.core.errors import InvalidValueError
from thenar.robots.description import CONTROL_DT

ObjectPose = Callable[[], tuple[ArrayLike, ArrayLike]]


class Tracker:
    """Asks the callback once a step. The velocity is the difference between two steps."""

    def __init__(self, callback: ObjectPose) -> None:
        self._callback = callback
        self.position = self.velocity = np.zeros(3)
        self.quaternion: Array = np.array([0.0, 0.0, 0.0, 1.0])

    def update(self, *, first: bool = False) -> None:
        answer = self._callback()
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InvalidValueError(f"object_pose gave {answer!r:.60}, not (position, quaternion)")
        position = finite("object_pose's position", answer[0], 3).copy()
        self.quaternion = unit(finite("object_pose's quaternion", answer[1], 4))
        if not self.quaternion.any():
            raise InvalidValueError("object_pose's quaternion is all zeros")
        self.velocity = np.zeros(3) if first else (position - self.position) / CONTROL_DT
        self.position = position


def tracker_for(task: str, backend: str, callback: ObjectPose | None) -> Tracker | None:
    """Checked before the robot is connected, so that a refusal moves nothing."""
    if is_real(backend) and callback is None:
        raise InvalidValueError(
            f"{task} needs the object's pose, which a real robot cannot sense. In Python, give "
            "object_pose=, a function that returns (position, quaternion) from your own tracker."
        )
    if callback is not None and not is_real(backend):
        raise InvalidValueError("object_pose is for a real robot. A simulation knows the pose.")
    return Tracker(callback) if callback else None
