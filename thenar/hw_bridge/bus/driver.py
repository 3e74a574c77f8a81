"""The `ServoBus` logic that the Feetech and Dynamixel drivers share."""

import threading
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import ClassVar, NamedTuple

import numpy as np

from thenar.core.arrays import Array
from thenar.hw_bridge.bus.calibration import BusCalibration, StepMap
from thenar.hw_bridge.bus.discovery import find_servos
from thenar.hw_bridge.bus.faults import ServoFault
from thenar.hw_bridge.bus.guardian import Guardian
from thenar.hw_bridge.bus.link import BusLink
from thenar.hw_bridge.bus.registers import Block, Dynamixel, Feetech, Register
from thenar.hw_bridge.bus.tables import ATTEMPTS, PATIENCE, ControlTables, Node, fault_of
from thenar.hw_bridge.faults import HardwareFault
from thenar.hw_bridge.ports import KEEP_ALIVE_SECONDS, BusWire, ControlClock, SerialWire
from thenar.hw_bridge.servo_bus import ServoReadings
from thenar.robots.assembly import Actuator
from thenar.robots.description import CONTROL_DT

MAX_OUTSIDE_DEG = 30.0
"""How far a limp servo may be past its calibrated ends before the calibration is refused."""
CREEP_DEG_PER_S = 45.0
"""The speed at which a servo outside its stored limits is brought back inside them."""
OVERLOAD_SHARE, OVERLOAD_SECONDS = 0.8, 3.0
"""A servo is overloaded above this fraction of its stall current for this long.

The host checks this because each new goal clears a Feetech's own overload protection.
"""

Settings = dict[Register, int]


class Telemetry(NamedTuple):
    step: int
    """The encoder position, unwrapped to the turn that the calibration uses."""
    load: float
    celsius: int
    volts: float


