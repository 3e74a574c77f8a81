"""The options that the ``thenar hw`` commands share: the port, the bus and the calibration."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from thenar.core.errors import InvalidValueError, require_choice

if TYPE_CHECKING:
    from thenar.hw_bridge.bus import models

Port = Annotated[
    str | None,
    typer.Argument(
        help="The serial port, or a backend such as feetech:PORT. By default, the only USB "
        "serial port."
    ),
]
Bus = Annotated[
    str | None,
    typer.Option(
        help="The servo bus: arduino, feetech or dynamixel. By default the calibration's, or "
        "else arduino."
    ),
]
CalibrationName = Annotated[
    str | None,
    typer.Option(
        help="A calibration file, or a preset: original, pins, inmoov, leap, leap-lite, "
        "amazing-hand or orca. By default, the saved one."
    ),
]
Engine = Annotated[
    str | None,
    typer.Option(
        help="The physics engine: pybullet, or mujoco (an extra). By default, the robot's own."
    ),
]


def engine_if(engine: str | None) -> dict[str, Any]:
    """The `engine` keyword for `connect`, or no keyword if none was asked for."""
    return {} if engine is None else {"engine": engine}


def resolve_hardware(
    port: str | None, bus: str | None, calibration: str | None
) -> tuple["models.Bus | None", str | None, str | None]:
    """Resolve the options to (bus, bare port, calibration). The bus is None for an Arduino."""
    from thenar.hw_bridge.bus.files import bus_of
    from thenar.hw_bridge.bus.models import BUSES

    if bus is not None:
        require_choice("bus", bus, ("arduino", *BUSES))
    port, _, named = (port or "").partition(",calibration=")
    if named and calibration not in (None, named):
        raise InvalidValueError(f"two calibrations are named: {named} and {calibration}")
    prefix, _, rest = port.partition(":")
    if prefix in ("serial", *BUSES):
        prefix_bus = "arduino" if prefix == "serial" else prefix
        if bus not in (None, prefix_bus):
            raise InvalidValueError(f"the port starts with {prefix}:, and --bus is {bus}")
        bus, port = prefix_bus, rest
    calibration = calibration or named or None
    kind = next((each for each in BUSES if each == bus), None) if bus else bus_of(calibration)
    return kind, port or None, calibration


def chosen_port(port: str | None) -> str:
    from thenar.hw_bridge.ports import list_ports

    if port:
        return port.removeprefix("serial:")
    ports = [name for name, _ in list_ports()]
    if len(ports) != 1:
        raise InvalidValueError(
            f"name the port. USB serial ports here: {', '.join(ports) or 'none'}"
        )
    return ports[0]
