"""The parts of the makers' control tables that are used here."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Register(NamedTuple):
    """One value in a control table, or a span of values that is read at once."""

    address: int
    size: int = 1
    signed: bool = False
    """Two's complement. Feetech's values are sign and magnitude: see `with_sign`."""

    @property
    def end(self) -> int:
        return self.address + self.size

    def encode(self, value: int, order: Literal["big", "little"]) -> bytes:
        return int(value).to_bytes(self.size, order, signed=self.signed)


@dataclass(frozen=True)
class Block:
    """A span of bytes read from one servo's control table."""

    start: int
    data: bytes
    order: Literal["big", "little"]
    error: int
    """The reply's error byte."""

    def __getitem__(self, register: Register) -> int:
        address, size, signed = register
        first = address - self.start
        assert 0 <= first <= len(self.data) - size
        return int.from_bytes(self.data[first : first + size], self.order, signed=signed)


def with_sign(value: int, sign_bit: int) -> int:
    magnitude = value & ((1 << sign_bit) - 1)
    return -magnitude if value >> sign_bit & 1 else magnitude


class Feetech:
    """The SCS and STS series. They differ in byte order, and in what is at address 48."""

    STORED = Register(0, 40)
    """In EEPROM."""
    MODEL, ID, BAUD, RETURN_DELAY = Register(3, 2), Register(5), Register(6), Register(7)
    MIN_POSITION, MAX_POSITION = Register(9, 2), Register(11, 2)
    MAX_TEMPERATURE, MAX_TORQUE, P_GAIN = Register(13), Register(16, 2), Register(21)
    STS_OFFSET, STS_MODE = Register(31, 2), Register(33)

    LIVE = Register(40, 24)
    TORQUE, ACCELERATION, GOAL = Register(40), Register(41), Register(42, 2)
    GOAL_TIME, GOAL_SPEED = Register(44, 2), Register(46, 2)
    SCS_LOCK, STS_TORQUE_LIMIT, STS_LOCK = Register(48), Register(48, 2), Register(55)
    POSITION, SPEED, LOAD = Register(56, 2), Register(58, 2), Register(60, 2)
    VOLTS, TEMPERATURE = Register(62), Register(63)
    STATUS, MOVING, CURRENT = Register(65), Register(66), Register(69, 2)

    FULL_TORQUE = 1000
    VOLTAGE_ERROR, HEAT_ERROR, CURRENT_ERROR, OVERLOAD_ERROR = 1, 4, 8, 32


class Dynamixel:
    """The X series."""

    STORED = Register(0, 64)
    """In EEPROM."""
    MODEL, FIRMWARE, ID, BAUD = Register(0, 2), Register(6), Register(7), Register(8)
    RETURN_DELAY, MODE = Register(9), Register(11)
    HOMING_OFFSET, MAX_TEMPERATURE = Register(20, 4, True), Register(31)
    PWM_LIMIT, CURRENT_LIMIT = Register(36, 2), Register(38, 2)
    MAX_POSITION, MIN_POSITION, SHUTDOWN = Register(48, 4), Register(52, 4), Register(63)

    SETTINGS = Register(64, 56)
    TORQUE, RETURN_LEVEL, HARDWARE_ERROR = Register(64), Register(68), Register(70)
    D_GAIN, P_GAIN, WATCHDOG = Register(80, 2), Register(84, 2), Register(98, 1, True)
    GOAL_PWM, GOAL_CURRENT = Register(100, 2, True), Register(102, 2, True)
    PROFILE_ACCELERATION, PROFILE_VELOCITY = Register(108, 4), Register(112, 4)
    GOAL, MOVING, PWM = Register(116, 4, True), Register(122), Register(124, 2, True)

    LIVE = Register(126, 21)
    CURRENT = Register(126, 2, True)
    """Milliamperes, or on a model that senses none, thousandths of its stall torque."""
    VELOCITY, POSITION = Register(128, 4, True), Register(132, 4, True)
    VOLTS, TEMPERATURE = Register(144, 2), Register(146)

    FULL_PWM, TURN = 885, 4096
    RPM_UNIT, WATCHDOG_UNIT_MS, WATCHDOG_TRIPPED = 0.229, 20, -1
    POSITION_MODE, MULTI_TURN_MODE, CURRENT_CAPPED_MODE = 3, 4, 5
    ALERT = 0x80
    """In a reply's error byte, while `HARDWARE_ERROR` is not zero."""
    VOLTAGE_ERROR, HEAT_ERROR, OVERLOAD_ERROR = 1, 4, 32
