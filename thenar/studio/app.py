"""The studio's control panel, and the loop that runs the session in real time.

Only that loop touches the engine. The user's actions are queued for it, except for a stop.
"""

import html
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

import numpy as np

from thenar.core.errors import InvalidValueError, ThenarError
from thenar.objects.catalog import BUILT_IN
from thenar.robots import RobotDescription, heat_map, load_robot
from thenar.robots.builtin.presets import ROBOTS
from thenar.robots.catalog import MOUNTS
from thenar.robots.description import CONTROL_DT
from thenar.signs.capture import AlphabetEdit
from thenar.studio.gizmos import Gizmos
from thenar.studio.mirror import Mirror
from thenar.studio.reach import workspaces_of
from thenar.studio.session import Session
from thenar.studio.view import SessionView

STEPS_PER_DRAWING, STEPS_PER_READOUT = 2, 10
YOURS, NONE = "as started", "none"
_NEWS = '<div id="news" role="status" style="padding: 4px 12px 10px; font-size: 14px">{}</div>'
# A panel can be scrolled or folded away, so the stop button is pinned to the window.
_PINNED = """<style>button:has(.icon-tabler-hand-stop) {
position: fixed; bottom: 16px; left: 16px; width: 180px; height: 64px; z-index: 1000;
font-size: 22px;
}</style>"""


