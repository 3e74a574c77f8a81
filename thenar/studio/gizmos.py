"""A slider for each action, and a target to drag for each parallel mechanism."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.robots.builtin.wrist import centre_height
from thenar.studio.session import Session

Listen = Callable[[Callable[[], object]], Callable[[Any], None]]
"""Wraps a job as a browser callback, which queues it for the studio's loop."""


class Gizmos:
    """The controls that show and set the session's target. Sliders are in degrees and mm."""

    def __init__(self, server: Any, session: Session, listen: Listen) -> None:
        self._session, actions, robot = session, session.robot.actions, session.description
        self._units, self._shown = np.where(actions.linear, 1000, 180 / np.pi), 0 * session.target
        self._targets: dict[tuple[int, int], Any] = {}
        self._sliders = []
        for index, name in enumerate(actions.names):
            ends = np.round(self._units[index] * np.array([actions.low, actions.high])[:, index])
            hint = "Millimetres" if actions.linear[index] else "Degrees"
            slider = server.gui.add_slider(name.replace("_", " "), *ends.tolist(), 1, 0, hint=hint)
            slider.on_update(listen(partial(self._slid, index)))
            self._sliders.append(slider)
        self._seats: list[Any] = []
        if robot.dimensions.wrist:
            centre = 0, 0, centre_height(robot.dimensions.wrist)
            self._add_target(server, listen, "/session/forearm/seat", centre, robot.wrist_slice)
        if robot.has_platform:
            home = session.robot.world.link_frames(("stewart_top",))[0][0]
            self._add_target(server, listen, "/session/seat", home, robot.platform_slice)

    def show_targets(self, shown: bool) -> None:
        for seat in self._seats:
            seat.visible = shown

    def follow(self) -> None:
        """Update the controls wherever something else has changed the target."""
        target = self._session.target
        changed = np.abs(target - self._shown) * self._units > 0.5
        for index in np.flatnonzero(changed):
            self._sliders[index].value = round(target[index] * self._units[index])
        for (start, stop), handle in self._targets.items():
            if changed[start:stop].any():
                pose = target[start:stop]
                handle.wxyz = Rotation.from_euler("xyz", pose[-3:]).as_quat(scalar_first=True)
                handle.position = pose[:3] * (len(pose) > 3)
        self._shown = np.where(changed, target, self._shown)

    def remove(self) -> None:
        for slider in self._sliders:
            slider.remove()

    def _add_target(self, server: Any, listen: Listen, seat: str, at: Any, part: slice) -> None:
        fixed = part.stop - part.start == 3
        self._seats.append(server.scene.add_frame(seat, show_axes=False, position=at))
        handle = server.scene.add_transform_controls(
            f"{seat}/target", 0.11, disable_axes=fixed, disable_sliders=True, depth_test=False
        )
        handle.on_update(listen(partial(self._dragged, handle, part)))
        self._targets[part.start, part.stop] = handle

    def _slid(self, index: int) -> None:
        if np.isfinite(value := float(self._sliders[index].value) / self._units[index]):
            self._aim(slice(index, index + 1), np.array([value]))

    def _dragged(self, handle: Any, part: slice) -> None:
        if np.isfinite([*handle.position, *handle.wxyz]).all() and np.any(handle.wxyz):
            rpy = Rotation.from_quat(handle.wxyz, scalar_first=True).as_euler("xyz")
            self._aim(part, np.concatenate([handle.position, rpy])[part.start - part.stop :])

    def _aim(self, part: slice, values: Any) -> None:
        actions = self._session.robot.actions
        self._session.head_for(part, values.clip(actions.low[part], actions.high[part]))
