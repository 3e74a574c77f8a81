"""Each page's snippets are run in order, in an empty folder, and its links are followed.

Films are thinned and long runs cut to an episode or a round, unless AS_PRINTED is set in the
environment. An emulator stands in for a board or a bus; a command that needs a person at real
hardware is only parsed.
"""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import gymnasium as gym
import pytest

import thenar
from tests.surface import commands
from thenar.core.documents import convert, read_document
from thenar.hw_bridge.bus.calibration import BusCalibration
from thenar.hw_bridge.calibration import Calibration
from thenar.learning.setups import ppo_config
from tools.manual import PAGES, ROOT, TUTORIALS, blocks

AS_PRINTED = bool(os.environ.get("AS_PRINTED"))
# tests/core/test_workers.py runs the cluster's commands, and tests/hw_bridge/test_ros.py the node.
ONLY_PARSED = re.compile(r"/dev/tty|thenar hw (flash|doctor|calibrate|ros)|--workers ray|--gui")
ON_A_BOARD = r'(?<=backend.serial:)/dev/tty\w+|(?<=backend="serial:)/dev/tty\w+'
SHORTER = {
    "evaluate": "--episodes 1",
    "record": "--episodes 1",
    "grasp": "--episodes 1",
    "train": "--frames 1 --simulations 2",
    "synthesize": "--starts 1",
    "hw log": "--seconds 15",
}


def by_page(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def pages_with(*languages):
    return by_page([page for page in PAGES if any(b.language in languages for b in blocks(page))])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setattr(sys, "path", [str(Path.cwd()), *sys.path])
    registered = set(gym.registry)
    yield
    for env_id in set(gym.registry) - registered:
        del gym.registry[env_id]


@by_page([*PAGES, *TUTORIALS])
def test_links_lead_to_a_file_and_a_heading(page):
    targets = re.findall(r'(?:\]\(|src=")(?!https:)([^)"#]*)#?([^)"]*)', page.read_text("utf-8"))
    for name, anchor in targets:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    assert page.name == "README.md" or page.name in (ROOT / "README.md").read_text("utf-8")


@by_page([*PAGES, *TUTORIALS])
def test_the_extras_that_a_page_installs_exist(page):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    named = ",".join(re.findall(r'"\.\[([\w,-]+)\]"', page.read_text("utf-8")))
    assert set(filter(None, named.split(","))) <= set(project["optional-dependencies"])


@pages_with("toml")
def test_toml_snippets_load(page, folder, cli):
    cli("example", "hand.urdf")
    Path("index.toml").write_text("semi_axes_mm = [9, 8, 14]\nexponents = [0.9, 0.7]\n")
    for text in (block.text for block in blocks(page) if block.language == "toml"):
        (path := Path("snippet.toml")).write_text(text, "utf-8")
        if "[signs" in text:
            assert thenar.signs.load_alphabet(path).split("ñ") == ["Ñ"]
        elif "[channels" in text:
            assert convert(read_document(path), Calibration, path).channels
        elif "[servos." in text and "bus = " in text:
            assert convert(read_document(path), BusCalibration, path).servos
        else:
            assert thenar.load_robot(path) != thenar.load_robot()


@pytest.mark.slow
@pytest.mark.skipif(
    not (find_spec("stable_baselines3") and find_spec("viser")),
    reason="needs the train and studio extras",
)
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pages_with("sh", "python")
def test_commands_and_python_snippets_run(page, folder, cli, monkeypatch, plug_in):
    monkeypatch.setattr("thenar.studio.app.Studio.run", lambda studio: studio.session.close())
    if not AS_PRINTED:
        short = {"rollout": 32, "batch": 32, "clones_routes": False, "teaching_frames": 100}
        monkeypatch.setattr("thenar.sim.film.STEPS_PER_PICTURE", 200)
        monkeypatch.setattr(
            "thenar.learning.training.loop.ppo_config",
            lambda *given: replace(ppo_config(*given), **short),
        )
    for block in blocks(page):
        text = re.sub(ON_A_BOARD, lambda _: plug_in().path, block.text)
        if block.file_name:
            Path(block.file_name).write_text(text, "utf-8")
        elif block.language == "python":
            run_python(text, page)
        elif block.language == "sh":
            for line in text.splitlines():
                run_command(line, cli)


def run_python(text, page):
    with ExitStack() as stack:
        if bus := re.search(r'"(\w+)", "(feetech|dynamixel):(/dev/tty\w+)', text):
            command = "hw", "emulate", "--robot", bus[1], "--bus", bus[2]
            emulator = subprocess.Popen(
                [sys.executable, "-m", "thenar", *command], stdout=subprocess.PIPE, text=True
            )
            stack.enter_context(emulator)
            stack.callback(emulator.terminate)
            text = text.replace(bus[3], emulator.stdout.readline().strip())
        exec(compile(text, page.name, "exec"), {"__name__": "snippet"})


def run_command(line, cli):
    """Other programs' commands are run by CI's scripts, or by their own tests."""
    words = shlex.split(line.rpartition("| ")[2], comments=True)
    if words[:1] != ["thenar"]:
        return
    name = next(name for name in commands() if tuple(words[1 : 1 + len(name)]) == name)
    if ONLY_PARSED.search(line) or (name == ("check",) and not AS_PRINTED):  # .ci/installed does
        commands()[name].make_context(name[-1], words[1 + len(name) :])
        return
    more = "" if AS_PRINTED else SHORTER.get(" ".join(name), "")
    done = cli(*words[1:], *more.split(), *["--port", "0"] * (name == ("studio",)))
    assert done.code == 0 and done.out + done.err, f"{line}: {done.err}"
