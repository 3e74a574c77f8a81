"""Between a network and a batch of worlds: features one way, and a ramp of actions the other."""

from typing import Any, NamedTuple

import numpy as np

from thenar.core.arrays import Action, Array, clip
from thenar.learning.features import FEATURES, Features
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
    """Remembers each command, as hobby servos do not report it and a slack tendon hides it."""

    def __init__(
        self, env_id: str, robot: RobotDescription, scale: ActionScale, hold: int, count: int = 1
    ) -> None:
        self.actions, self.action_scale = ActionMap(robot), scale
        self.outputs = np.flatnonzero(scale.scale)
        self._features = FEATURES.get(env_id, Features)(robot)
        self._phases = np.arange(1, hold + 1)[:, None, None] / hold
        self._start, self.commands = np.zeros((2, count, len(self.actions.names)))

    def reset(self, observations: Any, worlds: Any = slice(None)) -> None:
        """Begin an episode in some worlds, given every world's observation."""
        values = self._features.start(observations)
        start = self.actions.action() if values is None else self.actions.encode(values[worlds])
        self._start[worlds] = self.commands[worlds] = start

    def features(self, observations: Any) -> Array:
        return np.concatenate([self._features(observations), self.commands[:, self.outputs]], 1)

    def ramp(self, outputs: Array) -> Action:
        """(steps, worlds, actions), for each control step until the next decision."""
        (_, scale, stride), before, wanted = self.action_scale, self.commands, self._unsteered()
        wanted[:, self.outputs] += scale[self.outputs] * clip(outputs, -MAX_OUTPUT, MAX_OUTPUT)
        wanted = before + clip(wanted - before, -stride, stride)
        if len(wanted) == 1:
            self.commands = self.actions.resolve(wanted[0])[0][None].astype(np.float64)
        else:
            self.commands = self.actions.resolve_batch(wanted)[0]
        return np.asarray(before + self._phases * (self.commands - before), dtype=np.float32)

    def outputs_for(self, actions: Array) -> Array:
        """What the network would have to say to head for `actions`."""
        change = (actions - self._unsteered())[:, self.outputs]
        return np.asarray(change / self.action_scale.scale[self.outputs])

    def _unsteered(self) -> Array:
        return np.asarray(self._start + self.action_scale.keep * (self.commands - self._start))
