"""The host's side of a conversation with the firmware."""

import struct
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from thenar.hw_bridge.arduino.protocol import (
    REPLY,
    VERSION,
    Command,
    FrameParser,
    Result,
    State,
    Status,
    encode_frame,
)
from thenar.hw_bridge.faults import HardwareFault
from thenar.hw_bridge.ports import Wire

BOOT_SECONDS = 4.0
"""Opening the port resets an UNO, whose bootloader may then take 2 s."""
RETRY_SECONDS, HELLO_SECONDS = 0.04, 0.25
LOST_SECONDS = 1.5
KEEP_ALIVE_SECONDS = 0.08

_FAULTS = {
    State.BOOTED: ("rebooted", "the board restarted, and has released the servos"),
    State.TIMED_OUT: ("timed_out", "the board heard nothing for too long, and released the servos"),
    State.STOPPED: ("stopped", "the servos were stopped"),
    State.DRIVER_LOST: ("driver_lost", "a PCA9685 restarted or stopped answering"),
}


@dataclass(frozen=True)
class Output:
    """Where a channel's pulses go, and the limits that the firmware keeps them to."""

    number: int
    low_us: int
    high_us: int
    slew_us: int


class Board:
    """One command is in flight at a time, and is sent again until it is acknowledged.

    A fault stays in `fault`, and `move` keeps raising it until `arm` succeeds.
    """

    def __init__(self, wire: Wire) -> None:
        self.wire, self.retries = wire, 0
        self.fault: HardwareFault | None = HardwareFault("stopped", "the board is not armed")
        self._parser, self._sequence = FrameParser(), 0
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._last_move: tuple[float, Sequence[int]] = (0.0, ())
        try:
            self.status = self._request(Command.HELLO, b"", BOOT_SECONDS, HELLO_SECONDS)
        except BaseException:
            wire.close()
            raise

    def arm(self, outputs: Sequence[Output], hold_ms: int, release_ms: int) -> None:
        """Nothing pulses yet: each channel starts at its first `move` that is not zero."""
        with self._lock:
            self.stop()
            for index, out in enumerate(outputs):
                body = struct.pack(
                    "<BBHHH", index, out.number, out.low_us, out.high_us, out.slew_us
                )
                self._command(Command.CONFIGURE, body)
            self._command(Command.ARM, struct.pack("<HH", hold_ms, release_ms))
            self.fault, self._last_move = None, (self.wire.now(), [0] * len(outputs))

    def move(self, pulses_us: Sequence[int]) -> None:
        with self._lock:
            if self.fault:
                raise self.fault.with_traceback(None)
            try:
                self._command(Command.MOVE, struct.pack(f"<{len(pulses_us)}H", *pulses_us))
            except HardwareFault as fault:
                self.fault = fault
                raise
            self._last_move = self.wire.now(), pulses_us

    def stop(self) -> None:
        with self._lock:
            self.fault = self.fault or HardwareFault(*_FAULTS[State.STOPPED])
            self._command(Command.STOP)

    def poll(self) -> Status:
        with self._lock:
            self._command(Command.STATUS)
            return self.status

    def keep_alive(self) -> None:
        """Repeat the last move in the background, so that a slow program is not a dead one."""

        def repeat() -> None:
            while not self._closed.wait(KEEP_ALIVE_SECONDS / 2):
                with self._lock, suppress(HardwareFault):  # the program's next move raises it
                    when, pulses = self._last_move
                    if self.wire.now() - when > KEEP_ALIVE_SECONDS:
                        self.move(pulses)

        threading.Thread(target=repeat, name="thenar keep-alive", daemon=True).start()

    def close(self) -> None:
        """Stop, if the board can still be reached. If it cannot, its own timeout stops it."""
        with self._lock:
            if self._closed.is_set():
                return
            self._closed.set()
            with suppress(HardwareFault):
                if not (self.fault and self.fault.name == "link_lost"):
                    self.stop()
            self.wire.close()

    def _command(self, command: Command, body: bytes = b"") -> None:
        self.status = status = self._request(command, body, LOST_SECONDS, RETRY_SECONDS)
        if status.result == Result.NOT_ARMED:
            raise HardwareFault(*_FAULTS[status.state])
        if status.result == Result.NO_DRIVER:
            raise HardwareFault("no_driver", "a PCA9685 that the calibration uses does not answer")
        if status.result != Result.ACCEPTED:
            raise HardwareFault(
                "refused", f"the board refused {command.name}: {status.result.name}"
            )

    def _request(self, command: Command, body: bytes, patience: float, interval: float) -> Status:
        wire, self._sequence = self.wire, (self._sequence + 1) % 256
        frame = encode_frame(bytes([command, self._sequence]) + body)
        try:
            # Counted and not timed, so that a host that was suspended does not give up at once.
            for attempt in range(round(patience / interval)):
                self.retries += attempt > 0 and command != Command.HELLO
                wire.write(frame)
                deadline, late = wire.now() + interval, False
                while not late:
                    late = wire.now() > deadline
                    for message in self._parser.feed(wire.read()):
                        if status := self._as_reply(message, command):
                            return status
        except OSError as error:
            raise HardwareFault("link_lost", f"{wire.name} was disconnected") from error
        name = "no_answer" if command == Command.HELLO else "link_lost"
        raise HardwareFault(name, f"{wire.name} did not answer for {patience:g} s")

    def _as_reply(self, message: bytes, command: Command) -> Status | None:
        if len(message) < 3 or message[:2] != bytes([command | REPLY, self._sequence]):
            return None
        if message[2] != VERSION:
            raise HardwareFault(
                "wrong_version",
                f"the firmware on {self.wire.name} speaks protocol {message[2]}, and this Thenar "
                f"speaks {VERSION}",
            )
        return Status.unpack(message[3:])
