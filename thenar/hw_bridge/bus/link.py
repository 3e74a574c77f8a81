"""Sends and receives servo packets, which the makers' own libraries encode and check.

The libraries' port handlers are not used. They busy-wait on the wall clock, do not lock the port,
and stay busy for ever after a Ctrl-C, just when the torque must be turned off.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from thenar.core.errors import import_extra
from thenar.hw_bridge.bus.registers import Register
from thenar.hw_bridge.ports import BusWire

REPLY_SECONDS = 0.03
"""Allowed beyond a reply's time on the wire. A USB adapter may hold bytes back for 16 ms."""
RETURN_DELAY = 0.0005
"""Seconds before each servo answers, as it leaves the factory."""
BITS_PER_BYTE = 10

_SUCCESS, _CORRUPT = 0, -7  # result codes, the same in both libraries
_MAX_WRITTEN = 240  # bytes of parameters, which keeps a Feetech packet under its 250


class Reply(NamedTuple):
    error: int
    data: bytes


class _SdkPort:
    """Adapts a wire to the port interface that the libraries' packet handlers call."""

    def __init__(self, wire: BusWire) -> None:
        self._wire, self._received = wire, bytearray()
        self._deadline, self.late = 0.0, True
        self.recording: bytearray | None = None

    @property
    def is_using(self) -> bool:
        return False  # the driver's lock already serialises access

    @is_using.setter
    def is_using(self, _: bool) -> None:
        pass

    def expect(self, replies: int, size: int) -> None:
        seconds = replies * (RETURN_DELAY + size * BITS_PER_BYTE / self._wire.baud)
        self._deadline, self.late = self._wire.now() + seconds + REPLY_SECONDS, False

    def clearPort(self) -> None:
        self._received.clear()
        self._wire.discard()

    def writePort(self, packet: list[int]) -> int:
        (self._wire.write if self.recording is None else self.recording.extend)(bytes(packet))
        return len(packet)

    def readPort(self, length: int) -> bytes:
        if len(self._received) < length and not self.late:
            # Check the deadline before reading, so that a delayed host still reads once more.
            self.late = self._wire.now() > self._deadline
            self._received += self._wire.read()
        data = bytes(self._received[: max(length, 0)])
        del self._received[: len(data)]
        return data

    def setPacketTimeout(self, size: int) -> None:
        self.expect(1, size)

    def isPacketTimeout(self) -> bool:
        return self.late


class BusLink(ABC):
    """Packet I/O with no retries. `damaged` counts the replies that failed their checksum."""

    overhead: int
    """Bytes in a reply besides its data."""

    def __init__(self, wire: BusWire) -> None:
        self.wire, self._port, self.damaged = wire, _SdkPort(wire), 0

    def write(self, address: int, values: Mapping[int, bytes]) -> None:
        """Sync-write equal-sized values, keyed by servo ID. No servo acknowledges this."""
        rows = [[number, *value] for number, value in values.items()]
        while rows:
            count = _MAX_WRITTEN // len(rows[0])
            parameters = [byte for row in rows[:count] for byte in row]
            self._sync_write(address, len(rows[0]) - 1, parameters, len(parameters))
            del rows[:count]

    def packet(self, address: int, values: Mapping[int, bytes]) -> bytes:
        """The bytes that `write` would send."""
        self._port.recording = recorded = bytearray()
        try:
            self.write(address, values)
        finally:
            self._port.recording = None
        return bytes(recorded)

    def read(self, ids: Sequence[int], span: Register) -> dict[int, Reply]:
        """Read `span`, and return the intact replies by ID. Several servos share a sync read."""
        self._ask(list(ids), span)
        self._port.expect(len(ids), self.overhead + span.size)
        replies: dict[int, Reply] = {}
        damaged = 0
        while ids[-1] not in replies and len(replies) + damaged < len(ids):
            packet, result = self._receive()
            if result == _SUCCESS:
                number, reply = self._unpack(packet)
                if number in ids and len(reply.data) == span.size:
                    replies[number] = reply
                continue
            damaged += result == _CORRUPT
            if self._port.late:
                break
        self.damaged += damaged
        return replies

    @abstractmethod
    def _sync_write(self, address: int, size: int, parameters: list[int], count: int) -> None: ...

    @abstractmethod
    def _ask(self, ids: list[int], span: Register) -> None: ...

    @abstractmethod
    def _receive(self) -> tuple[list[int], int]: ...

    @abstractmethod
    def _unpack(self, packet: list[int]) -> tuple[int, Reply]: ...


class DynamixelLink(BusLink):
    overhead = 11

    def __init__(self, wire: BusWire) -> None:
        super().__init__(wire)
        self._sdk = import_extra("dynamixel_sdk", "servos", "A Dynamixel bus").PacketHandler(2.0)

    def reboot(self, number: int) -> None:
        self._sdk.reboot(self._port, number)

    def _sync_write(self, address: int, size: int, parameters: list[int], count: int) -> None:
        self._sdk.syncWriteTxOnly(self._port, address, size, parameters, count)

    def _ask(self, ids: list[int], span: Register) -> None:
        if len(ids) == 1:
            self._sdk.readTx(self._port, ids[0], span.address, span.size)
        else:
            self._sdk.syncReadTx(self._port, span.address, span.size, ids, len(ids), False)

    def _receive(self) -> tuple[list[int], int]:
        packet, result = self._sdk.rxPacket(self._port, False)
        return packet, result

    def _unpack(self, packet: list[int]) -> tuple[int, Reply]:
        end = 5 + packet[5] + 256 * packet[6]  # the end of the data, after byte stuffing is removed
        return packet[4], Reply(packet[8], bytes(packet[9:end]))


class FeetechLink(BusLink):
    overhead = 6

    def __init__(self, wire: BusWire) -> None:
        super().__init__(wire)
        sdk = import_extra("scservo_sdk", "servos", "A Feetech bus")
        # LeRobot installs an older release under the same name, whose calls each take the port.
        self._older = hasattr(sdk, "PacketHandler")
        self._sdk = sdk.PacketHandler(0) if self._older else sdk.sms_sts(self._port)

    def _call(self, name: str) -> Any:
        return partial(getattr(self._sdk, name), *[self._port] * self._older)

    def _sync_write(self, address: int, size: int, parameters: list[int], count: int) -> None:
        self._call("syncWriteTxOnly")(address, size, parameters, count)

    def _ask(self, ids: list[int], span: Register) -> None:
        if len(ids) == 1:
            self._call("readTx")(ids[0], span.address, span.size)
        else:
            self._call("syncReadTx")(span.address, span.size, ids, len(ids))

    def _receive(self) -> tuple[list[int], int]:
        packet, result = self._call("rxPacket")()
        return packet, result

    def _unpack(self, packet: list[int]) -> tuple[int, Reply]:
        return packet[2], Reply(packet[4], bytes(packet[5 : 3 + packet[3]]))
