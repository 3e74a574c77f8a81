"""Between a network and an environment: features one way, and a ramp of actions the other."""

from typing import Any, NamedTuple

import numpy as np

from thenar.core.arrays import Action, Array, clip
from thenar.learning.features import FEATURES
from thenar.robots import ActionMap, RobotDescription

MAX_OUTPUT = 8.0


class ActionScale(NamedTuple):
    """For each task action. A decision heads for keep·command + (1 − keep)·start + scale·output."""

    keep: Array
    scale: Array
    """The network has an output only where this is not zero."""
    stride: Array
    """The most that one decision changes the command by."""


class ActionRepeat:
    """Remembers the command, as hobby servos do not report it and a slack tendon hides it."""

    def __init__(
        self, env_id: str, description: RobotDescription, action_scale: ActionScale, hold: int
    ) -> None:
        self.actions, self.action_scale = ActionMap(description), action_scale
        self.outputs = np.flatnonzero(action_scale.scale)
        self._features = FEATURES[env_id](description)
        self._phases = np.arange(1, hold + 1)[:, None] / hold
        self.reset()

    def reset(self) -> None:
        self._start: Array | None = None

    def features(self, observation: Any) -> Array:
        if self._start is None:
            start = self.actions.encode(self._features.start(observation))
            self._start = self.command = start.astype(np.float64)
        return np.concatenate([self._features(observation), self.command[self.outputs]])

    def ramp(self, output: Array) -> Action:
        """An action for each frame until the next decision."""
        wanted, before, stride = self._unsteered(), self.command, self.action_scale.stride
        wanted[self.outputs] += self.action_scale.scale[self.outputs] * output.clip(
            -MAX_OUTPUT, MAX_OUTPUT
        )
        reachable = self.actions.resolve(before + clip(wanted - before, -stride, stride))[0]
        self.command = reachable.astype(np.float64)
        return np.asarray(before + self._phases * (self.command - before), dtype=np.float32)

    def output_for(self, action: Array) -> Array:
        """What the network would have to say to head for `action`."""
        return np.asarray(
            (action - self._unsteered())[self.outputs] / self.action_scale.scale[self.outputs]
        )

    def _unsteered(self) -> Array:
        assert self._start is not None
        return np.asarray(self._start + self.action_scale.keep * (self.command - self._start))
