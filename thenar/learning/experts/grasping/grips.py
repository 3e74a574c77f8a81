"""Grips that fit an object, found by closing a free hand's fingers on its surface."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from thenar.core.arrays import Array, Indices, Mask, unit
from thenar.envs.grasp import LIFT
from thenar.learning.experts.grasping.arm import Arm, PalmOrientation
from thenar.learning.experts.grasping.target import Target
from thenar.robots.hand_model import HandModel

STEPS = 32
"""Number of closures at which each digit is tested."""
CLEARANCE = 0.005
"""Metres between the opened hand and the object, on the way down."""
SCRAPE = 0.0015
"""Metres by which a free fingertip may dip under the table's top. A real one slides on it."""
TRIPODS_FIRST = 7
MAX_GRIPS = 70
"""No more headings are searched once this many grips have been found."""
POWER_WIDTH, POWER_LENGTH, POWER_ALONE = 0.03, 0.09, 0.06
"""In metres: a power grip needs both this width and this length, or the width `POWER_ALONE`."""
HEAVY_PITCH = np.radians(10.0)
"""Largest pitch for heavy objects. Beyond it, no grip held a hammer in hundreds of rollouts."""

_FORWARD = np.arange(-0.02, 0.031, 0.01)
_SIDEWAYS, _WIDER = np.array([-0.008, 0.004]), np.array([0.002, 0.016])
_HEIGHTS = np.linspace(0, 1, 10) ** 1.3


@dataclass(frozen=True, eq=False)
class Grip:
    """A candidate grip. `opened`, `ready` and `touching` are the hand's actuator positions."""

    kind: str
    """Either "power", with all the digits that reach, or "precision", with the first three."""
    orientation: PalmOrientation
    origin: Array
    opened: Array
    ready: Array
    """Just short of `touching`. Fingers reach deeper when open, so the hand sinks as they close."""
    touching: Array
    used: Array
    """Mask (5,) that is 1 for each digit that squeezes."""
    score: float


def grip_kind(target: Target) -> str:
    widths = [target.width(heading) for heading in np.linspace(0, np.pi, 18)]
    narrow, long = min(widths), max(widths)
    bulky = narrow >= POWER_ALONE or (narrow >= POWER_WIDTH and long >= POWER_LENGTH)
    return "power" if bulky else "precision"


