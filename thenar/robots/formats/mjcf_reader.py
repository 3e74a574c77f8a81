"""Reads the bodies, joints and geoms of an MJCF file, as MuJoCo compiles them."""

import xml.etree.ElementTree as ET
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, vector
from thenar.core.errors import FileError
from thenar.robots.formats.mjcf_constraints import (
    Names,
    read_actuators,
    read_equalities,
    read_tendons,
    rotation,
    span,
)
from thenar.robots.formats.mjcf_files import compile_mjcf
from thenar.robots.formats.model import (
    JointKind,
    Model,
    ModelBody,
    ModelInertial,
    ModelJoint,
    ModelShape,
    ModelSite,
    ShapeKind,
)
from thenar.robots.formats.shapes import count_shape, placed, primitive
from thenar.robots.formats.sources import SourceFiles, unused

_JOINT_KINDS: tuple[JointKind, ...] = ("free", "ball", "prismatic", "revolute")  # mjtJoint
_GEOM_KINDS: dict[int, ShapeKind] = {  # mjtGeom
    2: "sphere",
    3: "capsule",
    4: "ellipsoid",
    5: "cylinder",
    6: "box",
    7: "mesh",
}
_WRAPPED_GEOMS = (4, 5)  # mjtWrap
_DEFAULT_RGBA = (0.5, 0.5, 0.5, 1.0)


def read_mjcf(root: ET.Element, sources: SourceFiles) -> Model:
    """Reads a `<mujoco>` element. The model's root is the world body."""
    model, original_meshes = compile_mjcf(root, sources)
    if model.nbody == 1:
        raise FileError(f"{sources.model}: has no <body>. Is it a part that another file includes?")
    names = Names(model)
    tendons = read_tendons(model, names, sources)
    actuators = read_actuators(model, names, sources)
    mimics, loops, held = read_equalities(model, names, tendons, actuators, sources)
    bodies: list[ModelBody] = []
    taken = set(names.bodies)
    for index in range(model.nbody):
        *above, body = _chain(model, index, names, held, taken)
        visuals, collisions = _shapes(model, index, body.name, original_meshes, sources)
        bodies += [*above, replace(body, visuals=visuals, collisions=collisions)]
    return Model(
        root.get("model") or sources.model.stem,
        tuple(bodies),
        sites=tuple(
            ModelSite(name, names.bodies[body], np.array(xyz))
            for name, body, xyz in zip(names.sites, model.site_bodyid, model.site_pos, strict=True)
        ),
        mimics=mimics,
        tendons=tendons,
        actuators=actuators or None,
        loops=loops,
        excluded=tuple(
            (names.bodies[signature >> 16], names.bodies[signature & 0xFFFF])
            for signature in model.exclude_signature
        ),
    )


def _transform(position: Array, turn: Array | None = None) -> Array:
    pose = np.eye(4)
    pose[:3, 3] = position
    if turn is not None:
        pose[:3, :3] = turn
    return pose


def _chain(
    model: Any, index: int, names: Names, held: dict[str, float], taken: set[str]
) -> list[ModelBody]:
    """Splits a MuJoCo body into one body for each joint, placed at that joint's anchor.

    The last in the chain has the name and frame of the original.
    """
    name = names.bodies[index]
    parent = names.bodies[model.body_parentid[index]] if index else None
    pose = _transform(model.body_pos[index], rotation(model.body_quat[index]))
    chain: list[ModelBody] = []
    for number in range(model.body_jntnum[index]):
        joint = _joint(model, which := model.body_jntadr[index] + number, names)
        if joint.name in held:
            joint = replace(joint, limits=(held[joint.name], held[joint.name]))
        anchor = model.jnt_pos[which] * (joint.kind in ("revolute", "ball"))
        back = -joint.reference * joint.axis
        if joint.kind == "prismatic":
            to_zero = _transform(back)
        else:
            to_zero = _transform(anchor, Rotation.from_rotvec(back).as_matrix())
        taken.add(link := unused(f"{name}_{joint.name}", taken))
        chain.append(ModelBody(link, parent, pose @ to_zero, joint))
        parent, pose = link, _transform(-anchor)
    body = ModelBody(name, parent, pose)
    if chain and not pose[:3, 3].any():
        body = replace(chain.pop(), name=name)
    inertial = None
    if model.body_mass[index] > 0:
        axes = rotation(model.body_iquat[index])
        inertia = axes @ np.diag(model.body_inertia[index]) @ axes.T
        inertial = ModelInertial(
            float(model.body_mass[index]), np.array(model.body_ipos[index]), inertia
        )
    return [*chain, replace(body, inertial=inertial)]


