"""Builds an `ImportedHand` from a model and its robot file's settings."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from msgspec import structs

from thenar.contact import hulls
from thenar.core.arrays import Array, vector
from thenar.robots.anatomy import Anatomy
from thenar.robots.assembly import Joint, Link, Part, Point
from thenar.robots.description import ImportedHand
from thenar.robots.formats.model import Model
from thenar.robots.imported import actuation, layout, units
from thenar.robots.imported.bodies import Bodies
from thenar.robots.imported.frames import moved, reframed, reframed_anatomy
from thenar.robots.imported.landmarks import hand_landmarks
from thenar.robots.imported.link_axes import link_axes
from thenar.robots.imported.masses import (
    TOKEN_INERTIAL,
    hull_inertial,
    kilograms_per_unit,
    placeholders,
)
from thenar.robots.imported.notes import Notes
from thenar.robots.imported.point_kinematics import PointKinematics
from thenar.robots.imported.poses import DigitModel, PoseSolver
from thenar.robots.imported.settings import ActuatorSettings, HandSettings, SettingError
from thenar.robots.imported.skeleton import Skeleton, with_homes
from thenar.robots.imported.solid_links import (
    excluded_pairs,
    hand_members,
    pieces_of,
    solid_link,
    with_pieces,
)
from thenar.robots.imported.spheres import (
    digit_capsules,
    palm_capsules,
    surface_points,
    with_margins,
)
from thenar.robots.imported.structure import find_structure
from thenar.robots.imported.survey import Survey
from thenar.robots.materials import PLA
from thenar.robots.servos import Servo
from thenar.robots.solids import HULL_MARGIN, Hull, Surface

PRINTED_REACH = 0.22
"""Metres from the printed hand's wrist to its middle fingertip."""


def build_hand(
    model: Model, stated: HandSettings, servo: Servo | None
) -> tuple[ImportedHand, HandSettings]:
    """Returns the hand, with no digest yet, and the settings with every guess filled in.

    `servo` drives each actuator that names none of its own. If it is None, the model's efforts and
    speeds are used.
    """
    notes = Notes(model.notes)
    metres = stated.metres_per_unit or units.metres_per_unit(model, notes)
    bodies = Bodies(units.in_metres(model, metres, notes))
    skeleton = Skeleton(bodies, find_structure(bodies, stated, notes), stated, notes)
    actuator_settings = [
        stated.actuators.get(each.name, ActuatorSettings()) for each in skeleton.drives.actuators
    ]
    opened = _stated_pose(
        skeleton, actuator_settings, "open", lambda: layout.open_pose(skeleton, notes)
    )

    members = hand_members(skeleton, notes)
    model_links = [link for each in members.values() for link, _ in each]
    kilograms = stated.kilograms_per_unit or kilograms_per_unit(model_links, notes)
    placeholder_links = placeholders(model_links, notes)
    for group in members.values():
        group[:] = [
            (replace(k, inertial=None) if k.name in placeholder_links else k, at) for k, at in group
        ]
    tips = {skeleton.names[branch.steps[-1].body] for branch in skeleton.structure.branches}
    rods = skeleton.rods()
    links = [
        solid_link(
            k, members.get(k.name, []), kilograms, notes, tip=k.name in tips, rod=k.name in rods
        )
        for k in skeleton.assembly.links
    ]
    survey = Survey(skeleton, links, opened, stated, notes)
    links = [_with_fallback_shape(link, survey, notes) for link in links]
    changes = link_axes(skeleton, survey, opened)
    pose_solver = _pose_solver(skeleton, survey, changes, opened)
    closed = _stated_pose(skeleton, actuator_settings, "closed", pose_solver.closed)
    anatomy = _anatomy(survey, links, pose_solver, closed)
    for digit, bends in zip(anatomy.digits, anatomy.bends, strict=False):
        if not bends.any():
            notes.add("Check `open` and `closed`, which hardly differ for", digit.name)

    weights = actuation.gravity_loads(skeleton, links, opened)
    for k, (each, unit_) in enumerate(zip(actuator_settings, skeleton.units.tolist(), strict=True)):
        ends = np.array([skeleton.low[k], skeleton.high[k], opened[k], closed[k]]) / unit_
        low, high, start, end = (ends.round(2) + 0.0).tolist()
        actuator_settings[k] = structs.replace(each, limits=(low, high), open=start, closed=end)
        if not servo or unit_ < 0.01:
            actuator_settings[k] = actuation.with_ratings(
                skeleton, k, actuator_settings[k], float(weights[k]), notes
            )
    if any(
        b.joint and (b.joint.damping or b.joint.friction or b.joint.stiffness) for b in bodies.all
    ):
        notes.add("Its joints' damping, friction and springs gave way to the servo model's own.")
    assembly = replace(
        skeleton.assembly,
        links=tuple(with_homes(links, skeleton.homes_at(opened))),
        landmarks=hand_landmarks(survey.heel, survey.landmarks),
        overlapping=excluded_pairs(skeleton, links, survey.digits, survey.frames, notes),
    )
    in_digits = np.any([limb.moves for limb in survey.limbs], axis=0)
    assembly = reframed(
        actuation.with_servos(assembly, actuator_settings, weights, in_digits, servo), changes
    )
    assembly = replace(assembly, links=(*assembly.links, *_tip_links(skeleton, survey, changes)))
    settings = structs.replace(
        stated,
        side=survey.side,
        metres_per_unit=metres,
        kilograms_per_unit=kilograms,
        palm=survey.palm,
        digits=survey.settings,
        actuators={
            d.name: each
            for d, each in zip(skeleton.drives.actuators, actuator_settings, strict=True)
        },
    )
    anatomy = reframed_anatomy(anatomy, changes)
    return ImportedHand("", survey.side, assembly, anatomy, notes.sentences()), settings


