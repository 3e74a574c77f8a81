"""Thenar's actions as LeRobot's flat dictionaries."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from thenar.core.arrays import Array, finite
from thenar.core.errors import require_choice
from thenar.robots import ActionMap, RobotDescription, load_robot


@dataclass(kw_only=True)
class ModelConfig:
    """Settings that a robot and its teleoperator must share. All but `fps` go to `connect`."""

    # A robot's name, or its file.
    model: str = "parloma"
    # right or left.
    side: str | None = None
    # What the hand is mounted on: wrist, stewart or both.
    mount: str | None = None
    # task for fingers, wrist angles and platform pose, or motor for each servo.
    control: str = "task"
    # Calls per second, as in --dataset.fps. It sets how far each call advances a simulation or
    # file.
    fps: int = 30

    def description(self) -> RobotDescription:
        return load_robot(self.model, side=self.side, mount=self.mount)


class NamedActions:
    """Converts between values (n,) in radians or metres, and ``{"index_flexion.pos": 0.5}``."""

    def __init__(self, actions: ActionMap) -> None:
        self.features = {f"{name}.pos": float for name in actions.names}

    def named(self, values: Array) -> dict[str, float]:
        return dict(zip(self.features, values.tolist(), strict=True))

    def values(self, named: Mapping[str, Any], others: Array) -> Array:
        """The values in `named` as an array, taking those of any missing keys from `others`."""
        for key in named:
            require_choice("action key", key, self.features)
        merged = self.named(others) | dict(named)
        return np.concatenate([finite(key, [value], 1) for key, value in merged.items()])
