"""Teleoperation: driving a robot hand from a camera's landmarks, a recording or a glove."""

from thenar.teleop.camera import HandTracker
from thenar.teleop.follow import follow
from thenar.teleop.glove.tracker import ThumbTracker
from thenar.teleop.live import TrackingLostError, teleoperate
from thenar.teleop.readers.recordings import Recording, read_recording
from thenar.teleop.retarget import Retargeter

__all__ = [
    "HandTracker",
    "Recording",
    "Retargeter",
    "ThumbTracker",
    "TrackingLostError",
    "follow",
    "read_recording",
    "teleoperate",
]
