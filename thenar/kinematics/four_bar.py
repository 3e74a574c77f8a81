"""The linkage between a person's thumb and the tracker's flexion potentiometer."""

import math


def four_bar_angle(pot: float, ground: float, crank: float, coupler: float, rocker: float) -> float:
    """Equation 2: the angle α for the potentiometer's angle `pot`, both in radians.

    The other arguments are the lengths of the paper's links g, b, f and a. The result is NaN if the
    linkage cannot close. The paper prints the first term as an arccos, which is wrong for a
    negative potentiometer angle.
    """
    x, y = ground + crank * math.cos(pot), crank * math.sin(pot)
    diagonal = math.hypot(x, y)
    cosine = (rocker**2 + diagonal**2 - coupler**2) / (2 * rocker * diagonal)
    return math.atan2(y, x) + math.acos(cosine) if abs(cosine) <= 1 else math.nan
