"""The driver for Robotis's Dynamixel X series, over protocol 2.0."""

import warnings
from collections.abc import Mapping, Sequence

from thenar.hw_bridge.bus.driver import CREEP_DEG_PER_S, BusDriver, Settings, Telemetry
from thenar.hw_bridge.bus.faults import ServoFault
from thenar.hw_bridge.bus.link import DynamixelLink
from thenar.hw_bridge.bus.registers import Block
from thenar.hw_bridge.bus.registers import Dynamixel as X
from thenar.hw_bridge.bus.tables import Node, fault_of

REBOOT_ATTEMPTS, REBOOT_SECONDS = 8, 0.3
LIMP_GOAL_STEPS = 6
"""The tolerance on a goal read back with the torque off, in case it then follows the horn."""

_POSITION_MODES = X.POSITION_MODE, X.MULTI_TURN_MODE, X.CURRENT_CAPPED_MODE
_ERRORS = (
    (X.HEAT_ERROR, "overheated", "shut down from heat"),
    (X.OVERLOAD_ERROR, "overloaded", "shut down from overload"),
    (X.VOLTAGE_ERROR, "voltage", "found the supply's voltage out of range"),
    (0xFF, "servo_error", "shut down from an electrical or encoder fault"),
)


class DynamixelDriver(BusDriver):
    link_type, table, control = DynamixelLink, X, X.SETTINGS
    _blocks: dict[Node, Block]
    _turns: dict[Node, int]
    """Each servo's offset in steps from the calibration's turn to the one it powered up in."""

    def poll(self) -> dict[Node, Telemetry]:
        self._blocks = self.tables.read(self.nodes, X.LIVE)
        telemetry = {}
        for node, block in self._blocks.items():
            kind, step = node.servo.kind, block[X.POSITION] - self._turn(node, block)
            load = abs(block[X.CURRENT]) / (kind.stall_ma if kind.senses_current else 1000)
            telemetry[node] = Telemetry(
                step, min(load, 1.0), block[X.TEMPERATURE], block[X.VOLTS] / 10
            )
        return telemetry

    def raise_errors(self) -> None:
        flagged = [node for node, block in self._blocks.items() if block.error & X.ALERT]
        if fault := _hardware_fault(self.tables.read(flagged, X.SETTINGS)):
            raise fault

    def stored_limits(self, node: Node) -> tuple[int, int] | None:
        return super().stored_limits(node) if self._mode(node) == X.POSITION_MODE else None

    def setup_problem(self, node: Node) -> str | None:
        if self._mode(node) not in _POSITION_MODES:
            return f"is in operating mode {self._mode(node)}, which holds no position"
        return super().setup_problem(node)

    def setup_advice(self, node: Node) -> str | None:
        if node.servo.cap < 1 and node.servo.kind.senses_current and not self._caps_current(node):
            return "outside operating mode 5 the current cap is one on voltage, which costs speed"
        return None

    def wanted_eeprom(self, node: Node) -> Settings:
        first, last = sorted(node.servo.steps)
        within = first >= 0 and last < X.TURN
        mode = X.POSITION_MODE if within else X.MULTI_TURN_MODE
        if node.servo.kind.senses_current and node.servo.cap < 1:
            mode = X.CURRENT_CAPPED_MODE
        if mode != X.POSITION_MODE:  # position limits apply only in position mode
            return {X.MODE: mode}
        return {X.MODE: mode, X.MIN_POSITION: first, X.MAX_POSITION: last}

    def unlocked(self, node: Node, *, writable: bool) -> Settings:
        return {X.TORQUE: 0}

    def _mode(self, node: Node) -> int:
        return self.stored[node][X.MODE]

    def _caps_current(self, node: Node) -> bool:
        return self._mode(node) == X.CURRENT_CAPPED_MODE

    def _turn(self, node: Node, block: Block) -> int:
        return X.TURN * round((block[X.POSITION] - sum(node.servo.steps) / 2) / X.TURN)

    def _recover(self) -> None:
        blocks = self.tables.read(self.nodes, X.SETTINGS)
        if fault := _hardware_fault(blocks):
            self.check_health(self.poll())
            warnings.warn(f"{fault.cause} earlier, and is being rebooted", stacklevel=2)
        for _ in range(REBOOT_ATTEMPTS):  # nothing else clears a shutdown
            if not (down := [node for node, block in blocks.items() if block[X.HARDWARE_ERROR]]):
                break
            for node in down:
                assert isinstance(self.tables.link, DynamixelLink)
                self.tables.link.reboot(node.servo.id)
            self.wire.wait_until(self.wire.now() + REBOOT_SECONDS)
            blocks = self.tables.read(self.nodes, X.SETTINGS)
        if fault := _hardware_fault(blocks):
            raise fault
        # A tripped watchdog rejects goals.
        self.set_control({node: {X.WATCHDOG: 0} for node in self.nodes})

    def _power(self, *, creep: bool) -> None:
        # In position mode, the count wraps into one turn when the torque comes on.
        self._turns = {
            node: 0 if self.stored_limits(node) else self._turn(node, block)
            for node, block in self._blocks.items()
        }
        ready = {node: self._caps(node, creep) | {X.GOAL: self._goal(node)} for node in self.nodes}
        self.tables.set(ready, X.SETTINGS, slack={X.GOAL: LIMP_GOAL_STEPS})
        watchdog = self.calibration.watchdog_ms // X.WATCHDOG_UNIT_MS
        self.set_control(
            {
                node: {X.TORQUE: 1} | settings | {X.WATCHDOG: watchdog}
                for node, settings in ready.items()
            }
        )

    def _caps(self, node: Node, creep: bool) -> Settings:
        servo, stored = node.servo, self.stored[node]
        settings = {
            X.PROFILE_ACCELERATION: 0,
            X.PROFILE_VELOCITY: round(CREEP_DEG_PER_S / 6 / X.RPM_UNIT) if creep else 0,
        }
        pwm = stored[X.PWM_LIMIT]
        if self._caps_current(node):
            limit = stored[X.CURRENT_LIMIT]
            settings |= {X.GOAL_PWM: pwm, X.GOAL_CURRENT: min(servo.current_ma or limit, limit)}
        else:  # at stall, the current is in proportion to the voltage
            settings[X.GOAL_PWM] = min(round(servo.cap * X.FULL_PWM), pwm)
        gains = {X.P_GAIN: servo.p_gain, X.D_GAIN: servo.d_gain}
        return settings | {register: gain for register, gain in gains.items() if gain is not None}

    def _goal(self, node: Node) -> int:
        return self.goals[node] + self._turns[node]

    def _send_goals(self) -> None:
        self.tables.write(X.GOAL, {node: self._goal(node) for node in self.nodes})

    def _audit(self, nodes: Sequence[Node]) -> None:
        blocks = self.tables.read(nodes, X.SETTINGS).values()
        if all(block[X.TORQUE] and block[X.WATCHDOG] > 0 for block in blocks):
            return
        every = self.tables.read(self.nodes, X.SETTINGS)
        if fault := _hardware_fault(every):
            raise fault
        if tripped := [n for n, block in every.items() if block[X.WATCHDOG] == X.WATCHDOG_TRIPPED]:
            what = f"heard nothing for {self.calibration.watchdog_ms} ms, and stopped"
            raise fault_of("timed_out", tripped, what)
        reset = [n for n, block in every.items() if not (block[X.TORQUE] and block[X.WATCHDOG])]
        raise fault_of("rebooted", reset or nodes, "restarted, and lost its torque and its caps")

    def _released(self) -> Settings:
        return {X.TORQUE: 0, X.WATCHDOG: 0}


def _hardware_fault(settings: Mapping[Node, Block]) -> ServoFault | None:
    for bits, name, what in _ERRORS:
        if nodes := [node for node, block in settings.items() if block[X.HARDWARE_ERROR] & bits]:
            return fault_of(name, nodes, what)
    return None
