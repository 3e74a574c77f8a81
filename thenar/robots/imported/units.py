"""Detects a model's unit of length, and converts the model to metres."""

from dataclasses import replace

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.formats.model import Model, ModelBody, ModelInertial, ModelShape, ModelSite
from thenar.robots.imported.bodies import Bodies
from thenar.robots.imported.notes import Notes

# Each unit's name, its metres, and the least that a finger bone measures in it. Real bones are 15
# to 60 mm long.
_UNITS = (("millimetres", 0.001, 8.0), ("centimetres", 0.01, 1.8), ("inches", 0.0254, 0.6))
_ODD_MESH = 150.0
"""A mesh that is this many times longer or shorter than a bone is in another unit."""


def metres_per_unit(model: Model, notes: Notes) -> float:
    bone = _usual_bone(model)
    for name, metres, least in _UNITS:
        if bone >= least:
            notes.add(
                f"Its joints are about {bone:.3g} apart, so its lengths were taken as {name}."
            )
            return metres
    return 1.0


def in_metres(model: Model, scale: float, notes: Notes) -> Model:
    """Multiplies every length by `scale`, and rescales meshes that are still 1000 times off."""
    bone = scale * _usual_bone(model)
    sliding = {b.joint.name for b in model.bodies if b.joint and b.joint.kind == "prismatic"}
    sizes = [scale * _size(s) for b in model.bodies for s in (*b.visuals, *b.collisions)]
    all_tiny = bool(sizes) and np.percentile(sizes, 75) < bone / _ODD_MESH

    def unit_of(joint: str) -> float:
        return scale if joint in sliding else 1.0

    def shape(old: ModelShape, body: str) -> ModelShape:
        size, vertices = scale * _size(old), scale * old.vertices
        factor = 0.001 if size > _ODD_MESH * bone else 1000 if all_tiny else 1
        if old.kind == "mesh" and bone and factor != 1:
            notes.add(f"Meshes in another unit than the joints were scaled by {factor:g}", body)
            vertices = scale * old.origin + factor * (vertices - scale * old.origin)
        return replace(old, vertices=vertices)

    def body(old: ModelBody) -> ModelBody:
        pose, joint, inertial = old.pose.copy(), old.joint, old.inertial
        pose[:3, 3] *= scale
        if joint and joint.name in sliding:
            joint = replace(
                joint,
                limits=_times(joint.limits, scale),
                velocity=joint.velocity and scale * joint.velocity,
                reference=scale * joint.reference,
            )
        if inertial:
            inertial = ModelInertial(
                inertial.mass, scale * inertial.centre, scale**2 * inertial.inertia
            )
        visuals, collisions = (
            tuple(shape(each, old.name) for each in shapes)
            for shapes in (old.visuals, old.collisions)
        )
        return ModelBody(old.name, old.parent, pose, joint, inertial, visuals, collisions)

    def site(old: ModelSite) -> ModelSite:
        return replace(old, xyz=scale * old.xyz)

    return replace(
        model,
        bodies=tuple(map(body, model.bodies)),
        sites=tuple(map(site, model.sites)),
        loops=tuple(replace(k, first=site(k.first), second=site(k.second)) for k in model.loops),
        mimics=tuple(
            replace(
                each,
                ratio=each.ratio * unit_of(each.follower) / unit_of(each.leader),
                offset=each.offset * unit_of(each.follower),
            )
            for each in model.mimics
        ),
        tendons=tuple(
            replace(each, weights=tuple((j, w / unit_of(j)) for j, w in each.weights))
            for each in model.tendons
        ),
        actuators=model.actuators
        and tuple(
            replace(each, limits=_times(each.limits, unit_of(each.joint or "")))
            for each in model.actuators
        ),
    )


def _times(limits: tuple[float, float] | None, scale: float) -> tuple[float, float] | None:
    return limits and (scale * limits[0], scale * limits[1])


def _size(shape: ModelShape) -> float:
    return float(np.ptp(shape.vertices, axis=0).max()) if len(shape.vertices) else 0.0


def _usual_bone(model: Model) -> float:
    """Returns the typical distance between consecutive joints, ignoring those that coincide."""
    bodies = Bodies(model).all
    lengths: Array = np.array(
        [np.linalg.norm(each.pose[:3, 3]) for each in bodies if each.parent and each.parent.joint]
    )
    apart = lengths[lengths > 0.02 * np.percentile(lengths, 90)] if len(lengths) else lengths
    return float(np.percentile(apart, 60)) if len(apart) else 0.0
