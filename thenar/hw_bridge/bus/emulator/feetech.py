"""An emulated Feetech SCS or STS servo, and the handling of instructions on a bus of them."""

from collections.abc import Iterator, Sequence

from thenar.hw_bridge.bus.emulator.packets import BROADCAST, Packet, feetech_bytes
from thenar.hw_bridge.bus.emulator.servo import EmulatedServo, covers, rows
from thenar.hw_bridge.bus.registers import Feetech as F
from thenar.hw_bridge.bus.registers import Register, with_sign

PING, READ, WRITE, STAGE, ACTION, SYNC_READ, SYNC_WRITE = 1, 2, 3, 4, 5, 0x82, 0x83
SET_MIDDLE = 128
"""Written to an STS's torque switch, it shifts the offset so that the position reads 2048."""
SATURATING_DEG = 11.0
"""The position error at which the duty saturates, at the factory's gain. Assumed."""
MA_PER_UNIT = 6.5
_MAX_VOLTS, _MIN_VOLTS, _REPLY_LEVEL = Register(14), Register(15), Register(8)


class FeetechServo(EmulatedServo):
    registers, size = F, 87

    @property
    def sts(self) -> bool:
        return self.model.series == "sts"

    def goal(self) -> float | None:
        stopped = self[F.STATUS] & (F.HEAT_ERROR | F.OVERLOAD_ERROR)
        if not self[F.TORQUE] or stopped or (self.sts and self[F.STS_MODE]):
            return None
        goal = min(with_sign(self[F.GOAL], 15), self[F.MAX_POSITION])
        return max(goal, self[F.MIN_POSITION]) + self._offset()

    def write(self, address: int, data: bytes) -> int:
        first, end = max(address, F.ID.address), min(address + len(data), F.POSITION.address)
        if first >= end:
            return 0
        locked = self[F.STS_LOCK if self.sts else F.SCS_LOCK]
        self.table[first:end] = data[first - address : end - address]
        if not locked:  # otherwise the value holds until the power goes
            self._store(first, end)
        if covers(address, data, F.GOAL):
            self[F.TORQUE] = 1
            self[F.STATUS] &= ~F.OVERLOAD_ERROR
            self._strained = 0.0
        if self.sts and self[F.TORQUE] == SET_MIDDLE:
            self[F.STS_OFFSET] = _signed(round(self.step) - self.model.middle_step, 11)
            self._cut_torque()
        elif covers(address, data, F.TORQUE) and not self[F.TORQUE]:
            self._cut_torque()
        self._report_position()
        return 0

    def _offset(self) -> int:
        return with_sign(self[F.STS_OFFSET], 11) if self.sts else 0

    def _factory(self) -> dict[Register, int]:
        ends = (0, 4095) if self.sts else (20, 1003)
        return {
            **{Register(0): 3, Register(1): 10, F.RETURN_DELAY: 250, _REPLY_LEVEL: 1},
            **{F.MIN_POSITION: ends[0], F.MAX_POSITION: ends[1], F.MAX_TEMPERATURE: 70},
            **{_MAX_VOLTS: 80, _MIN_VOLTS: 40, F.MAX_TORQUE: F.FULL_TORQUE, F.P_GAIN: 32},
        }

    def _start(self) -> None:
        self[F.STS_LOCK if self.sts else F.SCS_LOCK] = 1
        if self.sts:
            self[F.STS_TORQUE_LIMIT] = self[F.MAX_TORQUE]

    def _speed(self) -> float:
        return abs(with_sign(self[F.GOAL_SPEED], 15))

    def _cap(self) -> float:
        return min(self[F.STS_TORQUE_LIMIT if self.sts else F.MAX_TORQUE] / F.FULL_TORQUE, 1.0)

    def _duty_per_step(self) -> float:
        return self[F.P_GAIN] / 32 / (SATURATING_DEG * self.model.steps_per_deg)

    def _protect(self, *, overloaded: bool) -> None:
        status = self[F.STATUS] & F.OVERLOAD_ERROR | F.OVERLOAD_ERROR * overloaded
        status |= F.HEAT_ERROR * (self.celsius > self[F.MAX_TEMPERATURE])
        status |= F.VOLTAGE_ERROR * (not self[_MIN_VOLTS] <= 10 * self.volts <= self[_MAX_VOLTS])
        if status & ~self[F.STATUS] & (F.HEAT_ERROR | F.OVERLOAD_ERROR):
            self._setpoint = self.step
        self[F.STATUS] = status

    def _report(self, speed: float, load: float) -> None:
        self._report_position()
        self[F.SPEED], self[F.MOVING] = _signed(round(speed), 15), abs(speed) > 10
        self[F.LOAD] = _signed(round(load * F.FULL_TORQUE), 10)
        self[F.CURRENT] = round(abs(load) * self.model.stall_ma / MA_PER_UNIT) * self.sts
        self[F.VOLTS], self[F.TEMPERATURE] = round(10 * self.volts), round(self.celsius)

    def _report_position(self) -> None:
        step = round(self.step) - self._offset()
        self[F.POSITION] = step % 4096 if self.sts else min(max(step, 0), self.model.last_step)


def answer(packet: Packet, servos: Sequence[FeetechServo]) -> Iterator[tuple[FeetechServo, bytes]]:
    """Execute a packet on the servos that received it, and yield each one's reply."""
    number, instruction, parameters = packet

    def reply(servo: FeetechServo, data: bytes = b"") -> tuple[FeetechServo, bytes]:
        return servo, feetech_bytes(Packet(servo.id, servo[F.STATUS], data))

    def part(servo: FeetechServo) -> bytes:
        return bytes(servo.table[parameters[0] : parameters[0] + parameters[1]])

    if number == BROADCAST and instruction == SYNC_WRITE and len(parameters) > 2:
        values = rows(parameters[2:], parameters[1])
        for servo in servos:
            if servo.id in values:
                servo.write(parameters[0], values[servo.id])
        return
    if number == BROADCAST and instruction == SYNC_READ and len(parameters) > 2:
        for wanted in parameters[2:]:
            yield from (reply(s, part(s)) for s in servos if s.id == wanted and s.sts)
        return
    for servo in [servo for servo in servos if number in (servo.id, BROADCAST)]:
        acknowledged = reply(servo)  # built now, since the write may change its ID
        if instruction == PING:
            yield acknowledged
        elif instruction == READ and len(parameters) == 2 and number != BROADCAST:
            yield reply(servo, part(servo))
        elif instruction == ACTION or (instruction in (WRITE, STAGE) and len(parameters) > 1):
            if instruction == WRITE:
                servo.write(parameters[0], parameters[1:])
            elif instruction == STAGE:
                servo.staged = parameters[0], parameters[1:]
            elif servo.staged:
                servo.write(*servo.staged)
                servo.staged = None
            if number != BROADCAST and servo[_REPLY_LEVEL]:
                yield acknowledged


def _signed(value: int, sign_bit: int) -> int:
    return min(abs(value), (1 << sign_bit) - 1) | (value < 0) << sign_bit
