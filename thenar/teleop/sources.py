"""Sources of live readings. Each yields one reading for every 20 ms control step."""

import math
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import count
from queue import Queue
from typing import IO

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge import BoardRobot
from thenar.hw_bridge.arduino.board import Board
from thenar.hw_bridge.arduino.protocol import PCA_OUTPUT
from thenar.hw_bridge.ports import SerialWire
from thenar.robots import Robot
from thenar.robots.description import CONTROL_DT
from thenar.teleop.glove.tracker import WIRES
from thenar.teleop.readers.gloves import VOLTS_PER_COUNT
from thenar.teleop.readers.gloves import read_volts as read_volts
from thenar.teleop.readers.streams import NO_HAND, Say, timed_hands

STALE = 0.3
"""Seconds without a line after which a live stream has lost the hand."""


def own_board(robot: Robot) -> Iterator[Array]:
    """Yield the analog inputs, in volts, of the board that drives `robot`."""
    if not isinstance(robot, BoardRobot):
        raise InvalidValueError("the source board needs --backend serial:PORT or emulator")
    if any(channel.limits.number >= PCA_OUTPUT for channel in robot.calibration.channels.values()):
        raise InvalidValueError(
            "a PCA9685 takes A4 and A5, which the glove needs. Put the servos on pins "
            "(,calibration=pins), or the sensors on a second board."
        )
    return (VOLTS_PER_COUNT * np.array(robot.analog[: len(WIRES)]) for _ in count())


def other_board(port: str) -> Generator[Array]:
    """Yield the analog inputs, in volts, of a sensor-only board, no faster than it samples them."""
    with closing(Board(SerialWire(port))) as board:
        due = time.perf_counter()
        while True:
            time.sleep(max(due - time.perf_counter(), 0))
            due = time.perf_counter() + CONTROL_DT
            yield VOLTS_PER_COUNT * np.array(board.poll().analog[: len(WIRES)])


def json_lines(
    stream: IO[str], fps: float | None, hand: str | None, say: Say = lambda _: None
) -> Iterator[Array]:
    """Resample JSON lines to control steps, by their times or else `fps`. It ignores real time."""
    owed, before = 0.0, None
    for seconds, landmarks in timed_hands(stream, fps, hand, say):
        owed += seconds
        while owed >= CONTROL_DT / 2:
            owed -= CONTROL_DT
            yield before if before is not None and owed >= CONTROL_DT / 2 else landmarks
        before = landmarks


def live_json_lines(
    stream: IO[str], fps: float | None, hand: str | None, say: Say = lambda _: None
) -> Iterator[Array]:
    """Yield the newest line without blocking, since a real robot needs a command at every step."""
    arrived: Queue[Array | None] = Queue()

    def listen() -> None:
        try:
            last = -math.inf
            for seconds, landmarks in timed_hands(stream, fps, hand, say):
                # A file is played at its own rate. A pipe may be a camera, and so may run ahead.
                due = last + seconds * (1 if stream.seekable() else 0.4)
                time.sleep(max(due - time.perf_counter(), 0))
                last = time.perf_counter()
                arrived.put(landmarks)
        finally:
            arrived.put(None)

    threading.Thread(target=listen, name="thenar stdin", daemon=True).start()
    latest, when = NO_HAND, time.perf_counter()
    while True:
        while not arrived.empty():
            if (landmarks := arrived.get()) is None:
                return
            latest, when = landmarks, time.perf_counter()
        yield latest if time.perf_counter() - when < STALE else NO_HAND
