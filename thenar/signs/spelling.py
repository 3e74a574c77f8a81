"""Fingerspelling on any `Robot`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from thenar.controllers.overlap import OverlapPlanner
from thenar.controllers.routes import Router
from thenar.core.arrays import Array
from thenar.core.checks import callback, connected, number
from thenar.robots import Robot, RobotDescription
from thenar.robots.chain import task_values
from thenar.robots.description import CONTROL_DT
from thenar.signs.alphabet import PAUSE, AlphabetLike, load_alphabet
from thenar.teleop.shortfalls import OnShortfall, Shortfall, ShortfallWatch

HOLD = 0.4
STROKE_SECONDS = 0.25
"""The least time for one stroke of a moving letter."""
DOUBLE_BOUNCE = np.radians(14.0)
"""Between doubled letters the hand keeps its shape, and the wrist nods by this angle."""
SETTLE_STEPS = 2
"""Control steps by which servos lag their commands. The hold starts after them."""

router = lru_cache(maxsize=8)(Router)


@lru_cache(maxsize=8)
def planner(robot: RobotDescription, berth: float = 0.0) -> OverlapPlanner:
    return OverlapPlanner(robot, router(robot), berth)


@dataclass(frozen=True, eq=False)
class SignedLetter:
    """The record of one letter that `spell` signed.

    Attributes:
        letter: The sign's text, in upper case.
        landmarks: The hand's landmarks in metres, read from the robot at the end of the hold, shape
            (21, 3).
        approximate: How this hand's version differs from the real sign. Empty if it does not.
        shortfalls: The servos that had not reached their commands by the end of the hold, the worst
            first.
    """

    letter: str
    landmarks: Array
    approximate: str
    shortfalls: tuple[Shortfall, ...] = ()


def spell(
    robot: Robot,
    text: str,
    alphabet: AlphabetLike = "asl",
    *,
    hold: float = HOLD,
    on_frame: Callable[[int, bool], object] | None = None,
    on_shortfall: OnShortfall = None,
) -> list[SignedLetter]:
    """Fingerspell some text, starting from the hand's current pose.

    The whole text is checked before the hand moves.

    Args:
        robot: A robot with a hand, from `thenar.connect`.
        text: Up to 500 characters, in any case.
        alphabet: "asl", "lis", "dgs", "mine", a TOML file or an `Alphabet`.
        hold: How long to hold each letter, in seconds from 0.02 to 10.
        on_frame: Called after each 20 ms control step with the sign's index in
            `Alphabet.split(text)`, and whether that step ended its hold.
        on_shortfall: Called with a `Shortfall` for each servo that missed its command in each
            letter. By default each becomes a warning.

    Returns:
        A record of each letter. Spaces have none.

    Raises:
        ThenarError: If the alphabet has no sign for a character, or the robot has no hand.
    """
    signs, description = load_alphabet(alphabet), connected("robot", robot).description
    callback("on_frame", on_frame)
    callback("on_shortfall", on_shortfall)
    letters, steps = signing(description, task_values(description, robot.read()), text, signs, hold)
    signed = []
    for index, values, held in steps:
        robot.send(action := robot.actions.from_task(values))
        if on_frame:
            on_frame(index, held)
        if held and (letter := letters[index]) != PAUSE:
            (watch := ShortfallWatch(robot)).see(action)
            landmarks, approximate = robot.read().landmarks, signs.shortfall(letter, description)
            signed.append(SignedLetter(letter, landmarks, approximate, watch.report(on_shortfall)))
    return signed


def signing(
    robot: RobotDescription, start: Array, text: str, alphabet: AlphabetLike, hold: float = HOLD
) -> tuple[list[str], Iterator[tuple[int, Array, bool]]]:
    """Plan the spelling of `text` from the task values `start`.

    Returns the letters, and an iterator that gives for each control step (the letter's index, task
    values, whether the step ends that letter's hold).
    """
    hold = number("hold", hold, CONTROL_DT, 10)
    signs = load_alphabet(alphabet)
    router(robot)  # refuses a robot without a hand
    letters = signs.split(text)
    keyframes = {key: signs.keyframes(key, robot) for key in set(letters) - {PAUSE}}
    keyframes[PAUSE] = robot.home[None]

    def steps(current: Array) -> Iterator[tuple[int, Array, bool]]:
        for index, letter in enumerate(letters):
            doubled = index > 0 and letters[index - 1] == letter
            rows = np.concatenate(list(_moves(robot, current, keyframes[letter], doubled)))
            rows = np.concatenate([rows, [rows[-1]] * (SETTLE_STEPS + round(hold / CONTROL_DT))])
            for count, current in enumerate(rows, start=1):
                yield index, current, count == len(rows)

    return letters, steps(start)


def double_letter_pose(robot: RobotDescription, values: Array) -> Array:
    """The pose between doubled letters: the wrist nods, or without one the hand half opens."""
    if not robot.has_wrist:
        return (values + robot.home) / 2
    away, pitch = values.copy(), robot.wrist_slice.start + 1
    away[pitch] += DOUBLE_BOUNCE if away[pitch] < DOUBLE_BOUNCE else -DOUBLE_BOUNCE
    return away


def _moves(robot: RobotDescription, start: Array, keys: Array, doubled: bool) -> Iterator[Array]:
    """Yield the trajectories, in task values, that go from `start` through a sign's keyframes."""
    plan = planner(robot).motion
    if doubled and len(keys) == 1:
        yield plan(start, start := double_letter_pose(robot, start))
        yield np.tile(start, (SETTLE_STEPS, 1))
    yield plan(start, keys[0])
    for before, after in pairwise(keys):
        if np.array_equal(before[robot.hand_slice], after[robot.hand_slice]):
            yield router(robot).straight_move(before, after, STROKE_SECONDS)
        else:
            rows = plan(before, after)
            yield np.vstack([rows, *[after] * (round(STROKE_SECONDS / CONTROL_DT) - len(rows))])
