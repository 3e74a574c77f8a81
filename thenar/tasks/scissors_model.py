"""A pair of scissors and the sheet that it cuts. Every size here is assumed.

In their frame the hinge is z and the blades point along +x. The fingers' loop is towards +y and
the thumb's towards −y. The hinge's angle is zero at the handover, and negative when closed.
"""

from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Vector, vector
from thenar.robots.assembly import Joint, Link, Part
from thenar.robots.materials import PLA_ORANGE, STEEL
from thenar.robots.solids import Rod, RoundedHull
from thenar.sim import World
from thenar.sim.shapes import Box, Hinged
from thenar.tasks.handover import Pose

CLOSED, OPEN = np.radians([-9.0, 9.0])
FINGER_LOOP, THUMB_LOOP = np.array([-0.072, 0.026, 0.0]), np.array([-0.068, -0.028, 0.0])
"""The centres of the two loops, in metres."""
FINGER_SPACE, THUMB_SPACE = (0.0125, 0.016), (0.0145, 0.001)
"""The inner radius of a loop's ends, and half the distance between their centres."""
WIRE, BLADE = 0.003, 0.08
"""The radius of a loop's rim, and the length of a blade, in metres."""
EDGE = 0.005
"""The distance from the hinge to the line of a cutting edge, in metres."""
SHEET = (0.16, 0.0004, 0.09)
"""Its length, thickness and width in metres."""
BITE, SLACK, SHUT = 0.001, 0.015, np.radians(0.3)
"""The blades cut within `BITE` metres of the slit's end and `SLACK` metres of the sheet's plane,
as it bends to meet them. They stop cutting `SHUT` radians before they are closed."""


def scissors() -> Hinged:
    """The two halves, on a screw that is the base link."""
    screw = Link("screw", None, (Part(Rod((0, 0, -0.004), (0, 0, 0.004), 0.0035), STEEL),))
    fixed = Joint("rivet", "screw", "fixed")
    hinge = Joint("hinge", "screw", limits=(CLOSED, OPEN))
    halves = (
        _half("fingers", fixed, FINGER_LOOP, FINGER_SPACE),
        _half("thumb", hinge, THUMB_LOOP, THUMB_SPACE),
    )
    return Hinged((screw, *halves))


def _half(name: str, joint: Joint, centre: Array, space: tuple[float, float]) -> Link:
    """One blade, with its shank and its loop. Only the shank and the loop collide."""
    side = float(np.sign(centre[1]))
    turns = np.radians([-90, -54, -18, 18, 54, 90])
    radius = (space[0] + WIRE) / np.cos(np.radians(18))
    end = radius * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]) + (space[1], 0, 0)
    rim = centre + np.concatenate([end, -end, end[:1]])
    depth = np.array([0, 0, 0.002])
    loop = [
        RoundedHull(tuple(vector(at + way * depth) for at in ends for way in (-1, 1)), WIRE)
        for ends in pairwise(rim)
    ]
    shank = RoundedHull(
        (vector(rim[2 if side > 0 else 3]), (-0.012, 0.003 * side, 0)), WIRE + 0.001
    )
    outline = np.array(
        [[-0.014, 0.004, 0], [0, EDGE, 0], [BLADE, 0, 0], [0.04, -0.006, 0], [0, -0.006, 0]]
    )
    turned = Rotation.from_euler("z", side * CLOSED / 2).apply(outline * (1, side, 1))
    blade = RoundedHull(tuple((x, y, side * 0.0012) for x, y, _ in turned.tolist()), 0.0012)
    parts = (*(Part(piece, PLA_ORANGE) for piece in (*loop, shank)), Part(blade, STEEL))
    return Link(f"{name}_half", joint, parts, shank, more_colliders=tuple(loop))


def crossing(angle: float) -> float:
    """Metres from the hinge to where the edges cross, which is where they cut."""
    return float(EDGE / (EDGE / BLADE + np.tan(max(angle - CLOSED, 0.0) / 2)))


class Sheet:
    """A sheet, modelled as a brake on the hinge while the blades cut. Nothing collides with it.

    Args:
        world: The world that holds the scissors.
        pose: The middle of the sheet's near edge. The sheet lies in this frame's x–z plane.
        toughness: Newtons that resist the blades where they cross beyond the slit's end.
        hinge_friction: The hinge's own dry friction, in N·m.
    """

    def __init__(self, world: World, pose: Pose, toughness: float, hinge_friction: float) -> None:
        self._world, (self._edge, self._rotation) = world, pose
        self._toughness, self._friction = toughness, hinge_friction
        self._angle = self._drawn = self.cut = 0.0
        """The slit's length in metres."""
        self._show("sheet", (0, SHEET[0]), SHEET[1:], (0.97, 0.95, 0.8))

    def resist(self) -> None:
        """Sets the hinge's brake and lengthens the slit. Call it after each control step."""
        world = self._world
        position, quaternion = world.pose("scissors")
        angle = world.fixtures.hinge("scissors")
        axis = Rotation.from_quat(quaternion) * Rotation.from_euler("z", angle / 2)
        point = position + axis.apply([crossing(angle), 0, 0])
        along, beside, _ = self._rotation.inv().apply(point - self._edge)
        closing, self._angle = CLOSED + SHUT < angle <= self._angle + 1e-4, angle
        biting = closing and along > self.cut - BITE and abs(beside) < SLACK
        world.fixtures.brake(
            "scissors", self._friction + biting * self._toughness * crossing(angle)
        )
        if biting:
            self.cut = max(self.cut, float(along))
        elif self.cut > self._drawn + BITE:
            name = f"slit_to_{1000 * self.cut:.1f}_mm"
            self._show(name, (self._drawn, self.cut), (0.001, 0.003), (0.1,) * 3)
            self._drawn = self.cut

    def _show(
        self, name: str, span: tuple[float, float], size: tuple[float, ...], colour: Vector
    ) -> None:
        """Draws a box that covers `span` along the sheet, and has `size` on the other two axes."""
        centre = self._edge + self._rotation.apply([np.mean(span), 0, 0])
        box = Box(vector([span[1] - span[0], *size]))
        self._world.add(name, box, centre, self._rotation.as_quat(), colour=colour, solid=False)
