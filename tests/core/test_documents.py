"""An error in a TOML file gives its line, its entry, its cause and its fix."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from thenar import ThenarError, load_robot
from thenar.core.documents import convert, read_document
from thenar.core.errors import FileError
from thenar.core.toml_lines import entries
from thenar.hw_bridge.calibration import load_calibration
from thenar.robots.catalog import robot_from_table
from thenar.robots.dimensions import Fingertip
from thenar.scenes.files import read_scene
from thenar.signs import load_alphabet
from thenar.sim.servo_files import read_servos
from thenar.teleop.glove.profiles import load_profile

FIELD, SAMPLES = (Path(__file__).parents[1] / name for name in ("field", "samples"))
READERS = {
    "robot-1.toml": lambda path: load_robot(path).dimensions,
    "alphabet-1.toml": lambda path: load_alphabet(path).signs,
    "scene-1.scene.toml": read_scene,
    "calibration-1.toml": lambda path: load_calibration(path, "wrist"),
    "servos-1.toml": lambda path: read_servos(path, load_robot("wrist")).latency.tolist(),
    "profile-1.toml": load_profile,
    "tip-1.toml": lambda path: convert(read_document(path), Fingertip, path),
}
ROBOT, ALPHABET, SCENE, CALIBRATION, SERVOS, PROFILE, TIP = READERS


def sample(name):
    return (SAMPLES / name).read_text("utf-8")


def refusal(reader, path):
    with pytest.raises(FileError) as caught:
        reader(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("robot-curly", ["line 1:", "`side`", "curled the quotes", 'Write: side = "left"']),
        ("robot-decimal-comma", ["line 2:", "`hand.index.radius_mm`", "comma", "radius_mm=9.5"]),
        (
            "robot-winpath",
            ["line 2:", "`hand.index.tip`", "backslash", r"'C:\Users\me\index.toml'"],
        ),
        ("calibration-pulse-2700", ["line 4:", "channels.thumb_flexion.pulse_us", "2700", "2600"]),
    ],
)
def test_files_from_the_field(name, parts):
    reader = load_robot if name.startswith("robot") else load_calibration
    message = refusal(reader, FIELD / f"{name}.toml")
    assert all(part in message for part in parts), message


@pytest.mark.parametrize(
    ("right", "typed"),
    [
        *(
            ('side = "left"', f"side{rest}")
            for rest in (" = left", ' = "left', ' = left"', ": left")
        ),
        *(
            ('side = "left"', f"side {rest}")
            for rest in ('"left"', '= "left";', '== "left" // mine')
        ),
        ("crossed = true", "crossed = True"),
        ("crossed = false", "crossed = no"),
        *(("a_mm = [40, 26]", f"a_mm = {v}") for v in ("[40mm, 26 mm]", "(40, 26)", "{40, 26}")),
        *(("a = [40, 26]", f"a = {v}") for v in ("40, 26", "[40 26]", "[40,, 26]", "[40, 26")),
        ("a = [40.5, 26]", "a = [40,5; 26]"),
        ("a_deg = [-5, 80]", "a_deg = [−5°, 80°]"),
        ("a = [0.5, 9.0, 7]", "a = [.5, 9., 07]"),
        ("radius_mm = 9.5", "radius mm = 9,5 mm"),
        *(("p = {a = 1, b = 2}", f"p = {v}") for v in ("{a: 1, b: 2}", "{a = 1 b = 2,}")),
        *(("p = {a = 1, b = 2}", f"p = {v}") for v in ("{\na = 1,\nb = 2\n}", "[a = 1, b = 2]")),
        ("a = 'say \"hi\" twice'", 'a = "say "hi" twice"'),
        (r"tip = 'C:\tips\a.toml'", r"tip = C:\tips\a.toml"),
        ("a = 1\nb = 2", "a = 1 b = 2"),
        ('[signs."Ñ"]', "[signs.Ñ]"),
        *(("[hand.index]", header) for header in ("[hand index]", "[hand.index", "hand.index:")),
        ("[[expect]]", "[[expect]"),
    ],
)
def test_the_suggested_line_says_what_was_meant(write, right, typed):
    message = refusal(read_document, write("a.toml", f"# mine\n\n{typed}\nlast = 1\n"))
    assert ": line 3: " in message
    assert tomllib.loads(message.partition("Write: ")[2]) == tomllib.loads(right)


@pytest.mark.parametrize(
    ("name", "old", "new", "parts"),
    [
        (ROBOT, "format = 1", 'format = "1"', ["Write: format = 1"]),
        (ROBOT, "[hand.index]", "[index]", ["Write: [hand.index]"]),
        (ROBOT, "[wrist]", "[[wrist]]", ["Write: [wrist]"]),
        (ROBOT, "dead_band_us = 2", 'side = "left"', ["`servo`", "top of the file"]),
        (ROBOT, "dead_band_us = 2", 'mount = "stewart"', ["top of the file"]),
        (ROBOT, "dead_band_us = 2", "gearing = 2", ["under [wrist]"]),
        (ROBOT, "dead_band_us = 2", "torque_kgf_cm = 2", ["servo.torque_kgf_cm", "on line 17"]),
        (ROBOT, "radius_mm = 9.5", "radius_mm = 1cm", ["'cm'", "the number alone"]),
        (ROBOT, "radius_mm = 9.5", "radius_mm =", ["hand.index.radius_mm", "no value"]),
        (ROBOT, "[-5, 80]", "[80, -5]", ["`hand.index`", "must include 0"]),
        (ROBOT, "radius_mm = 9.5", r'tip = "tips\new.toml"', [r"Write: 'tips\new.toml'"]),
        (ROBOT, "radius_mm = 9.5", 'tip = "lost.toml"', ["no file"]),
        (ROBOT, "[40, 26, 31]", "[40,5, 26, 31]", ["needs 3", "decimal comma"]),
        (ROBOT, '"parloma"', '"parlomma"', ["Did you mean 'parloma'"]),
        (ALPHABET, "[signs.CH]", "[CH]", ["Write: [signs.CH]"]),
        (ALPHABET, "wrist_roll = -40", 'wrist_roll = "-40"', ["signs.CH.pose.wrist_roll"]),
        (SCENE, "ball_mm = 10", "ball_mm = -10", ["`objects.ball.ball_mm`", "> 0"]),
        (SCENE, "tolerance = 0.1", "tolerance = -1", ["`tolerance` in item 2 of `expect`"]),
        (SCENE, 'tags = ["hand"]', 'tags = "hand"', ['Write: ["hand"]']),
        (CALIBRATION, "[-20.0, 30.0]", "[500, 900]", ["wrist_shaft_1", "-45 to 45 degrees"]),
        (CALIBRATION, "[-20.0, 30.0]", "[-0.35, 0.52]", ["too little travel", "radians"]),
        (CALIBRATION, "[2000, 1000]", "[2,000, 1000]", ["channels.wrist_shaft_1.pulse_us"]),
        (CALIBRATION, "release_ms = 3000", "release_ms = 3,000", ["3000", "3.000"]),
        (CALIBRATION, '"D9"', '"D1"', ["wrist_shaft_1", "D2 to D13"]),
        (CALIBRATION, "shaft_3]", "shaft3]", ["Rename `channels.wrist_shaft3`"]),
        (SERVOS, "latency = 0.05", "latency = 50", ["servos.wrist_shaft_1.latency", "<= 1"]),
        (PROFILE, "[1.7, 3.3]", "[3.3, 1.7]", ["`linkage`", "pot_volts must rise"]),
        (TIP, "[1.1, 0.7]", "1.1", ["`exponents`", "a list of 2 numbers"]),
    ],
)
def test_every_reader_gives_the_line_that_was_changed(write, name, old, new, parts):
    text = sample(name)
    line = text[: text.index(old)].count("\n") + 1
    message = refusal(READERS[name], write(name, text.replace(old, new, 1)))
    assert all(part in message for part in [f": line {line}: ", *parts]), message


def test_one_table_for_a_list_of_them(write):
    path = write("a.scene.toml", '[drive]\nspell = "a"\n[expect]\nmeasure = "joint_deg"\nmax = 1')
    assert re.search(r"line 3: .*Write \[\[expect\]\]", refusal(read_scene, path))


def test_an_item_of_a_long_list_has_its_own_line(write):
    path = write("a.toml", "[signs.a]\npose = {}\nmoves = [\n{},  # ]\n{ wrist_rol = 1 },\n]")
    message = refusal(lambda path: load_alphabet(path).keyframes("A", load_robot()), path)
    assert re.search("line 5: sign A: .*Did you mean 'wrist_roll'", message)


def test_a_robot_in_a_scene_has_the_scenes_line_and_one_from_elsewhere_has_none(write):
    path = write("a.scene.toml", sample(SCENE).replace("dead_band_us = 0", "dead_band_us = -1"))
    assert "line 7: " in refusal(lambda at: robot_from_table(read_scene(at).robot, at), path)
    table = {"servo": {"dead_band_us": -1}}
    assert "line" not in refusal(lambda at: robot_from_table(table, at), SAMPLES / ROBOT)


@pytest.mark.parametrize("name", READERS)
def test_what_editors_leave_behind_changes_nothing(write, name):
    clean, text = READERS[name](SAMPLES / name), sample(name)
    pasted = "```toml\n" + text.replace(" = ", "\u00a0=\u200b ") + "```\n\x1a"
    for content in (pasted.encode("utf-16"), text.encode() + "# 45°, città".encode("cp1252")):
        if text.isascii() or content.startswith(b"\xff"):
            assert READERS[name](write(name, content)) == clean


def test_a_name_in_a_code_page_is_not_guessed(write):
    path = write("a.toml", sample(ALPHABET).encode("cp1252"))
    assert "line 4 is not UTF-8" in refusal(load_alphabet, path)


@settings(max_examples=200)
@given(
    st.sampled_from([name for name in READERS if name != ROBOT]),
    st.floats(0, 1, exclude_max=True),
    st.sampled_from([*"\"'[]{}(),=.#;: \n\\-x0°“", "", "[[", '"""']),
    st.integers(0, 2),
)
def test_any_slip_of_the_finger_loads_or_is_placed(tmp_path_factory, name, where, typed, lost):
    text = sample(name)
    at = int(where * len(text))
    path = tmp_path_factory.getbasetemp() / name
    path.write_text(slipped := text[:at] + typed + text[at + lost :], "utf-8")
    try:
        READERS[name](path)
    except ThenarError as error:
        told = re.search(r": line (\d+): ", str(error))
        assert told or re.search("has no|unknown (actuator|measure)", str(error))
        if "not valid TOML" in str(error) and typed != '"""':
            assert 0 <= int(told[1]) - slipped[:at].count("\n") - 1 <= 1


def test_each_entry_is_found_where_the_parser_puts_it():
    def walk(value, keys):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        for key, item in items:
            yield from walk(item, (*keys, key)) if isinstance(item, dict | list) else [(*keys, key)]

    paths = [*SAMPLES.glob("*.toml"), *FIELD.glob("alphabet*.toml")]
    for path in paths + list(SAMPLES.parents[1].glob("thenar/scenes/builtin/*.toml")):
        text = path.read_text("utf-8")
        assert set(walk(tomllib.loads(text), ())) <= {keys for keys, _ in entries(text)}, path


@pytest.mark.parametrize(
    "text", ["a = " + "[" * 9000, "a" + ".a" * 1500 + " = 1", 'a = "' + '\\"' * 9000], ids=len
)
def test_endless_nesting_is_refused(write, text):
    assert len(refusal(load_robot, write("a.toml", text))) < 1000


def test_a_console_that_is_not_utf_8_still_shows_the_spelling():
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "thenar",
            "spell",
            "жあ",
            "--hold",
            "0.02",
            "--alphabet",
            FIELD / "alphabet-nonlatin.toml",
        ],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(rb"Spelt \u0416\u3042 in ")
