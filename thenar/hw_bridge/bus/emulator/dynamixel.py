"""An emulated Dynamixel X servo, and the handling of instructions on a bus of them."""

import struct
from collections.abc import Iterator, Sequence

from thenar.hw_bridge.bus.emulator.packets import (
    BROADCAST,
    Packet,
    dynamixel_bytes,
    dynamixel_head,
    with_crc,
)
from thenar.hw_bridge.bus.emulator.servo import EmulatedServo, covers, rows
from thenar.hw_bridge.bus.models import BAUDS, MAX_ID
from thenar.hw_bridge.bus.registers import Dynamixel as X
from thenar.hw_bridge.bus.registers import Register
from thenar.robots.description import CONTROL_DT

PING, READ, WRITE, STAGE, ACTION, REBOOT, STATUS = 1, 2, 3, 4, 5, 8, 0x55
SYNC_READ, SYNC_WRITE, FAST_SYNC_READ, BULK_READ, BULK_WRITE = 0x82, 0x83, 0x8A, 0x92, 0x93
FAILED, NO_SUCH_INSTRUCTION, OUT_OF_RANGE, TOO_SHORT, PAST_LIMIT, NO_ACCESS = 1, 2, 4, 5, 6, 7

_MAX_VOLTS, _MIN_VOLTS = Register(32, 2), Register(34, 2)
_WRITABLE = {*range(X.ID.address, X.GOAL.end)} - {69, X.HARDWARE_ERROR.address}
_GOALS = X.GOAL_PWM, X.GOAL_CURRENT, X.GOAL
_STEPS_PER_SECOND = X.RPM_UNIT * X.TURN / 60

Replies = Iterator[tuple["DynamixelServo", bytes]]


