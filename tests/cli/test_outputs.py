"""No command loses a file. Outputs and inputs are found from the command line's own definition."""

import re
import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
from PIL import Image

from tests.surface import commands
from thenar.cli.guard import declared_outputs
from thenar.core import file_kinds
from thenar.core.errors import FileError
from thenar.core.outputs import Output, require_safe
from thenar.learning.datasets import dataset_id

FIELD = Path(__file__).parents[1] / "field"
COMMANDS = {" ".join(words): command for words, command in commands().items()}
OUTPUTS = [
    (name, key) for name, each in COMMANDS.items() for key in declared_outputs(each.callback)
]
READ_ONLY = {
    "file",
    "model",
    "first",
    "second",
    "paths",
    "recordings",
    "objects",
    "log",
    "servos",
    "demonstrations",
}
"""The parameters that are paths, and are never written."""
NEVER_FILES = {"environment", "side", "mount", "tag", "save_sign"}
SWITCHES = {
    ("follow", "alphabet"): ["--save-sign", "A"],
    ("teleop", "profile"): ["--calibrate"],
}
"""What makes a parameter an output, where it is not always one."""
NAMES = {"environment": "Sign", "name": "scissors", "mechanism": "stewart", "text": "a"}
SCENE = """robot = "mine.toml"
[drive]
keyframes = [{ at = 0.02 }]
seconds = 0.04
[[expect]]
measure = "joint_deg"
baseline = true
tolerance = 1
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.toml").write_text('base = "wrist"\n')
    Path("a.scene.toml").write_text(SCENE)


@pytest.fixture
def refused(cli):
    def run(cause, *words):
        before = contents()
        done = cli(*words)
        assert (done.code, done.out, done.err.count("Error: ")) == (2, "", 1), done.err
        assert cause in done.err and contents() == before

    return run


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def taking(name, *kinds):
    """The command's parameters whose values are of these types, or are lists of them."""

    def leaves(hint):
        return [leaf for part in get_args(hint) for leaf in leaves(part)] or [hint]

    hints = get_type_hints(COMMANDS[name].callback)
    return {key for key, hint in hints.items() if set(leaves(hint)) & set(kinds)}


def line(name, values):
    """The command with these values, and with something for each other one that it needs."""
    words = name.split()
    for each in COMMANDS[name].params:
        if each.name in values or each.required:
            flag = [each.opts[0]] * each.opts[0].startswith("-")
            other = f"other-{each.name}" + ".toml" * (name == "alphabet fit")
            words += [*flag, values.get(each.name, NAMES.get(each.name, other))]
    return words


@pytest.mark.parametrize("name", COMMANDS)
def test_every_path_is_declared_an_output_or_known_to_be_read(name):
    for each in COMMANDS[name].params:
        writes = re.match("(Re)?write|Plot|Save", getattr(each, "help", "") or "", re.I)
        if each.name in taking(name, Path, *[str] * bool(writes)) - READ_ONLY:
            assert (name, each.name) in OUTPUTS, f"give {each.name} a Writes, from cli/guard.py"


@pytest.mark.parametrize(("name", "output"), OUTPUTS)
def test_each_output_is_refused_at_each_input(name, output):
    command, tried = COMMANDS[name], 0
    parameters = taking(name, Path, str)
    if output not in parameters or parameters == {output}:
        assert (name, output) in [("check", "update"), ("example", "names")]  # tested elsewhere
        return
    for key in sorted(parameters - {output}):
        if key in NEVER_FILES or ((name, key) in OUTPUTS and (name, key) not in SWITCHES):
            continue
        for suffix in {"urdf": [".urdf"], "mjcf": [".xml"]}.get(name, [".toml", ".png"]):
            (kept := Path(f"kept{suffix}")).write_text(text := 'base = "wrist"\n')
            words = line(name, {key: str(kept), output: f"./{kept}"})
            words += SWITCHES.get((name, output), [])
            # Not through `main`, which would build every command again for each pair.
            with pytest.raises(FileError, match="is also an input"):
                command.main(words[len(name.split()) :], standalone_mode=False)
            assert kept.read_text() == text
            tried += 1
    assert tried


