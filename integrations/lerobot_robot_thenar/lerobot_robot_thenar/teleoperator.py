"""The sources of ``thenar teleop`` as a LeRobot teleoperator, which recording needs."""

import logging
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from typing import Any

from lerobot.teleoperators import Teleoperator, TeleoperatorConfig
from lerobot.utils.decorators import check_if_already_connected, check_if_not_connected

import thenar
from lerobot_robot_thenar.actions import ModelConfig, NamedActions
from lerobot_robot_thenar.pacing import StepCounter
from thenar.cli.sources import interpreter_for, readings_from
from thenar.core.errors import InvalidValueError
from thenar.robots import ActionMap
from thenar.teleop.live import Follower

_log = logging.getLogger(__name__)


@TeleoperatorConfig.register_subclass("thenar")
@dataclass(kw_only=True)
class ThenarTeleoperatorConfig(ModelConfig, TeleoperatorConfig):
    """A person's hand, from a camera's landmarks or from the glove."""

    # stdin for landmarks as JSON lines, serial:PORT for the tracker and glove, or their log file.
    source: str = "stdin"
    # The glove wearer's profile. By default, what `thenar teleop --calibrate` saved.
    profile: str | None = None
    # Which of two hands in the landmarks to follow: right or left.
    hand: str | None = None
    # The one-euro filter's cutoff at rest, in hertz. 0 turns it off.
    smoothing: float = 1.5


class ThenarTeleoperator(Teleoperator):
    """Gives the actions that `thenar teleop` would. It holds still while the hand is lost."""

    config_class = ThenarTeleoperatorConfig
    name = "thenar"

    def __init__(self, config: ThenarTeleoperatorConfig) -> None:
        self._open: ExitStack | None = None
        super().__init__(config)
        if config.source == "board":
            raise InvalidValueError("LeRobot needs the glove on a board of its own: serial:PORT")
        self.config, self._description = config, config.description()
        self._actions = ActionMap(self._description, config.control)
        self._named = NamedActions(self._actions)
        self._source = "-" if config.source == "stdin" else config.source
        self._live = self._source == "-" or self._source.startswith("serial:")

    @property
    def action_features(self) -> dict[str, type]:
        return dict(self._named.features)

    @property
    def feedback_features(self) -> dict[str, type]:
        return {}

    @property
    def is_connected(self) -> bool:
        return self._open is not None

    @check_if_already_connected
    def connect(self, calibrate: bool = True) -> None:
        """Open the source. `calibrate` is not used."""
        config, source = self.config, self._source
        self._steps = StepCounter(config.fps, "--teleop.fps")
        interpreter = interpreter_for(source, self._description, config.profile, hand=config.hand)
        with ExitStack() as stack:
            # The follower's smoothing starts from where a robot is, and LeRobot's starts at home.
            with thenar.connect(self._description, control=config.control) as at_home:
                self._follower = Follower(at_home, interpreter, config.smoothing)
                self._readings = iter(
                    readings_from(source, at_home, None, config.hand, True, stack)
                )
            self._action, self._problem = self._actions.action(), ""
            if source.startswith("serial:"):
                next(self._readings)  # this opens the port, and waits for the board to boot
            self._open = stack.pop_all()

    @property
    def is_calibrated(self) -> bool:
        """Always true: Thenar has its own glove profiles, and falls back on a preset."""
        return True

    def calibrate(self) -> None:
        raise InvalidValueError("calibrate the glove with `thenar teleop serial:PORT --calibrate`")

    def configure(self) -> None:
        """A source has nothing to set up."""

    @check_if_not_connected
    def get_action(self) -> dict[str, float]:
        """The action in radians or metres, by key. After the source ends, the last one repeats."""
        steps = self._steps.next()
        # A live source gives only its newest reading. A file has one per control step.
        readings = list(islice(self._readings, 1 if self._live else steps))
        for reading in readings * (steps if self._live else 1):
            self._action = self._follower(reading)
        problem = self._follower.lost if readings else f"{self.config.source} has ended"
        if problem != self._problem:
            _log.warning(f"Holding still: {problem}" if problem else "Tracking again")
            self._problem = problem
        return self._named.named(self._actions.decode(self._action))

    def send_feedback(self, feedback: dict[str, Any]) -> None:
        """Raise if there is any feedback, since neither a camera nor the glove can deliver it."""
        if feedback:
            raise InvalidValueError(f"this teleoperator takes no feedback, and got {[*feedback]}")

    @check_if_not_connected
    def disconnect(self) -> None:
        stack, self._open = self._open, None
        assert stack
        stack.close()
