"""Calibrating one channel after another, with a person watching the robot."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import msgspec
from msgspec import Struct, field
from msgspec.structs import replace

from thenar.core.documents import convert, read_document, write_document
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.arduino.board import Board, Output
from thenar.hw_bridge.arduino.protocol import PULSE_LIMITS_US
from thenar.hw_bridge.calibration import Calibration, Channel, PulseMap, output_number, slew_for
from thenar.robots import RobotDescription
from thenar.robots.description import Actuator

JOG_US, JOG_SLEW_US = 10, 8


class _Partial(Struct):
    output: str
    ends: list[tuple[int, float]] = field(default_factory=list)


class _Progress(Struct):
    answers: dict[str, _Partial] = field(default_factory=dict)


@dataclass
class Wizard:
    """Every answer is saved at once beside `path`, which is replaced only when all are in."""

    board: Board
    robot: RobotDescription
    start: Calibration
    """What is suggested."""
    path: Path
    ask: Callable[[str, str], str]
    """Takes a question and its default answer."""
    say: Callable[[str], object]

    @property
    def progress_path(self) -> Path:
        return self.path.with_name(f"{self.path.name}.unfinished")

    def run(self, names: list[str]) -> Calibration:
        """Calibrate these channels, and keep the others as they are in `start`."""
        self._progress = _Progress()
        if self.progress_path.exists():
            self._progress = convert(
                read_document(self.progress_path), _Progress, self.progress_path
            )
            self.say(f"Going on from {self.progress_path}. Delete it to start again.")
        answers, channels = self._progress.answers, dict(self.start.channels)
        homes = PulseMap(self.start, self.robot).pulses(0 * self.robot.transmission[:, 0])
        for actuator, home in zip(self.robot.actuators, homes, strict=True):
            if actuator.name in names or actuator.name in answers:
                channels[actuator.name] = self._channel(actuator, home, names)
        calibration = replace(self.start, channels=channels)
        calibration.save(self.path)
        self.progress_path.unlink(missing_ok=True)
        return calibration

    def _channel(self, actuator: Actuator, pulse: int, names: list[str]) -> Channel:
        name, answers = actuator.name, self._progress.answers
        if name not in answers:
            kept = {n: c.output for n, c in self.start.channels.items() if n not in names}
            taken = kept | {n: answer.output for n, answer in answers.items()}
            answers[name] = _Partial(self._output(name, taken))
            self._save()
        partial, suggested = answers[name], sorted(self.start.channels[name].position)
        if len(partial.ends) < 2:
            output = Output(output_number(partial.output), *PULSE_LIMITS_US, JOG_SLEW_US)
            self.board.arm([output], self.start.hold_ms, self.start.release_ms)
        while len(partial.ends) < 2:
            end = len(partial.ends)
            pulse = self._jog(
                f"{name}, {_end_name(actuator, end)}", partial.ends[0][0] if end else pulse
            )
            position = self._number(
                f"Its position there, in {'mm' if actuator.linear else 'degrees'}", suggested[end]
            )
            if end and (abs(pulse - partial.ends[0][0]) < 20 or position == partial.ends[0][1]):
                self.say("That is where the first end is. Move it to the other.")
                continue
            partial.ends.append((pulse, position))
            self._save()
            if end:
                self.board.stop()
        (first, here), (second, there) = partial.ends
        slew = slew_for(actuator, (first, second), (here, there))
        return Channel(partial.output, (first, second), (here, there), slew)

    def _output(self, name: str, taken: dict[str, str]) -> str:
        users = {output_number(output): user for user, output in taken.items()}
        while True:
            answer = self.ask(f"Which output is {name} on", self.start.channels[name].output)
            try:
                if output_number(answer) not in users:
                    return answer.strip().upper()
                self.say(f"{users[output_number(answer)]} is on that already.")
            except InvalidValueError as error:
                self.say(f"Sorry: {error}.")

    def _jog(self, goal: str, pulse: int) -> int:
        low, high = PULSE_LIMITS_US
        while True:
            self.board.move([pulse])
            answer = self.ask(
                f"Move {goal}. Now {pulse} µs. Type +, ---, a pulse, or ok", "ok"
            ).strip()
            if answer.lower() == "ok":
                return pulse
            if re.fullmatch(r"[+-]+", answer):
                pulse = min(
                    max(pulse + JOG_US * (answer.count("+") - answer.count("-")), low), high
                )
            elif re.fullmatch("[0-9]{3,4}", answer) and low <= int(answer) <= high:
                pulse = int(answer)
            else:
                self.say(f"Each + or - is {JOG_US} µs, and a pulse is {low} to {high}.")

    def _number(self, question: str, default: float) -> float:
        while True:
            answer = self.ask(question, f"{default:g}").replace(",", ".").replace("−", "-")
            try:
                if math.isfinite(value := float(answer.strip().removesuffix("°"))):
                    return value
            except ValueError:
                pass
            self.say("That needs a number.")

    def _save(self) -> None:
        write_document(self.progress_path, msgspec.to_builtins(self._progress))


def _end_name(actuator: Actuator, end: int) -> str:
    if actuator.pulleys:
        return ("until it is just open", "until it is closed")[end]
    if actuator.linear:
        return ("until it is retracted", "until it is extended")[end]
    if actuator.name.endswith("abduction"):
        return ("fully inward", "fully outward")[end]
    return ("fully clockwise seen from the hand", "fully anticlockwise")[end]
