"""Storing a calibration's mode, limits and baud rate in the servos. Nothing else writes EEPROM."""

from thenar.hw_bridge.bus.driver import BusDriver
from thenar.hw_bridge.bus.models import BAUDS
from thenar.hw_bridge.bus.registers import Register
from thenar.hw_bridge.bus.tables import ATTEMPTS, Node, fault_of

WRITE_SECONDS = 0.05
"""The time that a servo is given to store a new baud rate."""


def store(driver: BusDriver) -> list[Node]:
    """Turn the torque off, write only what differs, and return the servos that were changed."""
    tables, table, wire = driver.tables, driver.table, driver.wire
    wanted = {node: _image(driver, node) for node in driver.nodes}
    new_baud = wire.baud != driver.calibration.baud
    changed = [
        node
        for node, image in wanted.items()
        if new_baud or any(driver.stored[node][byte] != value for byte, value in image.items())
    ]
    if not changed:
        return []
    with driver.guarding_link():
        driver.set_control({node: driver.unlocked(node, writable=True) for node in changed})
        try:
            # Whole values first, since a Dynamixel refuses a part of one.
            tables.set({node: _wanted(driver, node) for node in changed}, table.STORED)
            tables.set({node: wanted[node] for node in changed}, table.STORED)
            if new_baud:
                _change_baud(driver)
        finally:
            driver.set_control({node: driver.unlocked(node, writable=False) for node in changed})
        driver.stored = tables.settled(driver.nodes, table.STORED)
    return changed


def _wanted(driver: BusDriver, node: Node) -> dict[Register, int]:
    """The EEPROM values, plus no return delay: the factory's takes most of the bus time."""
    return driver.wanted_eeprom(node) | {driver.table.RETURN_DELAY: 0}


def _image(driver: BusDriver, node: Node) -> dict[Register, int]:
    """Every byte that a servo's EEPROM should hold, so that stray writes are undone too."""
    data = bytearray(driver.stored[node].data)
    for register, value in _wanted(driver, node).items():
        data[register.address : register.end] = register.encode(value, node.servo.kind.order)
    return {Register(address): byte for address, byte in enumerate(data)}


def _change_baud(driver: BusDriver) -> None:
    wire, tables, calibration = driver.wire, driver.tables, driver.calibration
    before, left = wire.baud, driver.nodes
    for _ in range(ATTEMPTS // 4):
        wire.set_baud(before)
        index = BAUDS[calibration.bus].index(calibration.baud)
        tables.write(driver.table.BAUD, dict.fromkeys(left, index))
        wire.wait_until(wire.now() + WRITE_SECONDS)
        wire.set_baud(calibration.baud)
        there = tables.ask(left, driver.table.STORED, 0)
        if not (left := [node for node in left if node not in there]):
            return
    raise fault_of("wrong_baud", left, f"stayed at {before:,} baud")
