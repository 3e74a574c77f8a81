"""Diagnoses an Arduino set-up without sending any pulse to a servo."""

from collections.abc import Iterator
from contextlib import closing

from thenar.core.errors import ThenarError
from thenar.hw_bridge.arduino.board import Board, PulseOutput
from thenar.hw_bridge.arduino.protocol import OE_PIN, PCA_OUTPUT, REVISION, VERSION
from thenar.hw_bridge.calibration import (
    CalibrationLike,
    PulseMap,
    chosen_calibration,
    default_preset,
    saved_path,
)
from thenar.hw_bridge.ports import SerialWire
from thenar.robots import RobotDescription
from thenar.robots.description import CONTROL_DT

ROUND_TRIPS = 50
_UPDATE = (
    ". It works, but UPDATE it with `thenar hw flash`: it has no watchdog, may leave a PCA9685 "
    "pulsing after a reset, and misreads A4 and A5. Then calibrate any glove again."
)


def examine(
    port: str, robot: RobotDescription, source: CalibrationLike | None
) -> Iterator[tuple[bool, str]]:
    """Yield (passed, message) for each check. An error ends the checks."""
    try:
        calibration = chosen_calibration(robot, source)
        if source or saved_path(robot).exists():
            yield True, f"calibration: {source or saved_path(robot)} covers every servo"
        else:
            yield (
                True,
                f"calibration: none saved, so the preset {default_preset(robot)!r}. "
                "Run `thenar hw calibrate`.",
            )
        with closing(Board(SerialWire(port))) as board:
            revision = board.health().revision
            update = _UPDATE * (revision < REVISION)
            yield True, f"firmware: protocol {VERSION}, revision {revision}, on {port}{update}"
            started, rejected = board.wire.now(), board.status.rejected
            for _ in range(ROUND_TRIPS):
                status = board.poll()
            seconds = (board.wire.now() - started) / ROUND_TRIPS
            slow = ". Lower the adapter's latency timer, or motions will run slow." * (
                seconds > CONTROL_DT
            )
            yield seconds <= CONTROL_DT, f"link: {1000 * seconds:.1f} ms a round trip{slow}"
            damaged = (status.rejected - rejected) % 65_536
            yield not damaged, f"link: {damaged} damaged packets and {board.retries} retries"
            volts = " ".join(f"{5 * count / 1023:.2f}" for count in status.analog)
            yield True, f"analog: A0 to A7 read {volts} V"
            outputs = PulseMap(calibration, robot).outputs
            board.arm(outputs, calibration.hold_ms, calibration.release_ms)
            yield True, "outputs: all accepted, and each PCA9685 that they use answers"
            board.stop()
            yield True, f"stop: confirmed{_about_oe(board, outputs)}"
    except ThenarError as error:
        yield False, str(error)


def _about_oe(board: Board, outputs: list[PulseOutput]) -> str:
    numbers, health = [output.number for output in outputs], board.health()
    if max(numbers) < PCA_OUTPUT or health.revision < REVISION:
        return ""
    if health.oe_high:
        return f", and D{OE_PIN} rose, as it does when OE is wired"
    why = f"D{OE_PIN} has a servo" if OE_PIN in numbers else f"OE is not wired to D{OE_PIN}"
    return f". {why}, so a loose I2C wire would leave a PCA9685 pulsing."
