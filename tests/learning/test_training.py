"""Recording, cloning and PPO, which need the train extra."""

import time
from importlib.util import find_spec

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from tests.driving import interruptible
from thenar.core.archives import read_archive

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not find_spec("stable_baselines3"), reason="needs the train extra"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]
FAST = "--fidelity", "fast"
SMALL = "--simulations", 2, "--nominal", "--json"


def score(cli, environment, policy):
    command = "evaluate", environment, "--policy", policy, "--episodes", 4, "--seed", 1000
    return cli(*command, *FAST, "--workers", 1, "--json").json


def test_training_improves_a_policy_and_leaves_a_curve(cli, tmp_path):
    rounds = cli("train", "WristTrack", "--out", tmp_path, "--frames", 30_000, *SMALL).json[
        "rounds"
    ]
    assert rounds[-1]["mean_return"] > rounds[0]["mean_return"] / 2
    assert score(cli, "WristTrack", tmp_path)["success_rate"] == 1
    curve = np.genfromtxt(tmp_path / "curve.csv", delimiter=",", names=True)
    assert curve["frames"].tolist() == [each["frames"] for each in rounds]
    assert np.array(Image.open(tmp_path / "curve.png")).std() > 10
    again = cli("train", "WristTrack", "--out", tmp_path)
    assert again.code == 2 and "--resume" in again.err


def test_a_seed_gives_the_same_network_and_resuming_loses_nothing(cli, tmp_path):
    for name in "ab":
        cli("train", "WristTrack", "--out", tmp_path / name, "--frames", 2000, *SMALL)
    assert cli("train", "WristTrack", "--out", tmp_path / "b", "--resume").code == 0
    first, second = (read_archive(tmp_path / name / "checkpoint.npz", "")[1] for name in "ab")
    assert first.keys() == second.keys() and any("exp_avg" in name for name in first)
    for name in first:
        assert_array_equal(first[name], second[name])


def test_ctrl_c_stops_quietly_and_the_run_carries_on(cli, tmp_path):
    command = ["train", "WristTrack", "--out", tmp_path, *SMALL[:2]]
    with interruptible(command) as child:
        assert "frames" in child.stderr.readline()
        time.sleep(0.2)
        child.ctrl_c()
        said = child.stderr.read()
    assert child.returncode == 130 and "--resume" in said and "Traceback" not in said
    before = read_archive(tmp_path / "checkpoint.npz", "")[0]["rounds"]
    more = "--resume", "--frames", before[-1][0] + 1, "--json"
    rounds = cli("train", "WristTrack", "--out", tmp_path, *more).json["rounds"]
    assert [list(each.values()) for each in rounds[:-1]] == before


def test_a_checkpoint_of_format_1_resumes(cli, samples, tmp_path):
    (tmp_path / "checkpoint.npz").write_bytes((samples / "checkpoint-1.npz").read_bytes())
    assert cli("train", "WristTrack", "--out", tmp_path, "--resume").code == 0
    assert score(cli, "WristTrack", tmp_path)["success_rate"] == 1


def test_minari_loads_a_recording_and_its_actions_replay_its_observations(
    cli, tmp_path, monkeypatch
):
    import minari

    out = tmp_path / "sign-v0"
    done = cli("record", "Sign", "--episodes", 2, "--seed", 7, *FAST, "--out", out, "--json")
    assert done.json == {"episodes": 2, "successes": 2}
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    dataset = minari.load_dataset("sign-v0")
    env, episode = dataset.recover_environment(), dataset[1]
    seen = [env.reset(seed=8)[0], *(env.step(action)[0] for action in episode.actions)]
    assert_array_equal(episode.observations["achieved_goal"], [o["achieved_goal"] for o in seen])
    assert episode.truncations.tolist() == [False] * 99 + [True]
    for command, cause in (
        (["record", "Sign", "--out", out], "already in use"),
        (["train", "Balance", "--out", tmp_path / "r", "--demonstrations", out], "another env"),
        (["train", "Sign", "--out", tmp_path / "r", "--demonstrations", tmp_path], "not a Minari"),
    ):
        done = cli(*command)
        assert done.code == 2 and cause in done.err
    assert not (tmp_path / "r").exists()


def test_cloning_alone_learns_to_sign_from_folders_that_are_relative(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("record", "Sign", "--episodes", 100, *FAST, "--workers", 1, "--out", "data/shown")
    cloning = "--demonstrations", "data/shown", "--frames", 0
    assert cli("train", "Sign", "--out", "run", *cloning, *SMALL).json["rounds"] == []
    assert score(cli, "Sign", "run")["success_rate"] >= 0.75


def test_a_persons_actions_are_recorded_until_the_source_ends(cli, tmp_path):
    import minari

    log = tmp_path / "worn.csv"
    volts = np.linspace([2.5, 2.5, 2, 2, 2, 2, 2], [2.7, 2.3, 3, 3, 3, 3, 3], 130)
    np.savetxt(log, volts, delimiter=",")
    worn = "--teleop", log, "--robot", "thumb4"
    assert cli("record", "Sign", *worn, "--out", tmp_path / "d", "--json").json["episodes"] == 1
    expected = cli("teleop", log, "--json").json["actions"][:100]
    assert_allclose(minari.MinariDataset(tmp_path / "d" / "data")[0].actions, expected, atol=1e-6)
    assert np.ptp(expected, axis=0).max() > 0.2
