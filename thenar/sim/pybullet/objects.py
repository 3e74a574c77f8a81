"""The free and fixed bodies of a world, by name."""

import math
import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

from thenar.contact import hulls
from thenar.robots.formats.urdf import tool_urdf
from thenar.sim.engine import Placement
from thenar.sim.pybullet.client import Client
from thenar.sim.shapes import Ball, Box, Hinged, Mesh, Shape

AT_REST = 0.002  # m/s, at 50 mm from an object's centre


History = tuple[tuple[str, Placement | None], ...]
"""The additions and removals of objects, in order. None marks a removal."""


class Objects:
    def __init__(self, client: Client, *, drawn: bool = False) -> None:
        self._client, self._drawn = client, drawn
        self.history: list[tuple[str, Placement | None]] = []
        self.bodies: dict[str, int] = {}

    def add(self, name: str, placement: Placement) -> None:
        shape = placement.shape
        if isinstance(shape, Hinged):
            self.bodies[name] = self._hinged(shape, placement)
        else:
            self.bodies[name] = self._rigid(shape, placement)
        self.history.append((name, placement))

    def _hinged(self, shape: Hinged, placement: Placement) -> int:
        client, pose = self._client, (placement.position, placement.orientation)
        body: int = client.loadURDF(
            str(tool_urdf(shape.links)), *pose, flags=client.URDF_USE_INERTIA_FROM_FILE
        )
        client.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
        for link in range(-1, client.getNumJoints(body)):
            client.changeDynamics(body, link, lateralFriction=placement.friction, frictionAnchor=1)
        return body

    def _rigid(self, shape: Shape, placement: Placement) -> int:
        client = self._client
        with ExitStack() as files:
            body: int = client.createMultiBody(
                placement.mass,
                self._collider(shape, files) if placement.solid else -1,
                self._visual(shape, files) if self._drawn else -1,
                placement.position,
                placement.orientation,
            )
        if self._drawn:
            client.changeVisualShape(body, -1, rgbaColor=(*placement.colour, 1))
        client.changeDynamics(
            body,
            -1,
            lateralFriction=placement.friction,
            rollingFriction=placement.rolling_friction,
            frictionAnchor=not isinstance(shape, Ball),  # or a resting object creeps
            linearDamping=0,
            angularDamping=0,
            localInertiaDiagonal=shape.inertia(placement.mass).tolist(),
        )
        return body

    def state(self, name: str) -> tuple[float, ...]:
        """Position, quaternion, linear and angular velocity. All NaN if the object is absent."""
        if (body := self.bodies.get(name)) is None:
            return (math.nan,) * 13
        position, orientation = self._client.getBasePositionAndOrientation(body)
        linear, angular = self._client.getBaseVelocity(body)
        return (*position, *orientation, *linear, *angular)

    def hinge(self, name: str) -> tuple[int, int]:
        """A hinged object's body id, and the index of its moving joint."""
        client, body = self._client, self.bodies[name]
        kinds = [client.getJointInfo(body, k)[2] for k in range(client.getNumJoints(body))]
        return body, next(k for k, kind in enumerate(kinds) if kind != client.JOINT_FIXED)

    def any_moving(self) -> bool:
        """Whether any object is moving by more than the solver's noise."""
        for body in self.bodies.values():
            linear, angular = self._client.getBaseVelocity(body)
            if math.hypot(*linear) + 0.05 * math.hypot(*angular) > AT_REST:
                return True
        return False

    def remove(self, name: str) -> None:
        self._client.removeBody(self.bodies.pop(name))
        self.history.append((name, None))

    def replay(self, history: History) -> None:
        for name, placement in history:
            if placement:
                self.add(name, placement)
            else:
                self.remove(name)

    def _collider(self, shape: Shape, files: ExitStack) -> Any:
        client, create = self._client, self._client.createCollisionShape
        if isinstance(shape, Mesh):
            return create(client.GEOM_MESH, fileName=_file(shape.colliding_obj, files))
        if isinstance(shape, Ball):
            return create(client.GEOM_SPHERE, shape.radius)
        if isinstance(shape, Box):
            return create(client.GEOM_BOX, halfExtents=[side / 2 for side in shape.size])
        return create(client.GEOM_CYLINDER, shape.radius, height=shape.height)

    def _visual(self, shape: Shape, files: ExitStack) -> Any:
        client, create = self._client, self._client.createVisualShape
        if isinstance(shape, Mesh):
            return create(client.GEOM_MESH, fileName=_file(shape.drawn_obj, files))
        if isinstance(shape, Ball):
            ball = _file(_unit_ball(), files)
            return create(client.GEOM_MESH, fileName=ball, meshScale=[shape.radius] * 3)
        if isinstance(shape, Box):
            return create(client.GEOM_BOX, halfExtents=[side / 2 for side in shape.size])
        return create(client.GEOM_CYLINDER, shape.radius, length=shape.height)


@cache
def _unit_ball() -> str:
    """A smooth unit sphere as OBJ text.

    PyBullet's own sphere has a dozen facets around, and it never frees a mesh given as arrays.
    """
    points, faces = hulls.triangles(hulls.sphere_points(400))
    lines = [f"{kind} {x:.5f} {y:.5f} {z:.5f}" for x, y, z in points for kind in ("v", "vn")]
    return "\n".join(lines + [f"f {a}//{a} {b}//{b} {c}//{c}" for a, b, c in faces + 1]) + "\n"


def _file(obj: str, files: ExitStack) -> str:
    path = Path(files.enter_context(tempfile.TemporaryDirectory()), "shape.obj")
    path.write_text(obj, "utf-8")
    return str(path)
