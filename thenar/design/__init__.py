"""Mechanism design: measuring a workspace, and finding the dimensions that give the best one."""

from thenar.design.hands import HeldBall
from thenar.design.linkages import FiveBar, Scara
from thenar.design.mechanism import Mechanism
from thenar.design.montecarlo import Workspace, workspace
from thenar.design.platforms import PlatformRange
from thenar.design.synthesis import Design, Problem, synthesize

__all__ = [
    "Design",
    "FiveBar",
    "HeldBall",
    "Mechanism",
    "PlatformRange",
    "Problem",
    "Scara",
    "Workspace",
    "synthesize",
    "workspace",
]
