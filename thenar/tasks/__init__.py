"""Dexterous tasks, written as states, actions and events, and performed by touch."""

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

# Released under these names.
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
