"""Each tutorial is followed to the letter, in a shell and an empty folder."""

import ast
import re
from importlib.util import find_spec

import pytest

from tests.surface import public_names
from tools.manual import MAX_SECONDS, ROOT, TUTORIALS, blocks, follow

NUMBER = r"-?\d[\d.,]*"
PAGE = {page.stem: page for page in TUTORIALS}


def followed(name, tmp_path):
    """All that the tutorial prints, once each line that it shows has been found there."""
    (folder := tmp_path / "work").mkdir()
    pairs = follow(PAGE[name], folder)
    for shown, printed in pairs:
        for line in shown.splitlines():
            pieces = (re.split(NUMBER, piece) for piece in line.split("…"))
            pattern = ".*".join(NUMBER.join(map(re.escape, piece)) for piece in pieces)
            assert re.search(f"^{pattern} *$", printed, re.M), f"{line!r} is not in:\n{printed}"
    return "".join(printed for _, printed in pairs)


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("scservo_sdk"), reason="needs the servos extra")
def test_a_model_file_spells_on_emulated_servos(tmp_path):
    printed = followed("hand-to-word", tmp_path)
    angles = {name: int(angle) for name, angle in re.findall(r"^(\w+): (-?\d+)°", printed, re.M)}
    assert len(angles) == 16 and abs(angles["index_1"]) < 15 and angles["middle_1"] > 50
    assert "5 digits and 16 actuators" in printed and "fell short" not in printed


@pytest.mark.slow
@pytest.mark.timeout(MAX_SECONDS)
@pytest.mark.skipif(not find_spec("stable_baselines3"), reason="needs the train extra")
def test_a_task_is_learnt_in_mujoco_and_carries_over(tmp_path):
    printed = followed("task-to-policy", tmp_path)
    chance, mujoco, pybullet = map(int, re.findall(r"^(\d+) of \d+ succeeded", printed, re.M))
    assert chance <= 1 and mujoco >= 40 and pybullet >= 40


@pytest.mark.slow
def test_a_scene_catches_a_shorter_finger(tmp_path):
    printed = followed("scene-in-ci", tmp_path)
    assert re.findall(r"(\d) of 1 scenes passed", printed) == ["1", "1", "0", "1"]
    workflow = (tmp_path / "work" / ".github" / "workflows" / "scenes.yml").read_text()
    assert re.search(r"run: (thenar.*\n)", workflow)[1] == blocks(PAGE["scene-in-ci"])[-2].text
    assert 'failures="0"' in (tmp_path / "work" / "report" / "scenes.xml").read_text()


def test_the_tutorials_task_is_the_example():
    task = next(each for each in blocks(PAGE["task-to-policy"]) if each.file_name)
    example = (ROOT / "examples" / task.file_name).read_text("utf-8")
    assert task.text.split("\n", 1)[1] == example.split("\n", 2)[2]


@pytest.mark.parametrize("name", PAGE)
def test_a_tutorial_uses_public_names_only(name):
    public = {full_name for full_name, _ in public_names()}
    for block in (each for each in blocks(PAGE[name]) if each.language == "python"):
        for node in ast.walk(ast.parse(block.text)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("thenar"):
                assert {f"{node.module}.{each.name}" for each in node.names} <= public
            elif isinstance(node, ast.Import):
                assert not any(each.name.startswith("thenar.") for each in node.names)
            elif isinstance(node, ast.Attribute):
                assert not node.attr.startswith("_")
                assert not ast.unparse(node).startswith("thenar.") or ast.unparse(node) in public
