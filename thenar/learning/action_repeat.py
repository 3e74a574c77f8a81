"""Connects a network to a batch of worlds: features in, and a ramp of actions out."""

from typing import Any, NamedTuple

import numpy as np

from thenar.core.arrays import Action, Array, Mask, clip
from thenar.learning.features import Features
from thenar.robots import ActionMap, RobotDescription

MAX_OUTPUT = 8.0
MAX_HISTORY = 32


class ActionScale(NamedTuple):
    """Maps network outputs to task actions. Each field has one entry per action.

    A decision aims for keep·command + (1 − keep)·start + scale·output.
    """

    keep: Array
    scale: Array
    """The network has an output only where this is not zero."""
    stride: Array
    """The largest change of the command in one decision."""


class ActionRepeat:
    """Spreads each of a network's decisions over `hold` control steps, and stacks its features.

    The last command is one of the features, because hobby servos do not report their positions and
    a slack tendon hides them.
    """

    def __init__(
        self,
        features: Features,
        robot: RobotDescription,
        scale: ActionScale,
        hold: int,
        history: int = 0,
        count: int = 1,
    ) -> None:
        self.actions, self.action_scale = ActionMap(robot), scale
        self.outputs = np.flatnonzero(scale.scale)
        self._features, self._history = features, history
        self._phases = np.arange(1, hold + 1)[:, None, None] / hold
        self._start, self.commands = np.zeros((2, count, len(self.actions.names)))
        self._all_worlds = np.ones(count, bool)
        self._stack: Array | None = None
        """Feature history (worlds, decisions, features), the latest first."""

    def reset(self, observations: Any, worlds: Mask | None = None) -> Array:
        """Starts episodes in `worlds`. The observations and the returned features cover all."""
        worlds = self._all_worlds if worlds is None else worlds
        values = self._features.start(observations)
        start = self.actions.action() if values is None else self.actions.encode(values[worlds])
        self._start[worlds] = self.commands[worlds] = start
        self._features.remember(observations, worlds, first=True)
        fresh = np.repeat(self._now(observations), 1 + self._history, axis=1)
        self._stack = (
            fresh if self._stack is None else np.where(worlds[:, None, None], fresh, self._stack)
        )
        return self._stack.reshape(len(worlds), -1)

    def observe(self, observations: Any) -> Array:
        """The features for each world's next decision."""
        assert self._stack is not None
        self._features.remember(observations, self._all_worlds, first=False)
        self._stack = np.concatenate([self._now(observations), self._stack[:, :-1]], axis=1)
        return self._stack.reshape(len(self._stack), -1)

    def _now(self, observations: Any) -> Array:
        parts = self._features(observations), self.commands[:, self.outputs]
        return np.concatenate(parts, axis=1)[:, None]

    def ramp(self, outputs: Array) -> Action:
        """Returns the actions (steps, worlds, actions) to send until the next decision."""
        (_, scale, stride), before, wanted = self.action_scale, self.commands, self._baseline()
        wanted[:, self.outputs] += scale[self.outputs] * clip(outputs, -MAX_OUTPUT, MAX_OUTPUT)
        wanted = before + clip(wanted - before, -stride, stride)
        if len(wanted) == 1:
            self.commands = self.actions.resolve(wanted[0])[0][None].astype(np.float64)
        else:
            self.commands = self.actions.resolve_batch(wanted)[0]
        return np.asarray(before + self._phases * (self.commands - before), dtype=np.float32)

    def outputs_for(self, actions: Array) -> Array:
        """Returns the network outputs that would aim for `actions` from the current commands."""
        return self.in_output_units(actions - self._baseline())

    def in_output_units(self, changes: Array) -> Array:
        """Converts changes of action (worlds, actions) to changes of output (worlds, outputs)."""
        return np.asarray(changes[:, self.outputs] / self.action_scale.scale[self.outputs])

    def _baseline(self) -> Array:
        """Returns the actions that an output of zero would aim for."""
        return np.asarray(self._start + self.action_scale.keep * (self.commands - self._start))
