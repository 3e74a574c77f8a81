"""The options that ``thenar hw identify`` and ``replay`` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thenar.cli import options
from thenar.core.errors import InvalidValueError

if TYPE_CHECKING:
    from thenar.hw_bridge.sysid.pendulum_logs import PendulumLog
    from thenar.robots import RobotDescription
    from thenar.robots.servos import Servo

LogFiles = Annotated[
    list[Path],
    typer.Argument(help="A robot's CSV log of commands and positions, or a pendulum's .json logs."),
]
LogsRobot = Annotated[
    str | None,
    typer.Option(help="The name or file of the robot that made a CSV log. By default, parloma."),
]
ServoModel = Annotated[
    str | None,
    typer.Option(
        help="A servo model such as xl330, or a file from `hw identify`. By default, the one "
        "that the pendulum's log or the robot has."
    ),
]


def logged_robot(name: str | None, mount: str | None, servo: str | None) -> "RobotDescription":
    from thenar.robots import load_robot
    from thenar.sim.servo_files import with_servo_model

    return with_servo_model(load_robot(name or "parloma", mount=mount), servo)


def swung_by(servo: str | None, file: Path, log: "PendulumLog") -> "Servo":
    """The servo from --servo, or else the one that a pendulum's log names."""
    from thenar.robots.servos import SERVO_NAMES, named_servo
    from thenar.sim.servo_files import read_model

    named = log.motor.strip().lower() if log.motor else None
    if servo is None and named in SERVO_NAMES:
        return named_servo(str(named))
    if not (chosen := read_model(servo) if servo else None) or not chosen.model:
        cause = f"{servo} has no [servo] with a model" if servo else f"its motor is {log.motor!r}"
        raise InvalidValueError(
            f"{file} needs a servo's model, and {cause}. Give --servo and one of: "
            f"{', '.join(SERVO_NAMES)}"
        )
    if named and named != chosen.model:
        options.note(f"{file}: its motor is {log.motor!r}, and is taken as a {chosen.model}.")
    return chosen
