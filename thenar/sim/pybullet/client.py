"""One PyBullet client, and the solver settings that suit the scale of a hand."""

import ctypes
import os
import sys
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

from thenar.core.errors import ThenarError
from thenar.sim.physics import Physics


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what C code prints. PyBullet prints on import, and whenever it has a window."""
    for stream in (sys.stdout, sys.stderr):
        if stream:
            stream.flush()
    saved = {number: os.dup(number) for number in (1, 2)}
    try:
        with open(os.devnull, "wb") as sink:  # noqa: PTH123
            for number in saved:
                os.dup2(sink.fileno(), number)
            yield
    finally:
        with suppress(OSError):  # flush C's buffers now, or they would be printed later
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        for number, copy in saved.items():
            os.dup2(copy, number)
            os.close(copy)


def bullet() -> Any:
    """The pybullet module, imported on first use."""
    if "pybullet" not in sys.modules:
        with silenced():
            import pybullet  # noqa: F401
    return sys.modules["pybullet"]


class Client:
    """PyBullet's functions and constants, bound to a client that this object owns."""

    def __init__(self, physics: Physics, *, gui: bool = False) -> None:
        self._bound: list[str] = []
        self.physics, self.gui = physics, gui
        self._id = _open_window() if gui else bullet().connect(bullet().DIRECT)
        self._disconnect = weakref.finalize(self, _disconnect, self._id, gui)

    def clear(self) -> None:
        """Empty the world, and free every shape in it."""
        self.resetSimulation()
        self.setGravity(*self.physics.gravity)
        self.setPhysicsEngineParameter(
            fixedTimeStep=self.physics.time_step,
            numSolverIterations=self.physics.iterations,
            erp=0.5,  # loops close within a few steps
            useSplitImpulse=0,  # or a joint pushed 2° past its stop stays there
            contactERP=0.2,
            frictionERP=0.6,  # pulls a contact back to where it stuck
            enableFileCaching=0,  # or an edited URDF loads stale
            deterministicOverlappingPairs=1,
        )

    def save(self) -> bytes:
        """Serialise the bodies and contacts. Unlike `saveState`, this survives `clear`."""
        with tempfile.TemporaryDirectory() as folder:
            self.saveBullet(str(path := Path(folder, "world.bullet")))
            return path.read_bytes()

    def load(self, saved: bytes) -> None:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "world.bullet")).write_bytes(saved)
            self.restoreState(fileName=str(path))

    @property
    def closed(self) -> bool:
        return not self._disconnect.alive

    def close(self) -> None:
        # PyBullet reuses this client's id, so drop the functions that are bound to it.
        for name in self._bound:
            self.__dict__.pop(name, None)
        self._disconnect()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        attribute = getattr(bullet(), name)
        if not callable(attribute):
            self.__dict__[name] = attribute
            return attribute
        if self.closed:
            raise ThenarError("this simulation has been closed")
        if self.gui:  # not cached, as the user can close the window between any two calls
            if not bullet().isConnected(self._id):
                raise ThenarError("the simulation's window was closed")
        else:
            self._bound.append(name)
            self.__dict__[name] = partial(attribute, physicsClientId=self._id)
        return partial(attribute, physicsClientId=self._id)


def _open_window() -> int:
    if sys.platform == "linux" and not _display_answers():
        raise ThenarError(
            "a window needs a display, and DISPLAY names none that answers. "
            'Write a picture instead: --out FILE, or render_mode="rgb_array".'
        )
    try:
        with silenced():
            client: int = bullet().connect(bullet().GUI, options="--width=900 --height=900")
            # Setting up shadows prints, from another thread and at no set time.
            for feature in ("GUI", "MOUSE_PICKING", "SHADOWS"):
                switch = getattr(bullet(), f"COV_ENABLE_{feature}")
                bullet().configureDebugVisualizer(switch, 0, physicsClientId=client)
            bullet().getCameraImage(1, 1, physicsClientId=client)  # its first drawing prints
    except bullet().error as error:
        raise ThenarError(f"cannot open a window, and a process can have one: {error}") from error
    return client


def _display_answers() -> bool:
    """Whether X accepts a connection. PyBullet would end the process if it did not."""
    try:
        x11 = ctypes.CDLL("libX11.so.6")
    except OSError:
        return False
    x11.XOpenDisplay.restype = ctypes.c_void_p
    display = x11.XOpenDisplay(None)
    if display:
        x11.XCloseDisplay(ctypes.c_void_p(display))
    return bool(display)


def _disconnect(client: int, gui: bool) -> None:
    with suppress(bullet().error), silenced() if gui else nullcontext():
        bullet().disconnect(client)
