"""The driver for Feetech's SCS and STS series.

Their checksum is a one-byte sum. It misses two flipped bits that cancel, and about one in 256 of
other damaged packets. So every write is read back at once, and an implausible reading is accepted
only if the next one agrees.
"""

from collections.abc import Sequence
from typing import Any

from thenar.hw_bridge.bus.driver import CREEP_DEG_PER_S, BusDriver, Settings, Telemetry
from thenar.hw_bridge.bus.link import FeetechLink
from thenar.hw_bridge.bus.registers import Block, Register, with_sign
from thenar.hw_bridge.bus.registers import Feetech as F
from thenar.hw_bridge.bus.tables import ATTEMPTS, Node, fault_of
from thenar.robots.description import CONTROL_DT

SLACK_DEG, SLACK_CELSIUS = 1.0, 1
"""How far a reading may be from what is expected, and still be accepted without a second."""
SPEED_MARGIN = 1.3
"""A factor on the data sheet's top speed. A goal speed this high does not limit the servo."""

_SETTINGS_SIZE = F.POSITION.address - F.LIVE.address
# a servo whose ID or baud rate has changed is unreachable anyway
_FIRST_WRITABLE = F.RETURN_DELAY.address
_ERRORS = (
    (F.HEAT_ERROR, "overheated", "shut down from heat"),
    (F.OVERLOAD_ERROR | F.CURRENT_ERROR, "overloaded", "gave up under overload"),
    (F.VOLTAGE_ERROR, "voltage", "found the supply's voltage out of range"),
    (0xFF, "servo_error", "reported a fault of its angle sensor"),
)


