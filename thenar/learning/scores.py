"""A success rate and its confidence interval."""

from collections.abc import Sequence
from typing import NamedTuple

from scipy.stats import binomtest

from thenar.envs.task import Info


class Score(NamedTuple):
    successes: int
    episodes: int

    @classmethod
    def of(cls, infos: Sequence[Info]) -> "Score":
        """Counts successes from each episode's last info."""
        return cls(sum(bool(info["is_success"]) for info in infos), len(infos))

    @property
    def rate(self) -> float:
        return self.successes / self.episodes

    @property
    def ci95(self) -> tuple[float, float]:
        """The 95% Wilson score interval."""
        low, high = binomtest(*self).proportion_ci(method="wilson")
        return float(low), float(high)

    def is_below(self, other: "Score") -> bool:
        """Whether this score's confidence interval lies wholly below that of `other`."""
        return self.ci95[1] < other.ci95[0]