class BusDriver(ABC):
    """Drives a bus. Constructing it only finds the servos. Any fault releases them all.

    Args:
        wire: The link to the servos. It is closed with the driver, or if they are not found.
        calibration: Their IDs, models, end points and current limits.
        actuators: The actuators to drive, in the order of every array.
        any_baud: Accept another baud rate than the calibration's, if all the servos use it.
    """

    link_type: ClassVar[type[BusLink]]
    table: ClassVar[type[Feetech | Dynamixel]]
    control: ClassVar[Register]
    """The register span that holds the torque switch, the current limits and the goal."""
    control_fixed: ClassVar[int | None] = None
    """How many leading bytes of `control` change only when written. None means all."""
    weak_checksum: ClassVar[bool] = False

    def __init__(
        self,
        wire: BusWire,
        calibration: BusCalibration,
        actuators: tuple[Actuator, ...],
        *,
        any_baud: bool = False,
    ) -> None:
        self.wire, self.calibration = wire, calibration
        self.nodes = [Node(each.name, calibration.servos[each.name]) for each in actuators]
        self._map = StepMap(calibration, actuators)
        self.fault: HardwareFault | None = ServoFault("stopped", "the servos are not enabled")
        self.goals: dict[Node, int] = {}
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._guardian: Guardian | None = None
        self._powered, self._written_at, self._inspections = False, 0.0, 0
        self._latest: dict[Node, Telemetry] | None = None
        self._overloaded_since: dict[Node, float] = {}
        try:
            self.tables = ControlTables(self.link_type(wire), self.nodes, twice=self.weak_checksum)
            with self.guarding_link():
                self.stored = find_servos(self.tables, self.nodes, self.table, any_baud=any_baud)
                """Each servo's EEPROM, as read on connecting."""
        except BaseException:
            wire.close()
            raise

    def enable(self, expected: Array) -> Array:
        """Power the servos where they are, within their current limits. No EEPROM is written."""
        with self._lock, self._releasing_on_faults(enabling=True):
            for node in self.nodes:
                if problem := self.setup_problem(node):
                    raise fault_of("wrong_setup", [node], problem)
            self._powered, self._overloaded_since = True, {}
            self._start_guardian()
            self._recover()
            telemetry = self.poll()
            self.check_health(telemetry)
            self.goals = {node: self._first_goal(node, telemetry[node].step) for node in self.nodes}
            outside = max(
                abs(self.goals[node] - telemetry[node].step) / node.servo.kind.steps_per_deg
                for node in self.nodes
            )
            self._power(creep=outside > 0)
            if outside:
                clock = ControlClock(self.wire)
                for _ in range(int(outside / CREEP_DEG_PER_S / CONTROL_DT) + 2):
                    self.poll()
                    clock.wait()
                self._power(creep=False)
            self.fault, self._latest, self._written_at = None, None, self.wire.now()
            return self._map.positions(np.array([*self.goals.values()], float))

    def write(self, positions: Array) -> None:
        """Send goals. A servo that started outside its ends may move in, but not further out."""
        with self._lock:
            goals = {}
            for node, step in zip(self.nodes, self._map.steps(positions).tolist(), strict=True):
                ends = *node.servo.steps, self.goals.get(node, node.servo.steps[0])
                goals[node] = round(min(max(step, min(ends)), max(ends)))
            self._write(goals)

    def read(self) -> ServoReadings:
        """Read the servos: once per `write`, or on every call while they are released."""
        with self._lock:
            if self.fault:
                with self.guarding_link():
                    telemetry = self.poll()
            else:
                with self._releasing_on_faults():
                    self._latest = telemetry = self._latest or self._inspect()
        steps, loads, celsius, _ = np.array([telemetry[node] for node in self.nodes], float).T
        return ServoReadings(self._map.positions(steps), loads, celsius)

    def release(self) -> None:
        with self._lock:
            self.fault = self.fault or ServoFault("stopped", "the servos were stopped")
            self._release(())

    def keep_alive(self) -> None:
        def repeat() -> None:
            while not self._closed.wait(KEEP_ALIVE_SECONDS / 2):
                with self._lock, suppress(HardwareFault):  # the program's next write raises it
                    if not self.fault and self.wire.now() - self._written_at > KEEP_ALIVE_SECONDS:
                        self._write(self.goals)
                        self.read()

        threading.Thread(target=repeat, name="thenar keep-alive", daemon=True).start()

    def close(self) -> None:
        with self._lock:
            if self._closed.is_set():
                return
            self._closed.set()
            gone, self.fault = self._unreachable(), ServoFault("stopped", "the bus is closed")
            try:
                if self._powered:
                    self._release(gone)
            except HardwareFault as fault:
                warnings.warn(str(fault), stacklevel=2)
            finally:
                self.wire.close()
            if self._guardian:  # not reached, so still on watch, if a second Ctrl-C cuts in
                self._guardian.dismiss()

    def check_health(self, telemetry: Mapping[Node, Telemetry]) -> None:
        limit = self.calibration.max_celsius
        if hot := [node for node, reading in telemetry.items() if reading.celsius >= limit]:
            hottest = max(telemetry[node].celsius for node in hot)
            raise fault_of("overheated", hot, f"reached {hottest} °C, and the limit is {limit}")

    def outside_deg(self, node: Node, step: int) -> float:
        """How far a servo is past its calibrated ends."""
        first, last = sorted(node.servo.steps)
        return max(first - step, step - last, 0) / node.servo.kind.steps_per_deg

    def stored_limits(self, node: Node) -> tuple[int, int] | None:
        """The position limits that the servo itself enforces, or None if it turns freely."""
        stored = self.stored[node]
        return stored[self.table.MIN_POSITION], stored[self.table.MAX_POSITION]

    def setup_problem(self, node: Node) -> str | None:
        """Why a servo's EEPROM settings prevent driving it as calibrated, or None."""
        (first, last), ends = sorted(node.servo.steps), self.stored_limits(node)
        if ends and (first < ends[0] or last > ends[1]):
            return f"keeps to steps {ends[0]} to {ends[1]}, and is calibrated for {first} to {last}"
        return None

    def set_control(self, wanted: Mapping[Node, Settings]) -> None:
        self.tables.set(wanted, self.control, self.control_fixed)

    @contextmanager
    def guarding_link(self) -> Iterator[None]:
        """Turn an `OSError` from the port into a "link_lost" fault."""
        try:
            yield
        except OSError as error:
            raise ServoFault("link_lost", f"{self.wire.name} was disconnected") from error

    @abstractmethod
    def poll(self) -> dict[Node, Telemetry]:
        """Read every servo's measurements now."""

    @abstractmethod
    def raise_errors(self) -> None:
        """Raise the fault that a servo flagged in the last `poll`, if one did."""

    @abstractmethod
    def setup_advice(self, node: Node) -> str | None:
        """An EEPROM change that would make the servo safer or quicker, or None."""

    @abstractmethod
    def wanted_eeprom(self, node: Node) -> Settings:
        """The EEPROM values that this calibration needs."""

    @abstractmethod
    def unlocked(self, node: Node, *, writable: bool) -> Settings:
        """The settings that let its EEPROM be written, or that protect it again."""

    @abstractmethod
    def _recover(self) -> None:
        """Clear what an earlier run or fault left behind."""

    @abstractmethod
    def _power(self, *, creep: bool) -> None:
        """Set the current limits, then `goals`, and then turn the torque on."""

    @abstractmethod
    def _send_goals(self) -> None:
        """Send one control step's goals. This may leave a reading in `_latest`."""

    @abstractmethod
    def _audit(self, nodes: Sequence[Node]) -> None:
        """Check the registers that the per-step reading does not cover."""

    @abstractmethod
    def _released(self) -> Settings:
        """The settings of a released servo, with the torque switch first."""

    def _write(self, goals: dict[Node, int]) -> None:
        if self.fault:
            raise self.fault.with_traceback(None)
        self.goals, self._latest = goals, None
        with self._releasing_on_faults():
            self._send_goals()
        self._written_at = self.wire.now()

    def _inspect(self, telemetry: dict[Node, Telemetry] | None = None) -> dict[Node, Telemetry]:
        """Check one control step's reading, and audit one servo, taking each in turn."""
        telemetry = telemetry or self.poll()
        self.check_health(telemetry)
        self.raise_errors()
        now = self.wire.now()
        strained = (node for node in self.nodes if telemetry[node].load > OVERLOAD_SHARE)
        self._overloaded_since = {node: self._overloaded_since.get(node, now) for node in strained}
        if nodes := [
            n for n, since in self._overloaded_since.items() if now - since > OVERLOAD_SECONDS
        ]:
            what = f"drew over {OVERLOAD_SHARE:.0%} of the stall current for {OVERLOAD_SECONDS:g} s"
            raise fault_of("overloaded", nodes, what)
        self._inspections += 1
        self._audit([self.nodes[self._inspections % len(self.nodes)]])
        return telemetry

    def _first_goal(self, node: Node, step: int) -> int:
        limits, outside = self.stored_limits(node), self.outside_deg(node, step)
        # Past its encoder's end, a servo that cannot count turns would come the long way round.
        if outside > MAX_OUTSIDE_DEG or (limits and not 0 <= step <= node.servo.kind.last_step):
            first, last = sorted(node.servo.steps)
            what = f"is at step {step}, {outside:.0f}° outside its calibrated {first} to {last}"
            raise fault_of("out_of_range", [node], what)
        return min(max(step, limits[0]), limits[1]) if limits else step

    def _start_guardian(self) -> None:
        if isinstance(self.wire, SerialWire) and not self._guardian:
            packets = b"".join(
                self.tables.link.packet(
                    register.address,
                    self.tables.encoded(register, dict.fromkeys(self.nodes, value)),
                )
                for register, value in self._released().items()
            )
            self._guardian = Guardian(self.wire.name, self.wire.baud, packets)

    def _unreachable(self) -> list[Node]:
        """The servos that the last fault reported as not answering."""
        fault = self.fault
        if not isinstance(fault, ServoFault) or fault.name not in ("missing", "link_lost"):
            return []
        return [node for node in self.nodes if node.name in fault.servos or not fault.servos]

    def _release(self, gone: Sequence[Node]) -> None:
        """Turn every servo's torque off. All except those that are `gone` must confirm it."""
        settings, pending = self._released(), [node for node in self.nodes if node not in gone]

        def still_on(node: Node, *readings: dict[Node, Block]) -> bool:
            return any(
                node not in blocks or any(blocks[node][key] != settings[key] for key in settings)
                for blocks in readings
            )

        with suppress(OSError):
            for _ in range(ATTEMPTS):
                for register, value in settings.items():
                    self.tables.write(register, dict.fromkeys(self.nodes, value))
                readings = [self.tables.ask(pending, self.control, PATIENCE)]
                if self.weak_checksum:
                    readings.append(self.tables.ask([*readings[0]], self.control, PATIENCE))
                pending = [node for node in pending if still_on(node, *readings)]
                if not any(node in readings[-1] for node in pending):
                    break
        if pending:
            raise fault_of("unconfirmed", pending, "did not confirm that the torque is off")
        self._powered = bool(gone)

    @contextmanager
    def _releasing_on_faults(self, *, enabling: bool = False) -> Iterator[None]:
        if enabling and self._closed.is_set():
            raise ServoFault("stopped", "the bus is closed")
        try:
            with self.guarding_link():
                yield
        except ServoFault as fault:
            self.fault = fault
            try:
                if self._powered:
                    self._release(self._unreachable())
            except ServoFault as also:
                fault.cause += f", and {also.cause}"
            raise