class DynamixelServo(EmulatedServo):
    """An X series servo. Its control table omits the indirect addresses and what follows."""

    registers, size = X, 148

    def goal(self) -> float | None:
        if not self[X.TORQUE]:
            return None
        holds = self[X.MODE] in (X.POSITION_MODE, X.MULTI_TURN_MODE, X.CURRENT_CAPPED_MODE)
        if not holds or self[X.WATCHDOG] == X.WATCHDOG_TRIPPED:
            return self._setpoint
        return self[X.GOAL] - self._offset()

    def feed_watchdog(self) -> None:
        self._silence = 0.0

    def write(self, address: int, data: bytes) -> int:
        end, before = address + len(data), bytes(self.table)
        if not data or not _WRITABLE.issuperset(range(address, end)):
            return NO_ACCESS
        if address < X.STORED.end and self[X.TORQUE]:
            return NO_ACCESS
        goals = any(covers(address, data, goal) for goal in _GOALS)
        if goals and self[X.WATCHDOG] == X.WATCHDOG_TRIPPED:
            return OUT_OF_RANGE
        self.table[address:end] = data
        if error := self._write_error(address, data):
            self.table[:] = before
            return error
        self._store(address, end)
        if covers(address, data, X.MODE):
            self._start()
        elif self[X.TORQUE] < before[X.TORQUE.address]:
            self._cut_torque()
        elif self[X.TORQUE] > before[X.TORQUE.address] and self[X.MODE] == X.POSITION_MODE:
            self._count_from_this_turn()
        self[X.POSITION] = round(self.step) + self._offset()
        return 0

    def _write_error(self, address: int, data: bytes) -> int:
        modes = (0, 1, 3, 4, 5, 16) if self.model.senses_current else (1, 3, 4, 16)
        in_range = (
            self.id <= MAX_ID
            and self[X.BAUD] < len(BAUDS["dynamixel"])
            and self[X.MODE] in modes
            and self[X.TORQUE] <= 1
            and self[X.PWM_LIMIT] <= X.FULL_PWM
            and self[X.CURRENT_LIMIT] < 2**15
            and abs(self[X.HOMING_OFFSET]) <= 1_044_479
            and not (covers(address, data, X.WATCHDOG) and self[X.WATCHDOG] < 0)
        )
        if not in_range:
            return OUT_OF_RANGE
        if covers(address, data, X.TORQUE) and self[X.TORQUE] and self._shut_down():
            return FAILED
        ends = self[X.MIN_POSITION], self[X.MAX_POSITION]
        limits = {
            X.GOAL_PWM: (-self[X.PWM_LIMIT], self[X.PWM_LIMIT]),
            X.GOAL_CURRENT: (-self[X.CURRENT_LIMIT], self[X.CURRENT_LIMIT]),
            X.GOAL: ends if self[X.MODE] == X.POSITION_MODE else (-1_048_575, 1_048_575),
        }
        past = (covers(address, data, k) and not a <= self[k] <= b for k, (a, b) in limits.items())
        return PAST_LIMIT * any(past)

    def _shut_down(self) -> bool:
        return bool(self[X.HARDWARE_ERROR] & self[X.SHUTDOWN])

    def _offset(self) -> int:
        return self[X.HOMING_OFFSET] - self._turn

    def _count_from_this_turn(self) -> None:
        self._turn = round(self.step) // X.TURN * X.TURN

    def _factory(self) -> dict[Register, int]:
        return {
            **{X.FIRMWARE: 52, X.RETURN_DELAY: 250, X.MODE: X.POSITION_MODE, Register(12): 255},
            **{Register(13): 2, X.MAX_TEMPERATURE: 70, X.PWM_LIMIT: X.FULL_PWM, X.SHUTDOWN: 53},
            **{_MAX_VOLTS: 70 if self.model.volts < 6 else 140, _MIN_VOLTS: 35},
            X.CURRENT_LIMIT: 1750 * self.model.senses_current,  # an XL330's
            X.MAX_POSITION: X.TURN - 1,
        }

    def _start(self) -> None:
        self._count_from_this_turn()
        self[X.RETURN_LEVEL], self[X.P_GAIN], self[X.D_GAIN], self._silence = 2, 400, 0, 0.0
        self[X.GOAL_PWM], self[X.GOAL_CURRENT] = self[X.PWM_LIMIT], self[X.CURRENT_LIMIT]
        self[X.PROFILE_VELOCITY] = self[X.PROFILE_ACCELERATION] = 0
        self[X.GOAL] = round(self.step) + self._offset()

    def _speed(self) -> float:
        return self[X.PROFILE_VELOCITY] * _STEPS_PER_SECOND

    def _cap(self) -> float:
        capped = self[X.MODE] == X.CURRENT_CAPPED_MODE
        current = abs(self[X.GOAL_CURRENT]) / self.model.stall_ma if capped else 1.0
        return min(abs(self[X.GOAL_PWM]) / X.FULL_PWM, current, 1.0)

    def _duty_per_step(self) -> float:
        return self[X.P_GAIN] / 256 / X.FULL_PWM

    def _protect(self, *, overloaded: bool) -> None:
        errors = X.OVERLOAD_ERROR * overloaded
        errors |= X.HEAT_ERROR * (self.celsius > self[X.MAX_TEMPERATURE])
        errors |= X.VOLTAGE_ERROR * (not self[_MIN_VOLTS] <= 10 * self.volts <= self[_MAX_VOLTS])
        self[X.HARDWARE_ERROR] |= errors
        if self[X.TORQUE] and self._shut_down():
            self._cut_torque()
        self._silence = (self._silence + CONTROL_DT) * self[X.TORQUE]
        if 0 < self[X.WATCHDOG] * X.WATCHDOG_UNIT_MS < 1000 * self._silence:
            self[X.WATCHDOG], self._setpoint = X.WATCHDOG_TRIPPED, self.step

    def _report(self, speed: float, load: float) -> None:
        self[X.POSITION] = round(self.step) + self._offset()
        self[X.VELOCITY], self[X.PWM] = round(speed / _STEPS_PER_SECOND), round(load * X.FULL_PWM)
        self[X.MOVING] = abs(self[X.VELOCITY]) > 10
        self[X.CURRENT] = round(load * (self.model.stall_ma if self.model.senses_current else 1000))
        self[X.VOLTS], self[X.TEMPERATURE] = round(10 * self.volts), round(self.celsius)


