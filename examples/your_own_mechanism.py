"""Design a two-link arm: the largest well-conditioned workspace from 0.5 m of tube."""

from dataclasses import dataclass

import numpy as np

from thenar.design import Problem, synthesize


@dataclass
class Arm:
    upper: float
    lower: float
    positions = 2

    @property
    def bounds(self):
        return (self.upper + self.lower) * np.array([[-1, 1], [-1, 1]])

    def solve(self, poses):
        squared = (poses**2).sum(axis=1)
        elbow = (squared - self.upper**2 - self.lower**2) / (2 * self.upper * self.lower)  # cosine
        return elbow.clip(-1, 1), np.column_stack([1 - elbow, 1 + elbow])

    def condition(self, elbow):
        across, along = self.lower * np.sqrt(1 - elbow**2), self.lower * elbow
        return np.linalg.cond(np.array([[across, self.upper + along], [across, along]]).T)


sizes = dict.fromkeys(("upper", "lower"), (0.01, 0.25, 1))
problem = Problem(sizes, lambda values: Arm(**values), max_condition=5, samples=4096)
design = synthesize(problem, ["upper + lower <= 0.5"], starts=1)
print(design.values, design.workspace.volume, design.sensitivities)
