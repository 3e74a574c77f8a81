"""A bus of emulated servos, and the mechanism that they move."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.hw_bridge.bus.calibration import BusCalibration, BusServo, StepMap
from thenar.hw_bridge.bus.emulator import dynamixel, feetech
from thenar.hw_bridge.bus.emulator.packets import take_dynamixel, take_feetech
from thenar.hw_bridge.bus.emulator.servo import EmulatedServo
from thenar.hw_bridge.bus.link import BITS_PER_BYTE
from thenar.hw_bridge.bus.registers import Dynamixel, Feetech
from thenar.hw_bridge.state_estimator import state_estimator_of
from thenar.sim import World

Plant = Callable[[Array], Array]
"""Runs one control step towards target encoder steps, and returns the encoder steps reached."""


class EmulatedBus:
    """Emulates a calibration's servos, with EEPROMs set up to accept their current limits.

    Args:
        calibration: Their IDs, models and baud rate.
        start: Each horn's initial encoder step, by actuator name, in the mechanism's order.
        mechanism: The mechanism that the servos move.
    """

    def __init__(
        self, calibration: BusCalibration, start: dict[str, float], mechanism: Plant
    ) -> None:
        self.baud, self._mechanism, self._received = calibration.baud, mechanism, bytearray()
        self.servos = {
            name: _make_servo(calibration.servos[name], self.baud, step)
            for name, step in start.items()
        }
        self._goals: list[int] = []
        self._take = take_feetech if calibration.bus == "feetech" else take_dynamixel
        self._answer: Any = feetech.answer if calibration.bus == "feetech" else dynamixel.answer

    @classmethod
    def driving(cls, world: World, calibration: BusCalibration) -> "EmulatedBus":
        """A bus whose servos move a simulated robot. Its actuators' limits are hard stops."""
        description = world.description
        steps = StepMap(calibration, description.actuators)
        low, high = np.array([actuator.limits for actuator in description.actuators]).T

        def where() -> Array:
            return steps.steps(
                state_estimator_of(description).encoders(world.batch.engine.read())[0]
            )

        def move(targets: Array) -> Array:
            world.step(steps.positions(targets).clip(low, high))
            return where()

        start = dict(zip(description.actuator_names, where().tolist(), strict=True))
        return cls(calibration, start, move)

    def receive(self, data: bytes, baud: int | None) -> tuple[bytes, float]:
        """Receive bytes sent at `baud`. None matches whatever rate the servos have.

        Returns:
            The servos' replies, and the seconds from the host's first byte to their last.
        """
        self._received += data
        answers, delays = b"", 0.0
        for packet in self._take(self._received):
            listening = [s for s in self.servos.values() if s.connected and baud in (None, s.baud)]
            for _, replies in groupby(self._answer(packet, listening), lambda pair: pair[0].id):
                (servo, reply), *others = replies
                # Servos that share an ID reply at once, and garble each other.
                answers += bytes(len(reply)) if others else reply
                delays += servo.return_delay
        return answers, delays + (len(data) + len(answers)) * BITS_PER_BYTE / (baud or self.baud)

    def pause(self) -> None:
        """Drop any incomplete packet, as servos do when the line goes quiet."""
        self._received.clear()

    def has_new_goals(self) -> bool:
        """Whether any goal has changed since the last control step."""
        return self._goals != [servo[servo.registers.GOAL] for servo in self.servos.values()]

    def control_step(self) -> None:
        servos = self.servos.values()
        self._goals = [servo[servo.registers.GOAL] for servo in servos]
        reached = self._mechanism(np.array([servo.next_target() for servo in servos], float))
        for servo, step in zip(servos, reached.tolist(), strict=True):
            servo.moved_to(step)


def _make_servo(servo: BusServo, baud: int, step: float) -> EmulatedServo:
    model, (first, last) = servo.kind, sorted(servo.steps)
    kind = feetech.FeetechServo if model.bus == "feetech" else dynamixel.DynamixelServo
    emulated = kind(model, servo.id, baud, step)
    if model.series == "scs":
        emulated.preset(
            {
                Feetech.MAX_TORQUE: round(servo.cap * Feetech.FULL_TORQUE),
                Feetech.MIN_POSITION: min(first, emulated[Feetech.MIN_POSITION]),
                Feetech.MAX_POSITION: max(last, emulated[Feetech.MAX_POSITION]),
            }
        )
    elif model.senses_current and servo.cap < 1:
        emulated.preset({Dynamixel.MODE: Dynamixel.CURRENT_CAPPED_MODE})
    elif model.series == "x" and (first < 0 or last > model.last_step):
        emulated.preset({Dynamixel.MODE: Dynamixel.MULTI_TURN_MODE})
    return emulated
