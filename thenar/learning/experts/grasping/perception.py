"""The Grasp expert's model of the object, from the observed state or from a camera's points."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from thenar.contact import hulls
from thenar.core.arrays import Action, Array
from thenar.learning.experts.grasping.completion import completed, largest_cluster, seen_points
from thenar.learning.experts.grasping.target import Target
from thenar.objects.rigid_object import DENSITY, SURFACE_POINTS

Observation = dict[str, Action]

SLAB, OVERLAP = 0.03, 0.005
"""Length of each convex piece of the model, and its overlap with the next, in metres."""
CONVEX = 0.8
"""If the pieces fill this fraction of the object's hull, the hull is used instead."""
STRAYS = 2
"""This many points or fewer are treated as noise."""
FITS, FITTING_SHARE = 0.005, 0.75
"""The previous model is reused if `FITTING_SHARE` of the points lie within `FITS` metres of it."""
HEAVIER, TOWARDS_LOW_END, LOPSIDED = 1.5, 0.5, 0.02
"""Updates to the model after a failed lift.

The mass is multiplied by `HEAVIER`. If the part left on the table is over `LOPSIDED` metres along
the object from the centre of mass, that centre moves `TOWARDS_LOW_END` of the way to it.
"""


class KnownObject:
    """Reads the object from the observation. Under ``sensing="real"`` its pose never updates."""

    def __init__(self) -> None:
        self._first: Action = np.zeros(0, np.float32)

    def look(self, observation: Observation) -> Target | None:
        self._first = observation["object"].copy()
        return Target.observed(observation)

    def below(self, observation: Observation, height: float) -> Array:
        """Returns the object's points (n, 3) known to be under `height` metres above the table."""
        if np.array_equal(observation["object"], self._first):
            return np.zeros((0, 3))
        target = Target.observed(observation)
        return np.asarray(target.points[target.points[:, 2] < target.table + height])

    def failed(self, left: Array) -> None:
        """Does nothing: the observed model needs no correction after a failed lift."""


class SeenObject:
    """Models the object from a camera's points, at first with the uniform density of wood."""

    def __init__(self) -> None:
        self._target: Target | None = None

    def look(self, observation: Observation) -> Target | None:
        """Registers the previous model to the points, or builds a new one.

        None until one is seen.
        """
        *eye, table, count, _ = observation["camera"].tolist()
        points = seen_points(observation["points"], count)
        if not len(cluster := largest_cluster(points)):
            return self._target
        registered = self._target and _registered(self._target, points)
        self._target = registered or _build_model(completed(cluster, table, np.array(eye)), table)
        return self._target

    def below(self, observation: Observation, height: float) -> Array:
        *_, table, count, _ = observation["camera"].tolist()
        points = seen_points(observation["points"], count)
        low = points[points[:, 2] < table + height]
        return np.asarray(low if len(low) > STRAYS else low[:0])

    def failed(self, left: Array) -> None:
        """Updates the mass and its centre from the points `left` on the table by a failed lift."""
        target = self._target
        assert target
        along = np.append(_long_axis(target.points), 0)
        offset = float((left.mean(axis=0) - target.position) @ along)
        shift = TOWARDS_LOW_END * offset * along * (abs(offset) > LOPSIDED)
        surface = target.surface - np.append(target.turn.inv().apply(shift), [0, 0, 0])
        self._target = replace(
            target, position=target.position + shift, surface=surface, mass=HEAVIER * target.mass
        )


def _long_axis(points: Array) -> Array:
    return np.asarray(np.linalg.eigh(np.cov(points[:, :2].T))[1][:, -1])


def _build_model(points: Array, table: float) -> Target:
    # The camera's table margin hides the lowest few millimetres, and a face alone has no volume.
    foot = points[points[:, 2] < points[:, 2].min() + 0.004] * (1, 1, 0) + (0, 0, table)
    points = np.concatenate([points, foot]) + 1e-4 * hulls.sphere_points(len(points) + len(foot))
    along = points[:, :2] @ _long_axis(points)
    count = 2 * int(np.ptp(along) / SLAB) + 3
    middles, step = np.linspace(float(along.min()), float(along.max()), count, retstep=True)
    slabs = [np.abs(along - middle) < step + OVERLAP for middle in middles[1::2]]
    pieces = [points[slab] for slab in slabs if slab.sum() > 8]
    filled = sum(hulls.mass_properties([piece])[0] for piece in pieces) * step / (step + OVERLAP)
    if not pieces or filled > CONVEX * hulls.mass_properties([points])[0]:
        pieces = [points]
    volume, centre, _ = hulls.mass_properties(pieces)
    surface = hulls.surface_points([piece - centre for piece in pieces], SURFACE_POINTS)
    return Target(centre, Rotation.identity(), DENSITY * volume, table, surface)


def _registered(target: Target, points: Array) -> Target | None:
    """Slides and turns `target` on the table to match `points`. Returns None for a poor fit."""

    def gaps(move: Array) -> Array:
        turned = Rotation.from_euler("z", -move[2]).apply(points - target.position - (*move[:2], 0))
        return np.minimum(target.distance(turned + target.position), 0.03)

    move = least_squares(
        lambda move: np.append(gaps(move), 0.3 * move * (1, 1, 0.05)),
        np.full(3, 1e-3),
        loss="soft_l1",
        f_scale=FITS / 2,
        x_scale=(0.01, 0.01, 0.2),
    ).x
    if np.mean(np.abs(gaps(move)) < FITS) < FITTING_SHARE:
        return None
    turn = Rotation.from_euler("z", move[2]) * target.turn
    return replace(target, position=target.position + np.append(move[:2], 0), turn=turn)
