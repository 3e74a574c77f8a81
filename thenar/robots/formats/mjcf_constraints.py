"""Reads the tendons, actuators and equality constraints of a compiled MJCF model."""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array
from thenar.robots.formats.model import Mimic, ModelActuator, ModelLoop, ModelSite, ModelTendon
from thenar.robots.formats.sources import SourceFiles, unused

WELD_SPAN = 0.01
"""A weld is modelled as three point constraints, this far apart in the file's units."""

_STEP = 1e-6
_NOT_READ = "These constraints are not read, so their joints move independently"


class Names:
    """Gives every body, joint, site, tendon and equality a unique name, if the file does not."""

    def __init__(self, model: Any) -> None:
        def named(kind: str, fallbacks: list[str]) -> list[str]:
            names = [getattr(model, kind)(index).name for index in range(len(fallbacks))]
            taken = set(names)
            for index, fallback in enumerate(fallbacks):
                names[index] = names[index] or unused(fallback, taken)
                taken.add(names[index])
            return names

        def numbered(kind: str, count: int) -> list[str]:
            return named(kind, [f"{kind}_{index}" for index in range(count)])

        self.bodies = numbered("body", model.nbody)
        self.joints = named("joint", [f"{self.bodies[body]}_joint" for body in model.jnt_bodyid])
        self.sites = numbered("site", model.nsite)
        self.tendons = numbered("tendon", model.ntendon)
        self.equalities = numbered("equality", model.neq)


def rotation(quaternion: Array) -> Array:
    """Converts a quaternion in MuJoCo's order (w, x, y, z) to a rotation matrix."""
    return np.asarray(Rotation.from_quat(np.array(quaternion), scalar_first=True).as_matrix())


def span(limited: bool, ends: Array) -> tuple[float, float] | None:
    """Returns a MuJoCo range as a tuple, or None if it is unlimited."""
    return (float(ends[0]), float(ends[1])) if limited and np.isfinite(ends).all() else None


def _scalar_joints(model: Any) -> list[int]:
    import mujoco

    kinds = (int(mujoco.mjtJoint.mjJNT_HINGE), int(mujoco.mjtJoint.mjJNT_SLIDE))
    return [joint for joint in range(model.njnt) if model.jnt_type[joint] in kinds]


def read_tendons(model: Any, names: Names, sources: SourceFiles) -> tuple[ModelTendon, ...]:
    """Reads fixed tendons, and linearises spatial ones at the middle of the joints' ranges."""
    import mujoco

    if not model.ntendon:
        return ()
    data = mujoco.MjData(model)

    def lengths(qpos: Array) -> Array:
        data.qpos[:] = qpos
        mujoco.mj_kinematics(model, data)
        mujoco.mj_comPos(model, data)
        mujoco.mj_tendon(model, data)
        return np.array(data.ten_length)

    joints = _scalar_joints(model)
    addresses = model.jnt_qposadr[joints]
    middle = np.array(model.qpos0)
    limited = model.jnt_limited[joints].astype(bool)
    middle[addresses] = np.where(limited, model.jnt_range[joints].mean(axis=1), middle[addresses])
    steps = _STEP * np.eye(model.nq)[addresses]
    moment_arms = np.array([lengths(middle + s) - lengths(middle - s) for s in steps]) / (2 * _STEP)
    moment_arms = moment_arms.reshape(len(joints), model.ntendon)
    tendons = []
    for index, (name, length) in enumerate(zip(names.tendons, lengths(middle), strict=True)):
        path = slice(model.tendon_adr[index], model.tendon_adr[index] + model.tendon_num[index])
        weights, offset = dict[str, float](), 0.0
        if model.wrap_type[path][0] == mujoco.mjtWrap.mjWRAP_JOINT:
            for joint, weight in zip(model.wrap_objid[path], model.wrap_prm[path], strict=True):
                weights[names.joints[joint]] = weights.get(names.joints[joint], 0) + float(weight)
        else:
            arms = moment_arms[:, index]
            arms = arms * (np.abs(arms) > max(1e-8, 1e-4 * np.abs(arms).max(initial=0)))
            weights = {names.joints[j]: float(w) for j, w in zip(joints, arms, strict=True) if w}
            offset = float(length - arms @ middle[addresses])
            sources.note(
                "Spatial tendons keep the moment arms that they have mid-range in every pose", name
            )
        tendons.append(
            ModelTendon(
                name,
                tuple(weights.items()),
                offset,
                span(model.tendon_limited[index], model.tendon_range[index]),
                float(model.tendon_stiffness[index]),
                float(model.tendon_lengthspring[index][1]),
            )
        )
    return tuple(tendons)


