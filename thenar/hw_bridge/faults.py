"""Faults between the host and the servos, with advice for each."""

from thenar.core.errors import ThenarError

REARM = "Then call robot.rearm(), or run the command again."
ADVICE = {
    "no_port": "Is the board plugged in? `thenar hw ports` lists the ports.",
    "port_busy": "Close the serial monitor or other program that has it.",
    "no_permission": "On Linux, join the dialout group and log in again.",
    "no_answer": "Is it the right port, and has it been flashed? Run `thenar hw flash`.",
    "wrong_version": "Run `thenar hw flash` to update it.",
    "no_driver": (
        "Switch the servo supply off, since it may be pulsing. Check its VCC, SDA (A4) and SCL "
        "(A5). A second board needs its A0 jumper closed."
    ),
    "refused": "Check the calibration.",
    "link_lost": f"Nothing confirms that the servos were released. Check the USB cable. {REARM}",
    "rebooted": f"Servos that draw power from the board brown it out: check that. {REARM}",
    "timed_out": f"Check what held the host up. {REARM}",
    "driver_lost": f"Check its power and its I2C wires. {REARM}",
    "hung": f"Look for electrical noise from the servos, or a change to the sketch. {REARM}",
    "not_released": f"Check the wires to it. {REARM}",
    "stopped": "Call robot.rearm() to go on.",
}


class HardwareFault(ThenarError):
    """Raised when the host has lost control of a robot, or cannot gain it.

    The message ends with advice on what to do.

    Args:
        name: The kind of fault, such as "no_port", "link_lost" or "stopped".
        cause: What happened, in words.
    """

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)
        self.name, self.cause = name, cause

    def __str__(self) -> str:
        return f"{self.cause} ({self.name}). {ADVICE[self.name]}"
