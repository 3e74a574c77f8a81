"""Forward kinematics for a batch, needed because MuJoCo's link poses lag one engine step."""

import xml.etree.ElementTree as ET
from functools import lru_cache

import mujoco
import numpy as np
from mujoco.batch import Batch

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription
from thenar.robots.formats.urdf import urdf_path
from thenar.sim.mujoco.links import add_links, element

_POSITIONS = int(mujoco.mjtStage.mjSTAGE_POS)


class Kinematics:
    """The robot's kinematic tree without geoms. Each `update` overwrites the arrays."""

    def __init__(self, robot: RobotDescription, count: int, threads: int) -> None:
        model = _tree(robot)
        self._batch = Batch(model, count, threads)
        self._qpos, self.positions = self._batch.qpos, self._batch.xpos
        self.rotations = self._batch.xmat.reshape(count, -1, 3, 3)
        self._sites = self._batch.site_xpos
        self._landmarks = [model.site(str(k)).id for k in range(len(robot.assembly.landmarks))]
        self.bodies = {link.name: model.body(link.name).id for link in robot.assembly.links}
        self.joints = np.array([model.joint(name).id for name in robot.joint_names])
        """Each described joint's index in `qpos`. MJCF's nesting changes their order."""

    def update(self, qpos: Array) -> None:
        self._qpos[:] = qpos[:, : len(self.joints)]
        self._batch.forward(stage=_POSITIONS)

    def landmarks(self) -> Array:
        return np.asarray(self._sites.take(self._landmarks, axis=1))


@lru_cache(maxsize=32)
def _tree(robot: RobotDescription) -> mujoco.MjModel:
    root = ET.Element("mujoco")
    element(root, "compiler", angle="radian")
    element(element(root, "option"), "flag", constraint="disable", sensor="disable")
    world, unused = element(root, "worldbody"), ET.Element("asset")
    bodies = add_links(world, unused, robot.assembly.links, urdf_path(robot))
    for body in bodies.values():
        for geom in body.findall("geom"):
            body.remove(geom)
    for number, point in enumerate(robot.assembly.landmarks):
        element(bodies[point.link], "site", name=str(number), pos=point.xyz)
    return mujoco.MjModel.from_xml_string(ET.tostring(root, "unicode"))
