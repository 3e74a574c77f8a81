"""The base of the emulated servos: control table, EEPROM, horn, load and temperature."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

from thenar.hw_bridge.bus.models import BAUDS, ServoModel
from thenar.hw_bridge.bus.registers import Dynamixel, Feetech, Register
from thenar.robots.description import CONTROL_DT

# The thermal figures are assumed. The overload figures are an STS3215's factory settings.
ROOM_CELSIUS, STALL_RISE_CELSIUS, COOLING_SECONDS = 25.0, 120.0, 300.0
OVERLOAD_SHARE, OVERLOAD_SECONDS = 0.8, 2.0


class EmulatedServo(ABC):
    """A servo with factory settings, except for its ID and its baud rate.

    Args:
        model: The servo's model.
        number: Its ID.
        baud: Its baud rate.
        step: Its horn's initial position, in encoder steps.
    """

    registers: ClassVar[type[Feetech | Dynamixel]]
    size: ClassVar[int]
    """The size of its control table, in bytes."""

    def __init__(self, model: ServoModel, number: int, baud: int, step: float) -> None:
        self.model, self.step = model, step
        self.celsius, self.volts = ROOM_CELSIUS, model.volts
        self.connected = True
        self.held_at: float | None = None
        """The step at which an obstacle, or a person, holds the horn."""
        self.eeprom_writes = 0
        self.table = bytearray(self.size)
        names, rate = self.registers, BAUDS[model.bus].index(baud)
        identity = {names.MODEL: model.number, names.ID: number, names.BAUD: rate}
        self.preset(self._factory() | identity)

    def __getitem__(self, register: Register) -> int:
        address, size, signed = register
        return int.from_bytes(self.table[address : address + size], self.model.order, signed=signed)

    def __setitem__(self, register: Register, value: int) -> None:
        address, size, signed = register
        data = int(value).to_bytes(size, self.model.order, signed=signed)
        self.table[address : address + size] = data

    @property
    def id(self) -> int:
        return self.table[self.registers.ID.address]

    @property
    def baud(self) -> int | None:
        rates, index = BAUDS[self.model.bus], self.table[self.registers.BAUD.address]
        return rates[index] if index < len(rates) else None

    @property
    def return_delay(self) -> float:
        return 2e-6 * self.table[self.registers.RETURN_DELAY.address]

    def preset(self, values: dict[Register, int]) -> None:
        """Restart with `values` in the EEPROM, without counting that as a write."""
        for register, value in values.items():
            self[register] = value
        self.eeprom = bytes(self.table[: self.registers.STORED.end])
        self.power_up()

    def power_up(self) -> None:
        self.table[:] = self.eeprom.ljust(self.size, b"\0")
        self._setpoint, self._strained = self.step, 0.0
        self.staged: tuple[int, bytes] | None = None
        """A write that waits for the ACTION instruction."""
        self._start()
        self._report(0.0, 0.0)

    def next_target(self) -> float:
        """The horn's target for the next control step. Without torque, it stays where it is."""
        if (goal := self.goal()) is not None:
            limit = self._speed() or math.inf
            limit = limit * CONTROL_DT if limit < self.model.steps_per_second else math.inf
            self._setpoint += min(max(goal - self._setpoint, -limit), limit)
        elif self.held_at is not None:
            self._setpoint = self.held_at
        return self._setpoint if self.held_at is None else self.held_at

    def moved_to(self, step: float) -> None:
        """Finish a control step. The load is a proportional loop's duty, reduced with speed."""
        speed, self.step = (step - self.step) / CONTROL_DT, step
        load = 0.0
        if self.goal() is not None:
            error, cap = self._setpoint - step, self._cap()
            free = max(1 - abs(speed) / self.model.steps_per_second, 0.0)
            load = min(max(self._duty_per_step() * error, -cap), cap) * free
        rise = STALL_RISE_CELSIUS * load**2 + ROOM_CELSIUS - self.celsius
        self.celsius += rise * CONTROL_DT / COOLING_SECONDS
        self._strained = self._strained + CONTROL_DT if abs(load) > OVERLOAD_SHARE else 0.0
        self._protect(overloaded=self._strained >= OVERLOAD_SECONDS)
        self._report(speed, load)

    def _cut_torque(self) -> None:
        self[self.registers.TORQUE], self._setpoint, self._strained = 0, self.step, 0.0

    def _store(self, address: int, end: int) -> None:
        if address < (end := min(end, len(self.eeprom))):
            self.eeprom = self.eeprom[:address] + self.table[address:end] + self.eeprom[end:]
            self.eeprom_writes += 1

    @abstractmethod
    def goal(self) -> float | None:
        """The step that the motor drives to, within the servo's own limits. None without torque."""

    @abstractmethod
    def write(self, address: int, data: bytes) -> int:
        """Write to the control table. Returns the protocol's error number, or 0."""

    @abstractmethod
    def _factory(self) -> dict[Register, int]: ...

    @abstractmethod
    def _start(self) -> None:
        """Initialise the RAM registers at power-up."""

    @abstractmethod
    def _speed(self) -> float:
        """The speed limit in encoder steps per second, or 0 for none."""

    @abstractmethod
    def _cap(self) -> float: ...

    @abstractmethod
    def _duty_per_step(self) -> float: ...

    @abstractmethod
    def _protect(self, *, overloaded: bool) -> None: ...

    @abstractmethod
    def _report(self, speed: float, load: float) -> None: ...


def covers(address: int, data: bytes, register: Register) -> bool:
    return address < register.end and register.address < address + len(data)


def rows(data: bytes, size: int) -> dict[int, bytes]:
    """A sync write's values by servo ID. Empty if the data do not divide into whole rows."""
    if len(data) % (size + 1):
        return {}
    return {data[k]: data[k + 1 : k + 1 + size] for k in range(0, len(data), size + 1)}