def read_actuators(model: Any, names: Names, sources: SourceFiles) -> tuple[ModelActuator, ...]:
    """Reads one actuator for each driven joint or tendon, in that joint's or tendon's units."""
    import mujoco

    transmission = mujoco.mjtTrn
    actuators: dict[tuple[str | None, str | None], ModelActuator] = {}
    taken = {model.actuator(index).name for index in range(len(model.actuator_trntype))}
    for index, kind in enumerate(model.actuator_trntype):
        view = model.actuator(index)
        target, gear = int(view.trnid[0]), float(view.gear[0])
        joint = tendon = None
        if transmission(kind) in (
            transmission.mjTRN_JOINT,
            transmission.mjTRN_JOINTINPARENT,
        ) and target in _scalar_joints(model):
            joint = names.joints[target]
        elif transmission(kind) == transmission.mjTRN_TENDON:
            tendon = names.tendons[target]
        taken.add(name := view.name or unused(joint or tendon or f"actuator_{index}", taken))
        if not (joint or tendon) or not gear:
            sources.note("Actuators that drive no hinge, slide or tendon are left out", name)
            continue
        gain, (bias, stiffness) = view.gainprm[0], view.biasprm[:2]
        control = span(view.ctrllimited[0], view.ctrlrange)
        force = span(view.forcelimited[0], view.forcerange)
        if view.dyntype[0] == mujoco.mjtDyn.mjDYN_INTEGRATOR:
            control = span(view.actlimited[0], view.actrange)
        fixed, limits = view.gaintype[0] == mujoco.mjtGain.mjGAIN_FIXED, None
        if control and fixed and view.biastype[0] == mujoco.mjtBias.mjBIAS_AFFINE and stiffness < 0:
            low, high = sorted(float((gain * end + bias) / -stiffness / gear) for end in control)
            limits = low, high
        effort = max(map(abs, force)) if force else np.inf
        if control and fixed and view.biastype[0] == mujoco.mjtBias.mjBIAS_NONE:
            effort = min(effort, abs(gain) * max(map(abs, control)))
        actuator = ModelActuator(
            name, joint, tendon, limits, float(effort * abs(gear)) if effort < np.inf else None
        )
        if (first := actuators.get((joint, tendon))) is not None:
            sources.note(
                "Actuators on the same joint or tendon count as one", f"{first.name}, {name}"
            )
        if first is None or (limits and not first.limits):
            actuators[joint, tendon] = actuator
    return tuple(actuators.values())


def read_equalities(
    model: Any,
    names: Names,
    tendons: tuple[ModelTendon, ...],
    actuators: tuple[ModelActuator, ...],
    sources: SourceFiles,
) -> tuple[tuple[Mimic, ...], tuple[ModelLoop, ...], dict[str, float]]:
    """Returns the mimics, the loop closures, and the joints that are held at one position."""
    import mujoco

    kinds = mujoco.mjtEq
    loops: list[ModelLoop] = []
    relations: list[tuple[str, dict[str, float], float]] = []
    for index, name in enumerate(names.equalities):
        kind = kinds(model.eq_type[index])
        if not model.eq_active0[index]:
            sources.note("Constraints that the file turns off are left out", name)
        elif kind in (kinds.mjEQ_CONNECT, kinds.mjEQ_WELD):
            loops += _loops(model, index, names, sources)
        elif kind in (kinds.mjEQ_JOINT, kinds.mjEQ_TENDON):
            relations.append((name, *_relation(model, index, names, tendons, sources)))
        else:
            sources.note(_NOT_READ, name)
    driven = {actuator.joint for actuator in actuators if actuator.joint}
    mimics, held = _eliminate(relations, driven, sources)
    return mimics, tuple(loops), held


