"""The interactive calibration wizard: a person jogs each servo in turn to its two ends."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import msgspec
from msgspec import Struct, field

from thenar.core.documents import convert, read_document, write_document
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.end_names import end_names
from thenar.robots import RobotDescription
from thenar.robots.assembly import Actuator


@dataclass(frozen=True)
class Prompter:
    """How the wizard talks to its user."""

    ask: Callable[[str, str], str]
    """Takes a question and its default answer."""
    say: Callable[[str], object]


class Answers(Struct):
    """The user's answers for one servo."""

    output: str
    """Its pin, channel or ID."""
    ends: list[tuple[int, float]] = field(default_factory=list)
    """Pulses or steps, each with the position there."""


class _Progress(Struct):
    answers: dict[str, Answers] = field(default_factory=dict)


class Jog(Protocol):
    """One powered servo that the user can jog."""

    value: int
    """The initial command: a pulse width or an encoder step."""
    limits: tuple[int, int]
    increment: int
    min_span: int

    def move(self, value: int) -> int:
        """Command `value`. Returns the measured position if there is one, or else `value`."""


class Wizard(ABC):
    """Saves each answer at once beside `path`, and replaces `path` only when all are given."""

    output_question: str
    """The question that asks for a servo's output, with a ``{name}`` placeholder."""
    command: str
    unit: str
    """The unit of a servo's command. `command` is the word for one."""

    def __init__(self, robot: RobotDescription, path: Path, person: Prompter) -> None:
        self.robot, self.path, self._person = robot, path, person
        self._progress_path = path.with_name(f"{path.name}.unfinished")
        self._progress = _Progress()

    def run(self, names: list[str]) -> None:
        """Calibrate the named actuators. The others keep their suggested values."""
        if (path := self._progress_path).exists():
            self._progress = convert(read_document(path), _Progress, path)
            self._person.say(f"Going on from {path}. Delete it to start again.")
        answers = self._progress.answers
        chosen = [each for each in self.robot.actuators if each.name in (*names, *answers)]
        self._save_calibration({actuator: self._answers(actuator, names) for actuator in chosen})
        path.unlink(missing_ok=True)

    @abstractmethod
    def _suggested(self) -> dict[str, tuple[str, tuple[float, float]]]:
        """Each servo's output, and the positions of its ends."""

    @abstractmethod
    def _output_number(self, text: str) -> int: ...

    @abstractmethod
    def _jogging(self, actuator: Actuator, output: str) -> AbstractContextManager[Jog]: ...

    @abstractmethod
    def _save_calibration(self, answers: dict[Actuator, Answers]) -> None: ...

    def _answers(self, actuator: Actuator, names: list[str]) -> Answers:
        name, answers = actuator.name, self._progress.answers
        if name not in answers:
            kept = {n: output for n, (output, _) in self._suggested().items() if n not in names}
            taken = kept | {n: answer.output for n, answer in answers.items()}
            answers[name] = Answers(self._output(name, taken))
        if len(answers[name].ends) < 2:
            with self._jogging(actuator, answers[name].output) as jog:
                self._save_progress()  # only now, so that an ID with no servo is not saved
                self._find_ends(actuator, answers[name].ends, jog)
        return answers[name]

    def _find_ends(self, actuator: Actuator, ends: list[tuple[int, float]], jog: Jog) -> None:
        value, suggested = jog.value, sorted(self._suggested()[actuator.name][1])
        while (end := len(ends)) < 2:
            goal = f"{actuator.name}, {end_names(self.robot, actuator)[end]}"
            value = self._jog(goal, jog, ends[0][0] if end else value)
            position = self._number(
                f"Its position there, in {'mm' if actuator.linear else 'degrees'}", suggested[end]
            )
            if end and (abs(value - ends[0][0]) < jog.min_span or position == ends[0][1]):
                self._person.say("That is where the first end is. Move it to the other.")
                continue
            ends.append((value, position))
            self._save_progress()

    def _output(self, name: str, taken: dict[str, str]) -> str:
        users = {self._output_number(output): user for user, output in taken.items()}
        while True:
            question = self.output_question.format(name=name)
            answer = self._person.ask(question, self._suggested()[name][0])
            try:
                if (number := self._output_number(answer)) not in users:
                    return answer.strip().upper()
                self._person.say(f"{users[number]} is on that already.")
            except InvalidValueError as error:
                self._person.say(f"Sorry: {error}.")

    def _jog(self, goal: str, jog: Jog, value: int) -> int:
        low, high = jog.limits
        while True:
            reached = jog.move(value)
            question = (
                f"Move {goal}. Now {reached} {self.unit}. Type +, ---, a {self.command}, or ok"
            )
            answer = self._person.ask(question, "ok").strip()
            if answer.lower() == "ok":
                return reached
            if re.fullmatch(r"[+-]+", answer):
                change = jog.increment * (answer.count("+") - answer.count("-"))
                value = min(max(value + change, low), high)
            elif re.fullmatch("-?[0-9]{1,4}", answer) and low <= int(answer) <= high:
                value = int(answer)
            else:
                self._person.say(
                    f"Each + or - is {jog.increment} {self.unit}, and a {self.command} is {low} "
                    f"to {high}."
                )

    def _number(self, question: str, default: float) -> float:
        while True:
            answer = self._person.ask(question, f"{default:g}").replace(",", ".").replace("−", "-")
            try:
                if math.isfinite(value := float(answer.strip().removesuffix("°"))):
                    return value
            except ValueError:
                pass
            self._person.say("That needs a number.")

    def _save_progress(self) -> None:
        write_document(self._progress_path, msgspec.to_builtins(self._progress))
