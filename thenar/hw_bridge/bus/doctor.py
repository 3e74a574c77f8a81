"""Diagnoses a bus of servos without writing to any of them."""

from collections.abc import Callable, Iterator
from contextlib import closing

from thenar.core.errors import ThenarError
from thenar.hw_bridge.bus.driver import MAX_OUTSIDE_DEG, BusDriver
from thenar.hw_bridge.bus.faults import ADVICE
from thenar.hw_bridge.bus.files import chosen_bus_calibration, default_calibration_note
from thenar.hw_bridge.bus.link import BITS_PER_BYTE
from thenar.hw_bridge.bus.models import Bus
from thenar.hw_bridge.bus.robot import open_bus
from thenar.hw_bridge.bus.tables import Node
from thenar.hw_bridge.calibration import saved_path
from thenar.robots import RobotDescription
from thenar.robots.description import CONTROL_DT

ROUND_TRIPS = 25

Findings = Iterator[tuple[bool, str]]


def examine_bus(port: str, bus: Bus, robot: RobotDescription, source: str | None) -> Findings:
    """Yield (passed, message) for each check. An error ends the checks."""
    try:
        calibration, saved = chosen_bus_calibration(robot, bus, source), saved_path(robot, bus)
        if not (source or saved.exists()):
            yield True, f"calibration: none saved, so {default_calibration_note(robot, bus)}"
        elif any(calibration.servos[name].nominal for name in robot.actuator_names):
            yield False, f"calibration: {source or saved} needs `thenar hw calibrate --limp`"
        else:
            yield True, f"calibration: {source or saved} covers every servo"
        with (
            closing(open_bus(port, calibration, robot.actuators)) as driver,
            driver.guarding_link(),
        ):
            yield True, f"servos: all {len(driver.nodes)} answer at {calibration.baud:,} baud"
            yield from _eeprom(driver)
            yield from _link(driver)
            yield from _health(driver)
    except ThenarError as error:
        yield False, str(error)


def _eeprom(driver: BusDriver) -> Findings:
    problems = list(_grouped(driver, driver.setup_problem))
    for nodes, problem in problems:
        yield False, f"EEPROM: {nodes} {problem}. {ADVICE['wrong_setup']}"
    for nodes, advice in _grouped(driver, driver.setup_advice):
        yield True, f"EEPROM: {nodes}: {advice}. {ADVICE['wrong_setup']}"
    if not problems:
        yield True, "EEPROM: every servo's mode and limits allow the calibration"


def _link(driver: BusDriver) -> Findings:
    wire, tables, table = driver.wire, driver.tables, driver.table
    damaged, times = tables.link.damaged, []
    for _ in range(ROUND_TRIPS):
        started = wire.now()
        tables.read(driver.nodes, table.LIVE)
        tables.read(driver.nodes[:1], table.STORED)
        times.append(wire.now() - started)
    goals = tables.encoded(table.GOAL, dict.fromkeys(driver.nodes, 0))
    written = len(tables.link.packet(table.GOAL.address, goals))
    # Take the quickest round trip, which other load on the computer affects least.
    seconds = min(times) + written * BITS_PER_BYTE / wire.baud
    slow = (
        ". Motions will run slow: raise the baud rate, lower the adapter's latency timer, or take "
        "the servos' return delay away with `thenar hw calibrate --defaults --write-eeprom`."
    )
    fits = seconds <= CONTROL_DT
    yield fits, f"link: {1000 * seconds:.1f} ms of each 20 ms step{slow * (not fits)}"
    damaged = tables.link.damaged - damaged
    yield not damaged, f"link: {damaged} damaged replies and {tables.retries} retries"


def _health(driver: BusDriver) -> Findings:
    telemetry = driver.poll()
    for node, each in telemetry.items():
        outside = 0 if node.servo.nominal else driver.outside_deg(node, each.step)
        far = outside > MAX_OUTSIDE_DEG
        where = f", {outside:.0f}° outside its calibrated ends. {ADVICE['out_of_range']}" * far
        facts = f"{node.servo.model}, {each.volts:.1f} V, {each.celsius} °C, at step {each.step}"
        yield not far, f"{node}: {facts}{where}"
    driver.check_health(telemetry)
    driver.raise_errors()
    yield True, "health: no servo is hot, or reports an error"


def _grouped(driver: BusDriver, finding: Callable[[Node], str | None]) -> Iterator[tuple[str, str]]:
    texts = {node: finding(node) for node in driver.nodes}
    for text in filter(None, dict.fromkeys(texts.values())):
        nodes = [str(node) for node in texts if texts[node] == text]
        yield "every servo" if len(nodes) == len(texts) > 1 else ", ".join(nodes), text
