"""Draws a session as meshes and points in viser's scene."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from scipy.spatial.transform import Rotation

from thenar.contact import hulls
from thenar.core.arrays import Array, Vector
from thenar.sim.shapes import Hinged
from thenar.studio.reach import workspace_points
from thenar.studio.session import Session

ARROW = 0.012
"""The length in metres of a contact's line at 1 N. It grows with the square root of the force."""
_STILL = 2e-5  # a smaller move, in metres or radians, is not sent


class SessionView:
    def __init__(self, scene: Any, session: Session) -> None:
        self._scene, self._session = scene, session
        self._root = scene.add_frame("/session", show_axes=False)
        self._links: dict[str, Any] = {}
        self._sent: dict[str, Array] = {}
        self._objects: dict[str, tuple[object, Any]] = {}
        for link in session.description.assembly.links:
            self._links[link.name] = scene.add_frame(f"/session/{link.name}", show_axes=False)
            for number, part in enumerate(link.parts):
                mesh, name = part.solid.mesh(), f"/session/{link.name}/{number}"
                scene.add_mesh_simple(
                    name, mesh.vertices, mesh.faces, color=_rgb(part.material.colour)
                )
        self._extras: dict[str, Any] = {}

    def update(self, *, contacts: bool, skin: bool) -> None:
        world = self._session.robot.world
        places, turns = world.link_frames(list(self._links))
        quaternions = Rotation.from_matrix(turns).as_quat()
        for handle, place, quaternion in zip(
            self._links.values(), places, quaternions, strict=True
        ):
            self._move(handle, place, quaternion)
        self._update_objects()
        self._show_contacts(contacts)
        self._show_skin(skin, dict(zip(self._links, zip(places, turns, strict=True), strict=True)))

    def show_workspace(self, name: str | None) -> None:
        self._drop("workspace")
        if name:
            link, points, shades = workspace_points(self._session.description, name)
            colours = colormaps["turbo"](0.1 + 0.8 * shades, bytes=True)[:, :3]
            self._extras["workspace"] = self._points(f"{link}/workspace", points, colours, 0.002)

    def remove(self) -> None:
        self._root.remove()

    def _update_objects(self) -> None:
        world = self._session.robot.world
        placements = world.placements
        for name, (placement, handle) in list(self._objects.items()):
            if placements.get(name) is not placement:
                handle.remove()
                del self._objects[name], self._sent[handle.name]
        for name, placement in placements.items():
            assert not isinstance(placement.shape, Hinged)
            if name not in self._objects:
                handle = self._scene.add_frame(f"/session/the {name}", show_axes=False)
                for number, piece in enumerate(placement.shape.pieces):
                    self._scene.add_mesh_simple(
                        f"{handle.name}/{number}",
                        *hulls.triangles(piece),
                        color=_rgb(placement.colour),
                        flat_shading=True,
                    )
                self._objects[name] = placement, handle
            self._move(self._objects[name][1], *world.pose(name))

    def _show_contacts(self, shown: bool) -> None:
        contact_list = self._session.robot.world.contacts() if shown else []
        if not contact_list:
            self._drop("contacts")
            return
        lines = [(c.position, c.position + ARROW * c.force**0.5 * c.normal) for c in contact_list]
        self._extras["contacts"] = self._scene.add_line_segments(
            "/session/contacts", np.array(lines), (255, 190, 0), thickness=0.002
        )

    def _show_skin(self, shown: bool, frames: dict[str, tuple[Array, Array]]) -> None:
        skin, forces = self._session.robot.skin, self._session.state.touch
        if not (shown and skin and forces.any()):
            self._drop("skin")
            return
        pressed = np.flatnonzero(forces)
        local = skin.positions[pressed] + 0.0005 * skin.normals[pressed]
        carriers = [frames[skin.links[link]] for link in skin.link[pressed]]
        points = [
            place + turn @ point for (place, turn), point in zip(carriers, local, strict=True)
        ]
        colours = colormaps["inferno"](0.35 + 0.65 * np.minimum(forces[pressed], 1), bytes=True)
        self._extras["skin"] = self._points("skin", np.array(points), colours[:, :3], skin.pitch)

    def _points(self, name: str, points: Array, colours: Any, size: float) -> Any:
        return self._scene.add_point_cloud(
            f"/session/{name}",
            points,
            colours,
            point_size=size,
            point_shape="circle",
            precision="float32",
        )

    def _move(self, handle: Any, place: Array, quaternion: Array) -> None:
        pose = np.concatenate([place, np.roll(quaternion, 1)])
        if np.abs(pose - self._sent.get(handle.name, np.inf)).max() > _STILL:
            self._sent[handle.name], handle.position, handle.wxyz = pose, pose[:3], pose[3:]

    def _drop(self, name: str) -> None:
        if name in self._extras:
            self._extras.pop(name).remove()


def _rgb(colour: Vector) -> tuple[int, ...]:
    return tuple(round(255 * part) for part in colour)
