"""A person's hand drives the robot's."""

from thenar.teleop.camera import HandTracker
from thenar.teleop.follow import follow
from thenar.teleop.live import TrackingLostError, teleoperate
from thenar.teleop.recordings import Recording, read_recording
from thenar.teleop.retarget import Retargeter
from thenar.teleop.tracker import ThumbTracker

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
