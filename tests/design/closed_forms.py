import numpy as np


def lens(a, b, d):
    """The area that two discs share."""
    if d >= a + b or min(a, b) == 0:
        return 0.0
    if d <= abs(a - b):
        return np.pi * min(a, b) ** 2
    halves = [np.arccos((d**2 + r**2 - other**2) / (2 * d * r)) for r, other in ((a, b), (b, a))]
    return sum(r**2 * (half - np.sin(2 * half) / 2) for r, half in zip((a, b), halves, strict=True))


def five_bar_area(d, l1, l2, l3, l4):
    left, right, holes = l1 + l2, l3 + l4, (abs(l1 - l2), abs(l3 - l4))
    return (
        lens(left, right, d) - lens(holes[0], right, d) - lens(left, holes[1], d) + lens(*holes, d)
    )
