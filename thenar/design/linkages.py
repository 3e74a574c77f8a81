"""The five-bar and the SCARA arm of Chaudhury (2017), section 3.2.1, in any unit of length."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from thenar.core.arrays import Array, batch_of
from thenar.core.checks import number, store
from thenar.core.errors import InvalidValueError
from thenar.design.mechanism import condition_numbers


@dataclass(frozen=True)
class FiveBar:
    """Two arms, l1 then l2 from the origin and l4 then l3 from (d, 0), which meet at the output."""

    d: float
    l1: float
    l2: float
    l3: float
    l4: float
    positions: ClassVar[int] = 2

    def __post_init__(self) -> None:
        store(self, **{name: number(name, value) for name, value in vars(self).items()})
        d, *links = vars(self).values()
        if d < 0 or not 1e-9 < min(links) <= max(d, *links) < 1e9:
            raise InvalidValueError("links must be positive and under 1e9, and d not negative")

    @property
    def bounds(self) -> Array:
        left, right = self.l1 + self.l2, self.l3 + self.l4
        low, tall = max(-left, self.d - right), min(left, right)
        return np.array([[low, max(min(left, self.d + right), low + 1e-9 * tall)], [-tall, tall]])

    def solve(self, poses: Array) -> tuple[Array, Array]:
        poses = batch_of("poses", poses, 2)
        size, columns = (self.l1 + self.l2 + self.l3 + self.l4) / 4, []
        for x, near, far in ((0, self.l1, self.l2), (self.d, self.l4, self.l3)):
            reach = np.sqrt((poses[:, 0] - x) ** 2 + poses[:, 1] ** 2)
            columns += [near + far - reach, reach - near + far, reach + near - far]
        return poses, np.transpose(columns) / size

    def condition(self, poses: Array) -> Array:
        """With both elbows outward when the output is above the base."""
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
    """Two links in a plane and a vertical slide. The elbow stops `fold` radians short of shut."""

    l1: float = 4.0
    l2: float = 3.0
    stroke: float = 4.0
    fold: float = float(np.radians(10.0))
    positions: ClassVar[int] = 3

    def __post_init__(self) -> None:
        store(self, **{name: number(name, value) for name, value in vars(self).items()})
        number("fold", self.fold, 0, np.pi, "radians")
        *lengths, _ = vars(self).values()
        if not 1e-9 < min(lengths) <= max(lengths) < 1e9:
            raise InvalidValueError("the links and the stroke must be positive and under 1e9")

    @property
    def bounds(self) -> Array:
        reach = self.l1 + self.l2
        return np.array([[-reach, reach], [-reach, reach], [0, self.stroke]])

    def solve(self, poses: Array) -> tuple[Array, Array]:
        poses = batch_of("poses", poses, 3)
        squared, height = poses[:, 0] ** 2 + poses[:, 1] ** 2, poses[:, 2] / self.stroke
        bend = (squared - self.l1**2 - self.l2**2) / (2 * self.l1 * self.l2)
        return bend, np.column_stack([1 - bend, bend + np.cos(self.fold), height, 1 - height])

    def condition(self, elbow_cosines: Array) -> Array:
        """Of the two links. The slide is in other units, and always well conditioned."""
        cos = batch_of("elbow_cosines", elbow_cosines).clip(-1, 1)
        across, along = self.l2 * np.sqrt(1 - cos**2), self.l2 * cos
        rows = np.array([[-across, -across], [self.l1 + along, along]])
        return condition_numbers(rows.transpose(2, 0, 1))