def answer(packet: Packet, servos: Sequence[DynamixelServo]) -> Replies:
    """Execute a packet on the servos that received it, and yield each one's reply."""
    number, instruction, parameters = packet
    addressed = [servo for servo in servos if number in (servo.id, BROADCAST)]
    for servo in addressed:
        servo.feed_watchdog()
    if number == BROADCAST and instruction > STATUS:
        yield from _answer_group(instruction, parameters, servos)
    elif instruction != STATUS:
        for servo in sorted(addressed, key=lambda each: each.id):
            reply_id, level = servo.id, {PING: 0, READ: 1}.get(instruction, 2)
            error, data = _execute(servo, instruction, parameters)
            if (number != BROADCAST or instruction == PING) and servo[X.RETURN_LEVEL] >= level:
                yield servo, dynamixel_bytes(Packet(reply_id, STATUS, _flags(servo, error) + data))


def _execute(servo: DynamixelServo, instruction: int, parameters: bytes) -> tuple[int, bytes]:
    if instruction == PING:
        return 0, bytes(servo.table[: X.MODEL.end]) + bytes([servo[X.FIRMWARE]])
    if instruction == READ:
        return (
            _read(servo, *struct.unpack("<HH", parameters))
            if len(parameters) == 4
            else (TOO_SHORT, b"")
        )
    if instruction in (WRITE, STAGE):
        if len(parameters) < 3:
            return TOO_SHORT, b""
        write = int.from_bytes(parameters[:2], "little"), parameters[2:]
        if instruction == WRITE:
            return servo.write(*write), b""
        servo.staged = write
    elif instruction == ACTION and servo.staged:
        write, servo.staged = servo.staged, None
        return servo.write(*write), b""
    elif instruction == REBOOT:
        servo.power_up()
    else:
        return NO_SUCH_INSTRUCTION, b""
    return 0, b""


def _answer_group(instruction: int, parameters: bytes, servos: Sequence[DynamixelServo]) -> Replies:
    if len(parameters) < 5:
        return
    address, size = struct.unpack_from("<HH", parameters)
    writes: dict[int, tuple[int, bytes]] = {}
    reads: list[tuple[int, ...]] = []
    if instruction == SYNC_WRITE:
        writes = {number: (address, data) for number, data in rows(parameters[4:], size).items()}
    elif instruction in (SYNC_READ, FAST_SYNC_READ):
        reads = [(number, address, size) for number in dict.fromkeys(parameters[4:])]
    elif instruction == BULK_READ and len(parameters) % 5 == 0:
        reads = list(struct.iter_unpack("<BHH", parameters))
    while instruction == BULK_WRITE and len(parameters) > 5:
        number, address, size = struct.unpack_from("<BHH", parameters)
        writes[number], parameters = (address, parameters[5 : 5 + size]), parameters[5 + size :]
    for servo in servos:
        if servo.id in writes:
            servo.write(*writes[servo.id])
    joined = b""
    for number, address, size in reads:
        if not (owners := [servo for servo in servos if servo.id == number]):
            return  # each servo waits for the previous one's reply
        for servo in owners:
            error, data = _read(servo, address, size)
            if instruction != FAST_SYNC_READ:
                yield servo, dynamixel_bytes(Packet(number, STATUS, _flags(servo, error) + data))
            elif not error:  # one packet, to which each adds its data and the CRC so far
                head = dynamixel_head(BROADCAST, 1 + len(reads) * (size + 4)) + bytes([STATUS])
                sent = len(joined)
                joined = with_crc((joined or head) + _flags(servo, 0) + bytes([number]) + data)
                yield servo, joined[sent:]


def _read(servo: DynamixelServo, address: int, size: int) -> tuple[int, bytes]:
    if address + size > servo.size:
        return NO_ACCESS, b""
    return 0, bytes(servo.table[address : address + size])


def _flags(servo: DynamixelServo, error: int) -> bytes:
    return bytes([error | X.ALERT * bool(servo[X.HARDWARE_ERROR])])
