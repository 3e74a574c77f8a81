"""The messages between host and board, and the packets that carry them. See docs/protocol.md."""

import struct
import zlib
from dataclasses import dataclass
from enum import IntEnum

VERSION = 1
REVISION = 2
"""The revision of the firmware that ships with this package. Revision 1 lacks `HEALTH`."""
BAUD = 115_200
MAX_MESSAGE = 50
MAX_CHANNELS = 24
PULSE_LIMITS_US = (400, 2600)
PCA_OUTPUT, PCA_OUTPUTS = 64, 16
"""The number of the first PCA9685's first output, and how many each has."""
OE_PIN = 12
REPLY = 0x80

_MAX_ENCODED = MAX_MESSAGE + 5
_STATUS = struct.Struct("<BBH8H")

Command = IntEnum("Command", "HELLO CONFIGURE ARM MOVE STOP STATUS HEALTH")
Result = IntEnum(
    "Result", "ACCEPTED MALFORMED OUT_OF_RANGE NOT_ARMED STILL_ARMED NO_DRIVER", start=0
)
State = IntEnum("State", "BOOTED ARMED HOLDING TIMED_OUT STOPPED DRIVER_LOST", start=0)


@dataclass(frozen=True)
class Health:
    """The extra fields of a reply to `HEALTH`. The defaults describe firmware revision 1."""

    revision: int = 1
    silenced: frozenset[int] = frozenset()
    """The PCA9685s, 0 and 1, whose outputs have all been read back as off."""
    oe_high: bool = False
    """Whether the OE pin went high when it was last released."""
    hung: bool = False
    """Whether the watchdog caused the last restart."""

    @classmethod
    def unpack(cls, revision: int, flags: int) -> "Health":
        silenced = frozenset(board for board in range(2) if flags >> board & 1)
        return cls(revision, silenced, bool(flags & 4), bool(flags & 8))


@dataclass(frozen=True)
class Status:
    """The fields of every reply, after its command, sequence number and version."""

    result: Result
    state: State
    rejected: int
    """The number of damaged packets that the board has dropped, modulo 65,536."""
    analog: tuple[int, ...]
    """A0 to A7, from 0 to 1023."""
    health: Health = Health()

    @classmethod
    def unpack(cls, body: bytes) -> "Status | None":
        try:
            result, state, rejected, *analog = _STATUS.unpack(body[: _STATUS.size])
            more = body[_STATUS.size :]
            health = Health.unpack(*struct.unpack_from("BB", more)) if more else Health()
            return cls(Result(result), State(state), rejected, tuple(analog), health)
        except (struct.error, ValueError):
            return None


def encode_packet(message: bytes) -> bytes:
    """A packet: message and CRC-32, COBS-encoded between zeros. No run reaches COBS's 254."""
    runs = (message + struct.pack("<I", zlib.crc32(message))).split(b"\0")
    return b"\0" + b"".join(bytes([len(run) + 1]) + run for run in runs) + b"\0"


class PacketParser:
    """Extracts messages from a byte stream, and counts the damaged packets that it drops."""

    def __init__(self) -> None:
        self.rejected = 0
        self._pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        *packets, pending = (self._pending + data).split(b"\0")
        self._pending = pending[: _MAX_ENCODED + 1]
        messages = [_decode(packet) for packet in packets if packet]
        self.rejected += messages.count(None)
        return [message for message in messages if message]


def _decode(packet: bytes) -> bytes | None:
    runs, at = [], 0
    while at < len(packet):
        runs.append(packet[at + 1 : at + packet[at]])
        at += packet[at]
    data = b"\0".join(runs)
    message, crc = data[:-4], data[-4:]
    whole = at == len(packet) <= _MAX_ENCODED and len(message) >= 2
    return message if whole and crc == struct.pack("<I", zlib.crc32(message)) else None
