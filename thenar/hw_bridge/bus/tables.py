"""Reads and writes the servos' control tables with retries, over a link that may lose bytes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from thenar.hw_bridge.bus.calibration import BusServo
from thenar.hw_bridge.bus.faults import ServoFault
from thenar.hw_bridge.bus.link import BusLink
from thenar.hw_bridge.bus.registers import Block, Register

PATIENCE = 50
"""A servo is missing after this many unanswered reads in a row, about 1.5 s.

Reads are counted, not timed, so that a suspended host does not give up on waking.
"""
ATTEMPTS = 40
"""The most tries to get a write confirmed, or to get two readings that agree."""


@dataclass(eq=False)
class Node:
    """One servo on the bus."""

    name: str
    servo: BusServo

    def __str__(self) -> str:
        return f"{self.name} (ID {self.servo.id})"


def fault_of(name: str, nodes: Iterable[Node], what: str) -> ServoFault:
    nodes = list(nodes)
    return ServoFault(name, f"{', '.join(map(str, nodes))} {what}", [node.name for node in nodes])


class ControlTables:
    """Reliable access to control tables. `retries` counts the repeated reads and writes.

    Writes are sync writes, and reads ask for one of a few spans that differ in size. So a late
    reply to one request is never mistaken for the reply to another.

    Args:
        link: The packet link to the servos.
        nodes: All servos on the bus.
        twice: Accept settings only when two readings agree, because the checksum is weak.
    """

    def __init__(self, link: BusLink, nodes: Sequence[Node], *, twice: bool) -> None:
        self.link, self._nodes, self._twice, self.retries = link, nodes, twice, 0

    def ask(self, nodes: Sequence[Node], span: Register, patience: int) -> dict[Node, Block]:
        """Read `span` from the servos that answer.

        It gives up once each silent servo has had two tries, and `patience` reads in a row have
        gone unanswered.
        """
        together = len(nodes) > 1 and all(node.servo.kind.series != "scs" for node in nodes)
        blocks = self._read(nodes, span) if together else {}
        silences = rounds = 0
        while (rest := [node for node in nodes if node not in blocks]) and (
            silences < patience or rounds < 2
        ):
            before = len(blocks)
            self.retries += len(rest) * (together or rounds > 0)
            for node in rest:  # singly, since in a sync read a silent servo blocks those after it
                blocks |= self._read([node], span)
            silences = 0 if len(blocks) > before else silences + len(rest)
            rounds += 1
        return blocks

    def read(self, nodes: Sequence[Node], span: Register) -> dict[Node, Block]:
        """Read `span` from every one of `nodes`, in their order, or raise a fault."""
        blocks = self.ask(nodes, span, PATIENCE)
        if silent := [node for node in nodes if node not in blocks]:
            others = [node for node in self._nodes if node not in silent]
            if len(self._nodes) > 1 and not self.ask(others[:3], span, 6):
                raise ServoFault("link_lost", f"no servo on {self.link.wire.name} answers any more")
            raise fault_of("missing", silent, "stopped answering")
        return {node: blocks[node] for node in nodes}

    def settled(
        self, nodes: Sequence[Node], span: Register, fixed: int | None = None
    ) -> dict[Node, Block]:
        """`read`, repeated if `twice` until two readings agree in their first `fixed` bytes.

        With `fixed` None, all bytes must agree.
        """
        blocks, suspect = self.read(nodes, span), list(nodes) * self._twice
        for _ in range(ATTEMPTS):
            if not suspect:
                return blocks
            again = self.read(suspect, span)
            suspect = [
                node
                for node, new in again.items()
                if (new.error, new.data[:fixed]) != (blocks[node].error, blocks[node].data[:fixed])
            ]
            blocks |= again
        raise fault_of("noisy", suspect, "gave a different answer each time")

    def write(self, register: Register, values: Mapping[Node, int]) -> None:
        """Write once, without confirmation."""
        self.link.write(register.address, self.encoded(register, values))

    def encoded(self, register: Register, values: Mapping[Node, int]) -> dict[int, bytes]:
        return {
            node.servo.id: register.encode(value, node.servo.kind.order)
            for node, value in values.items()
        }

    def set(
        self,
        wanted: Mapping[Node, Mapping[Register, int]],
        span: Register,
        fixed: int | None = None,
        slack: Mapping[Register, int] = {},
    ) -> None:
        """Write the registers of `span` that differ, in order, until they read back as wanted.

        `fixed` is as in `settled`. `slack` gives the tolerance of any register that has one.
        """
        for attempt in range(ATTEMPTS):
            blocks = self.settled([node for node in wanted if wanted[node]], span, fixed)
            wrong = {
                node: {
                    key: value
                    for key, value in wanted[node].items()
                    if abs(block[key] - value) > slack.get(key, 0)
                }
                for node, block in blocks.items()
            }
            if not any(wrong.values()):
                return
            self.retries += attempt > 0
            for register in dict.fromkeys(key for row in wanted.values() for key in row):
                self.write(
                    register, {n: row[register] for n, row in wrong.items() if register in row}
                )
        addresses = sorted({register.address for row in wrong.values() for register in row})
        what = f"would not take a value at address {', '.join(map(str, addresses))}"
        raise fault_of("noisy", filter(wrong.get, wrong), what)

    def _read(self, nodes: Sequence[Node], span: Register) -> dict[Node, Block]:
        replies = self.link.read([node.servo.id for node in nodes], span)
        return {
            node: Block(span.address, reply.data, node.servo.kind.order, reply.error)
            for node in nodes
            if (reply := replies.get(node.servo.id))
        }
