"""The calibration wizard on an Arduino: each servo's output, and the pulses at its ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from thenar.hw_bridge.arduino.board import Board, PulseOutput
from thenar.hw_bridge.arduino.protocol import PULSE_LIMITS_US
from thenar.hw_bridge.calibration import Calibration, Channel, PulseMap, output_number, slew_for
from thenar.hw_bridge.wizard import Answers, Jog, Prompter, Wizard
from thenar.robots import RobotDescription
from thenar.robots.assembly import Actuator

JOG_US, JOG_SLEW_US = 10, 8


@dataclass
class _PulseJog:
    board: Board
    value: int
    limits: tuple[int, int] = PULSE_LIMITS_US
    increment: int = JOG_US
    min_span: int = 20

    def move(self, value: int) -> int:
        self.board.move([value])
        return value


class BoardWizard(Wizard):
    """Calibrates an Arduino's servos. `start` supplies the suggested answers."""

    output_question, command, unit = "Which output is {name} on", "pulse", "µs"

    def __init__(
        self,
        board: Board,
        robot: RobotDescription,
        start: Calibration,
        path: Path,
        person: Prompter,
    ) -> None:
        super().__init__(robot, path, person)
        self._board, self._start = board, start

    def _suggested(self) -> dict[str, tuple[str, tuple[float, float]]]:
        return {name: (each.output, each.position) for name, each in self._start.channels.items()}

    def _output_number(self, text: str) -> int:
        return output_number(text)

    @contextmanager
    def _jogging(self, actuator: Actuator, output: str) -> Iterator[Jog]:
        homes = PulseMap(self._start, self.robot).pulses(self.robot.home)
        free = PulseOutput(output_number(output), *PULSE_LIMITS_US, JOG_SLEW_US)
        self._board.arm([free], self._start.hold_ms, self._start.release_ms)
        yield _PulseJog(self._board, homes[self.robot.actuators.index(actuator)])
        self._board.stop()

    def _save_calibration(self, answers: dict[Actuator, Answers]) -> None:
        channels = dict(self._start.channels)
        for actuator, answer in answers.items():
            (first, here), (second, there) = answer.ends
            slew = slew_for(actuator, (first, second), (here, there))
            channels[actuator.name] = Channel(answer.output, (first, second), (here, there), slew)
        replace(self._start, channels=channels).save(self.path)
