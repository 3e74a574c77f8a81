"""Builds and uploads the firmware, and builds the emulator's C shim."""

import hashlib
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from thenar.core.errors import ThenarError, require_choice
from thenar.core.files import cache_folder, make_folder

SKETCH = Path(__file__).with_name("firmware") / "thenar_board"
SHIM = Path(__file__).with_name("shim.c")
# Each board's name in the Arduino tools (FQBN), and the baud rate of its bootloader.
BOARDS = {
    "uno": ("arduino:avr:uno", 115_200),
    "nano": ("arduino:avr:nano:cpu=atmega328", 115_200),
    "nano-old": ("arduino:avr:nano:cpu=atmega328old", 57_600),
}
_INSTALL_ARDUINO = (
    "Install arduino-cli and run `arduino-cli core install arduino:avr`; or, on Debian and Ubuntu, "
    "`sudo apt-get install arduino-core-avr arduino-builder avrdude`."
)
_INSTALL_SIMAVR = "On Debian and Ubuntu: `sudo apt-get install gcc libsimavr-dev libelf-dev`."


def build_firmware(board: str = "uno", defines: Sequence[str] = (), sketch: Path = SKETCH) -> Path:
    """The sketch's ELF, with its .hex beside it. It is built once and cached."""
    require_choice("board", board, BOARDS)
    if board == "nano":  # the Arduino tools do not tell a sketch which bootloader a Nano has
        defines = [*defines, "THENAR_OPTIBOOT"]
    flags = " ".join(f"-D{define}" for define in defines)

    def build(folder: Path) -> None:
        if shutil.which("arduino-cli"):
            command = ["arduino-cli", "compile", "--fqbn", BOARDS[board][0], "--build-path", folder]
            command += ["--build-property", f"compiler.cpp.extra_flags={flags}", sketch]
        else:
            # Debian's core needs this macro, which its compiler lacks.
            extra = f"compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__ {flags}"
            command = ["arduino-builder", "-compile", "-fqbn", BOARDS[board][0], "-prefs", extra]
            command += ["-hardware", "/usr/share/arduino/hardware", "-tools", "/usr/bin"]
            command += ["-hardware", "/usr/share/arduino-builder", "-build-path", folder]
            command += [sketch / f"{sketch.name}.ino"]
        _run(command, "building the firmware", _INSTALL_ARDUINO)

    return _cached(sorted(sketch.iterdir()), board + flags, build) / f"{sketch.name}.ino.elf"


def upload(port: str, board: str = "uno") -> None:
    image = build_firmware(board).with_suffix(".hex")
    name, baud = BOARDS[board]
    command: list[object] = ["arduino-cli", "upload", "--fqbn", name, "--port", port]
    command += ["--input-file", image]
    if not shutil.which("arduino-cli"):
        command = ["avrdude", "-p", "atmega328p", "-c", "arduino", "-P", port, "-b", baud, "-D"]
        command += ["-U", f"flash:w:{image}:i"]
    advice = "Check the port. Many Nano clones need --board nano-old."
    _run(
        command,
        f"uploading to {port}",
        advice if shutil.which(str(command[0])) else _INSTALL_ARDUINO,
    )


def build_shim() -> Path:
    def build(folder: Path) -> None:
        command = ["cc", "-O2", "-shared", "-fPIC", SHIM, "-o", folder / "shim.so"]
        _run([*command, "-lsimavr", "-lelf"], "building the emulator", _INSTALL_SIMAVR)

    return _cached([SHIM], "", build) / "shim.so"


def _cached(sources: Sequence[Path], variant: str, build: Callable[[Path], None]) -> Path:
    """A cached folder of `build`'s output. It appears atomically, even if processes race."""
    content = b"".join(path.read_bytes() for path in sources if path.is_file()) + variant.encode()
    target = cache_folder().absolute() / "builds" / hashlib.sha256(content).hexdigest()[:24]
    if not target.is_dir():
        with tempfile.TemporaryDirectory(dir=make_folder(target.parent)) as scratch:
            build(folder := make_folder(Path(scratch, "build")))
            with suppress(OSError):
                folder.rename(target)
    return target


def _run(command: Sequence[object], purpose: str, advice: str) -> None:
    if not shutil.which(str(command[0])):
        raise ThenarError(f"{purpose} needs a tool that is not installed. {advice}")
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, errors="replace")
    if done.returncode:
        last = "\n".join((done.stdout + done.stderr).strip().splitlines()[-8:])
        raise ThenarError(f"{purpose} failed. {advice}\n{last}")
