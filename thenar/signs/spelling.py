"""Fingerspelling on any `Robot`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from thenar.controllers.routes import Router
from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.robots import Robot, RobotDescription
from thenar.robots.chain import task_values
from thenar.robots.description import FRAME
from thenar.signs.alphabet import PAUSE, AlphabetLike, load_alphabet

HOLD = 0.4
STROKE_SECONDS = 0.25
"""The least time for one stroke of a moving letter."""
DOUBLE_BOUNCE = np.radians(14.0)
"""A doubled letter keeps its shape, and the wrist nods this far in between."""

router = lru_cache(maxsize=8)(Router)


@dataclass(frozen=True, eq=False)
class SignedLetter:
    letter: str
    landmarks: Array
    """(21, 3) in metres, read from the robot at the end of the hold."""
    approximate: str
    """How the hand falls short of the real sign, or empty."""


def spell(
    robot: Robot,
    text: str,
    alphabet: AlphabetLike = "asl",
    *,
    hold: float = HOLD,
    on_frame: Callable[[int, bool], object] | None = None,
) -> list[SignedLetter]:
    """Spell `text` from wherever the hand is, holding each letter for `hold` seconds.

    The whole text is checked before the hand moves. After each 20 ms frame, `on_frame` is given
    the place of the sign in `Alphabet.split(text)`, and whether that frame ended its hold.
    """
    if not FRAME <= hold <= 10:
        raise InvalidValueError(f"hold is {hold}, and must be from {FRAME} to 10 seconds")
    signs, description = load_alphabet(alphabet), robot.description
    router(description)  # refuses a robot without a hand
    letters = signs.split(text)
    keyframes = {key: signs.keyframes(key, description) for key in set(letters) - {PAUSE}}
    keyframes[PAUSE] = np.zeros((1, len(robot.actions.names)))
    current = task_values(description, robot.read())
    signed = []
    for index, letter in enumerate(letters):
        doubled = index > 0 and letters[index - 1] == letter
        frames = np.concatenate(list(_moves(description, current, keyframes[letter], doubled)))
        frames = np.concatenate([frames, np.tile(frames[-1], (round(hold / FRAME), 1))])
        for number, current in enumerate(frames, start=1):
            robot.send(robot.actions.from_task(current))
            if on_frame:
                on_frame(index, number == len(frames))
        if letter != PAUSE:
            landmarks = robot.read().landmarks
            signed.append(SignedLetter(letter, landmarks, signs.shortfall(letter, description)))
    return signed


def _moves(robot: RobotDescription, start: Array, keys: Array, doubled: bool) -> Iterator[Array]:
    routes = router(robot)
    if doubled and len(keys) == 1:
        away = start.copy()
        if robot.has_wrist:
            pitch = robot.wrist_slice.start + 1
            away[pitch] += DOUBLE_BOUNCE if away[pitch] < DOUBLE_BOUNCE else -DOUBLE_BOUNCE
        else:
            away /= 2
        yield routes.motion(start, away)
        start = away
    yield routes.motion(start, keys[0])
    for before, after in pairwise(keys):
        yield routes.stroke(before, after, STROKE_SECONDS)
