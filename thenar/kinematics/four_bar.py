"""The linkage between a person's thumb and the tracker's flexion potentiometer."""

import math


def four_bar_angle(pot: float, ground: float, crank: float, coupler: float, rocker: float) -> float:
    """Equation 2: α for the potentiometer's angle, or NaN where links g, b, f and a cannot close.

    The printed first term is an arccos, which is wrong where the potentiometer's angle is negative.
    """
    x, y = ground + crank * math.cos(pot), crank * math.sin(pot)
    diagonal = math.hypot(x, y)
    cosine = (rocker**2 + diagonal**2 - coupler**2) / (2 * rocker * diagonal)
    return math.atan2(y, x) + math.acos(cosine) if abs(cosine) <= 1 else math.nan
