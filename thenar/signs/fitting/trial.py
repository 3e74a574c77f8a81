"""Forms poses in simulation, with contact, to check that the hand reaches them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.backends import connect
from thenar.core.arrays import Array
from thenar.core.files import PathLike
from thenar.robots import Robot, RobotDescription
from thenar.signs.alphabet import Alphabet
from thenar.signs.spelling import planner, router
from thenar.sim.film import Film

SETTLE_STEPS = 20
TOLERANCE = 0.005
"""The allowed landmark error in metres, for a hand of the printed one's size."""
_PALM = [0, 1, 5, 9]


class Trial(NamedTuple):
    pose: Array
    miss: float
    """The worst landmark's distance in metres from where the kinematics put it."""
    formed: bool


def first_reachable(robot: Robot, candidates: Array) -> Trial:
    """Find the first pose that the hand forms from open, or else the one that it comes nearest.

    Args:
        robot: A simulated right hand.
        candidates: Poses in radians, the best first, shape (poses, hand actuators).
    """
    trials = []
    for pose in candidates:
        if (trial := _tried(robot, pose)).formed:
            return trial
        trials.append(trial)
    least = min(trial.miss for trial in trials)
    return next(trial for trial in trials if trial.miss < least + TOLERANCE / 2)


def draw_sheet(
    alphabet: Alphabet, robot: RobotDescription, path: PathLike, on_sign: Callable[[int], object]
) -> None:
    """Draw a contact sheet of `robot` forming each sign. A moving sign is shown at its start."""
    with connect(robot) as hand:
        film = Film(hand.world, path)
        for done, name in enumerate(alphabet.signs, start=1):
            _form(hand, alphabet.keyframes(name, robot)[0])
            film.record_step([name + " …" * bool(alphabet.signs[name].moves)], still=True)
            on_sign(done)
        film.save()


def _form(robot: Robot, values: Array) -> None:
    """Reset the hand, move it to these task values, and let it settle."""
    robot.reset()
    motion = planner(robot.description).motion(robot.description.home, values)
    for row in (*motion, *[values] * SETTLE_STEPS):
        robot.send(robot.actions.from_task(row))


def _tried(robot: Robot, pose: Array) -> Trial:
    description, model = robot.description, router(robot.description).model
    values = description.home.copy()
    values[description.hand_slice] = pose
    _form(robot, values)
    measured, meant = robot.read().landmarks, model.landmarks(pose)
    turn = Rotation.align_vectors(*(_centred(each)[_PALM] for each in (meant, measured)))[0]
    miss = float(np.linalg.norm(turn.apply(_centred(measured)) - _centred(meant), axis=1).max())
    return Trial(pose, miss, miss < TOLERANCE * model.anatomy.scale)


def _centred(landmarks: Array) -> Array:
    return np.asarray(landmarks - landmarks[_PALM].mean(axis=0))
