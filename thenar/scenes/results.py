"""The results of running a scene."""

from dataclasses import dataclass
from pathlib import Path

from thenar.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Check:
    """The result of one expectation, for the channel that failed worst or came closest to it."""

    label: str
    channel: str
    passed: bool
    figure: float
    """The worst value. Against a baseline or a table of values, it is the worst difference."""
    message: str
    frame: int
    """The index of the control step with that value."""
    actual: Array
    low: Array
    high: Array
    """`actual`, `low` and `high` have a value for each control step. Unchecked bounds are NaN."""


@dataclass(frozen=True, eq=False)
class SceneResult:
    """The result of running one scene.

    Attributes:
        name: The scene's `name`, or else its file's name without the suffix.
        path: The scene's file.
        checks: The result of each expectation, with its `label`, `passed`, `figure` and `message`.
        error: Why the scene could not be run. Empty if it ran.
        about: The scene's description of itself.
        seconds: The wall-clock time that the run took, in seconds.
        estimated: Whether the figures come from a simulated twin, as the robot measures nothing.
        updated: Whether this run rewrote the scene's baseline.
        picture: A PNG of the scene near its first failure, if pictures were asked for.
    """

    name: str
    path: Path
    checks: tuple[Check, ...] = ()
    error: str = ""
    about: str = ""
    seconds: float = 0.0
    estimated: bool = False
    updated: bool = False
    picture: bytes = b""

    @property
    def passed(self) -> bool:
        """Whether the scene ran, and met every expectation."""
        return not self.error and all(check.passed for check in self.checks)

    @property
    def metrics(self) -> dict[str, float]:
        """Each expectation's worst figure by its label, in the unit that its measure names."""
        return {check.label: check.figure for check in self.checks}

    @property
    def problems(self) -> list[str]:
        """The error, or else a message for each failed expectation. Empty if the scene passed."""
        return [self.error] if self.error else [c.message for c in self.checks if not c.passed]
