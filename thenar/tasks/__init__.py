"""State machines for tasks that a hand performs by touch, and two built-in tool tasks."""

from thenar.tasks.events import (
    DistanceWatch,
    Event,
    EventContext,
    ReachedToForce,
    ReachedToPosition,
    TimeUp,
    Visited,
    WatchIntegratedError,
    When,
)
from thenar.tasks.runner import perform
from thenar.tasks.state_machine import State, StateMachine, Trace

# Aliases for the names of earlier releases.
Moment = EventContext
Network = StateMachine

__all__ = [
    "DistanceWatch",
    "Event",
    "EventContext",
    "Moment",
    "Network",
    "ReachedToForce",
    "ReachedToPosition",
    "State",
    "StateMachine",
    "TimeUp",
    "Trace",
    "Visited",
    "WatchIntegratedError",
    "When",
    "perform",
]
