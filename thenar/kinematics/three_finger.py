"""Index, middle and thumb holding an object at three points: Chaudhury (2017), chapter 3."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Mask, finite, sizes, vector
from thenar.core.checks import not_negative, number, store, wrong
from thenar.core.errors import UnreachableError, require_choice
from thenar.kinematics.fingers import FingerChain
from thenar.kinematics.rotations import matrix_from_rpy

DIGITS = ("index", "middle", "thumb")
# Tables 3.6 and 3.10, as (digit, joint, end), with each digit's swing first.
THESIS_LIMITS = {
    "human": np.radians([[(-15, 15), (0, 90), (0, 90)]] * 2 + [[(-45, 45), (0, 90), (0, 60)]]),
    "salisbury": np.radians([[(-45, 45), (0, 90), (0, 30)]] * 3),
}
_PASSIVE = {"human": [0, 3, 8], "salisbury": [2, 5, 8]}
Triple = tuple[float, float, float]


@dataclass(frozen=True)
class ThreeFingerHand:
    """The "human" or the "salisbury" hand, in metres. Angles are (..., digit, 3).

    The fingers start at (0, ∓`half_width`, `palm`) and the thumb at the origin. The thesis leaves
    signs open: here the thumb dips 45° and bends up, and the fingers bend down to meet it.
    """

    model: str = "human"
    lengths: tuple[Triple, ...] = (
        (0.035, 0.023, 0.028),
        (0.041, 0.022, 0.028),
        (0.045, 0.036, 0.034),
    )
    half_width: float = 0.013
    palm: float = 0.082
    rigid_end: float = float(np.radians(15.0))

    def __post_init__(self) -> None:
        require_choice("model", self.model, THESIS_LIMITS)
        store(
            self,
            lengths=tuple(map(vector, sizes("lengths", self.lengths, 3, 3))),
            half_width=not_negative("half_width", self.half_width, "metres"),
            palm=not_negative("palm", self.palm, "metres"),
            rigid_end=number("rigid_end", self.rigid_end),
        )

    @cached_property
    def fingers(self) -> tuple[FingerChain, ...]:
        bent = self.rigid_end if self.model == "human" else None
        return tuple(map(FingerChain, self.lengths, (bent, bent, None)))

    @cached_property
    def bases(self) -> Array:
        """Eq 3.37."""
        return np.array(
            [[0, -self.half_width, self.palm], [0, self.half_width, self.palm], [0, 0, 0]]
        )

    @cached_property
    def turns(self) -> Array:
        """(digit, 3, 3), from each finger's frame to the palm's."""
        return matrix_from_rpy(np.array([[0, 0, 0], [0, 0, 0], [np.pi, np.pi / 4, 0]]))

    def forward(self, angles: ArrayLike) -> Array:
        """The three ends (..., digit, xyz)."""
        at = finite("angles", angles, 3, 3, batch=True)
        local = np.stack([f.forward(at[..., k, :]) for k, f in enumerate(self.fingers)], axis=-2)
        return np.asarray(self.bases + (self.turns @ local[..., None])[..., 0])

    def solve(self, points: ArrayLike, limits: Array | None = None) -> tuple[Array, Mask]:
        """`inverse` without the error: the angles, and a mask of where all are within limits."""
        local = (
            (finite("points", points, 3, 3, batch=True) - self.bases)[..., None, :] @ self.turns
        )[..., 0, :]
        ends = THESIS_LIMITS[self.model] if limits is None else _checked_limits(limits)
        low, high = np.moveaxis(ends, -1, 0)
        chosen, reached = [], []
        for k, finger in enumerate(self.fingers):
            both, exist = finger.solve(local[..., k, :])
            excess = np.maximum(low[k] - both, both - high[k]).max(axis=-1)
            best = excess.argmin(axis=-1)[..., None, None]
            chosen.append(np.take_along_axis(both, best, axis=-2)[..., 0, :].clip(low[k], high[k]))
            reached.append((exist & (excess <= 1e-7)).any(axis=-1))
        return np.stack(chosen, axis=-2), np.all(reached, axis=0)

    def inverse(self, points: ArrayLike, limits: Array | None = None) -> Array:
        """The angles for three ends, in closed form, within the thesis's limits or others."""
        angles, reached = self.solve(points, limits)
        if not reached.all():
            raise UnreachableError(
                "the fingers cannot reach these points within their limits", self.forward(angles)
            )
        return angles

    def jacobians(self, angles: ArrayLike) -> Array:
        """(..., digit, 3, 3): each end's velocity for its finger's joint rates."""
        at = finite("angles", angles, 3, 3, batch=True)
        return np.asarray(
            self.turns
            @ np.stack([f.jacobian(at[..., k, :]) for k, f in enumerate(self.fingers)], axis=-3)
        )

    def equivalent_jacobians(self, angles: ArrayLike) -> tuple[Array, Array]:
        """Eqs 3.20–3.25: the velocity of the ends' mean, and the object's ω, each (..., 3, 6).

        The columns are the six driven joints in order. The other three keep the ends' triangle.
        """
        ends, blocks = self.forward(angles), self.jacobians(angles)
        rates = np.einsum("...kij,kl->...kilj", blocks, np.eye(3)).reshape(*ends.shape, 9)
        sides = ends - np.roll(ends, 1, axis=-2)
        stretch = np.einsum("...ki,...kij->...kj", sides, rates - np.roll(rates, 1, axis=-3))
        passive = _PASSIVE[self.model]
        driven = [joint for joint in range(9) if joint not in passive]
        following = -np.linalg.solve(stretch[..., passive], stretch[..., driven])
        rates = rates.reshape(*ends.shape[:-2], 9, 9)
        moved = rates[..., driven] + rates[..., passive] @ following
        grasp = grasp_map(ends - ends.mean(axis=-2, keepdims=True))
        twist = np.linalg.solve(grasp @ np.swapaxes(grasp, -1, -2), grasp @ moved)
        return twist[..., :3, :], twist[..., 3:, :]


def _checked_limits(limits: ArrayLike) -> Array:
    """Infinity stands for no limit."""
    try:
        ends = np.asarray(limits, dtype=np.float64)
    except (TypeError, ValueError):
        ends = np.zeros(0)
    if ends.shape not in ((3, 3, 2), (3, 2)) or not (ends[..., 0] <= ends[..., 1]).all():
        raise wrong("limits", limits, "radians as (digit, joint, 2), with each lower end first")
    return ends


def grasp_map(points: ArrayLike) -> Array:
    """G (..., 6, 3n): the force and torque on an object from forces at n points about its centre.

    Its transpose gives those points' velocities from the object's (v, ω).
    """
    at = np.atleast_2d(finite("points", points, 3, batch=True))
    turning = np.cross(at[..., None, :], np.eye(3))
    rows = np.concatenate([np.broadcast_to(np.eye(3), turning.shape), turning], axis=-1)
    return np.swapaxes(rows.reshape(*at.shape[:-2], -1, 6), -1, -2)
