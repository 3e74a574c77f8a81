"""Solves closed kinematic loops: finds their free joints, and positions their passive ones."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.linalg import null_space

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.kinematics.tree import transform_points
from thenar.robots.assembly import Gear, Link, Loop
from thenar.robots.chain import tree_of

TABLE_POINTS, MAX_PER_AXIS, MAX_ACTUATORS = 2000, 19, 4
STEPS, ITERATIONS = 6, 3
"""Steps from rest to a pose, and solver iterations at each.

Small steps keep a loop from flipping to its other solution.
"""


def linkages_of(links: Sequence[Link], loops: Sequence[Loop]) -> list["LoopSolver"]:
    """Returns one solver for each group of loops that share joints."""
    lineage: dict[str, set[str]] = {}
    for link in links:
        lineage[link.name] = {link.name} | (lineage[link.joint.parent] if link.joint else set())
    groups: list[tuple[set[str], list[Loop]]] = []
    for loop in loops:
        cycle, members = lineage[loop.first.link] ^ lineage[loop.second.link], [loop]
        for group in [group for group in groups if group[0] & cycle]:
            groups.remove(group)
            cycle, members = cycle | group[0], group[1] + members
        groups.append((cycle, members))
    return [
        LoopSolver([k for k in links if any(k.name in lineage[c] for c in cycle)], cycle, members)
        for cycle, members in groups
    ]


class LoopSolver:
    """Closes a group of loops by damped least squares."""

    def __init__(self, links: list[Link], cycle: set[str], loops: list[Loop]) -> None:
        self._tree, self.loops = tree_of(links), loops
        self._names = [link.joint.name for link in links if link.joint]
        self.joints = [
            k.joint.name for k in links if k.name in cycle and k.joint and k.joint.kind != "fixed"
        ]
        ends = [end for loop in loops for end in (loop.first, loop.second)]
        self._links = np.array([[link.name for link in links].index(end.link) for end in ends])
        self._offsets = np.array([end.xyz for end in ends])

    def free(self, at: dict[str, float], passive: list[str], gears: Sequence[Gear]) -> list[str]:
        """Returns the `passive` joints that can move, at pose `at`, with all others still."""
        if not passive:
            return []
        jacobian = self._gaps(self._row(at)[None])[1][0] @ self._columns(passive, gears).T
        motions = null_space(jacobian, rcond=1e-4)
        return [j for j, row in zip(passive, motions, strict=True) if np.linalg.norm(row) > 0.02]

    def table(
        self,
        start: dict[str, float],
        inputs: dict[str, tuple[float, float]],
        passive: list[str],
        gears: Sequence[Gear],
    ) -> tuple[Array, Array]:
        """Returns the `Linkage.table` of the `passive` joints, and each pose's loop error.

        The error is the widest gap in any loop, in metres.
        """
        if len(inputs) > MAX_ACTUATORS:
            raise InvalidValueError(
                f"has {len(inputs)} actuators in one linkage, and the limit is {MAX_ACTUATORS}."
            )
        count = min(int(TABLE_POINTS ** (1 / len(inputs))), MAX_PER_AXIS)
        goals = np.array(list(product(*(np.linspace(*ends, count) for ends in inputs.values()))))
        positions, gaps = self.solve(start, list(inputs), goals, passive, gears)
        shape = (count,) * len(inputs)
        return positions.reshape(*shape, -1), gaps.reshape(shape)

    def solve(
        self,
        start: dict[str, float],
        inputs: list[str],
        goals: Array,
        passive: list[str],
        gears: Sequence[Gear],
    ) -> tuple[Array, Array]:
        """Solves for the passive joints (poses, passive) at `goals` (poses, inputs).

        Also returns each pose's widest gap, in metres.
        """
        free, angles = self._columns(passive, gears), np.tile(self._row(start), (len(goals), 1))
        stride = (goals - [start[name] for name in inputs]) @ self._columns(inputs, gears) / STEPS
        for step in range(STEPS + 2):
            angles += stride * (step < STEPS)
            for _ in range(ITERATIONS):
                gaps, jacobian = self._gaps(angles)
                rows = jacobian @ free.T
                damping = 1e-10 + 2 * (gaps**2).sum(axis=1)[:, None, None]
                normal = rows.swapaxes(1, 2) @ rows + damping * np.eye(len(free))
                angles -= (
                    np.linalg.solve(normal, rows.swapaxes(1, 2) @ gaps[..., None])[..., 0] @ free
                )
        gaps = np.linalg.norm(self._gaps(angles)[0].reshape(len(goals), -1, 3), axis=-1)
        return angles[:, [self._names.index(name) for name in passive]], gaps.max(axis=1)

    def _row(self, positions: dict[str, float]) -> Array:
        return np.array([positions.get(name, 0.0) for name in self._names])

    def _columns(self, joints: list[str], gears: Sequence[Gear]) -> Array:
        """Returns the map from `joints` to the tree's joints, including those that mimic them."""
        rows: Array = 1.0 * np.equal.outer(np.array(joints, str), self._names)
        for gear in gears:
            if gear.leader in joints and gear.follower in self._names:
                rows[joints.index(gear.leader), self._names.index(gear.follower)] = gear.ratio
        return rows

    def _gaps(self, angles: Array) -> tuple[Array, Array]:
        """Returns the loop errors (poses, 3 × loops) in metres, and their Jacobian by joint."""
        frames = self._tree.frames(angles)
        points = transform_points(frames, self._links, self._offsets)
        jacobian = (
            self._tree.velocities(frames, points) * self._tree.ancestor_mask[self._links, None]
        )
        gaps = (points[:, ::2] - points[:, 1::2]).reshape(len(angles), -1)
        return gaps, (jacobian[:, ::2] - jacobian[:, 1::2]).reshape(*gaps.shape, -1)
