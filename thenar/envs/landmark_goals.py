"""Goals given as hand landmarks, shared by the Sign and Spell tasks."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from thenar.backends import connect
from thenar.core.arrays import Action, Array
from thenar.robots import RobotDescription
from thenar.signs import Alphabet, load_alphabet
from thenar.signs.spelling import planner

TOLERANCE = 0.01
"""Largest landmark error in a formed sign, in metres. U, V and R differ by more than this."""
REWARD_SCALE = 0.1
"""Mean landmark error, in metres, that gives a reward of −1."""
REACH = 2.0
"""Bound on an observed landmark coordinate, in metres."""
SETTLE_STEPS = 25


def letters_of(alphabet: Alphabet) -> list[str]:
    """Lists an alphabet's signs, except ASL's digits: 0, 2, 6 and 9 look like O, V, W and F."""
    asl = load_alphabet("asl").signs
    letters = [k for k, sign in alphabet.signs.items() if not (k.isdigit() and sign == asl.get(k))]
    return letters or list(alphabet.signs)


def landmark_errors(achieved: ArrayLike, desired: ArrayLike) -> Array:
    """Returns the distances (..., 21) in metres between the landmarks of two goals (..., 63)."""
    squares = np.square(np.subtract(achieved, desired, dtype=np.float64))
    return np.asarray(np.sqrt(squares[..., 0::3] + squares[..., 1::3] + squares[..., 2::3]))


def measured_goals(robot: RobotDescription, poses: Iterable[Array]) -> list[Action]:
    """Measures each pose's landmarks on a separate, nominal robot, so that goals are reachable.

    That robot is always a fast one in PyBullet, so every engine and fidelity has the same goals.
    """
    known, keys = _known_goals(robot), [tuple(pose.tolist()) for pose in poses]
    if new := [key for key in dict.fromkeys(keys) if key not in known]:
        with connect(robot, fidelity="fast") as hand:
            for key in new:
                hand.reset()
                motion = planner(robot).motion(robot.home, np.array(key))
                for values in (*motion, *[motion[-1]] * SETTLE_STEPS):
                    hand.send(hand.actions.encode(values))
                known[key] = hand.read().landmarks.astype(np.float32).ravel()
    return [known[key] for key in keys]


@lru_cache(maxsize=32)
def _known_goals(robot: RobotDescription) -> dict[tuple[float, ...], Action]:
    return {}
