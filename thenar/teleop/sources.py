"""Where readings come from. Each source gives one for every 20 ms frame."""

import json
import re
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import count
from queue import Queue
from typing import IO

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError, InvalidValueError
from thenar.core.files import MEGABYTE, PathLike
from thenar.hw_bridge.arduino.board import Board
from thenar.hw_bridge.arduino.protocol import PCA_OUTPUT
from thenar.hw_bridge.ports import SerialWire
from thenar.hw_bridge.robot import BoardRobot
from thenar.robots import Robot
from thenar.robots.description import CONTROL_DT
from thenar.teleop.glove.profiles import SUPPLY
from thenar.teleop.glove.tracker import WIRES
from thenar.teleop.readers.formats import MAX_BYTES, MAX_FRAMES
from thenar.teleop.readers.json_hands import hands_in, seconds_in
from thenar.teleop.readers.logs import read_log, times_in

VOLTS_PER_COUNT = SUPPLY / 1023
STALE = 0.3
"""Seconds without a line after which a live stream has lost the hand."""
MAX_GAP = 2.0
"""Seconds that a pause between two timed lines is cut to."""
NO_HAND = np.full((21, 3), np.nan)


def own_board(robot: Robot) -> Iterator[Array]:
    """The analog inputs of the board that drives `robot`."""
    if not isinstance(robot, BoardRobot):
        raise InvalidValueError("the source board needs --backend serial:PORT or emulator")
    if any(channel.limits.number >= PCA_OUTPUT for channel in robot.calibration.channels.values()):
        raise InvalidValueError(
            "a PCA9685 takes A4 and A5, which the glove needs. Put the servos on pins "
            "(,calibration=pins), or the sensors on a second board."
        )
    return (VOLTS_PER_COUNT * np.array(robot.analog[: len(WIRES)]) for _ in count())


def other_board(port: str) -> Generator[Array]:
    """The analog inputs of a board that drives nothing, no faster than it samples them."""
    with closing(Board(SerialWire(port))) as board:
        due = time.monotonic()
        while True:
            time.sleep(max(due - time.monotonic(), 0))
            due = time.monotonic() + CONTROL_DT
            yield VOLTS_PER_COUNT * np.array(board.poll().analog[: len(WIRES)])


def read_volts(path: PathLike, fps: float | None = None) -> Array:
    """A table of the seven channels, in volts or in counts to 1023, as a row for each frame."""
    table = read_log(path, MAX_BYTES)
    times = times_in(table)
    names = [re.sub(r"(?<=\d)[\W_].*", "", name.lower()) for name in table.header or ()]
    pins = [f"a{pin}" for pin in range(len(WIRES))]
    if len(set(pins) & set(names)) > 3:
        if missing := [pin.upper() for pin in pins if pin not in names]:
            raise FileError(f"{path}: has no column for {', '.join(missing)}")
        values = table.numbers([names.index(pin) for pin in pins])
    else:
        values = table.readings(len(pins))
        if values.shape[1] != len(pins):
            raise FileError(
                f"{path}: has {values.shape[1]} columns of readings, and needs 7, or a header "
                "with A0 to A6. Landmarks are played by `thenar follow`."
            )
    if times is None or fps or not (np.diff(times) >= 0).all():
        times = np.arange(len(values)) / (fps or 1 / CONTROL_DT)
    if times[-1] > MAX_FRAMES * CONTROL_DT:
        raise FileError(
            f"{path}: lasts {times[-1]:.0f} s; the limit is {MAX_FRAMES * CONTROL_DT:.0f} s"
        )
    counts = np.median(np.nan_to_num(values)) > 2 * SUPPLY
    rows = np.searchsorted(times, np.arange(0, times[-1] + CONTROL_DT / 2, CONTROL_DT) + 1e-6) - 1
    return np.asarray(values[rows] * (VOLTS_PER_COUNT if counts else 1))


def json_lines(stream: IO[str], fps: float, hand: str | None) -> Iterator[Array]:
    """Every line is played, for as long as its time or else `fps` says. Nothing here is timed."""
    owed = 0.0
    for seconds, landmarks in _lines(stream, fps, hand):
        owed += seconds
        while owed >= CONTROL_DT / 2:
            owed -= CONTROL_DT
            yield landmarks


def live_json_lines(stream: IO[str], fps: float, hand: str | None) -> Iterator[Array]:
    """The newest line, without waiting, since a real robot needs its frames whatever comes."""
    arrived: Queue[Array | None] = Queue()

    def listen() -> None:
        try:
            due = 0.0
            for seconds, landmarks in _lines(stream, fps, hand):
                # A file is played at its own rate. A pipe may be a camera, and so may run ahead.
                time.sleep(max(due - time.monotonic(), 0))
                due = time.monotonic() + seconds * (1 if stream.seekable() else 0.4)
                arrived.put(landmarks)
        finally:
            arrived.put(None)

    threading.Thread(target=listen, name="thenar stdin", daemon=True).start()
    latest, when = NO_HAND, time.monotonic()
    while True:
        while not arrived.empty():
            if (landmarks := arrived.get()) is None:
                return
            latest, when = landmarks, time.monotonic()
        yield latest if time.monotonic() - when < STALE else NO_HAND


def _lines(stream: IO[str], fps: float, hand: str | None) -> Iterator[tuple[float, Array]]:
    """Seconds since the line before, and the landmarks. What is not JSON shows no hand."""
    before, label = None, hand
    while line := stream.readline(MEGABYTE):
        if not line.strip():
            continue
        try:
            frame = json.loads(line)
            hands, now = hands_in(frame), seconds_in(frame)
        except (ValueError, RecursionError):
            hands, now = {}, None
        gap = 0.0 if now is None or before is None else now - before
        seconds, before = min(gap, MAX_GAP) if gap > 0 else 1 / fps, now
        if hands and label not in hands:
            label = next(iter(hands))
        yield seconds, hands.get(hand or "", hands.get(label or "", NO_HAND))
