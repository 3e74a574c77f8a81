"""What a reduced world is drawn as: the whole robot, posed in an engine that is never stepped."""

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Engine, Physics
from thenar.sim.pybullet.objects import Objects
from thenar.sim.randomization_sample import NOMINAL


class RenderModel:
    def __init__(self, description: RobotDescription, *, gui: bool) -> None:
        self.engine, self._description = Engine(Physics(), gui=gui), description
        self._objects: Objects | None = None

    def follow(self, joints: Array, source: Engine, objects: Objects) -> Engine:
        """Take up the robot's `joints`, and the poses that `objects` have in `source`."""
        engine = self.engine
        if self._objects is None or self._objects.history != objects.history:
            engine.clear()
            self._robot = Articulation(engine, self._description, NOMINAL)
            self._objects = Objects(engine)
            self._objects.replay(tuple(objects.history))
        for joint, angle in zip(self._robot.joints, joints.tolist(), strict=True):
            engine.resetJointState(self._robot.body, joint, angle)
        for name, real in objects.bodies.items():
            body = self._objects.bodies[name]
            engine.resetBasePositionAndOrientation(
                body, *source.getBasePositionAndOrientation(real)
            )
            for joint in range(source.getNumJoints(real)):
                engine.resetJointState(body, joint, source.getJointState(real, joint)[0])
        return engine
