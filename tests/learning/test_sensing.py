"""What a policy was trained to see: its sensing and its history, and what only training sees."""

import shutil
import warnings
from contextlib import closing
from dataclasses import replace
from importlib.util import find_spec

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import thenar
from thenar.learning.episodes import run_episodes
from thenar.learning.policies import PRETRAINED
from thenar.learning.setups import ppo_config
from thenar.learning.setups.wrist_track import FIRST_CONFIG
from thenar.learning.trained import read_policy
from thenar.learning.training import loop
from thenar.learning.training.wrapper import TrainingWrapper

GRASP, WRIST = "thenar/Grasp-v0", "thenar/WristTrack-v0"
needs_torch = pytest.mark.skipif(not find_spec("stable_baselines3"), reason="needs the train extra")


@pytest.mark.parametrize("sensing", ["full", "real", "camera"])
def test_each_sensing_has_its_own_pretrained_policy(sensing):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert thenar.load_policy(GRASP, "pretrained", sensing=sensing).sensing == sensing


def test_a_policy_for_other_sensing_warns_or_is_refused(samples, cli):
    with pytest.warns(UserWarning, match='trained for sensing="full", and is given sensing="real"'):
        thenar.load_policy(GRASP, samples / "policy-1-grasp.npz", sensing="real")
    with pytest.raises(thenar.ThenarError, match='trained for sensing="camera"'):
        thenar.load_policy(GRASP, PRETRAINED / "grasp-camera.npz", sensing="full")
    with pytest.raises(thenar.ThenarError, match="no depth camera"):
        thenar.load_policy(WRIST, "expert", sensing="camera")
    with (
        gym.make(GRASP, sensing="camera", fidelity="fast") as env,
        pytest.raises(thenar.ThenarError, match="sensing='full'"),
    ):
        thenar.load_policy(GRASP, "pretrained")(env.reset(seed=0))
    done = cli("evaluate", "Grasp", "--policy", PRETRAINED / "grasp-camera.npz")
    assert done.code == 2 and 'sensing="camera"' in done.err


@pytest.mark.slow
@pytest.mark.parametrize("sensing", ["real", "camera"])
def test_they_lift_unseen_objects_on_randomised_robots(sensing):
    options = {"sensing": sensing, "objects": "test", "randomize": True}
    episodes = run_episodes(GRASP, "pretrained", range(6), 1, **options)
    assert sum(episode.info["is_success"] for episode in episodes) >= 4


def test_history_is_the_earlier_features_and_the_critics_come_last():
    options, outputs = {"fidelity": "fast", "randomize": True}, np.ones((2, 3), np.float32)
    rows = []
    for changes in ({}, {"history": 2, "privileged_critic": True}):
        config = replace(FIRST_CONFIG, episode=6, **changes)
        with closing(TrainingWrapper(WRIST, config, options, 2)) as batch:
            rows.append([batch.reset(0), *(batch.step(outputs).features for _ in range(4))])
    plain, long = rows
    for step, earlier in enumerate([(0, 0), (0, 0), (1, 0), (3, 3), (3, 3)]):  # 3 is a reset
        expected = np.hstack([plain[k] for k in (step, *earlier)])
        assert_array_equal(long[step][:, : batch.actor_features], expected)
    assert long[0].shape[1] == batch.actor_features + 12 + 3 + 4 * 3


@pytest.mark.slow
@needs_torch
def test_a_teacher_alone_makes_a_policy_that_sees_less_than_its_critic(cli, tmp_path, monkeypatch):
    short = {"teaching_frames": 5000, "history": 1, "privileged_critic": True}
    monkeypatch.setattr(loop, "ppo_config", lambda *given: replace(ppo_config(*given), **short))
    monkeypatch.setattr("thenar.learning.training.distillation.UPDATES", 300)
    command = "train", "WristTrack", "--out", tmp_path, "--simulations", 8, "--nominal"
    done = cli(*command, "--teacher", "pretrained", "--sensing", "real", "--frames", 0)
    assert done.code == 0 and "Teaching" in done.err
    about = read_policy(tmp_path / "policy.npz").about
    assert (about.sensing, about.history) == ("real", 1)
    episodes = run_episodes(WRIST, tmp_path, range(4), 1, fidelity="fast", sensing="real")
    assert sum(episode.info["is_success"] for episode in episodes) >= 3
    assert cli(*command, "--resume", "--frames", 1).code == 0


def test_a_policy_of_format_2_keeps_its_sensing(samples):
    options = {"sensing": "camera", "fidelity": "fast", "objects": "cuboid"}
    (episode,) = run_episodes(GRASP, samples / "policy-2-grasp.npz", [0], 1, **options)
    assert episode.info["is_success"]


@pytest.mark.slow
@needs_torch
def test_a_checkpoint_of_format_2_resumes(cli, samples, tmp_path):
    shutil.copy(samples / "checkpoint-2.npz", tmp_path / "checkpoint.npz")
    done = cli("train", "WristTrack", "--out", tmp_path, "--resume", "--frames", 3000, "--json")
    assert len(done.json["rounds"]) > 1
    assert read_policy(tmp_path / "policy.npz").about.sensing == "real"
