"""Dexterous tasks, written as states, actions and events, and performed by touch."""

from thenar.tasks.events import (
    DistanceWatch,
    Event,
    Moment,
    ReachedToForce,
    ReachedToPosition,
    TimeUp,
    Visited,
    WatchIntegratedError,
    When,
)
from thenar.tasks.network import Network, State, Trace
from thenar.tasks.performing import perform

__all__ = [
    "DistanceWatch",
    "Event",
    "Moment",
    "Network",
    "ReachedToForce",
    "ReachedToPosition",
    "State",
    "TimeUp",
    "Trace",
    "Visited",
    "WatchIntegratedError",
    "When",
    "perform",
]
