"""Guesses the units of a mesh or a scan, since their files seldom state them."""

from thenar.core.arrays import Array

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
MILLIMETRES_FROM = 5.0
"""A mesh at least this long in its own units is taken to be in millimetres, and not metres."""


def chosen_units(units: str | None, length: float) -> tuple[str, list[str]]:
    """Return `units`, or else a guess from `length` in the file's units and a note that says so."""
    if units is not None:
        return units, []
    units, name = ("mm", "millimetres") if length >= MILLIMETRES_FROM else ("m", "metres")
    return units, [f"Guessed that the units are {name}; --units or units= overrides that."]


def format_millimetres(metres: Array) -> str:
    """Format lengths as millimetres, such as "40 × 40 × 12.5"."""
    return " × ".join(f"{1000 * side:.4g}" for side in metres)


def suggest_units(extent: Array, tried: str, shortest: float, longest: float) -> str:
    """Suggest the units in which a file's `extent` would be `shortest` to `longest` metres."""
    fitting = [
        f"--units {name} makes it {format_millimetres(extent * scale)} mm"
        for name, scale in UNITS.items()
        if name != tried and shortest <= extent.max() * scale <= longest
    ]
    return f"{', and '.join(fitting)}." if fitting else "If the units are wrong, give --units."
