"""Calibrating a limp hand, which a person moves through its range while the servos are read."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from msgspec.structs import replace

from thenar.core.arrays import Array
from thenar.hw_bridge.bus.calibration import (
    MIN_SPAN_DEG,
    BusCalibration,
    BusServo,
    nominal_ends,
    nominal_slope,
)
from thenar.hw_bridge.bus.driver import BusDriver
from thenar.hw_bridge.bus.registers import Dynamixel
from thenar.hw_bridge.bus.tables import Node, fault_of
from thenar.hw_bridge.end_names import end_names
from thenar.hw_bridge.ports import ControlClock
from thenar.hw_bridge.wizard import Prompter
from thenar.robots import RobotDescription
from thenar.robots.assembly import Actuator

MIN_COVERAGE, MAX_COVERAGE = 0.7, 1.2
"""A sweep between these fractions of the model's range counts as running from end to end."""
NEAR_END = 0.25
"""If home is within this fraction of the range from an end, it reveals the servo's direction."""
HOME_TOLERANCE = 0.15
"""How far home may be from where the swept ends predict, as a fraction of the range."""


class LimpCalibration:
    """Finds each servo's end points from a home pose and a sweep by hand.

    A joint directly on its servo's shaft keeps its gearing, and takes its zero from the home pose.
    For any other, such as one on a tendon, the ends of the sweep become the ends of its range.
    """

    def __init__(self, driver: BusDriver, robot: RobotDescription, person: Prompter) -> None:
        self._driver, self._robot, self._person = driver, robot, person
        self._actuators = {each.name: each for each in robot.actuators}
        self._steps: Array | None = None

    def run(self) -> BusCalibration:
        """Guide the user through the sweep, and return the driver's calibration updated by it."""
        driver, ask = self._driver, self._person.ask
        driver.release()
        ask("The torque is off. Hold the hand at home, as `thenar studio` starts. Then Enter", "")
        self._home = self._read()
        self._low, self._high = self._home.copy(), self._home.copy()
        question = "Move every joint slowly to both of its ends. Then Enter"
        while True:
            with self._recording():
                answer = ask(question, "")
            spans = zip(driver.nodes, self._high - self._low, strict=True)
            still = [n for n, span in spans if span < MIN_SPAN_DEG * n.servo.kind.steps_per_deg]
            short = [n for k, n in enumerate(driver.nodes) if n in still or not self._complete(k)]
            if not short or (answer.strip().lower() == "keep" and not still):
                break
            names = ", ".join(map(str, short))
            self._person.say(f"These have not been seen at both ends: {names}.")
            question = "Move them further, and then Enter" + ". Or type keep" * (not still)
        measured = {node.name: self._servo(index) for index, node in enumerate(driver.nodes)}
        return replace(driver.calibration, servos=driver.calibration.servos | measured)

    def _read(self) -> Array:
        """Read the servos' positions in steps, unwrapped across the encoder's end."""
        with self._driver.guarding_link():
            steps = np.array([each.step for each in self._driver.poll().values()], float)
        if self._steps is not None:
            steps += Dynamixel.TURN * np.round((self._steps - steps) / Dynamixel.TURN)
        self._steps = steps
        return steps

    @contextmanager
    def _recording(self) -> Iterator[None]:
        done, errors = threading.Event(), []

        def record() -> None:
            clock, last = ControlClock(self._driver.wire), False
            try:
                while not last:
                    last, steps = done.is_set(), self._read()
                    self._low, self._high = (
                        np.minimum(self._low, steps),
                        np.maximum(self._high, steps),
                    )
                    clock.wait()
            except Exception as error:
                errors.append(error)

        (thread := threading.Thread(target=record, name="thenar sweep", daemon=True)).start()
        try:
            yield
        finally:
            done.set()
            thread.join()
        if errors:
            raise errors[0]

    def _home_fractions(self, index: int) -> tuple[Node, Actuator, float, float]:
        """A servo's node and actuator, and home as a fraction of its modelled and swept ranges."""
        node = self._driver.nodes[index]
        actuator = self._actuators[node.name]
        (low, high), home = actuator.limits, self._robot.home[self._robot.actuators.index(actuator)]
        swept = (self._home - self._low)[index] / max((self._high - self._low)[index], 1)
        return node, actuator, (home - low) / (high - low), swept

    def _coverage(self, index: int) -> float:
        """The swept steps, as a fraction of those that the model's range and gearing predict."""
        node, actuator, *_ = self._home_fractions(index)
        first, last = nominal_ends(actuator, node.servo.kind)[0]
        return float((self._high - self._low)[index] / (last - first))

    def _complete(self, index: int) -> bool:
        node, actuator, share, swept = self._home_fractions(index)
        if _on_the_shaft(node.servo, actuator):
            return self._coverage(index) >= MIN_COVERAGE
        at_home = min(abs(swept - share), abs(1 - swept - share)) <= HOME_TOLERANCE
        return at_home and self._coverage(index) >= MIN_COVERAGE / 2

    def _direction(self, index: int) -> int:
        """1 if the steps rise with the position, and otherwise −1."""
        node, actuator, share, swept = self._home_fractions(index)
        whole = self._complete(index) and (
            self._coverage(index) <= MAX_COVERAGE or not _on_the_shaft(node.servo, actuator)
        )
        if whole and min(share, 1 - share) <= NEAR_END and abs(swept - 0.5) >= 0.1:
            return 1 if (swept < 0.5) == (share < 0.5) else -1
        end = int(share <= 0.5)  # the one further from home
        while True:
            with self._recording():
                way = end_names(self._robot, actuator)[end]
                self._person.ask(f"Move {node.name} {way}, and hold it there. Then Enter", "")
            assert self._steps is not None
            along = (self._steps - self._low)[index] / (self._high - self._low)[index]
            if abs(along - 0.5) > 0.25:
                return 1 if (along > 0.5) == bool(end) else -1
            self._person.say("That is not near an end.")

    def _servo(self, index: int) -> BusServo:
        direction, (node, actuator, *_) = self._direction(index), self._home_fractions(index)
        kind, ends = node.servo.kind, np.array(actuator.limits)
        steps = np.array([self._low[index], self._high[index]])[::direction]
        if _on_the_shaft(node.servo, actuator):
            slope = direction * nominal_slope(actuator, kind)
            zero = (
                self._home[index] - slope * self._robot.home[self._robot.actuators.index(actuator)]
            )
            steps = (zero + slope * ((steps - zero) / slope).clip(*ends)).round()
            ends = (steps - zero) / slope
        steps -= Dynamixel.TURN * (steps.mean() // Dynamixel.TURN)
        first, last = (int(step) for step in steps)
        if (
            kind.bus == "feetech"
            and not 0 <= min(first, last) <= max(first, last) <= kind.last_step
        ):
            what = "passes the end of its encoder. Refit its horn with the servo near its middle"
            raise fault_of("out_of_range", [node], what)
        if not MIN_SPAN_DEG * kind.steps_per_deg <= abs(last - first) <= kind.last_step:
            what = f"moved {abs(last - first)} steps within the model's range, which cannot be used"
            raise fault_of("out_of_range", [node], what)
        low, high = (ends / actuator.file_unit).round(3).tolist()
        self._person.say(f"{node}: steps {first} to {last} are {low:g} to {high:g}")
        return replace(node.servo, steps=(first, last), position=(low, high), nominal=False)


def _on_the_shaft(servo: BusServo, actuator: Actuator) -> bool:
    """Whether the servo drives its joint at the model's gearing, going by its calibration."""
    steps, ends = nominal_ends(actuator, servo.kind)
    nominal = (steps[1] - steps[0]) / (ends[1] - ends[0])
    calibrated = abs((servo.steps[1] - servo.steps[0]) / (servo.position[1] - servo.position[0]))
    geared = (
        servo.nominal or actuator.pulleys or actuator.linear or abs(calibrated / nominal - 1) > 0.02
    )
    return not geared
