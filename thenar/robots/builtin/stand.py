"""A stand that holds a forearm on its back, so that the palm faces up."""

import numpy as np

from thenar.robots.assembly import Joint, Link, Part
from thenar.robots.dimensions import Stand
from thenar.robots.materials import ALUMINIUM
from thenar.robots.solids import Rod

HEIGHT, SETBACK = 0.15, 0.26
"""The z and x of the forearm's elbow end, in metres. They put the hand near x = 0."""


def build_stand(stand: Stand) -> tuple[Joint, Link]:
    """Returns the forearm's joint and the stand, which is the root link. Fingers point to −x."""
    post = SETBACK + 0.012
    bars = Rod((post, 0, 0), (post, 0, 0.012), 0.06), Rod((post, 0, 0), (post, 0, HEIGHT), 0.012)
    pitch = float(np.radians(-90 - stand.dip_deg))
    joint = Joint("forearm_mount", "frame", "fixed", (SETBACK, 0, HEIGHT), (0, pitch, 0))
    return joint, Link("frame", None, tuple(Part(bar, ALUMINIUM) for bar in bars))
