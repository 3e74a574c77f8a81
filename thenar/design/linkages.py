"""The five-bar and the SCARA arm of Chaudhury (2017), section 3.2.1, in any unit of length."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from thenar.core.arrays import Array, batch_of
from thenar.core.checks import number, set_frozen
from thenar.core.errors import InvalidValueError
from thenar.design.mechanism import condition_numbers


@dataclass(frozen=True)
class FiveBar:
    """A planar five-bar linkage: two arms of two links each, which meet at the output point.

    Lengths may be in any unit, if all are in the same one. A pose is the output's x and y.

    Args:
        d: The distance between the base joints, at (0, 0) and (d, 0), in any unit of length.
        l1: The length of the link on the joint at (0, 0), in the same unit.
        l2: The length of the link from `l1` to the output, in the same unit.
        l3: The length of the link from `l4` to the output, in the same unit.
        l4: The length of the link on the joint at (d, 0), in the same unit.
    """

    d: float
    l1: float
    l2: float
    l3: float
    l4: float
    positions: ClassVar[int] = 2

    def __post_init__(self) -> None:
        set_frozen(self, **{name: number(name, value) for name, value in vars(self).items()})
        d, *links = vars(self).values()
        if d < 0 or not 1e-9 < min(links) <= max(d, *links) < 1e9:
            raise InvalidValueError("links must be positive and under 1e9, and d not negative")

    @property
    def bounds(self) -> Array:
        """The range of x and of y that holds the workspace, in the links' unit, shape (2, 2)."""
        left, right = self.l1 + self.l2, self.l3 + self.l4
        low, tall = max(-left, self.d - right), min(left, right)
        return np.array([[low, max(min(left, self.d + right), low + 1e-9 * tall)], [-tall, tall]])

    def solve(self, poses: Array) -> tuple[Array, Array]:
        """Find how far inside each arm's reach some positions are.

        Args:
            poses: The output's x and y, in the same unit as the links, shape (n, 2).

        Returns:
            The poses, for `condition`, and the margins in mean link lengths, shape (n, 6). A
            position is reachable if no margin is negative.
        """
        poses = batch_of("poses", poses, 2)
        size, columns = (self.l1 + self.l2 + self.l3 + self.l4) / 4, []
        for x, near, far in ((0, self.l1, self.l2), (self.d, self.l4, self.l3)):
            reach = np.sqrt((poses[:, 0] - x) ** 2 + poses[:, 1] ** 2)
            columns += [near + far - reach, reach - near + far, reach + near - far]
        return poses, np.transpose(columns) / size

    def condition(self, poses: Array) -> Array:
        """Compute the Jacobian's condition number, with both elbows outward above the base.

        Args:
            poses: The output's x and y, in the same unit as the links, shape (n, 2).

        Returns:
            The condition numbers, shape (n,).
        """
        poses, rows = batch_of("poses", poses, 2), []
        for x, near, far, side in ((0, self.l1, self.l2, 1), (self.d, self.l4, self.l3, -1)):
            reach = poses[:, 0] - x + 1j * poses[:, 1]
            cosine = (abs(reach) ** 2 + near**2 - far**2) / (2 * near * abs(reach) + 1e-300)
            crank = near * np.exp(1j * (np.angle(reach) + side * np.arccos(cosine.clip(-1, 1))))
            coupler = reach - crank
            row = coupler / (np.imag(crank.conj() * coupler) + 1e-12 * near * far)
            rows.append([row.real, row.imag])
        return condition_numbers(np.array(rows).transpose(2, 0, 1))


@dataclass(frozen=True)
class Scara:
    """A SCARA arm: two links in a plane, and a vertical slide. A pose is x, y and z.

    Args:
        l1: The length of the first link, in any unit of length.
        l2: The length of the second link, in the same unit.
        stroke: The slide's travel upwards from z = 0, in the same unit.
        fold: How far short of fully folded the elbow stops, in radians.
    """

    l1: float = 4.0
    l2: float = 3.0
    stroke: float = 4.0
    fold: float = float(np.radians(10.0))
    positions: ClassVar[int] = 3

    def __post_init__(self) -> None:
        set_frozen(self, **{name: number(name, value) for name, value in vars(self).items()})
        number("fold", self.fold, 0, np.pi, "radians")
        *lengths, _ = vars(self).values()
        if not 1e-9 < min(lengths) <= max(lengths) < 1e9:
            raise InvalidValueError("the links and the stroke must be positive and under 1e9")

    @property
    def bounds(self) -> Array:
        """The range of x, y and z that holds the workspace, in the links' unit, shape (3, 2)."""
        reach = self.l1 + self.l2
        return np.array([[-reach, reach], [-reach, reach], [0, self.stroke]])

    def solve(self, poses: Array) -> tuple[Array, Array]:
        """Solve for the elbow, and find how far inside its limits and the slide's each pose is.

        Args:
            poses: Positions in the same unit as the links, shape (n, 3).

        Returns:
            The cosine of the elbow's angle, shape (n,), and the unitless margins, shape (n, 4). A
            position is reachable if no margin is negative.
        """
        poses = batch_of("poses", poses, 3)
        squared, height = poses[:, 0] ** 2 + poses[:, 1] ** 2, poses[:, 2] / self.stroke
        bend = (squared - self.l1**2 - self.l2**2) / (2 * self.l1 * self.l2)
        return bend, np.column_stack([1 - bend, bend + np.cos(self.fold), height, 1 - height])

    def condition(self, elbow_cosines: Array) -> Array:
        """Compute the condition number of the two links' Jacobian.

        The slide is left out, since it has other units and is always well conditioned.

        Args:
            elbow_cosines: The unitless cosines from `solve`, shape (n,).

        Returns:
            The condition numbers, shape (n,).
        """
        cos = batch_of("elbow_cosines", elbow_cosines).clip(-1, 1)
        across, along = self.l2 * np.sqrt(1 - cos**2), self.l2 * cos
        rows = np.array([[-across, -across], [self.l1 + along, along]])
        return condition_numbers(rows.transpose(2, 0, 1))