class GripFinder:
    def __init__(self, model: HandModel, arm: Arm) -> None:
        self._model, self._arm = model, arm
        self._spheres, self._radii = model.collision_spheres(
            model.gripping(np.linspace([0] * 5, 1, STEPS))
        )
        self._palm, self._palm_radii = model.palm_spheres()

    def __call__(self, target: Target) -> list[Grip]:
        """Returns the best few grips for each palm orientation searched, best first."""
        kind = grip_kind(target)
        headings = {orientation.heading for orientation in self._arm.orientations}
        grips: list[Grip] = []
        # Prefer closing across the object's narrowest width, and then the smallest turn.
        for heading in sorted(headings, key=lambda h: target.width(h) + 0.004 * abs(h)):
            orientations = (a for a in self._arm.orientations if a.heading == heading)
            grips += [
                grip for orientation in orientations for grip in self._at(orientation, target, kind)
            ]
            if len(grips) >= MAX_GRIPS:
                break
        grips.sort(key=lambda grip: -grip.score)
        if kind == "precision" and max(map(target.width, headings)) >= POWER_LENGTH:
            # A long object swings about a two-finger pinch, too slowly for a rollout to show.
            tripods = [grip for grip in grips if grip.used.sum() > 2][:TRIPODS_FIRST]
            grips = tripods + [grip for grip in grips if grip not in tripods]
        return grips

    def from_every_side(self, target: Target) -> list[Grip]:
        """Returns the best power grips at every heading, best first."""
        level = [each for each in self._arm.orientations if abs(each.pitch) < HEAVY_PITCH]
        by_orientation = (self._at(each, target, "power", _WIDER) for each in level)
        return sorted(
            (grip for grips in by_orientation for grip in grips), key=lambda grip: -grip.score
        )

    def _at(
        self, orientation: PalmOrientation, target: Target, kind: str, sideways: Array = _SIDEWAYS
    ) -> list[Grip]:
        spheres = self._spheres @ orientation.rotation.T  # (step, digit, sphere, xyz)
        lowest = (spheres[..., 2] - self._radii).min(axis=-1)
        origins = self._origins(orientation, target, float(lowest[2 * STEPS // 3, 0]), sideways)
        palm = origins[:, None] + self._palm @ orientation.rotation.T
        origins = origins[
            (target.distance(palm, descending=True) > self._palm_radii + 0.002).all(-1)
        ]
        if not len(origins):
            return []
        placed = origins[:, None, None, None] + spheres
        gaps = target.distance(placed) - self._radii
        on_the_way = (target.distance(placed, descending=True) - self._radii).min(axis=-1)
        touch = _first(gaps.min(axis=-1) < 0)
        opened = _first(on_the_way < CLEARANCE) - 1
        steps = np.arange(STEPS)[:, None]
        swept = (steps >= touch[:, None] - 1) & (steps <= touch[:, None])
        scrapes = (swept & (origins[:, 2, None, None] + lowest < target.table - SCRAPE)).any(1)
        used = (touch < STEPS) & ~scrapes & self._model.present
        used[:, 3:] &= kind == "power"
        fits = (opened >= 0).all(axis=1) & used[:, 0] & used[:, 1:3].any(axis=1)

        row, digit = np.arange(len(origins))[:, None], np.arange(5)
        touch = touch.clip(0, STEPS - 1)
        sphere = gaps[row, touch, digit].argmin(axis=-1)
        centres = placed[row, touch, digit, sphere]
        normals = target.normals(centres)
        scores = _score(
            centres - self._radii[digit, sphere, None] * normals - target.position, normals, used
        )
        best = [index for index in np.argsort(-scores) if fits[index]][:2]
        return [
            Grip(
                kind,
                orientation,
                origins[index],
                self._pose(opened[index] * used[index]),
                self._pose(np.maximum(touch - 1, opened)[index] * used[index]),
                self._pose(touch[index] * used[index]),
                used[index].astype(float),
                float(scores[index]),
            )
            for index in best
        ]

    def _origins(
        self, orientation: PalmOrientation, target: Target, thumb_depth: float, sideways: Array
    ) -> Array:
        """Places for the palm around the object, from which the platform can also lift it."""
        cos, sin = np.cos(orientation.heading), np.sin(orientation.heading)
        side = np.sign(self._arm.centre[1])
        across = np.array(list(product(_FORWARD, side * sideways))) @ [[cos, sin], [-sin, cos]]
        positions = target.position[:2] + across - (orientation.rotation @ self._arm.centre)[:2]
        rises = _HEIGHTS * (np.ptp(target.points[:, 2]) + 0.01)
        heights = target.table - thumb_depth - 0.007 + rises
        origins = np.array([(*spot, height) for spot in positions for height in heights])
        raised = origins + np.array([0, 0, LIFT + 0.012])
        return np.asarray(
            origins[
                self._arm.reaches(orientation, origins) & self._arm.reaches(orientation, raised)
            ]
        )

    def _pose(self, steps: Indices) -> Array:
        return self._model.gripping(steps / (STEPS - 1))


def _first(flags: Mask) -> Indices:
    """The first step (axis 1) that is flagged, or `STEPS`."""
    return np.where(flags.any(axis=1), flags.argmax(axis=1), STEPS)


def _score(points: Array, normals: Array, used: Mask) -> Array:
    """Scores grips: many fingers opposing the thumb, low on the object and across its centre."""
    weights = used[:, 1:, None] / np.maximum(used[:, 1:].sum(axis=1), 1)[:, None, None]
    fingers, facing = (points[:, 1:] * weights).sum(axis=1), (normals[:, 1:] * weights).sum(axis=1)
    axis = unit(fingers - points[:, 0])
    opposed = np.minimum(-(normals[:, 0] * axis).sum(axis=-1), (facing * axis).sum(axis=-1))
    on_top = np.maximum(normals[:, 0, 2], -0.1) + np.maximum(facing[:, 2], -0.1)
    off_centre = np.abs(np.cross(points[:, 0], axis)[:, 2])
    return np.asarray(opposed - 0.7 * on_top - off_centre / 0.04 + 0.15 * used.sum(axis=1))
