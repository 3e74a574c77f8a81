"""Events, the conditions that end a state. Sugiuchi et al., section 4.3."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thenar.controllers.sites import Site, SiteReader, require_site, require_state
from thenar.core.arrays import finite
from thenar.core.checks import argument_error, callback, instance, not_negative, provides
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots import RobotDescription, RobotState


class EventContext(SiteReader):
    """The readings that an event is tested against after a control step.

    `position(spot)` and `force(spot)` give a site's position and force from the latest reading.

    Args:
        description: The robot.
        state: The latest reading, from `robot.read()`.
        entered: The reading from when the current state began.
        elapsed: Seconds spent in the current state.
        error: The controller's residual E in the last control step, in (m/s)².
        visits: How many times each state has been entered, by name.

    Attributes:
        entered: Has `state`, `position(spot)` and `force(spot)` for when the current state began.
    """

    def __init__(
        self,
        description: RobotDescription,
        state: RobotState,
        entered: RobotState,
        elapsed: float,
        error: float,
        visits: Mapping[str, int],
    ) -> None:
        super().__init__(description, state)
        self.entered = SiteReader(description, require_state("entered", entered, description))
        self.elapsed, self.error = not_negative("elapsed", elapsed), not_negative("error", error)
        self.visits = provides("visits", visits, ("keys",), "a dict of states' names to counts")


class Event(ABC):
    """A condition that ends a state. For one of your own, subclass this or use `When`.

    Combine events with `&`, `|` and `~`. An event's `str` labels it in traces and diagrams.
    """

    @abstractmethod
    def fired(self, now: EventContext) -> bool:
        """Returns whether the condition holds.

        It is called once when the state machine is checked, and then after each control step of
        a state that lists this event, unless an earlier event has fired.

        Args:
            now: The latest readings.
        """

    def __str__(self) -> str:
        return type(self).__name__

    def __and__(self, other: "Event") -> "Event":
        return _Joined("and", self, other)

    def __or__(self, other: "Event") -> "Event":
        return _Joined("or", self, other)

    def __invert__(self) -> "Event":
        return When(f"not {_bracketed(self)}", lambda now: not self.fired(now))

    def __bool__(self) -> bool:
        raise InvalidValueError("events are joined with &, | and ~, not with and, or and not")


class When(Event):
    """Fires when a function of your own returns true.

    Args:
        label: The event's name in traces and diagrams.
        condition: Takes an `EventContext`, and returns whether the event fires.
    """

    def __init__(self, label: str, condition: Callable[[EventContext], object]) -> None:
        self._label = instance("label", label, str)
        self._condition = callback("condition", condition, optional=False)

    def fired(self, now: EventContext) -> bool:
        """Returns whether the condition holds.

        Args:
            now: The latest readings.
        """
        return bool(self._condition(instance("now", now, EventContext, "an EventContext")))

    def __str__(self) -> str:
        return self._label


class ReachedToForce(When):
    """Fires when the force on a site reaches a threshold. The robot needs `skin=True`.

    Args:
        spot: The site. Its force is the sum over the taxels on its side of its link.
        newtons: The threshold, in newtons.
    """

    def __init__(self, spot: Site, newtons: float) -> None:
        spot, newtons = require_site("spot", spot), not_negative("newtons", newtons)
        super().__init__(f"{spot} ≥ {newtons:g} N", lambda now: now.force(spot) >= newtons)


class ReachedToPosition(When):
    """Fires when a site is near a point.

    Args:
        spot: The site.
        point: The goal in metres, in `frame`, shape (3,).
        tolerance: The greatest distance from the goal, in metres.
        frame: `"world"`, or the name of the link whose coordinate frame `point` is in.
    """

    def __init__(
        self, spot: Site, point: ArrayLike, tolerance: float = 0.002, frame: str = "world"
    ) -> None:
        spot, goal = require_site("spot", spot), finite("point", point, 3)
        tolerance = not_negative("tolerance", tolerance, "metres")
        instance("frame", frame, str, '"world" or the name of a link')
        super().__init__(
            f"{spot} within {1000 * tolerance:g} mm of its goal",
            lambda now: np.linalg.norm(now.position(spot, frame) - goal) <= tolerance,
        )


class TimeUp(When):
    """Fires when the current state has lasted long enough.

    Args:
        seconds: Time since the state was entered, in seconds.
    """

    def __init__(self, seconds: float) -> None:
        seconds = not_negative("seconds", seconds)
        super().__init__(f"after {seconds:g} s", lambda now: now.elapsed >= seconds - 1e-9)


class DistanceWatch(When):
    """Fires when two sites are close together.

    Args:
        first: One site.
        second: The other site.
        distance: The greatest distance between them, in metres.
    """

    def __init__(self, first: Site, second: Site, distance: float) -> None:
        first, second = require_site("first", first), require_site("second", second)
        distance = not_negative("distance", distance, "metres")
        super().__init__(
            f"{first} within {1000 * distance:g} mm of {second}",
            lambda now: np.linalg.norm(now.position(first) - now.position(second)) <= distance,
        )


class WatchIntegratedError(When):
    """Fires when the controller cannot meet all of the state's references.

    It watches the residual E of Sugiuchi et al., equation 11: the weighted sum of the squared
    velocity errors in the last control step. Despite the name, E is not integrated over time.

    Args:
        limit: The value of E above which it fires, in (m/s)².
    """

    def __init__(self, limit: float) -> None:
        limit = not_negative("limit", limit)
        super().__init__(f"E > {limit:g}", lambda now: now.error > limit)


class Visited(When):
    """Fires once a state has been entered a number of times. Use it to end a loop.

    Args:
        state: The state's name.
        times: The least number of entries, counting the current one.
    """

    def __init__(self, state: str, times: int) -> None:
        instance("state", state, str, "the name of a state")
        least = not_negative("times", times)

        def often_enough(now: EventContext) -> bool:
            require_choice("state", state, now.visits)
            return now.visits[state] >= least

        super().__init__(f"{state} × {times}", often_enough)


@dataclass(frozen=True, eq=False)
class _Joined(Event):
    """Two events combined by `word`, which is "and" or "or"."""

    word: str
    first: Event
    second: Event

    def __post_init__(self) -> None:
        if not isinstance(self.second, Event):
            raise argument_error("what follows & or |", self.second, "an Event")

    def fired(self, now: EventContext) -> bool:
        both = self.first.fired(now), self.second.fired(now)  # no short cut: `check` tests both
        return all(both) if self.word == "and" else any(both)

    def __str__(self) -> str:
        return (
            f"{_bracketed(self.first, self.word)} {self.word} {_bracketed(self.second, self.word)}"
        )


def _bracketed(event: Event, word: str = "") -> str:
    """An event's label, in brackets if it is a combination by another word than `word`."""
    return f"({event})" if isinstance(event, _Joined) and event.word != word else str(event)
