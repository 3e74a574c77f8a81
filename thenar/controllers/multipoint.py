"""Control of many points on a hand at once. Sugiuchi et al., section 3."""

from collections.abc import Iterable, Sequence

import numpy as np

from thenar.controllers.references import (
    Force,
    Posture,
    Reference,
    SiteReference,
    SiteState,
    cubic,
)
from thenar.controllers.sites import SiteReader, locate, taxels
from thenar.core.arrays import Array
from thenar.core.checks import tuple_of
from thenar.core.errors import InvalidValueError, require_choice
from thenar.kinematics.resolved_rates import within_limits
from thenar.kinematics.tree import transform_points
from thenar.robots import RobotDescription, RobotState, load_robot
from thenar.robots.chain import chain_of
from thenar.robots.description import CONTROL_DT

LENGTH_SCALE = 0.05
"""Metres per radian: the length scale that lets linear and angular terms share one norm."""
SINGULAR = 0.004
"""Singular value, in metres per radian, below which a direction is damped."""
STRAIN, STRAIN_DAMPING = 0.05, 0.02
"""Once √E exceeds `STRAIN` m/s the damping rises, or a finger reaching too far would flail."""
LIMIT_SECONDS = 0.06
"""Time constant, in seconds, with which a joint approaches its limit."""
SPEED_SHARE = 0.8
"""Fraction of the top speeds that the rates may use."""
MAX_LEAD = 0.15
"""Radians by which a command may run ahead of a stalled servo."""
_ROW_UNITS = np.repeat([1.0, LENGTH_SCALE], 3)


