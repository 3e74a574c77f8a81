from dataclasses import replace
from itertools import product

import gymnasium as gym
import pytest
from numpy.testing import assert_allclose

import thenar
from tests.design.closed_forms import five_bar_area
from thenar.design import problems, synthesize
from thenar.design.constraints import Constraint

QUICK = replace(problems.five_bar(), samples=2**15)


def test_table_4_1_alone_gives_an_area_of_54_6(cli, tmp_path):
    found = cli("synthesize", "five-bar", "--plot", tmp_path / "a.png", "--json").json
    assert five_bar_area(**found["design"]) > 54.6
    assert found["volume"] == pytest.approx(five_bar_area(**found["design"]), abs=2 * found["ci95"])
    assert sum(found["design"].values()) == pytest.approx(10, abs=1e-4)
    assert (tmp_path / "a.png").exists()


@pytest.mark.parametrize(
    ("usual", "nudged", "step"),
    [
        ("d + l1 + l2 + l3 + l4 = 10", "d+l1+l2+l3+l4 = 10.1", 0.1),
        ("d >= 1", "d >= 1.05", 0.05),
        ("l1 <= 1.8", "l1 <= 1.85", 0.05),
    ],
)
def test_a_multiplier_predicts_what_solving_again_gives(usual, nudged, step):
    before, after = (synthesize(QUICK, [text], starts=1) for text in (usual, nudged))
    slope = (five_bar_area(**after.values) - five_bar_area(**before.values)) / step
    assert before.sensitivities[usual] == pytest.approx(slope, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "beats"), [("I", 5.6123), ("II", 24.1569), ("III", 12.7077), ("IV", 21.7467)]
)
def test_each_case_keeps_its_shape_and_beats_the_thesis(case, beats):
    problem = replace(problems.five_bar(case), samples=2**14)
    values = synthesize(problem).values
    assert five_bar_area(**values) > beats
    for rule in (Constraint.parse(text, values) for text in problem.constraints):
        assert rule.excess(values) * rule.sense < 1e-3


def test_a_platform_made_for_a_box_is_driven_to_its_corners(cli, tmp_path):
    path, box = tmp_path / "platform.toml", "-50:50,-30:30,-25:25"
    found = cli("synthesize", "stewart", "--box", box, "--starts", 1, "--out", path, "--json").json
    assert found["coverage"] == 1
    assert cli("urdf", path, "--out", tmp_path / "urdf").code == 0
    with thenar.connect(path) as robot:
        for corner in product((-0.05, 0.05), (-0.03, 0.03), (-0.025, 0.025)):
            for _ in range(170):
                robot.send(robot.actions.from_task([*corner, 0, 0, 0]))
            assert_allclose(robot.read().platform_pose[:3], corner, atol=0.001)
            assert max(robot.world.loop_gaps().values()) < 0.0003
    with gym.make("thenar/Balance-v0", robot=path) as env:
        assert env.reset(seed=0)[0] in env.observation_space


def test_a_box_that_cannot_be_covered_names_the_constraint_and_writes_nothing(cli, tmp_path):
    done = cli(
        "synthesize",
        "stewart",
        "--box",
        "-10:10,-10:10,-60:60",
        "-c",
        "stroke <= 100",
        "--starts",
        1,
        "--out",
        tmp_path / "a.toml",
    )
    assert (done.code, list(tmp_path.iterdir())) == (1, [])
    assert "most at fault is stroke <= 100" in done.err


@pytest.mark.slow
def test_a_synthesised_hand_keeps_equation_4_33_beats_the_thesis_hand_and_loads(cli, tmp_path):
    path, point = tmp_path / "hand.toml", ("--contact", "point")
    found = cli("synthesize", "three-finger", *point, "--starts", 1, "--out", path, "--json").json
    v = found["design"]
    assert v["l11"] + v["l12"] + v["l13"] == pytest.approx(80, abs=0.01)
    assert v["h"] * v["d"] < 1000.1 and v["d"] < 0.3001 * v["h"]
    own, usual = (cli("workspace", name, *point, "--json").json for name in (path, "three-finger"))
    assert own["volume"] == pytest.approx(found["volume"], rel=0.1)
    assert own["volume"] > usual["volume"]  # though that one is larger than 4.33 allows
    assert cli("urdf", path, "--out", tmp_path / "urdf").code == 0
    with gym.make("thenar/Roll-v0", robot=path) as env:
        assert env.reset(seed=0)[0] in env.observation_space


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-c", "l1 >= 3", "-c", "l1 + l2 <= 3.5"], "together: l2 >= 1; l1 >= 3; l1 + l2 <= 3.5"),
        (["-c", "l5 >= 1"], "unknown dimension 'l5'"),
        (["-c", "l1"], "needs one of"),
        (["-c", "__import__('os').getpid() > 1"], "is not arithmetic"),
        (["-c", "l1 >= 9**9**9**9"], "no finite value"),
        (["--box", "1:2"], "shape"),
        (["--box", "2:1,1:2"], "lower end first"),
        (["--case", "V"], "unknown case"),
        (["--out", "a.toml"], "no robot file"),
    ],
)
def test_the_command_names_what_is_wrong(cli, arguments, cause):
    done = cli("synthesize", "five-bar", *arguments)
    assert (done.code, cause in done.err) == (2, True), done.err
