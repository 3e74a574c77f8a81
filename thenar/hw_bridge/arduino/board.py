"""The host's side of the serial protocol with the Arduino firmware."""

import struct
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from thenar.hw_bridge.arduino.protocol import (
    PCA_OUTPUT,
    PCA_OUTPUTS,
    REPLY,
    VERSION,
    Command,
    Health,
    PacketParser,
    Result,
    State,
    Status,
    encode_packet,
)
from thenar.hw_bridge.faults import HardwareFault
from thenar.hw_bridge.ports import KEEP_ALIVE_SECONDS, Wire

BOOT_SECONDS = 4.0
"""Opening the port resets an UNO, whose bootloader may then take 2 s."""
RETRY_SECONDS, HELLO_SECONDS = 0.04, 0.25
LOST_SECONDS = 1.5

_FAULTS = {
    State.BOOTED: ("rebooted", "the board restarted"),
    State.TIMED_OUT: ("timed_out", "the board heard nothing for too long"),
    State.STOPPED: ("stopped", "the board was told to stop"),
    State.DRIVER_LOST: ("driver_lost", "a PCA9685 restarted or stopped answering"),
}
_HUNG = "hung", "the sketch hung, and its watchdog restarted it"
_SILENT = "The pulses have stopped"
_NOT_SILENT = "Switch the servo supply off: a PCA9685 may still be pulsing, unless its OE is wired"
_PROBE_MS = 200


@dataclass(frozen=True)
class PulseOutput:
    """A channel's output number, and the pulse limits that the firmware enforces, in µs."""

    number: int
    low_us: int
    high_us: int
    slew_us: int


