"""State machines for tasks: the state-action-event networks of Sugiuchi et al., section 4."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from thenar.controllers.multipoint import MultiPointController
from thenar.controllers.references import Reference
from thenar.core.checks import argument_error, callback, connected, number
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots import Robot
from thenar.robots.description import CONTROL_DT
from thenar.tasks.events import Event, EventContext

DONE, FAILED = "done", "failed"
MAX_SECONDS = 3600.0
_REFERENCES = "a Position, Orientation, Velocity, Force or Posture"
_EVENTS = 'a dict of events to the names of states, such as {TimeUp(1): "done"}'


class State:
    """One state of a `StateMachine`: references to follow, and the events that end it.

    Args:
        *references: The `Position`, `Orientation`, `Velocity`, `Force` and `Posture` references
            to follow together. With none, the robot keeps its last command.
        on: Maps each event to the name of the next state, or to `"done"` or `"failed"`. Events
            are tested in order after each control step, and the first that fires is taken.
    """

    def __init__(self, *references: Reference, on: Mapping[Event, str]) -> None:
        for reference in references:
            if not isinstance(reference, Reference):
                raise argument_error("a reference", reference, _REFERENCES)
        try:
            self.references, self.on = references, dict(on)
        except (TypeError, ValueError):
            raise argument_error("on", on, _EVENTS) from None


class FeedbackState(State):
    """A state whose references are worked out again from the readings before each control step.

    Each reference starts afresh at every step. That suits `Velocity`, but not a `Force`'s ramp.

    Args:
        law: Takes the latest readings, and returns the references for the next control step.
        on: As for `State`.
    """

    def __init__(
        self, law: Callable[[EventContext], Iterable[Reference]], *, on: Mapping[Event, str]
    ) -> None:
        super().__init__(on=on)
        self.law = law


@dataclass(frozen=True)
class Transition:
    """One change of state in a run.

    Attributes:
        time: Seconds from the start of the run.
        source: The state that ended.
        event: The label of the event that fired.
        target: The next state, or `"done"` or `"failed"`.
    """

    time: float
    source: str
    event: str
    target: str


@dataclass(frozen=True)
class Trace:
    """The record of one run of a `StateMachine`. Its `str` has a line for each transition.

    Attributes:
        transitions: Each change of state in order, with its `time` in seconds from the start,
            its `source` and `target` states, and the label of its `event`.
    """

    transitions: tuple[Transition, ...]

    @property
    def states(self) -> list[str]:
        """The names of the states in the order visited, without the final "done" or "failed"."""
        return [transition.source for transition in self.transitions]

    @property
    def success(self) -> bool:
        """Whether the run ended in "done"."""
        return self.transitions[-1].target == DONE

    def __str__(self) -> str:
        lines = (f"{t.time:6.2f} s  {t.source} → {t.target}: {t.event}" for t in self.transitions)
        return "\n".join(lines)


class StateMachine:
    """A task written as states, each with references to follow and events that lead on.

    A run starts in the first state, and ends when an event leads to `"done"` or `"failed"`.

    Args:
        **states: Each `State`, by name.

    Raises:
        ThenarError: If a state is unknown, unreachable or a dead end, or none leads to `"done"`.
    """

    def __init__(self, **states: State) -> None:
        self.states = states
        if not states or DONE in states or FAILED in states:
            raise InvalidValueError(
                f"a state machine needs states, and none named {DONE} or {FAILED}"
            )
        for name, state in states.items():
            with _in_state(name):
                if not isinstance(state, State) or not all(isinstance(e, Event) for e in state.on):
                    raise InvalidValueError("write it as State(reference, on={event: next_state})")
                for target in state.on.values():
                    require_choice("state", target, [*states, DONE, FAILED])
        reached = self._reached_from(next(iter(states)))
        for name in states:
            with _in_state(name):
                if name not in reached:
                    raise InvalidValueError("no event leads to it from the start")
                if not self._reached_from(name) & {DONE, FAILED}:
                    raise InvalidValueError(f"no events lead from it to {DONE} or {FAILED}")
        if DONE not in reached:
            raise InvalidValueError(f"no event leads to {DONE}")

    def check(self, robot: Robot) -> None:
        """Evaluates every reference and event once on a robot, without moving it.

        Args:
            robot: A connected robot.

        Raises:
            ThenarError: If a state needs a link, an action or a skin that the robot lacks.
        """
        connected("robot", robot)
        controller, state = MultiPointController(robot.description), robot.read()
        now = EventContext(robot.description, state, state, 0.0, 0.0, dict.fromkeys(self.states, 0))
        for name, each in self.states.items():
            with _in_state(name):
                feedback = each.law(now) if isinstance(each, FeedbackState) else ()
                controller.follow(*each.references, *feedback)
                controller.step(state)
                for event in each.on:
                    event.fired(now)

    def run(
        self,
        robot: Robot,
        *,
        seconds: float = 60.0,
        locked: Iterable[str] = (),
        on_frame: Callable[[str], object] | None = None,
    ) -> Trace:
        """Checks the state machine, and runs it on a robot until it ends.

        Args:
            robot: A connected robot.
            seconds: The time limit in seconds, from 0.02 to 3,600. A run that reaches it fails.
            locked: The action names of task values that must not move, such as `"palm_fold"`.
            on_frame: Called with the current state's name after each 20 ms control step.

        Returns:
            The transitions that were taken.
        """
        seconds = number("seconds", seconds, CONTROL_DT, MAX_SECONDS)
        callback("on_frame", on_frame)
        self.check(robot)
        controller = MultiPointController(robot.description, locked)
        visits, transitions = dict.fromkeys(self.states, 0), list[Transition]()
        name, entry_step, state = next(iter(self.states)), 0, robot.read()
        for step in range(1, round(seconds / CONTROL_DT) + 1):
            current = self.states[name]
            if step == entry_step + 1:
                visits[name], entered = visits[name] + 1, state
                now = EventContext(robot.description, state, entered, 0.0, controller.error, visits)
                controller.follow(*current.references)
            if isinstance(current, FeedbackState):
                controller.follow(*current.law(now))
            robot.send(robot.actions.from_task(controller.step(state)))
            if on_frame:
                on_frame(name)
            state, elapsed = robot.read(), (step - entry_step) * CONTROL_DT
            now = EventContext(robot.description, state, entered, elapsed, controller.error, visits)
            for event, target in current.on.items():
                if event.fired(now):
                    transitions.append(Transition(step * CONTROL_DT, name, str(event), target))
                    name, entry_step = target, step
                    break
            if name in (DONE, FAILED):
                return Trace(tuple(transitions))
        return Trace((*transitions, Transition(seconds, name, "out of time", FAILED)))

    def mermaid(self) -> str:
        """Returns the state machine as the text of a Mermaid state diagram."""
        keys = {name: f"s{index}" for index, name in enumerate([*self.states, DONE, FAILED])}
        shown = self._reached_from(next(iter(self.states)))
        lines = [f'state "{_escaped(name)}" as {keys[name]}' for name in keys if name in shown]
        lines.append("[*] --> s0")
        for name, state in self.states.items():
            lines += [f"{keys[name]} --> {keys[to]}: {_escaped(e)}" for e, to in state.on.items()]
        return "\n    ".join(["stateDiagram-v2", *lines]) + "\n"

    def _reached_from(self, start: str) -> set[str]:
        """The names of all states that can be reached from `start`, itself included."""
        reached = [start]
        for name in reached:
            if name in self.states:
                reached += set(self.states[name].on.values()).difference(reached)
        return set(reached)


@contextmanager
def _in_state(name: str) -> Iterator[None]:
    """Puts the state's name in front of any `InvalidValueError` that is raised inside."""
    try:
        yield
    except InvalidValueError as error:
        raise InvalidValueError(f"state {name!r}: {error}") from error


def _escaped(label: object) -> str:
    """Replaces characters that Mermaid or HTML would read as markup with entity codes."""
    return re.sub(r"[^\w .,()≥×]", lambda match: f"#{ord(match[0])};", str(label))
