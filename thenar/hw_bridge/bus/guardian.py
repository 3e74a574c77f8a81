"""A watchdog process that turns the torque off if the main process dies without doing so.

Feetechs have no watchdog, and a Dynamixel's stops the servo but leaves it powered. This file is
also the watchdog's program, so it imports nothing from Thenar.
"""

import os
import subprocess
import sys
import threading
import time

import serial

REPEATS, PAUSE_SECONDS = 8, 0.02
"""Packets are repeated, since nothing is read back and the first may follow a cut-off one."""


class Guardian:
    """Sends `packets` to `port` when this process ends, unless it has been dismissed."""

    def __init__(self, port: str, baud: int, packets: bytes) -> None:
        command = [sys.executable, "-P", __file__, port, str(baud), packets.hex()]
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            # Out of reach of Ctrl-C, and of a terminal that closes.
            start_new_session=True,
            creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
        )

    def dismiss(self) -> None:
        self._process.kill()
        self._process.communicate()


def _watch(port: str, baud: int, packets: bytes) -> None:
    # The pipe closes when the parent dies, unless a forked child holds it. So watch the pid too.
    parent, listener = os.getppid(), threading.Thread(target=os.read, args=(0, 1), daemon=True)
    listener.start()
    while listener.is_alive() and os.getppid() == parent:
        listener.join(0.1)
    with serial.Serial(port, baud, write_timeout=1) as line:
        for _ in range(REPEATS):
            line.write(packets)
            time.sleep(PAUSE_SECONDS)


if __name__ == "__main__":
    _watch(sys.argv[1], int(sys.argv[2]), bytes.fromhex(sys.argv[3]))
