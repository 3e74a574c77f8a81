"""A group of worlds whose models share a layout, so that MuJoCo steps them in one call."""

from copy import copy
from functools import cached_property

import mujoco
import numpy as np
from mujoco.batch import Batch, SimulationError

from thenar.core.arrays import Array, Indices
from thenar.sim.engine import Contact
from thenar.sim.mujoco.scene_model import PARAMETERS, SceneModel

_DIVERGED = [
    int(getattr(mujoco.mjtWarning, f"mjWARN_{name}"))
    for name in ("BADQPOS", "BADQVEL", "BADQACC", "BADCTRL", "CONTACTFULL", "CNSTRFULL")
]


class Group:
    """A MuJoCo batch with a row for every world of the engine. Only requested rows are stepped.

    If `shared`, all rows run `scene`'s model with their own parameters, which takes far less
    memory. Otherwise each row has a whole model, and so may have different shapes.
    """

    def __init__(self, scene: SceneModel, count: int, threads: int, *, shared: bool) -> None:
        self.scene, self.shared = scene, shared
        self.batch = batch = Batch(scene.model, count, threads)
        self.qpos, self.qvel, self.ctrl = batch.qpos, batch.qvel, batch.ctrl
        self.warm_start, self.sensors = batch.qacc_warmstart, batch.sensordata
        self.before_last_step = batch.state.copy()
        self._parameters = {name: batch.expand(name) for name in PARAMETERS if shared}
        self._models, self._scenes = [scene.model] * count, [scene] * count
        self._stale = False
        model = scene.model
        self.spans = {
            kind.name: _spans(model, body)
            for kind, body in zip(scene.kinds, scene.bodies, strict=True)
            if kind.free
        }
        """Each free object's slices of `qpos` and `qvel`."""
        self.held = [kind.name for kind in scene.kinds if kind.held]
        """The names of the gripped objects, in the order of their mocap bodies."""

    def set_model(self, world: int, scene: SceneModel, parameters: dict[str, Array]) -> None:
        if self.shared:
            for name, values in parameters.items():
                self._parameters[name][world] = values
            return
        if scene is not self._scenes[world] or self._models[world] is scene.model:
            self._models[world], self._scenes[world] = copy(scene.model), scene
        for name, values in parameters.items():
            getattr(self._models[world], name)[:] = values
        self._stale = True

    def add_friction(self, worlds: Indices, dofs: Indices, torques: Array) -> None:
        """Set extra dry friction (worlds, dofs) on some joints, on top of the model's own."""
        torques = torques + self.scene.model.dof_frictionloss[dofs]
        if self.shared:
            self._parameters["dof_frictionloss"][worlds[:, None], dofs] = torques
            return
        for world, row in zip(worlds, torques, strict=True):
            self._models[world].dof_frictionloss[dofs] = row

    def step(self, worlds: Indices | None) -> None:
        """One engine step of some worlds, or of all."""
        if self._stale:
            self.batch.set_models(self._models)
            self._stale = False
        try:
            self.batch.step(worlds)
        except SimulationError as error:
            self.qvel[error.ids] = np.inf  # `diverged` reports these worlds later

    def diverged(self) -> list[int]:
        """The worlds that have diverged since the last call."""
        warnings = self.batch.warning
        if not np.count_nonzero(warnings) and not np.count_nonzero(self.batch.status):
            return []
        failed = warnings[:, _DIVERGED].reshape(len(warnings), -1).any(axis=1) | (
            self.batch.status != 0
        )
        warnings[:] = 0
        return [int(world) for world in np.flatnonzero(failed)]

    def contacts(self, world: int) -> list[Contact]:
        """A world's contacts in its last step, found by solving that step again."""
        model, data = self._models[world], self._data
        if self.shared:
            model = self.batch.get_model(world, self._scratch_model)
        spec = mujoco.mjtState.mjSTATE_INTEGRATION
        mujoco.mj_setState(model, data, self.before_last_step[world], spec)
        mujoco.mj_forward(model, data)
        contacts, wrench, owners = [], np.zeros(6), self._scenes[world].geom_owners
        points = data.contact
        rows = zip(points.geom, points.pos, points.frame, points.friction, points.dist, strict=True)
        for number, (geoms, middle, axes, friction, gap) in enumerate(rows):
            mujoco.mj_contactForce(model, data, number, wrench)
            if wrench[0] > 0:
                normal, names = -axes[:3], (owners[geoms[0]], owners[geoms[1]])
                sizes = float(wrench[0]), float(friction[0]), -float(gap)
                contacts.append(Contact(*names, middle + gap / 2 * normal, normal, *sizes))
        return contacts

    @cached_property
    def _data(self) -> mujoco.MjData:
        return mujoco.MjData(self.scene.model)

    @cached_property
    def _scratch_model(self) -> mujoco.MjModel:
        return copy(self.scene.model)


def _spans(model: mujoco.MjModel, body: int) -> tuple[slice, slice]:
    joint = model.body_jntadr[body]
    dofs = np.count_nonzero(model.body_rootid[model.dof_bodyid] == body)
    position, velocity = model.jnt_qposadr[joint], model.jnt_dofadr[joint]
    return slice(position, position + dofs + 1), slice(velocity, velocity + dofs)
