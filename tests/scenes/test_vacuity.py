"""A check that cannot fail is refused, and what a scene's files leave unsaid is warned of."""

from pathlib import Path

import pytest

from thenar.scenes import check_scenes
from thenar.scenes.files import BUILT_IN, find_scenes, read_scene

FIELD = Path(__file__).parents[1] / "field"
FALLING = """robot = "wrist"
[objects.ball]
ball_mm = 20
position_mm = [200, 0, 500]
mass_kg = 0.02
removed = 0.1
[drive]
keyframes = [{ at = 0.1 }]
seconds = 0.2
[[expect]]
"""


def test_a_falling_ball_does_not_pass_for_one_that_is_held(cli):
    done = cli("check", FIELD / "falling-ball.scene.toml")
    assert done.code == 2 and "line 10: slip_mm" in done.err and "cannot fail" in done.err


@pytest.mark.parametrize(
    ("measure", "keys", "cause"),
    [
        ("slip_mm", "start = 0.06; end = 0.06; max = 1", "always 0"),
        ("slip_mm", "start = 0.1; max = 1", "always 0"),
        ("slip_mm", "start = 0.06; end = -0.14; max = 1", "always 0"),
        ("contact_force_n", "min = 0", "always at least 0"),
        ("pose_error_deg", "max = 180", "always from 0 to 180"),
        ("pose_error_deg", "value = 90; tolerance = 90", "always from 0 to 180"),
        ("pose_error_deg", "baseline = true; tolerance = 200", "always from 0 to 180"),
        ("info", 'of = "is_success"; max = 1', "always from 0 to 1"),
        ("joint_deg", "max = inf", "inf"),
        ("joint_deg", "min = 2; max = 1", "above max"),
        ("object_mm", 'at = "end"; baseline = true; tolerance = 1', "would check nothing"),
        ("joints_deg", "max = 1", "line 11: unknown measure"),
    ],
)
def test_it_is_refused_with_its_line_and_writes_no_baseline(write, measure, keys, cause):
    scene = write("a.scene.toml", f'{FALLING}measure = "{measure}"\n' + keys.replace("; ", "\n"))
    (result,) = check_scenes(scene, update=True)
    assert cause in result.error and ": line 1" in result.error
    assert list(scene.parent.iterdir()) == [scene]


def test_slip_over_time_fails_for_that_ball(write):
    (result,) = check_scenes(write("a.scene.toml", f'{FALLING}measure = "slip_mm"\nmax = 1'))
    assert not result.passed and not result.error
    assert result.metrics["slip_mm"] == pytest.approx(9810 / 2 * (0.1**2 - 0.02**2), rel=0.1)


def test_an_object_that_comes_after_the_end_is_refused(write):
    text = FALLING.replace("removed = 0.1", "added = 5") + 'measure = "contact_force_n"\nmax = 1'
    assert "line 6: ball is added at 5 s" in check_scenes(write("a.scene.toml", text))[0].error


def test_no_built_in_scene_is_refused():
    assert all(read_scene(path).expect for path in find_scenes([BUILT_IN]))


@pytest.mark.slow
def test_a_policys_folder_is_found_from_the_scene(write, samples, tmp_path):
    (tmp_path / "run").mkdir()
    write("run/policy.npz", (samples / "policy-1-balance.npz").read_bytes())
    text = """[drive]\nenvironment = "Balance"\npolicy = "run"\nseconds = 0.1
[[expect]]\nmeasure = "loop_gap_mm"\nmax = 1"""
    assert check_scenes(write("a.scene.toml", text))[0].problems == []


@pytest.mark.slow
def test_a_recording_keeps_its_pause_and_its_notes_are_warned_of(write):
    text = f"""fidelity = "fast"\n[drive]\nrecording = '{FIELD / "time-uneven.csv"}'
[[expect]]\nmeasure = "joint_deg"\nat = 100\nmax = 90"""
    with pytest.warns(UserWarning, match=r"time-uneven\.csv"):
        (result,) = check_scenes(write("a.scene.toml", text))
    assert "the run took 8.90 s" in result.error
