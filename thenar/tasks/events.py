"""What ends a state. Sugiuchi et al., section 4.3. Join events with ``&``, ``|`` and ``~``."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thenar.controllers.sites import Site, SiteReader, require_site, require_state
from thenar.core.arrays import finite
from thenar.core.checks import callback, instance, not_negative, provides, wrong
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots import RobotDescription, RobotState


class EventContext(SiteReader):
    """What an event may look at: `state`, `position(spot)`, `force(spot)` and these.

    Args:
        entered: The same kind of reading, from when this state began.
        elapsed: Seconds in this state.
        error: The controller's E in the last frame.
        visits: How many times each state has been entered.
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
    """Subclass it, or use `When`. Its `str` labels the trace and the diagram."""

    @abstractmethod
    def fired(self, now: EventContext) -> bool:
        """Called once to check the network, and then after every frame of a state that has it."""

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
    """An event of your own: `condition` is given a `EventContext`."""

    def __init__(self, label: str, condition: Callable[[EventContext], object]) -> None:
        self._label = instance("label", label, str)
        self._condition = callback("condition", condition, optional=False)

    def fired(self, now: EventContext) -> bool:
        return bool(self._condition(instance("now", now, EventContext, "an EventContext")))

    def __str__(self) -> str:
        return self._label


class ReachedToForce(When):
    """The skin on a site's side of its link feels `newtons` or more."""

    def __init__(self, spot: Site, newtons: float) -> None:
        spot, newtons = require_site("spot", spot), not_negative("newtons", newtons)
        super().__init__(f"{spot} ≥ {newtons:g} N", lambda now: now.force(spot) >= newtons)


class ReachedToPosition(When):
    """A site is within `tolerance` metres of a point in `frame`."""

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
    """The state has lasted `seconds`."""

    def __init__(self, seconds: float) -> None:
        seconds = not_negative("seconds", seconds)
        super().__init__(f"after {seconds:g} s", lambda now: now.elapsed >= seconds - 1e-9)


class DistanceWatch(When):
    """Two sites have come within `distance` metres of each other."""

    def __init__(self, first: Site, second: Site, distance: float) -> None:
        first, second = require_site("first", first), require_site("second", second)
        distance = not_negative("distance", distance, "metres")
        super().__init__(
            f"{first} within {1000 * distance:g} mm of {second}",
            lambda now: np.linalg.norm(now.position(first) - now.position(second)) <= distance,
        )


class WatchIntegratedError(When):
    """E of equation 11, in (m/s)², is above `limit`: the references cannot all be met."""

    def __init__(self, limit: float) -> None:
        limit = not_negative("limit", limit)
        super().__init__(f"E > {limit:g}", lambda now: now.error > limit)


class Visited(When):
    """A state has been entered `times` times, which is how a loop ends."""

    def __init__(self, state: str, times: int) -> None:
        instance("state", state, str, "the name of a state")
        least = not_negative("times", times)

        def often_enough(now: EventContext) -> bool:
            require_choice("state", state, now.visits)
            return now.visits[state] >= least

        super().__init__(f"{state} × {times}", often_enough)


@dataclass(frozen=True, eq=False)
class _Joined(Event):
    word: str
    first: Event
    second: Event

    def __post_init__(self) -> None:
        if not isinstance(self.second, Event):
            raise wrong("what follows & or |", self.second, "an Event")

    def fired(self, now: EventContext) -> bool:
        both = self.first.fired(now), self.second.fired(now)  # so that checking reaches both
        return all(both) if self.word == "and" else any(both)

    def __str__(self) -> str:
        return (
            f"{_bracketed(self.first, self.word)} {self.word} {_bracketed(self.second, self.word)}"
        )


def _bracketed(event: Event, word: str = "") -> str:
    return f"({event})" if isinstance(event, _Joined) and event.word != word else str(event)
