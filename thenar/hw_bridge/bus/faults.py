"""Faults on a bus of servos, with advice for each."""

from collections.abc import Sequence

from thenar.hw_bridge.faults import REARM, HardwareFault

ADVICE = {
    "no_answer": "Check the port, the servos' power, and that the calibration has their IDs.",
    "wrong_baud": "Set `baud` in the calibration, or change the servos' with `thenar hw calibrate "
    "--defaults --write-eeprom`.",
    "wrong_model": "Set `model` in the calibration, or choose the preset for this hand.",
    "wrong_setup": "`thenar hw calibrate --defaults --write-eeprom` stores what is needed.",
    "out_of_range": "Move it towards home by hand. If it is there, run `thenar hw calibrate`.",
    "missing": f"Check its cable, and that no other servo has its ID. {REARM}",
    "link_lost": f"Check the servos' power and the USB cable. {REARM}",
    "noisy": f"Check the cables, and try a lower baud rate. {REARM}",
    "overheated": f"Let it cool, and lower its `current_ma`. {REARM}",
    "overloaded": f"Free what is in its way, or lower its `current_ma`. {REARM}",
    "voltage": f"Check the supply. {REARM}",
    "servo_error": f"If it comes back, the servo is damaged. {REARM}",
    "rebooted": f"A supply that sags under load does that. {REARM}",
    "timed_out": f"Check what held the host up. {REARM}",
    "unconfirmed": "Switch the servos' supply off.",
    "stopped": "Call robot.rearm() to go on.",
}


class ServoFault(HardwareFault):
    """A bus fault. `name` is a key of `ADVICE`, and `servos` names the actuators at fault."""

    def __init__(self, name: str, cause: str, servos: Sequence[str] = ()) -> None:
        super().__init__(name, cause)
        self.servos = tuple(servos)

    def __str__(self) -> str:
        return f"{self.cause} ({self.name}). {ADVICE[self.name]}"