class MultiPointController:
    """Resolved-rate controller that tracks references at many sites on a hand at once.

    Each reference gives a desired velocity. The controller finds the rates that best meet all of
    them, by weighted least squares, and integrates these. It works in task values: the robot's
    actions under ``control="task"``, in radians and metres. Equation numbers are those of Sugiuchi
    et al.

    Args:
        description: Any robot with a hand. Its wrist and platform are used too.
        locked: Action name, or names, of the task values that must not move.

    Attributes:
        rates: Rates of the task values in the last step, in rad/s or m/s, shape (actions,).
        error: E of equation 11 in the last step, in (m/s)². It is zero if every reference was met.
    """

    rates: Array
    error: float

    def __init__(self, description: RobotDescription, locked: Iterable[str] = ()) -> None:
        description = load_robot(description)
        self._description, self._chain = description, chain_of(description)
        self._free = np.ones(len(self._chain.names))
        for name in tuple_of("locked", locked, str):
            self._free[self._column(name)] = 0
        self._units = np.where(self._chain.linear, LENGTH_SCALE, 1.0)
        self.reset()

    def reset(self) -> None:
        """Clears the references. The next `step` starts from the robot's measured state."""
        self._command: Array | None = None
        self.rates = np.zeros(len(self._free))
        self.error = 0.0
        self.follow()

    def follow(self, *references: Reference) -> None:
        """Replaces the active references. The new ones start at the next `step`.

        Args:
            *references: Any number of `Position`, `Orientation`, `Velocity`, `Force` and `Posture`.
        """
        for reference in references:
            if not isinstance(reference, Reference):
                raise InvalidValueError(
                    f"{reference!r:.60} is no Position, Orientation, Velocity, Force or Posture"
                )
        sites = [r for r in references if isinstance(r, SiteReference)]
        for reference in sites:
            require_choice("frame", reference.frame, self._chain.links)
            if isinstance(reference, Force):
                taxels(self._description, reference.spot)
        self._postures = [
            (r, [self._column(name) for name in r.values], np.array([*r.values.values()]))
            for r in references
            if isinstance(r, Posture)
        ]
        places = [locate(self._description, reference.spot) for reference in sites]
        self._links = np.array([place[0] for place in places], dtype=np.intp)
        self._offsets, self._normals = (np.reshape([p[k] for p in places], (-1, 3)) for k in (1, 2))
        self._bases = np.array([self._chain.links[r.frame] for r in sites], dtype=np.intp)
        carries = self._chain.tree.ancestor_mask
        self._between = (carries[self._links] - carries[self._bases])[:, None]
        self._references, self._time = sites, 0.0

    def step(self, state: RobotState) -> Array:
        """Advances the controller by one 20 ms control step.

        Args:
            state: The robot's latest state, from its `read`.

        Returns:
            Task values in radians or metres, shape (actions,). `ActionMap.from_task` converts them
            to an action.
        """
        reading = SiteReader(self._description, state)
        chain, actual = self._chain, self._chain.values(state)
        command = actual if self._command is None else self._command
        jacobians, sites = self.sense(reading)
        if not self._time:
            self._starts, self._from = sites, (command, self.rates)
        rows, wanted = [np.zeros((0, len(command)))], [np.zeros(0)]
        for reference, jacobian, start, now in zip(
            self._references, jacobians, self._starts, sites, strict=True
        ):
            weights = reference.weight * _ROW_UNITS[reference.rows]
            rows.append(weights[:, None] * jacobian[reference.rows])
            wanted.append(weights * reference.wanted(self._time, start, now))
        self._time += CONTROL_DT
        for posture, columns, goal in self._postures:
            first, speed = (values[columns] for values in self._from)
            due = cubic(self._time, posture.seconds, first, goal, (speed, 0.0))[0]
            weights = posture.weight * LENGTH_SCALE / self._units[columns]
            rows.append(weights[:, None] * np.eye(len(command))[columns])
            wanted.append(weights * (due - command[columns]) / CONTROL_DT)
        self._solve(np.concatenate(rows), np.concatenate(wanted), command)
        lead = MAX_LEAD * self._units
        self._command = (command + CONTROL_DT * self.rates).clip(actual - lead, actual + lead)
        return self._command.clip(chain.low, chain.high)

    def sense(self, reading: SiteReader) -> tuple[Array, Sequence[SiteState]]:
        """Computes the Jacobian and state of each active site, in its reference's frame.

        Args:
            reading: The robot's state, wrapped in a `SiteReader`.

        Returns:
            Jacobians from task rates to twists, shape (sites, 6, actions), and each site's state.
        """
        origins, axes = reading.frames
        points = transform_points(reading.frames, self._links, self._offsets)
        to_base = axes[self._bases].swapaxes(1, 2)
        by_joint = self._chain.tree.jacobians(reading.frames, points) * self._between
        halves = (by_joint @ self._chain.spread.T).reshape(-1, 2, 3, len(self.rates))
        jacobians = (to_base[:, None] @ halves).reshape(-1, 6, len(self.rates))
        positions = (to_base @ (points - origins[self._bases])[..., None])[..., 0]
        rotations = to_base @ axes[self._links]
        normals = (rotations @ self._normals[..., None])[..., 0]
        forces = [reading.force(r.spot) if isinstance(r, Force) else 0.0 for r in self._references]
        columns = positions, rotations, normals, jacobians @ self.rates, forces
        return jacobians, [SiteState(*row) for row in zip(*columns, strict=True)]

    def _solve(self, jacobian: Array, velocity: Array, command: Array) -> None:
        chain, units = self._chain, self._units
        scale = self._free / LIMIT_SECONDS / units
        low = np.minimum(chain.low - command, 0) * scale
        high = np.maximum(chain.high - command, 0) * scale
        floor = np.sqrt(SINGULAR**2 + STRAIN_DAMPING * max(np.sqrt(self.error) - STRAIN, 0))
        rates = units * within_limits(jacobian * units, velocity, low, high, floor)
        # All slow down together, so that every site keeps its direction.
        self.rates = rates / max((np.abs(rates) / (SPEED_SHARE * chain.speeds)).max(), 1.0)
        residual = velocity - jacobian @ self.rates
        self.error = float(residual @ residual)

    def _column(self, name: str) -> int:
        require_choice("action name", name, self._chain.names)
        return self._chain.names.index(name)
