"""What every command owes its user: an example, and no traceback."""

import os
import signal
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.driving import interruptible
from tests.surface import commands

COMMANDS = [" ".join(words) for words in commands()]
PORT = "nowhere/tty"
MISSING_FILE_AND_WRONG_NAME = {
    "studio": ("gone.obj", "--robot rong"),
    "spell": ("a --alphabet gone.toml", "a --robot rong"),
    "alphabet fit": ("gone.csv --out a.toml", "gone.csv --out a.toml --handshapes rong"),
    "follow": ("gone.csv", "gone.csv --hand rong"),
    "teleop": ("gone.csv", "gone.csv --profile rong"),
    "grasp": ("gone.obj", "rong"),
    "task": ("scissors --out gone/a.gif", "rong"),
    "train": ("Sign --out gone --resume", "rong --out run"),
    "evaluate": ("Sign --policy gone.npz", "Sign --policy rong"),
    "record": ("Sign --out run --policy gone.npz", "rong --out run"),
    "check": ("gone.toml", "--tag rong"),
    "fit-tip": ("gone.ply", "gone.ply --out a.rong"),
    "workspace": ("gone.toml", "rong"),
    "synthesize": ("stewart --out gone/a.toml", "rong"),
    "import": ("gone.urdf", "gone.urdf --out a.rong"),
    "urdf": ("gone.toml", "rong"),
    "mjcf": ("gone.toml", "rong"),
    "example": ("mug.obj gone.obj", "rong"),
    "hw ports": ("gone", "--rong"),
    "hw flash": ("gone/tty", "--build-only --board rong"),
    "hw doctor": (f"{PORT} --robot gone.toml", f"{PORT} --robot rong"),
    "hw calibrate": (f"{PORT} --calibration gone.toml", f"{PORT} --channel rong"),
    "hw emulate": ("--robot gone.toml", "--robot rong"),
    "hw ros": ("--robot gone.toml", "--backend rong"),
    "hw log": ("a.csv --servos gone.toml", "a.csv --robot rong"),
    "hw identify": ("gone.csv", "gone.csv --robot rong"),
    "hw replay": ("gone.json", "gone.csv --servo rong"),
    "hw compare": ("gone.csv gone.csv", "a.csv b.csv --rong"),
}
# A command that would soon be over is held up by a file that never ends.
LONG_RUNS = {
    "spell": f"{'ab' * 200} --hold 10 --backend emulator",
    "alphabet fit": "endless.csv --out a.toml",
    "follow": "endless.csv",
    "teleop": "endless.csv",
    "grasp": "paper --episodes 999 --workers 2",
    "task": "scissors --out a.gif",
    "evaluate": "Sign --episodes 9999 --workers 2",
    "check": "--workers 2 --junit a.xml",
    "fit-tip": "endless.csv --out a.toml",
    "workspace": "stewart --samples 900000000 --plot a.png",
    "synthesize": "three-finger --out a.toml",
    "import": "endless.toml",
    "urdf": "endless.toml",
    "mjcf": "endless.toml",
    "hw doctor": f"{PORT} --calibration endless.toml",
    "hw calibrate": f"{PORT} --calibration endless.toml",
    "hw emulate": "--robot endless.toml",
    "hw ros": "--robot endless.toml",
    "hw log": "a.csv --seconds 300 --backend emulator",
    "hw identify": "endless.csv",
    "hw replay": "endless.json",
    "hw compare": "endless.csv endless.csv",
    "record": "Sign --out run --policy endless.npz",
    "train": "Sign --out run --robot endless.toml",
    "studio": "endless.obj",
}


@pytest.mark.parametrize("command", COMMANDS)
def test_its_help_has_an_example_of_itself(cli, command):
    done = cli(*command.split(), "--help")
    assert done.code == 0 and f"thenar {command}" in done.out.partition("Example:")[2]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_missing_file_and_a_wrong_name_are_named(cli, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for given, cause in zip(MISSING_FILE_AND_WRONG_NAME[command], ("gone", "rong"), strict=True):
        done = cli(*command.split(), *given.split())
        assert (done.code, done.out, done.err.count("Error: ")) == (2, "", 1)
        assert cause in done.err and not list(tmp_path.iterdir())


def cpu_seconds(process):
    """Its own, and its workers'."""
    workers = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    ticks = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11]
    return int(ticks) / os.sysconf("SC_CLK_TCK") + sum(map(cpu_seconds, workers))


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("minari"), reason="needs the train extra")
@pytest.mark.parametrize("command", LONG_RUNS)
def test_ctrl_c_ends_it_quietly_and_leaves_nothing(command, tmp_path, monkeypatch, toolchain):
    monkeypatch.chdir(tmp_path)
    arguments = [*command.split(), *LONG_RUNS[command].split()]
    endless = {Path(word) for word in arguments if word.startswith("endless")}
    for path in endless:
        os.mkfifo(path)
    with interruptible(arguments) as child:
        held_open = [path.open("wb") for path in endless]  # returns once the command is reading
        while not endless and child.poll() is None and cpu_seconds(child.pid) < 2.5:
            time.sleep(0.05)
        child.ctrl_c()
        for file in held_open:
            file.close()
        said = child.communicate(timeout=30)[1]
    # Python ends by the signal itself if it came during a library's `exec`. A shell shows 130 too.
    assert child.returncode in (130, -signal.SIGINT) and "Traceback" not in said, said
    assert set(Path().iterdir()) == endless


def test_only_the_commands_that_run_other_programs_or_end_at_once_are_never_interrupted():
    assert set(COMMANDS) - set(LONG_RUNS) == {"hw ports", "hw flash", "example"}