def _joint(model: Any, index: int, names: Names) -> ModelJoint:
    kind = _JOINT_KINDS[model.jnt_type[index]]
    dof, position = model.jnt_dofadr[index], model.jnt_qposadr[index]
    scalar = kind in ("revolute", "prismatic")
    force = span(model.jnt_actfrclimited[index], model.jnt_actfrcrange[index])
    return ModelJoint(
        names.joints[index],
        kind,
        np.array(model.jnt_axis[index]),
        span(model.jnt_limited[index], model.jnt_range[index]),
        effort=max(map(abs, force)) if force else None,
        damping=float(model.dof_damping[dof]),
        friction=float(model.dof_frictionloss[dof]),
        armature=float(model.dof_armature[dof]),
        stiffness=float(model.jnt_stiffness[index]),
        spring_rest=float(model.qpos_spring[position]) if scalar else 0.0,
        reference=float(model.qpos0[position]) if scalar else 0.0,
    )


def _shapes(
    model: Any, body: int, name: str, original_meshes: dict[int, ModelShape], sources: SourceFiles
) -> tuple[tuple[ModelShape, ...], tuple[ModelShape, ...]]:
    """Returns a body's visual and collision shapes. Floors and tendon guides are left out."""
    visuals, collisions = list[ModelShape](), list[ModelShape]()
    pulleys = model.wrap_objid[np.isin(model.wrap_type, _WRAPPED_GEOMS)]
    for geom in range(
        model.body_geomadr[body], model.body_geomadr[body] + model.body_geomnum[body]
    ):
        if (kind := _GEOM_KINDS.get(int(model.geom_type[geom]))) is None:
            continue
        size = np.array(model.geom_size[geom])
        if kind == "mesh":
            shape = _mesh(model, int(model.geom_dataid[geom]), original_meshes)
        elif kind in ("box", "ellipsoid"):
            shape = primitive(kind, size)
        else:
            shape = primitive(kind, size[[0, 0, 0 if kind == "sphere" else 1]])
        count_shape(shape, sources)
        rgba = model.geom_rgba[geom]
        if model.geom_matid[geom] >= 0 and np.allclose(rgba, _DEFAULT_RGBA):
            rgba = model.mat_rgba[model.geom_matid[geom]]
        if not np.allclose(rgba, _DEFAULT_RGBA):
            shape = replace(shape, colour=vector(np.clip(np.nan_to_num(rgba[:3]), 0, 1)))
        shape = placed(shape, _transform(model.geom_pos[geom], rotation(model.geom_quat[geom])))
        paired = geom in model.pair_geom1 or geom in model.pair_geom2
        if model.geom_contype[geom] or model.geom_conaffinity[geom] or paired:
            collisions.append(shape)
        elif geom in pulleys:
            continue
        elif rgba[3] > 0:
            visuals.append(shape)
        else:
            sources.note("Fully transparent shapes are left out of", name)
    return tuple(visuals), tuple(collisions)


def _mesh(model: Any, mesh: int, original_meshes: dict[int, ModelShape]) -> ModelShape:
    """Returns a mesh in the frame that MuJoCo compiles it to, which its geoms' poses assume."""
    if mesh in original_meshes:
        frame = _transform(model.mesh_pos[mesh], rotation(model.mesh_quat[mesh]))
        scale = np.diag([*model.mesh_scale[mesh], 1.0])
        return placed(original_meshes[mesh], np.linalg.inv(frame) @ scale)
    vertices = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
    faces = model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]]
    return ModelShape(vertices.astype(np.float64), faces.astype(np.intp))