def _loops(model: Any, index: int, names: Names, sources: SourceFiles) -> list[ModelLoop]:
    import mujoco

    name, data = names.equalities[index], np.array(model.eq_data[index])
    ends = [int(model.eq_obj1id[index]), int(model.eq_obj2id[index])]
    weld = model.eq_type[index] == mujoco.mjtEq.mjEQ_WELD
    labels = [f"{name}_first", f"{name}_second"]
    if model.eq_objtype[index] == mujoco.mjtObj.mjOBJ_SITE:
        bodies, labels = model.site_bodyid[ends], [names.sites[site] for site in ends]
        points, turns = model.site_pos[ends], [rotation(model.site_quat[site]) for site in ends]
    elif weld:
        bodies, points, turns = ends, [data[3:6], data[:3]], [rotation(data[6:10]), np.eye(3)]
    else:
        bodies, points, turns = ends, [data[:3], data[3:6]], [np.eye(3), np.eye(3)]
    if (model.body_mocapid[model.body_rootid[bodies]] >= 0).sum() == 1:
        sources.note("Constraints that tie the model to a mocap body are left out", name)
        return []
    loops = []
    for tail, step in zip(("", "_x", "_y") if weld else ("",), np.eye(3, k=-1), strict=False):
        first, second = (
            ModelSite(label + tail, names.bodies[body], point + turn @ step * WELD_SPAN)
            for label, body, point, turn in zip(labels, bodies, points, turns, strict=True)
        )
        loops.append(ModelLoop(name + tail, first, second))
    return loops


def _relation(
    model: Any, index: int, names: Names, tendons: tuple[ModelTendon, ...], sources: SourceFiles
) -> tuple[dict[str, float], float]:
    """Linearises a joint or tendon equality, as Σ weight × joint = total. Returns both."""
    import mujoco

    def side(which: int) -> tuple[dict[str, float], float, tuple[float, float] | None]:
        """Returns one side's weights, its value in the reference pose, and its range."""
        if model.eq_type[index] == mujoco.mjtEq.mjEQ_JOINT:
            weights = {names.joints[which]: 1.0}
        else:
            weights = dict(tendons[which].weights)
        joints = [names.joints.index(name) for name in weights]
        row = np.array(list(weights.values()))
        ends = np.sort(model.jnt_range[joints] * row[:, None], axis=1).sum(axis=0)
        at_rest = float(row @ model.qpos0[model.jnt_qposadr[joints]])
        return weights, at_rest, span(model.jnt_limited[joints].all(), ends)

    weights, total, _ = side(model.eq_obj1id[index])
    curve = Polynomial(model.eq_data[index][:5])
    if model.eq_obj2id[index] < 0:
        return weights, total + float(curve.coef[0])
    others, rest, ends = side(model.eq_obj2id[index])
    offset, ratio = curve.coef[:2]
    if curve.coef[2:].any():
        moved = np.linspace(*(ends or (rest - 1, rest + 1)), 101) - rest
        ratio, offset = np.polyfit(moved, curve(moved), 1)
        error = np.abs(curve(moved) - ratio * moved - offset).max()
        sources.note(
            "Curved couplings are replaced by the nearest straight line",
            f"{' and '.join(weights)}, off by up to {error:.2g}",
        )
    for name, weight in others.items():
        weights[name] = weights.get(name, 0.0) - float(ratio) * weight
    return weights, float(total + offset - ratio * rest)


def _eliminate(
    relations: list[tuple[str, dict[str, float], float]], driven: set[str], sources: SourceFiles
) -> tuple[tuple[Mimic, ...], dict[str, float]]:
    """Solves each relation for one joint by elimination, preferring joints that are not driven.

    Returns the mimics, and the joints that are held at one position.
    """
    solved: dict[str, tuple[dict[str, float], float]] = {}
    origin: dict[str, str] = {}

    def substituted(weights: dict[str, float], constant: float) -> tuple[dict[str, float], float]:
        result: dict[str, float] = {}
        for name, weight in weights.items():
            terms, offset = solved.get(name, ({name: 1.0}, 0.0))
            constant += weight * offset
            for other, ratio in terms.items():
                result[other] = result.get(other, 0.0) + weight * ratio
        return {name: weight for name, weight in result.items() if abs(weight) > 1e-10}, constant

    for label, written, total in relations:
        weights, constant = substituted(written, -total)
        if not weights:
            if abs(constant) > 1e-9:
                sources.note("Constraints that contradict earlier ones are left out", label)
            continue
        follower = min(weights, key=lambda name: name in driven)
        scale = -weights.pop(follower)
        solved[follower] = {name: w / scale for name, w in weights.items()}, constant / scale
        solved.update({name: substituted(*terms) for name, terms in solved.items()})
        origin[follower] = label
    mimics, held = [], {}
    for follower, (weights, offset) in solved.items():
        if len(weights) > 1:
            sources.note(_NOT_READ, f"{origin[follower]} of {follower} and {' and '.join(weights)}")
        elif weights:
            ((leader, ratio),) = weights.items()
            mimics.append(Mimic(follower, leader, ratio, offset + 0.0))
        else:
            sources.note("Joints that a constraint holds at one position stay there", follower)
            held[follower] = offset
    return tuple(mimics), held