class FeetechDriver(BusDriver):
    """Drives Feetechs. `repairs` counts the settings restored after damaged packets."""

    link_type, table, weak_checksum = FeetechLink, F, True
    control, control_fixed = F.LIVE, _SETTINGS_SIZE

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.repairs, self._polled_at = 0, 0.0
        self._blocks: dict[Node, Block] = {}
        self._settings: dict[Node, Settings] = {}

    def poll(self) -> dict[Node, Telemetry]:
        suspect, since = self.nodes, self._polled_at
        for _ in range(ATTEMPTS):
            self._polled_at = self.wire.now()
            blocks = self.tables.read(suspect, F.LIVE)
            seconds, since = self.wire.now() - since, self._polled_at
            suspect = [n for n, block in blocks.items() if not self._plausible(n, block, seconds)]
            self._blocks |= blocks
            if not suspect:
                return {node: _telemetry(self._blocks[node]) for node in self.nodes}
        raise fault_of("noisy", suspect, "gave a different answer each time")

    def raise_errors(self) -> None:
        for bits, name, what in _ERRORS:
            if nodes := [node for node, block in self._blocks.items() if block.error & bits]:
                raise fault_of(name, nodes, what)

    def setup_problem(self, node: Node) -> str | None:
        stored = self.stored[node]
        if not _is_scs(node) and stored[F.STS_MODE]:
            return f"is in operating mode {stored[F.STS_MODE]}, which holds no position"
        if _is_scs(node) and stored[F.MAX_TORQUE] > _cap(node):
            return f"has a cap of {node.servo.current_ma} mA, which an SCS takes only in EEPROM"
        return super().setup_problem(node)

    def setup_advice(self, node: Node) -> str | None:
        if self.stored_limits(node) != tuple(sorted(node.servo.steps)):
            return "their own limits are wider than the calibrated, so a damaged goal can pass them"
        return None

    def wanted_eeprom(self, node: Node) -> Settings:
        first, last = sorted(node.servo.steps)
        by_series = {F.MAX_TORQUE: _cap(node)} if _is_scs(node) else {F.STS_MODE: 0}
        return {F.MIN_POSITION: first, F.MAX_POSITION: last} | by_series

    def unlocked(self, node: Node, *, writable: bool) -> Settings:
        return {F.TORQUE: 0, _lock(node): int(not writable)}

    def _plausible(self, node: Node, new: Block, seconds: float) -> bool:
        """Whether `new` is consistent with the servo's goal and its reading `seconds` ago."""
        if not (old := self._blocks.get(node)):
            return False
        kind, before, after = node.servo.kind, _telemetry(old), _telemetry(new)
        slack = SLACK_DEG * kind.steps_per_deg
        reach = SPEED_MARGIN * kind.steps_per_second * (seconds + CONTROL_DT) + slack
        path = before.step, old[F.GOAL], self.goals.get(node, before.step)
        on_path = not old[F.TORQUE] or min(path) - slack <= after.step <= max(path) + slack
        return (
            new.error == old.error
            and _without_goal(new) == _without_goal(old)
            and new[F.GOAL] in (old[F.GOAL], self.goals.get(node))
            and abs(after.step - before.step) <= reach
            and on_path
            and abs(after.celsius - before.celsius) <= SLACK_CELSIUS
            and (after.celsius < self.calibration.max_celsius or after.celsius == before.celsius)
            and after.load <= 1
        )

    def _recover(self) -> None:
        # Lock the EEPROM, so that a damaged packet's write is lost at power-off.
        self.set_control({node: {_lock(node): 1} for node in self.nodes})

    def _power(self, *, creep: bool) -> None:
        caps = {node: self._caps(node, creep) for node in self.nodes}
        self.set_control(caps)  # first, since writing a goal turns the torque on
        self._settings = {node: values | {F.TORQUE: 1} for node, values in caps.items()}
        self.tables.write(F.GOAL, self.goals)  # even the same goal clears an overload
        self.set_control(
            {n: {F.GOAL: self.goals[n]} | values for n, values in self._settings.items()}
        )
        self._audit(self.nodes)
        for _ in range(ATTEMPTS // 4):
            self.poll()
            if not (flagged := [node for node in self.nodes if self._blocks[node].error]):
                return
            self.tables.write(F.GOAL, {node: self.goals[node] for node in flagged})
        self.raise_errors()

    def _caps(self, node: Node, creep: bool) -> Settings:
        kind = node.servo.kind
        speed = (
            CREEP_DEG_PER_S * kind.steps_per_deg if creep else SPEED_MARGIN * kind.steps_per_second
        )
        settings = {_lock(node): 1, F.GOAL_TIME: 0, F.GOAL_SPEED: round(speed)}
        if _is_scs(node):  # Feetech does not document an SCS's acceleration, so keep it
            return settings | {F.ACCELERATION: self._blocks[node][F.ACCELERATION]}
        torque = min(_cap(node), self.stored[node][F.MAX_TORQUE])
        return settings | {F.ACCELERATION: 0, F.STS_TORQUE_LIMIT: torque}

    def _send_goals(self) -> None:
        """Send only the goals that change, so that a misdirected write shows on read-back."""
        wrong = {
            F.GOAL: {n: goal for n, goal in self.goals.items() if self._blocks[n][F.GOAL] != goal}
        }
        for attempt in range(ATTEMPTS):
            for register, values in wrong.items():
                self.tables.write(register, values)
            if attempt:  # the packet that did not arrive may have landed on another address
                self.tables.retries += 1
                self._audit([node for node in self.nodes if any(node in v for v in wrong.values())])
            telemetry = self.poll()
            self.check_health(telemetry)
            self.raise_errors()
            if not (wrong := self._wrong_settings()):
                self._latest = self._inspect(telemetry)
                return
        nodes = {node: 0 for values in wrong.values() for node in values}
        raise fault_of("noisy", nodes, "would not take a goal")

    def _wrong_settings(self) -> dict[Register, dict[Node, int]]:
        # A goal turns the torque back on, so detect a restart by the goal speed being zero.
        if reset := [node for node, block in self._blocks.items() if not block[F.GOAL_SPEED]]:
            raise fault_of("rebooted", reset, "restarted, and lost its torque and its caps")
        wrong: dict[Register, dict[Node, int]] = {}
        for node, block in self._blocks.items():
            for register, value in ({F.GOAL: self.goals[node]} | self._settings[node]).items():
                if block[register] != value:
                    wrong.setdefault(register, {})[node] = value
        self.repairs += any(register != F.GOAL for register in wrong)
        return wrong

    def _audit(self, nodes: Sequence[Node]) -> None:
        """Undo stray writes to EEPROM addresses. The lock has confined them to RAM."""
        blocks = self.tables.read(nodes, F.STORED)
        differing = [node for node in nodes if blocks[node].data != self.stored[node].data]
        blocks = self.tables.settled(differing, F.STORED)
        if any(blocks[node].data != self.stored[node].data for node in differing):
            self.repairs += 1
            every = [Register(address) for address in range(_FIRST_WRITABLE, F.STORED.end)]
            wanted = {
                node: {byte: self.stored[node][byte] for byte in every} for node in self.nodes
            }
            self._recover()
            self.tables.set(wanted, F.STORED)

    def _released(self) -> Settings:
        return {F.TORQUE: 0}


def _telemetry(block: Block) -> Telemetry:
    load = abs(with_sign(block[F.LOAD], 10)) / F.FULL_TORQUE
    return Telemetry(
        with_sign(block[F.POSITION], 15), load, block[F.TEMPERATURE], block[F.VOLTS] / 10
    )


def _without_goal(block: Block) -> bytes:
    start = F.GOAL.address - block.start
    return block.data[:start] + block.data[start + F.GOAL.size : _SETTINGS_SIZE]


def _is_scs(node: Node) -> bool:
    return node.servo.kind.series == "scs"


def _lock(node: Node) -> Register:
    return F.SCS_LOCK if _is_scs(node) else F.STS_LOCK


def _cap(node: Node) -> int:
    """The current limit as a duty limit, since the stall current is proportional to duty."""
    return round(node.servo.cap * F.FULL_TORQUE)
