"""Index, middle and thumb holding an object at three points: Chaudhury (2017), chapter 3."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Mask, finite, non_negative_array, vector
from thenar.core.checks import argument_error, not_negative, number, set_frozen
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
    """Kinematics of an index finger, a middle finger and a thumb, with three joints each.

    Arrays list the digits in that order, and each digit's swing comes before its two bends. In the
    palm's frame the fingers start at (0, ∓`half_width`, `palm`), and the thumb at the origin. The
    thesis leaves the signs open: here the thumb dips 45° and bends up, and the fingers bend down to
    meet it.

    Attributes:
        model: "human" or "salisbury".
        lengths: Three link lengths for each digit in metres, shape (3, 3).
        half_width: Half the distance between the two fingers' bases, in metres.
        palm: Height of the fingers' bases above the thumb's, in metres.
        rigid_end: The fixed angle γ of a human finger's last joint, in radians.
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
        set_frozen(
            self,
            lengths=tuple(map(vector, non_negative_array("lengths", self.lengths, 3, 3))),
            half_width=not_negative("half_width", self.half_width, "metres"),
            palm=not_negative("palm", self.palm, "metres"),
            rigid_end=number("rigid_end", self.rigid_end),
        )

    @cached_property
    def fingers(self) -> tuple[FingerChain, ...]:
        """The serial chains of the index finger, the middle finger and the thumb."""
        bent = self.rigid_end if self.model == "human" else None
        return tuple(map(FingerChain, self.lengths, (bent, bent, None)))

    @cached_property
    def bases(self) -> Array:
        """Each digit's base in the palm's frame, in metres, shape (3, 3) (eq 3.37)."""
        return np.array(
            [[0, -self.half_width, self.palm], [0, self.half_width, self.palm], [0, 0, 0]]
        )

    @cached_property
    def turns(self) -> Array:
        """Rotations from each digit's frame to the palm's, shape (3, 3, 3)."""
        return matrix_from_rpy(np.array([[0, 0, 0], [0, 0, 0], [np.pi, np.pi / 4, 0]]))

    def forward(self, angles: ArrayLike) -> Array:
        """Computes the fingertip positions.

        Args:
            angles: Joint angles in radians, shape (..., 3, 3): digit, then joint.

        Returns:
            Positions in the palm's frame in metres, shape (..., 3, 3): digit, then xyz.
        """
        at = finite("angles", angles, 3, 3, batch=True)
        local = np.stack([f.forward(at[..., k, :]) for k, f in enumerate(self.fingers)], axis=-2)
        return np.asarray(self.bases + (self.turns @ local[..., None])[..., 0])

    def solve(self, points: ArrayLike, limits: Array | None = None) -> tuple[Array, Mask]:
        """Computes joint angles like `inverse`, but flags unreachable points and does not raise.

        Args:
            points: Fingertip positions in the palm's frame in metres, shape (..., 3, 3).
            limits: Joint limits in radians, shape (3, 3, 2), as for `inverse`.

        Returns:
            Angles in radians, clipped to the limits, shape (..., 3, 3), and a mask of shape (...)
            that is true where all three points are reached.
        """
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
        """Computes the joint angles for three fingertip positions, in closed form.

        Args:
            points: Fingertip positions in the palm's frame in metres, shape (..., 3, 3).
            limits: Lower and upper limit of each digit's joints in radians, shape (3, 3, 2).
                Infinity means no limit. The default is the thesis's.

        Returns:
            Joint angles in radians, shape (..., 3, 3).

        Raises:
            UnreachableError: A point cannot be reached within the limits.
        """
        angles, reached = self.solve(points, limits)
        if not reached.all():
            raise UnreachableError(
                "the fingers cannot reach these points within their limits", self.forward(angles)
            )
        return angles

    def jacobians(self, angles: ArrayLike) -> Array:
        """Computes each fingertip's linear Jacobian with respect to its own three joints.

        Args:
            angles: Joint angles in radians, shape (..., 3, 3).

        Returns:
            Jacobians in the palm's frame in metres per radian, shape (..., 3, 3, 3): digit, xyz,
            joint.
        """
        at = finite("angles", angles, 3, 3, batch=True)
        return np.asarray(
            self.turns
            @ np.stack([f.jacobian(at[..., k, :]) for k, f in enumerate(self.fingers)], axis=-3)
        )

    def equivalent_jacobians(self, angles: ArrayLike) -> tuple[Array, Array]:
        """Computes the held object's Jacobians for the six driven joints (eqs 3.20–3.25).

        The other three joints are passive, and move so as to keep the fingertips' triangle rigid.

        Args:
            angles: Joint angles in radians, shape (..., 3, 3).

        Returns:
            The Jacobian of the fingertips' centroid in metres per radian, and that of the object's
            angular velocity, each of shape (..., 3, 6). Columns are the driven joints in order.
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
    """Validates joint limits. Infinity means no limit."""
    try:
        ends = np.asarray(limits, dtype=np.float64)
    except (TypeError, ValueError):
        ends = np.zeros(0)
    if ends.shape not in ((3, 3, 2), (3, 2)) or not (ends[..., 0] <= ends[..., 1]).all():
        raise argument_error(
            "limits", limits, "radians as (digit, joint, 2), with each lower end first"
        )
    return ends


def grasp_map(points: ArrayLike) -> Array:
    """Computes the grasp matrix G, which maps contact forces to the wrench on an object.

    Its transpose maps the object's twist (v, ω) to the velocities of the contact points.

    Args:
        points: Contact points relative to the object's centre in metres, shape (..., n, 3).

    Returns:
        G, shape (..., 6, 3n). Its rows are force and then torque.
    """
    at = np.atleast_2d(finite("points", points, 3, batch=True))
    turning = np.cross(at[..., None, :], np.eye(3))
    rows = np.concatenate([np.broadcast_to(np.eye(3), turning.shape), turning], axis=-1)
    return np.swapaxes(rows.reshape(*at.shape[:-2], -1, 6), -1, -2)
