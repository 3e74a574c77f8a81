"""Reads a live stream of landmarks, one line of JSON for each frame."""

import json
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from thenar.core.arrays import Array
from thenar.core.files import MEGABYTE
from thenar.core.tables.cells import is_stamp, number
from thenar.core.tables.clocks import guessed_unit, is_time, stated_unit, unit_note
from thenar.core.tables.stamps import seconds_of
from thenar.teleop.landmarks import has_palm
from thenar.teleop.readers.json_hands import hands_in, scalars_in
from thenar.teleop.readers.layouts import Tracks
from thenar.teleop.readers.pacing import DEFAULT_FPS
from thenar.teleop.readers.point_names import side_in
from thenar.teleop.readers.sides import SideSorter, shape_evidence
from thenar.teleop.readers.units import Scale, guess_scale

NO_HAND = np.full((21, 3), np.nan)
MAX_PAUSE = 60.0
"""The longest pause between two timed lines, in seconds. Longer ones are shortened."""

Say = Callable[[str], object]


def timed_hands(
    stream: IO[str], fps: float | None, hand: str | None, say: Say
) -> Iterator[tuple[float, Array]]:
    """Yield (seconds since the previous line, landmarks). A line that is not JSON has no hand.

    `fps` is the rate of lines that have no times. `say` is called once with each guess.
    """
    said: set[str] = set()

    def once(note: str) -> None:
        if note not in said:
            said.add(note)
            say(note)

    clock, picker = _Clock(fps, once), _Picker(hand, once)
    while line := stream.readline(MEGABYTE):
        if not line.strip():
            continue
        try:
            frame = json.loads(line.strip().removesuffix(","))
            hands = hands_in(frame)
        except (ValueError, RecursionError):
            once("Lines that are not JSON count as frames without a hand.")
            frame, hands = None, {}
        yield clock.since_last(frame), picker(hands)


class _Clock:
    """Reads each line's time. As in a table, the unit comes from its name or its first step."""

    def __init__(self, fps: float | None, say: Say) -> None:
        self._fps, self._say = fps, say
        self._last: float | str | None = None
        self._unit: float | None = None
        self._untimed = 0.0
        """Seconds already assumed for the lines since the clock last advanced."""

    def since_last(self, frame: Any) -> float:
        times = {k: v for k, v in scalars_in(frame).items() if v is not None and is_time(k)}
        name, value = next(iter(times.items()), ("", None))
        now = str(value) if is_stamp(str(value)) else number(str(value))
        if frame is not None and not name and not self._fps and self._last is None:
            self._say(f"The lines give no times, so {DEFAULT_FPS:g} fps is assumed. See --fps.")
        step = self._step(name, self._last, now) if name else 0.0
        self._last = now if name else self._last
        if not step > 0:
            self._untimed += (assumed := 1 / (self._fps or DEFAULT_FPS))
            self._untimed *= bool(step == 0 and self._last is not None and self._unit)
            return assumed
        if step > MAX_PAUSE:
            self._say(f"Pauses are cut to {MAX_PAUSE:g} s.")
        step, self._untimed = max(min(step, MAX_PAUSE) - self._untimed, 0), 0.0
        return step

    def _step(self, name: str, last: float | str | None, now: float | str | None) -> float:
        if isinstance(last, str) and isinstance(now, str):
            self._unit = 1.0
            return float(np.diff(seconds_of([last, now]))[0])
        if not isinstance(last, float) or not isinstance(now, float) or not now > last:
            return 0.0 if now == last else np.nan
        self._unit = self._unit or stated_unit(name)
        if self._unit is None:
            if now - last == 1 and now % 1 == 0 and now < 1e9:
                self._say(f"{name!r} counts in ones, so it is not read as a time. See --fps.")
                return np.nan
            self._unit = guessed_unit(now, now - last)
            if self._unit != 1:
                self._say(unit_note(repr(name), self._unit))
        return (now - last) * self._unit


class _Picker:
    """Follows one of the hands in view: the one asked for, or else the first one seen."""

    def __init__(self, hand: str | None, say: Say) -> None:
        self._asked, self._side, self._say = hand, hand, say
        self._sorter, self._two = SideSorter(), False
        self._scale: Scale | None = None

    def __call__(self, tracks: Tracks) -> Array:
        hands = {label: hand[None] for label, hand in tracks.items() if has_palm(hand)}
        if not hands:
            return NO_HAND
        self._scale = scale = self._scale or guess_scale(next(iter(hands.values())), None, None)[0]
        sides = self._sorter(
            {
                label: (hand[0], float(shape_evidence(label, scale.undo(hand), not scale.depth)[0]))
                for label, hand in hands.items()
            }
        )
        first = next(iter(hands))
        self._two |= len(hands) > 1
        if not self._two and not (self._asked and side_in(first)):
            # With only one hand there is nothing to choose. `HandTracker` infers its side.
            self._side = self._asked or next(iter(sides))
            return tracks[first]
        self._side = side = self._side or min(
            sides, key=lambda candidate: sides[candidate] != first
        )
        if not self._asked:
            self._say(f"Two hands are in view. Following the {side} one. --hand overrides that.")
        if side not in sides:
            self._say(f"The hand in view does not have a {side} one's shape. A mirror swaps them.")
            return NO_HAND
        if side_in(sides[side]) not in ("", side):
            self._say(f"The {side} hand is chosen by its shape, against its label.")
        return tracks[sides[side]]