def _stated_pose(
    skeleton: Skeleton, settings: list[ActuatorSettings], key: str, guess: Callable[[], Array]
) -> Array:
    """Returns the "open" or "closed" pose from the settings, and guesses any missing values."""
    values = np.array([getattr(each, key) for each in settings], dtype=float)
    if (missing := np.isnan(values)).any():
        values = np.where(missing, (guess() / skeleton.units).round(2), values)
    pose = (values * skeleton.units).clip(skeleton.low, skeleton.high)
    for k in np.flatnonzero(np.abs(pose / skeleton.units - values) > 0.5).tolist():
        name = skeleton.drives.actuators[k].name
        raise SettingError(("actuators", name, key), f"{name}'s `{key}` is beyond its limits")
    return np.asarray(pose + 0.0)


def _with_fallback_shape(link: Link, survey: Survey, notes: Notes) -> Link:
    """Gives a phalanx that has no shape the convex hull of its collision spheres."""
    balls = [sphere for digit in survey.spheres for sphere in digit if sphere.link == link.name]
    if link.collider or not balls:
        return link
    notes.add("Phalanges with no shape at all were given a rounded one", link.name)
    around = hulls.sphere_points(42)
    points, core = (
        np.concatenate([ball.start + (ball.radius - inset) * around for ball in balls])
        for inset in (0, min(HULL_MARGIN, balls[0].radius / 2))
    )
    parts = (Part(Surface(*hulls.triangles(points)), PLA),)
    return replace(
        with_pieces(link, [Hull(points, core)]),
        parts=parts,
        inertial=hull_inertial(points) if link.inertial == TOKEN_INERTIAL else link.inertial,
    )


def _pose_solver(
    skeleton: Skeleton, survey: Survey, changes: dict[str, Array], opened: Array
) -> PoseSolver:
    digits = []
    for limb, points, spheres in zip(survey.limbs, survey.landmarks, survey.spheres, strict=True):
        tip = spheres[-1]
        pad = Point(tip.link, vector(tip.start + changes[tip.link][0, :3]))
        track = PointKinematics(skeleton.robot, [*points, Point(tip.link, tip.start), pad])

        def in_palm(pose: Array, track: PointKinematics = track) -> Array:
            return moved(survey.to_palm, track(pose))

        digits.append(DigitModel(in_palm, limb.moves, tip.radius))
    return PoseSolver(digits, opened, skeleton.low, skeleton.high)


def _anatomy(survey: Survey, links: list[Link], pose_solver: PoseSolver, closed: Array) -> Anatomy:
    grip, centre = pose_solver.grip()
    curling = np.abs(closed - pose_solver.opened) > 0.15 * (pose_solver.high - pose_solver.low)
    bends = np.zeros((5, len(closed)), bool)
    bends[: len(survey.limbs)] = [limb.moves & curling for limb in survey.limbs]
    in_digits = {link for digit in survey.digits for link in digit.links}
    palm = [link for link in links if link.name not in in_digits and link.collider]
    capsules = [each for digit in survey.spheres for each in digit_capsules(digit)]
    capsules += [c for k in palm for piece in pieces_of(k) for c in palm_capsules(k.name, piece)]
    reach = max(digit.points(pose_solver.opened)[3, 2] for digit in pose_solver.digits)
    return Anatomy(
        tuple(survey.digits),
        bends,
        pose_solver.opened,
        closed,
        grip,
        vector(centre),
        tuple(
            with_margins(capsules, {link.name: surface_points(pieces_of(link)) for link in links})
        ),
        tuple(link.name for link in palm),
        tuple(sphere for digit in survey.spheres for sphere in digit),
        round(float(reach) / PRINTED_REACH, 3),
    )


def _tip_links(skeleton: Skeleton, survey: Survey, changes: dict[str, Array]) -> list[Link]:
    """Returns a fixed link for each fingertip that the model names, so its pose can be queried."""
    links, taken = [], {*skeleton.robot.link_columns}
    for limb in survey.limbs:
        body, pose = skeleton.bodies.frame(name := limb.branch.tip, ())
        if name != body.name and name not in taken and not skeleton.reserves(name):
            parent = skeleton.names[body]
            xyz = vector(moved(changes[parent], pose[:3, 3]))
            links.append(
                Link(
                    name, Joint(f"{name}/fixed", parent, "fixed", xyz), (), inertial=TOKEN_INERTIAL
                )
            )
    return links
