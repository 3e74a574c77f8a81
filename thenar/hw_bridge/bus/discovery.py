"""Finds a calibration's servos on a bus, or diagnoses why they do not answer."""

from collections.abc import Sequence

from thenar.hw_bridge.bus.faults import ServoFault
from thenar.hw_bridge.bus.models import BAUDS, MODELS
from thenar.hw_bridge.bus.registers import Block, Dynamixel, Feetech
from thenar.hw_bridge.bus.tables import PATIENCE, ControlTables, Node, fault_of

SEARCHED = 2
"""How many of the silent servos are looked for at the other baud rates."""


def find_servos(
    tables: ControlTables,
    nodes: Sequence[Node],
    table: type[Feetech | Dynamixel],
    *,
    any_baud: bool,
) -> dict[Node, Block]:
    """Read each servo's EEPROM. With `any_baud`, switch the wire to the rate that they all use."""
    wire = tables.link.wire
    answered = tables.ask(nodes, table.STORED, PATIENCE)
    if silent := [node for node in nodes if node not in answered]:
        expected, rate = wire.baud, _other_baud(tables, silent[:SEARCHED], table)
        if rate and any_baud and not answered:
            wire.set_baud(rate)
            return find_servos(tables, nodes, table, any_baud=False)
        if rate:
            wire.set_baud(rate)
            there = tables.ask(silent, table.STORED, 0) or silent
            what = f"answered at {rate:,} baud, and the calibration has {expected:,}"
            raise fault_of("wrong_baud", there, what)
        if answered:
            raise fault_of("missing", silent, "did not answer")
        ids = ", ".join(str(node.servo.id) for node in nodes)
        cause = f"no {nodes[0].servo.kind.bus} servo on {wire.name} answers to the IDs {ids}"
        raise ServoFault("no_answer", f"{cause}, at any baud rate", [n.name for n in nodes])
    stored = tables.settled(nodes, table.STORED)
    _require_models(stored, table)
    return stored


def _other_baud(
    tables: ControlTables, silent: Sequence[Node], table: type[Feetech | Dynamixel]
) -> int | None:
    wire, rates = tables.link.wire, BAUDS[silent[0].servo.kind.bus]
    expected = wire.baud
    try:
        for rate in (rate for rate in rates if rate != expected):
            try:
                wire.set_baud(rate)
            except ValueError:  # the adapter has no such rate
                continue
            for block in tables.ask(silent, table.STORED, 0).values():
                # Trust the servo's baud register, since a late reply may be from the previous rate.
                if block[table.BAUD] < len(rates) and rates[block[table.BAUD]] != expected:
                    return rates[block[table.BAUD]]
        return None
    finally:
        wire.set_baud(expected)


def _require_models(stored: dict[Node, Block], table: type[Feetech | Dynamixel]) -> None:
    def model_name(block: Block) -> str:
        raw = block.data[table.MODEL.address : table.MODEL.end]
        known = (m.name for m in MODELS.values() if table.MODEL.encode(m.number, m.order) == raw)
        return next(known, f"unsupported model {block[table.MODEL]}")

    pairs = {node: (model_name(block), node.servo.model) for node, block in stored.items()}
    for actual, expected in pairs.values():
        if actual != expected:
            same = [node for node in pairs if pairs[node] == (actual, expected)]
            what = f"answered as {actual}, and the calibration has {expected}"
            raise fault_of("wrong_model", same, what)
