import json
import re
import subprocess
import sys
import xml.etree.ElementTree as ET
from html.parser import HTMLParser

import pytest

from thenar.scenes import check_scenes

YAW = """
robot = "wrist"
[drive]
keyframes = [{ at = 0.2, wrist_yaw = 20 }]
[[expect]]
measure = "joint_deg"
of = "wrist_shaft_*"
"""
GOOD = YAW + 'at = "end"\nvalue = 20\ntolerance = 0.5\n'
BAD = YAW + "max = 10\n"
AGAINST_BASELINE = YAW + "baseline = true\ntolerance = 0.5\n"


def test_a_format_1_scene_and_baseline_pass(samples):
    (result,) = check_scenes(samples)
    assert (result.name, result.passed) == ("A bent index", True)
    assert result.metrics["joint_deg[index_1]"] == pytest.approx(40, abs=3)


def test_the_exit_code_is_0_then_1_then_2_and_every_scene_still_runs(cli, write, tmp_path):
    write("a.scene.toml", GOOD)
    assert cli("check", tmp_path).code == 0
    write("b.scene.toml", BAD)
    failed = cli("check", tmp_path, "--workers", 1)
    assert failed.code == 1
    assert re.search(r"b: joint_deg of wrist_shaft_\d is 19\.\d+ at .* at most 10", failed.out)
    write("0.scene.toml", GOOD.replace("tolerance", "tolerence"))
    done = cli("check", tmp_path, "--json", "--workers", 2)
    assert done.code == 2
    assert "0.scene.toml" in done.err and "Did you mean 'tolerance'" in done.err
    scenes = json.loads(done.out)["scenes"]
    assert [(s["name"], s["passed"]) for s in scenes] == [("0", False), ("a", True), ("b", False)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("joint_deg", "joints_deg", "Did you mean 'joint_deg'"),
        ("wrist_shaft_*", "wrist_shaft1", "Did you mean 'wrist_shaft_1'"),
        ("wrist_yaw", "wrist_jaw", "Did you mean 'wrist_yaw'"),
        ("keyframes", "keyframe", "Did you mean 'keyframes'"),
        ("joint_deg", "phalanx_mm", "nothing that phalanx_mm measures"),
        ("at = 0.2, ", "", "keyframe 1 needs `at`"),
        ('at = "end"', "at = 5", "the run took 0.70 s"),
        ("tolerance = 0.5", "", "need a tolerance"),
        ("[drive]", '[drive]\nspell = "a"', "exactly one of"),
        ("[drive]", "[drive]\nseconds = 1e9", "<= 120"),
        ("[drive]", 'backend = "serial:/dev/null"\n[drive]', "unknown `backend`"),
        (GOOD[GOOD.index("[[expect]]") :], "", "would check nothing"),
        (
            "keyframes = [{ at = 0.2, wrist_yaw = 20 }]",
            'environment = "os:x"',
            "unknown environment",
        ),
    ],
)
def test_a_mistake_is_an_error_that_names_the_file_and_the_cause(write, old, new, cause):
    (result,) = check_scenes(write("mine.scene.toml", GOOD.replace(old, new)))
    assert not result.passed
    assert "mine.scene.toml" in result.error and cause in result.error


def test_a_path_with_no_scene_and_an_unknown_tag_or_backend_are_errors(cli, write, tmp_path):
    write("robot.toml", 'base = "wrist"')
    for arguments, cause in (
        ([tmp_path], "has no scene"),
        ([tmp_path / "gone"], "no such file"),
        (["--tag", "nonesuch"], "unknown tag"),
        (["--backend", "simm"], "Did you mean 'sim'"),
    ):
        done = cli("check", *arguments)
        assert done.code == 2 and cause in done.err


def test_a_baseline_is_written_only_on_request_and_then_holds_the_path(write, tmp_path):
    scene, baseline = write("a.scene.toml", AGAINST_BASELINE), tmp_path / "a.baseline.json"
    assert "--update" in check_scenes(scene)[0].error and not baseline.exists()
    assert check_scenes(scene, update=True)[0].passed
    stored = baseline.read_bytes()
    assert check_scenes(scene)[0].passed

    write("a.scene.toml", AGAINST_BASELINE.replace("= 20", "= 22"))
    (changed,) = check_scenes(scene)
    assert not changed.passed and list(changed.metrics.values()) == [pytest.approx(2, abs=0.1)]
    write("a.scene.toml", AGAINST_BASELINE.replace("[drive]", "[drive]\nseconds = 1"))
    assert "the baseline's 0.70 s" in check_scenes(scene)[0].problems[0]
    write("a.scene.toml", AGAINST_BASELINE.replace("wrist_yaw", "wrist_jaw"))
    assert check_scenes(scene, update=True)[0].error
    assert baseline.read_bytes() == stored


def test_markup_in_a_name_stays_text_in_the_table_and_both_reports(cli, write, tmp_path):
    name = """<script>alert("a" & 'b')</script> [bold]$x$"""
    write("a.scene.toml", f'name = {json.dumps(name)}\nabout = "bell \\u0007"\n{BAD}')
    junit, page = tmp_path / "out" / "a.xml", tmp_path / "out" / "a.html"
    assert name in cli("check", tmp_path, "--junit", junit, "--html", page).out

    (case,) = ET.parse(junit).iter("testcase")
    assert case.get("name") == name and "at most 10" in case.find("failure").get("message")
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(page.read_text(encoding="utf-8"))
    assert name in texts and "script" not in dict(tags)
    sources = [attributes["src"] for _, attributes in tags if "src" in attributes]
    assert len(sources) == 2 and all(source.startswith("data:image/png") for source in sources)


def test_pytest_collects_scene_files(write, tmp_path):
    write("good.scene.toml", GOOD)
    write("bad.scene.toml", BAD)
    done = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "1 failed, 1 passed" in done.stdout and "at most 10" in done.stdout