class Studio:
    """The studio's panel and main loop.

    Args:
        server: The viser server.
        robot: The robot to start with.
        mirror: Hardware that copies the simulation while it is armed.
        objects: Mesh files to offer beside the built-in objects.
        alphabet: Where signs are saved: "mine", or a file.
        engine: "pybullet" or "mujoco".
    """

    def __init__(
        self,
        server: Any,
        robot: RobotDescription,
        mirror: Mirror | None = None,
        objects: tuple[str, ...] = (),
        alphabet: str = "mine",
        engine: str = "pybullet",
    ) -> None:
        self._server, self._first, self.mirror = server, robot, mirror
        self._alphabet = alphabet
        self._queue: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self.running = True
        server.scene.add_grid("/floor", 2, 2, cell_size=0.05, section_size=0.25, fade_distance=3)
        if mirror:
            self._add_safety(mirror)
        self._status = server.gui.add_html("")
        tabs = server.gui.add_tab_group()
        self._move_tab = tabs.add_tab("Move")
        with self._move_tab:
            self._add_choices()
        with tabs.add_tab("Sign"):
            self._add_signing()
        with tabs.add_tab("Grasp"):
            self._add_grasping(objects)
        with tabs.add_tab("Show"):
            self._add_overlays()
        self._set_up(Session(robot, engine))
        server.on_client_connect(self._aim_camera)

    def run(self) -> None:
        """Run until `running` is cleared, or Ctrl-C."""
        due, step = time.perf_counter(), 0
        try:
            while self.running:
                self._tick(step := step + 1)
                due = max(due + CONTROL_DT, time.perf_counter())
                time.sleep(max(due - time.perf_counter(), 0))
        finally:
            if self.mirror:
                self.mirror.close()
            self.session.close()

    def _tick(self, step: int) -> None:
        try:
            while not self._queue.empty():
                self._queue.get()()
            self.session.step()
            if self.mirror:
                self.mirror.send(self.session.robot.applied)
        except ThenarError as error:
            self.session.hold(self.session.target)
            self.session.news = f"Error: {error}"
        if step % STEPS_PER_DRAWING == 0:
            with self._server.atomic():
                self._view.update(contacts=self._contacts.value, skin=self._skin.value)
        if step % STEPS_PER_READOUT == 0:
            self._refresh_panel()

    def _listen(self, job: Callable[[], object]) -> Callable[[Any], None]:
        """Make a callback that queues `job`. It ignores the studio's own edits, with no client."""
        return lambda event: self._queue.put(job) if event.client_id is not None else None

    def _button(self, label: str, job: Callable[[], object]) -> None:
        self._server.gui.add_button(label).on_click(self._listen(job))

    def _add_safety(self, mirror: Mirror) -> None:
        def stop(_: Any = None) -> None:
            mirror.stop()
            self._queue.put(lambda: self._rest("Stopped: the servos are released"))

        def arm(stops: int) -> None:
            if (action := mirror.arm(stops)) is not None:
                self.session.hold(self.session.robot.actions.decode(action))
                self.session.news = "Armed"

        def ask_to_arm(_: Any) -> None:
            stops = mirror.stops
            self._queue.put(lambda: arm(stops))

        gui = self._server.gui
        gui.add_html(_PINNED)
        gui.add_button("STOP", color="red", icon="hand-stop").on_click(stop)
        gui.add_command("Stop the servos", hotkey="escape").on_trigger(stop)
        gui.add_button("Arm", color="orange", hint="The real robot will move.").on_click(ask_to_arm)
        self._server.on_client_disconnect(stop)  # nobody may be left watching the robot

    def _rest(self, news: str) -> None:
        """Hold the robot at its last command, and show `news`."""
        self.session.hold(self.session.robot.actions.decode(self.session.robot.applied))
        self.session.news = news

    def _add_choices(self) -> None:
        gui, fixed = self._server.gui, bool(self.mirror)
        self._robot = gui.add_dropdown("Robot", [YOURS, *ROBOTS], disabled=fixed)
        self._mount = gui.add_dropdown("Mount", [NONE, *MOUNTS], disabled=fixed)
        for choice in (self._robot, self._mount):
            choice.on_update(self._listen(self._choose))
        self._button(
            "Home", lambda: self.session.head_for(slice(None), self.session.description.home)
        )

    def _add_signing(self) -> None:
        gui = self._server.gui
        text, known = gui.add_text("Word", ""), {"asl": "asl", "lis": "lis", "mine": self._alphabet}
        alphabet = gui.add_dropdown("Alphabet", list(known))

        def spell() -> None:
            self.session.spell(str(text.value), known.get(alphabet.value, "asl"))

        self._button("Sign it", spell)
        gui.add_divider()
        name, replace = gui.add_text("Name", ""), gui.add_checkbox("Replace", False)
        self._button("Save the pose as a sign", lambda: self._save(str(name.value), replace.value))

    def _add_grasping(self, objects: tuple[str, ...]) -> None:
        offered = [*objects, *BUILT_IN, "random"]
        chosen = self._server.gui.add_dropdown("Object", offered)

        def drop() -> None:
            if self.mirror and self.mirror.armed:
                raise InvalidValueError("this sends the hand home at once, so press STOP first")
            if self.session.description.has_hand and not self.session.description.has_platform:
                self._mount.value = "both" if self._mount.value == "wrist" else "stewart"
                self._choose()
            self.session.drop(chosen.value if chosen.value in offered else "random")

        self._button("Drop it in", drop)
        self._button("Grasp it", lambda: self.session.grasp())

    def _add_overlays(self) -> None:
        gui = self._server.gui
        self._targets = gui.add_checkbox("Drag targets", True)
        self._targets.on_update(
            self._listen(lambda: self._gizmos.show_targets(self._targets.value))
        )
        self._contacts = gui.add_checkbox("Contacts", True)
        self._skin = gui.add_checkbox("Skin", True)
        self._workspace = gui.add_dropdown("Workspace", [NONE])

        def overlay() -> None:
            name = self._workspace.value
            self._view.show_workspace(
                name if name in workspaces_of(self.session.description) else None
            )

        self._workspace.on_update(self._listen(overlay))
        self._heat = gui.add_image(np.zeros((2, 4, 3), np.uint8), label="What the skin feels")
        self._shown_touch: Any = None

    def _choose(self) -> None:
        """Replace the session with one for the robot and the mount that are selected."""
        if self.mirror:
            raise InvalidValueError("with a board the robot is fixed. Give --robot and --mount.")
        name, side = self._robot.value, self._first.dimensions.side
        robot = load_robot(name, side=side) if name in ROBOTS else self._first
        mounted = robot.has_hand and self._mount.value in MOUNTS
        chosen = load_robot(robot, mount=self._mount.value if mounted else None)
        session = Session(chosen, self.session.robot.world.engine)
        self._gizmos.remove()
        self._view.remove()
        self.session.close()
        self._set_up(session)

    def _set_up(self, session: Session) -> None:
        self.session, self._view, self._shown_touch = (
            session,
            SessionView(self._server.scene, session),
            None,
        )
        with self._move_tab:
            self._gizmos = Gizmos(self._server, session, self._listen)
        self._gizmos.show_targets(self._targets.value)
        self._workspace.value = NONE
        self._workspace.options = [NONE, *workspaces_of(session.description)]
        self._heat.visible = session.robot.skin is not None
        for client in self._server.get_clients().values():
            self._aim_camera(client)

    def _aim_camera(self, client: Any) -> None:
        camera = self.session.robot.world.camera
        with suppress(AssertionError):  # the client has not yet reported its camera
            client.camera.position, client.camera.look_at = camera.eye, camera.target
            client.camera.fov = np.radians(38)

    def _save(self, name: str, replace: bool) -> None:
        robot = self.session.description
        if not robot.has_hand:
            raise InvalidValueError(f"the robot {robot.name!r} has no hand to sign with")
        signed = slice(robot.wrist_slice.stop)
        angles = np.degrees(self.session.target[signed]).tolist()
        pose = dict(zip(self.session.robot.actions.names[signed], angles, strict=True))
        edit = AlphabetEdit(self._alphabet, name, replace=replace)
        edit.save(pose, robot)
        self.session.news = f"Saved {name} in {edit.path}. It is in the alphabet mine."

    def _refresh_panel(self) -> None:
        """Refresh the sliders, the status text and the skin's heat map."""
        session, mirror = self.session, self.mirror
        self._gizmos.follow()
        lines = [f"Condition, {name}: {value:.2f}" for name, value in session.conditions().items()]
        if mirror:
            lines.insert(0, f"{mirror.backend} is {'ARMED' if mirror.armed else 'not armed'}")
        text = "<br>".join(html.escape(line) for line in (session.news[:600] or "Ready", *lines))
        status = _NEWS.format(text)
        if status != self._status.content:
            self._status.content = status
        touch = session.state.touch.round(1)
        if len(touch) and self._skin.value and not np.array_equal(touch, self._shown_touch):
            self._shown_touch, self._heat.image = (
                touch,
                heat_map(session.description, touch, height=180),
            )
