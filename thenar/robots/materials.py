"""The materials of parts. Densities and friction are assumed: no printed hand was weighed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Material:
    name: str
    colour: tuple[float, float, float]
    density: float
    """kg/m³, averaged over the part."""
    friction: float
    """The coefficient against an object whose own is 1. PyBullet multiplies the two."""


# PLA is 1240 kg/m³. Walls around the paper's 25% infill leave about half of that in a small part,
# and a fifth in a hollow shell.
PLA = Material("pla", (0.95, 0.93, 0.88), 600.0, 0.5)
PLA_SHELL = Material("pla_shell", (0.95, 0.93, 0.88), 260.0, 0.5)
PLA_DARK = Material("pla_dark", (0.27, 0.29, 0.33), 600.0, 0.5)
PLA_ORANGE = Material("pla_orange", (0.98, 0.56, 0.18), 1240.0, 0.5)
RUBBER = Material("rubber", (0.13, 0.58, 0.62), 700.0, 1.0)
STEEL = Material("steel", (0.70, 0.72, 0.75), 7850.0, 0.3)
ALUMINIUM = Material("aluminium", (0.78, 0.80, 0.83), 2700.0, 0.3)
