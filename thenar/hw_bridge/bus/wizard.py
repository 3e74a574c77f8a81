"""The calibration wizard on a bus: each servo's ID, and the steps at its ends."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.bus.calibration import MIN_SPAN_DEG, BusCalibration
from thenar.hw_bridge.bus.driver import CREEP_DEG_PER_S, BusDriver
from thenar.hw_bridge.bus.models import MAX_ID
from thenar.hw_bridge.bus.robot import open_bus
from thenar.hw_bridge.ports import ControlClock
from thenar.hw_bridge.wizard import Answers, Jog, Prompter, Wizard
from thenar.robots import RobotDescription
from thenar.robots.assembly import Actuator
from thenar.robots.description import CONTROL_DT

JOG_DEG = 1.0
SETTLING_CONTROL_STEPS = 10


class _StepJog:
    """Jogs the driver's only servo, calibrated so that one file unit is one encoder step."""

    def __init__(self, driver: BusDriver, actuator: Actuator) -> None:
        (node,), self._driver, self._unit = driver.nodes, driver, actuator.file_unit
        self._per_deg = node.servo.kind.steps_per_deg
        with driver.guarding_link():
            step = driver.poll()[node].step
        self.limits = driver.stored_limits(node) or (step - 2047, step + 2047)
        node.servo = replace(node.servo, steps=self.limits)
        self.value = self._goal = round(driver.enable(np.zeros(1)).item() / self._unit)
        self.increment = round(JOG_DEG * self._per_deg)
        self.min_span = math.ceil(MIN_SPAN_DEG * self._per_deg)

    def move(self, value: int) -> int:
        driver, clock = self._driver, ControlClock(self._driver.wire)
        count = abs(value - self._goal) / self._per_deg / CREEP_DEG_PER_S / CONTROL_DT
        path = (
            np.linspace(self._goal, value, int(count) + 2).tolist()
            + [value] * SETTLING_CONTROL_STEPS
        )
        for step in path:
            driver.write(np.array([step * self._unit]))
            clock.wait()
            reached = driver.read().positions.item()
        self._goal = value
        return round(reached / self._unit)


class BusWizard(Wizard):
    """Calibrates bus servos by their measured positions. `start` supplies suggested answers."""

    output_question, command, unit = "Which ID has {name}", "step", "steps"

    def __init__(
        self,
        port: str,
        robot: RobotDescription,
        start: BusCalibration,
        path: Path,
        person: Prompter,
    ) -> None:
        super().__init__(robot, path, person)
        self._port, self._start = port, start

    def _suggested(self) -> dict[str, tuple[str, tuple[float, float]]]:
        return {name: (str(each.id), each.position) for name, each in self._start.servos.items()}

    def _output_number(self, text: str) -> int:
        if not (text.strip().isdecimal() and int(text[:9]) <= MAX_ID):
            raise InvalidValueError(f"the ID {text!r} is not a whole number from 0 to {MAX_ID}")
        return int(text)

    @contextmanager
    def _jogging(self, actuator: Actuator, output: str) -> Iterator[Jog]:
        servo = self._start.servos[actuator.name]
        ends = 0, servo.kind.last_step
        free = replace(servo, id=self._output_number(output), steps=ends, position=ends)
        alone = replace(self._start, servos={actuator.name: free})
        with closing(open_bus(self._port, alone, (actuator,))) as driver:
            driver.keep_alive()
            yield _StepJog(driver, actuator)

    def _save_calibration(self, answers: dict[Actuator, Answers]) -> None:
        servos = dict(self._start.servos)
        for actuator, answer in answers.items():
            (first, here), (second, there) = answer.ends
            measured = {
                "id": int(answer.output),
                "steps": (first, second),
                "position": (here, there),
            }
            servos[actuator.name] = replace(servos[actuator.name], nominal=False, **measured)
        replace(self._start, servos=servos).save(self.path)