class Board:
    """Sends one command at a time to the firmware, repeating it until it is acknowledged.

    A fault stays in `fault`, and `move` keeps raising it until `arm` succeeds. Nothing here says
    that the pulses have stopped unless the board, and each PCA9685 in use, has confirmed it.
    """

    def __init__(self, wire: Wire) -> None:
        self.wire, self.retries = wire, 0
        self.fault: HardwareFault | None = HardwareFault("stopped", "the board is not armed")
        self._parser, self._sequence = PacketParser(), 0
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._last_move: tuple[float, Sequence[int]] = (0.0, ())
        self._unreleased: Sequence[PulseOutput] = ()
        """The armed outputs whose release has not yet been confirmed."""
        try:
            self.status = self._request(Command.HELLO)
        except BaseException:
            wire.close()
            raise

    def arm(self, outputs: Sequence[PulseOutput], hold_ms: int, release_ms: int) -> None:
        """Configure and arm the outputs. Each starts pulsing at its first non-zero `move`."""
        with self._lock:
            with self._recording_fault():
                if not self._release():
                    raise HardwareFault("no_driver", "a PCA9685 that was in use does not answer")
                self._arm(outputs, hold_ms, release_ms)
            self._unreleased = tuple(outputs)
            self.fault, self._last_move = None, (self.wire.now(), [0] * len(outputs))

    def move(self, pulses_us: Sequence[int]) -> None:
        with self._lock:
            if self.fault:
                raise self.fault.with_traceback(None)
            with self._recording_fault():
                self._command(Command.MOVE, struct.pack(f"<{len(pulses_us)}H", *pulses_us))
            self._last_move = self.wire.now(), pulses_us

    def stop(self) -> None:
        """End every pulse, or raise `not_released` if a PCA9685 does not confirm that."""
        with self._lock, self._recording_fault():
            if not self._release():
                raise HardwareFault("not_released", f"the stop was not confirmed. {_NOT_SILENT}")

    def poll(self) -> Status:
        with self._lock:
            self._command(Command.STATUS)
            return self.status

    def health(self) -> Health:
        with self._lock:
            # Firmware revision 1 rejects this as malformed, so `Health` keeps its defaults.
            return self._request(Command.HEALTH).health

    def keep_alive(self) -> None:
        """Repeat the last move in the background, so a slow program does not cause a timeout."""

        def repeat() -> None:
            while not self._closed.wait(KEEP_ALIVE_SECONDS / 2):
                with self._lock, suppress(HardwareFault):  # the program's next move raises it
                    when, pulses = self._last_move
                    if self.wire.now() - when > KEEP_ALIVE_SECONDS:
                        self.move(pulses)

        threading.Thread(target=repeat, name="thenar keep-alive", daemon=True).start()

    def close(self) -> None:
        """Stop, and warn if that is not confirmed. An unreachable board stops on its timeout."""
        with self._lock:
            if self._closed.is_set():
                return
            self._closed.set()
            try:
                if not (self.fault and self.fault.name == "link_lost"):
                    self.stop()
            except HardwareFault as fault:
                if self._unreleased:
                    warnings.warn(str(fault), stacklevel=2)
            finally:
                self.wire.close()

    @contextmanager
    def _recording_fault(self) -> Iterator[None]:
        try:
            yield
        except HardwareFault as fault:
            self.fault = fault
            raise

    def _arm(self, outputs: Sequence[PulseOutput], hold_ms: int, release_ms: int) -> None:
        for index, out in enumerate(outputs):
            body = struct.pack("<BBHHH", index, out.number, out.low_us, out.high_us, out.slew_us)
            self._command(Command.CONFIGURE, body)
        self._command(Command.ARM, struct.pack("<HH", hold_ms, release_ms))

    def _release(self) -> bool:
        """Send STOP, and return whether every output is confirmed to have stopped pulsing."""
        self.fault = self.fault or HardwareFault(*_FAULTS[State.STOPPED])
        self.status = self._request(Command.STOP)
        if self.status.result != Result.ACCEPTED or not self._drivers_silent():
            return False
        if self.fault.name == "not_released":
            self.fault = HardwareFault(*_FAULTS[State.STOPPED])
        self._unreleased = ()
        return True

    def _drivers_silent(self) -> bool:
        """Whether each armed PCA9685 confirms that it is off, even after a board restart."""
        boards = {
            (out.number - PCA_OUTPUT) // PCA_OUTPUTS: out
            for out in self._unreleased
            if out.number >= PCA_OUTPUT
        }
        if not boards:
            return True
        if (health := self.health()).revision > 1:
            return boards.keys() <= health.silenced
        # Revision 1 accepts every STOP. But it accepts ARM only if each PCA9685 acknowledges the
        # write that turns its outputs off, and nothing pulses before a MOVE.
        try:
            self._arm(list(boards.values()), _PROBE_MS, _PROBE_MS)
        except HardwareFault as fault:
            if fault.name == "no_driver":
                return False
            raise
        self._command(Command.STOP)
        return True

    def _command(self, command: Command, body: bytes = b"") -> None:
        self.status = status = self._request(command, body)
        if status.result == Result.NOT_ARMED:
            hung = status.state == State.BOOTED and self.health().hung
            name, cause = _HUNG if hung else _FAULTS[status.state]
            raise HardwareFault(name, f"{cause}. {_SILENT if self._release() else _NOT_SILENT}")
        if status.result == Result.NO_DRIVER:
            raise HardwareFault("no_driver", "a PCA9685 that the calibration uses does not answer")
        if status.result != Result.ACCEPTED:
            raise HardwareFault(
                "refused", f"the board refused {command.name}: {status.result.name}"
            )

    def _request(self, command: Command, body: bytes = b"") -> Status:
        booting = command == Command.HELLO
        timeout = BOOT_SECONDS if booting else LOST_SECONDS
        interval = HELLO_SECONDS if booting else RETRY_SECONDS
        wire, self._sequence = self.wire, (self._sequence + 1) % 256
        packet = encode_packet(bytes([command, self._sequence]) + body)
        try:
            # Count attempts, not time, so that a suspended host does not give up on waking.
            for attempt in range(round(timeout / interval)):
                self.retries += attempt > 0 and not booting
                wire.write(packet)
                deadline, late = wire.now() + interval, False
                while not late:
                    late = wire.now() > deadline
                    for message in self._parser.feed(wire.read()):
                        if status := self._as_reply(message, command):
                            return status
        except OSError as error:
            raise HardwareFault("link_lost", f"{wire.name} was disconnected") from error
        name = "no_answer" if booting else "link_lost"
        raise HardwareFault(name, f"{wire.name} did not answer for {timeout:g} s")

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