@pytest.mark.parametrize("alias", ["symlink_to", "hardlink_to"])
def test_a_link_to_an_input_is_the_input(refused, alias):
    getattr(Path("run.csv"), alias)("mine.toml")
    refused("also an input, as mine.toml", "hw", "log", "run.csv", "--robot", "mine.toml")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("check --junit a.scene.toml b.scene.toml", "not known as a JUnit report"),
        ("check a.scene.toml --html mine.toml", "also an input"),
        ("check --junit r.x --html ./r.x", "written twice"),
        ("check --junit r --html r/a.html", "both a file and"),
        ("check a.scene.toml --update --junit a.baseline.json", "written twice"),
        ("check b.scene.toml --update", "not known as a baseline"),
        ("teleop glove-ok.csv --record glove-ok.csv", "also an input"),
        ("teleop serial:nowhere --record glove-ok.csv", "a live recording replaces nothing"),
        ("teleop --workspaces a.png --record a.csv", "takes no --record"),
        ("hw log hand-filled-log.csv --backend serial:nowhere", "not known as a servo log"),
        ("hw calibrate --defaults --robot mine.toml --out mine.toml", "also an input"),
        ("hw calibrate --defaults --calibration pins --out mine.toml", "mine.toml"),
        ("hw calibrate --defaults --calibration pins --robot wrist --out c.toml", "would be lost"),
        ("fit-tip cloud-cm.csv --out mine.toml", "not known as a fitted fingertip"),
        ("synthesize stewart --out mine.toml", "not known as a synthesized design"),
        ("spell a --backend serial:nowhere --out photo.png", "not known as a picture"),
        ("urdf wrist --out .", "not known as a URDF's loop closures"),
        ("mjcf wrist --out .", "not known as an MJCF model"),
        ("train Sign --out .", "not known as a learning curve"),
        ("record Sign --out mine.toml/demos", "is a file"),
        ("task scissors --diagram --out d.gif", "takes no --out"),
        ("workspace stewart --sweep max-condition=3,inf --json", "not finite"),
        (f"spell a --out {'a' * 252}.gif", "too long"),
        (f"urdf --out new/{'a' * 256}", "too long"),
        (f"check {'a' * 256}", "too long"),
    ],
    ids=lambda text: text[:40],
)
def test_it_is_refused_and_every_file_is_whole(refused, samples, words, cause):
    for name in ("glove-ok.csv", "hand-filled-log.csv", "cloud-cm.csv"):
        shutil.copy(FIELD / name, name)
    for name in ("b.baseline.json", "wrist.json", "wrist.xml", "curve.csv"):
        Path(name).write_text("my own notes\n")
    shutil.copy("a.scene.toml", "b.scene.toml")
    shutil.copy(samples / "calibration-1.toml", "c.toml")
    Image.new("RGB", (4, 4)).save("photo.png")
    refused(cause, *words.split())


def test_a_file_that_a_scenes_robot_names_is_an_input():
    Path("mine.toml").write_text('[hand.index]\ntip = "tip.toml"\n')
    Path("tip.toml").write_text("")
    with pytest.raises(FileError, match="also an input"):
        require_safe([Output(Path("tip.toml"), file_kinds.FINGERTIP)], [Path("a.scene.toml")])


def test_a_log_is_replaced_until_someone_edits_it(cli, refused):
    words = "hw", "log", "run.csv", "--robot", "wrist", "--seconds", 5
    assert cli(*words).code == 0 and cli(*words).code == 0
    Path("run.csv").write_text(Path("run.csv").read_text().replace("0.000\n", "0.250\n", 1) + "\n")
    refused("has been changed", *words)


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "check a.scene.toml --update --junit r/a.xml --html r/a.html",
        *(f"spell i --hold 0.02 --robot thumb4 --out a.{kind}" for kind in ("gif", "png", "mp4")),
        *(f"workspace five-bar --samples 2000 --plot a.{kind}" for kind in ("png", "svg", "pdf")),
        "urdf wrist --out wrist",
        "mjcf wrist --out wrist",
    ],
)
def test_a_picture_report_or_model_is_replaced_even_on_another_machine(cli, monkeypatch, words):
    if "mp4" in words and not find_spec("imageio_ffmpeg"):
        pytest.skip("needs the video extra")
    monkeypatch.setattr("thenar.sim.film.STEPS_PER_PICTURE", 20)
    for cache in ("first", "second"):
        monkeypatch.setenv("XDG_CACHE_HOME", str(Path(cache).absolute()))
        done = cli(*words.split())
        assert done.code == 0, done.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "written"),
    [
        (f"fit-tip {FIELD / 'cloud-cm.csv'} --out tip.toml", "tip.toml"),
        (f"teleop {FIELD / 'glove-ok.csv'} --seconds 0.1 --record did.csv", "did.csv"),
        ("workspace five-bar --samples 2000 --mesh a.obj", "a.obj"),
        ("urdf wrist --out a.urdf", "a.urdf"),
        ("mjcf wrist --out a.xml", "a.xml"),
    ],
    ids=lambda text: text.split()[0],
)
def test_a_result_is_replaced_until_someone_edits_it(cli, refused, words, written):
    assert cli(*words.split()).code == 0 and cli(*words.split()).code == 0
    Path(written).write_text(Path(written).read_text().replace("1", "2"))
    refused("has been changed", *words.split())


@pytest.mark.parametrize(
    ("folder_name", "expected"),
    [("demos", "demos-v0"), ("grasp-v2", "grasp-v2"), ("my demos.1", "my-demos-1-v0")],
)
def test_a_dataset_is_named_as_minari_needs(folder_name, expected):
    assert dataset_id(folder_name) == expected


@pytest.mark.slow
def test_minari_reads_a_recorded_datasets_spec(cli):
    minari = pytest.importorskip("minari")
    assert cli("record", "WristTrack", "--episodes", 1, "--out", "demos").code == 0
    assert minari.MinariDataset(Path("demos/data").absolute()).spec.dataset_id == "demos-v0"
