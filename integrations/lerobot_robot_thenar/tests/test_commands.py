"""LeRobot's own record and replay, unchanged, which find the plugin by themselves."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from lerobot.datasets import LeRobotDataset
from lerobot.scripts import lerobot_replay
from lerobot_robot_thenar import ThenarRobot, ThenarRobotConfig

import thenar
from thenar.robots.hand_model import HandModel

MANUAL = Path(__file__).parents[3] / "docs" / "lerobot.md"
INDEX_OUTPUT, INDEX = 64 + 7, "index_flexion.pos"


def run(command, *arguments, **options):
    program = Path(sys.executable).with_name(command)
    done = subprocess.run([program, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def as_in_the_manual(command, folder, *more, **options):
    """Later flags take the place of the manual's."""
    text = MANUAL.read_text("utf-8").replace("\\\n", " ")
    flags = shlex.split(re.search(rf"\b{command} +(--.*)", text)[1], comments=True)
    return run(command, *flags, f"--dataset.root={folder}", "--play_sounds=false", *more, **options)


def record(folder, *more, **options):
    short = "--dataset.num_episodes=1", "--dataset.episode_time_s=4"
    as_in_the_manual("lerobot-record", folder, *short, *more, **options)
    return LeRobotDataset("me/hand", root=folder, video_backend="pyav")


def column(dataset, name):
    return np.array([row[name] for row in dataset.select_columns(name)])


@pytest.fixture(scope="module")
def glove_log(tmp_path_factory):
    """Half a second in which the fingers go from straight to 80% closed."""
    path = tmp_path_factory.mktemp("glove") / "glove.csv"
    bends = np.linspace(2.0, 2.8, 15).tolist() + [2.8] * 10
    path.write_text("".join(f"2.5,2.5,2,{v},{v},{v},{v}\n" for v in bends))
    return path


@pytest.fixture(scope="module")
def recorded(glove_log, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data") / "sim"
    return record(folder, f"--teleop.source={glove_log}", "--robot.render=[96,64]")


def test_a_recording_has_thenars_actions_the_simulated_response_and_its_picture(
    recorded, glove_log
):
    names = recorded.features["action"]["names"]
    actions, states = column(recorded, "action"), column(recorded, "observation.state")
    assert names == recorded.features["observation.state"]["names"]
    assert recorded.meta.robot_type == "thenar_parloma" and len(actions) > 15
    own = json.loads(run("thenar", "teleop", glove_log, "--robot", "parloma", "--json").stdout)
    with thenar.connect() as robot:
        assert names == [f"{name}.pos" for name in robot.actions.names]
        every_step = np.array([robot.actions.decode(action) for action in own["actions"]])
    # Three of LeRobot's steps are five of Thenar's control steps.
    np.testing.assert_allclose(actions[2:15:3], every_step[4::5], atol=1e-4)
    index = names.index(INDEX)
    assert actions[-1, index] > 1 and states[-1, index] == pytest.approx(
        actions[-1, index], abs=0.05
    )
    assert states[5, index] < actions[5, index] - 0.05  # it lags, so it is no copy of the command
    first, last = (recorded[at]["observation.images.sim"] for at in (0, len(actions) - 1))
    assert first.shape == (3, 64, 96) and (first - last).abs().max() > 0.2


def test_a_replay_in_simulation_repeats_the_recording(recorded, monkeypatch):
    seen, observe = [], ThenarRobot.get_observation
    monkeypatch.setattr(
        ThenarRobot, "get_observation", lambda robot: seen.append(observe(robot)) or seen[-1]
    )
    episode = lerobot_replay.DatasetReplayConfig("me/hand", 0, recorded.root)
    lerobot_replay.replay(lerobot_replay.ReplayConfig(ThenarRobotConfig(), episode, False))
    states = [list(observation.values()) for observation in seen]
    np.testing.assert_allclose(states, column(recorded, "observation.state"), atol=1e-4)


def test_a_replay_on_a_board_puts_out_the_pulses_and_then_releases(recorded, board):
    as_in_the_manual("lerobot-replay", recorded.root, f"--robot.backend={board.backend}")
    pulses = [seen[INDEX_OUTPUT] for seen in board.seen if INDEX_OUTPUT in seen]
    last = column(recorded, "action")[-1, recorded.features["action"]["names"].index(INDEX)]
    # The original build: 610 to 2,441 µs is −5° to 85°.
    assert pulses[-1] == pytest.approx(610 + 1831 * (np.degrees(last) + 5) / 90, abs=5)
    assert len(set(pulses)) > 4 and board.seen[-1] == {}


def test_a_board_is_recorded_from_a_cameras_landmarks_and_marked_as_estimated(board, tmp_path):
    model = HandModel(thenar.load_robot())
    pose = np.where(np.array(model.names) == "index_flexion", 1.0, 0.0)
    line = json.dumps({"world_landmarks": model.landmarks(pose).tolist()})
    (lines := tmp_path / "hand.jsonl").write_text(f"{line}\n" * 900)
    with lines.open() as stdin:
        dataset = record(tmp_path / "real", f"--robot.backend={board.backend}", stdin=stdin)
    assert dataset.meta.robot_type == "thenar_parloma_estimated"
    index = dataset.features["action"]["names"].index(INDEX)
    for name in ("action", "observation.state"):
        assert column(dataset, name)[-1, index] == pytest.approx(1.0, abs=0.1)
    assert max(seen.get(INDEX_OUTPUT, 0) for seen in board.seen) > 1700 and board.seen[-1] == {}


@pytest.mark.filterwarnings("ignore:this robot has no saved calibration")
@pytest.mark.parametrize("bus", ["feetech", "dynamixel"])
def test_a_replay_on_bus_servos_is_observed_as_they_measure_it(recorded, bus, monkeypatch):
    seen, observe = [], ThenarRobot.get_observation
    monkeypatch.setattr(
        ThenarRobot, "get_observation", lambda robot: seen.append(observe(robot)) or seen[-1]
    )
    command = [sys.executable, "-m", "thenar", "hw", "emulate", "--bus", bus]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as servos:
        try:
            config = ThenarRobotConfig(backend=f"{bus}:{servos.stdout.readline().strip()}")
            episode = lerobot_replay.DatasetReplayConfig("me/hand", 0, recorded.root)
            lerobot_replay.replay(lerobot_replay.ReplayConfig(config, episode, False))
        finally:
            servos.terminate()
    last = column(recorded, "action")[-1, recorded.features["action"]["names"].index(INDEX)]
    assert seen[0][INDEX] < 0.1 and seen[-1][INDEX] == pytest.approx(last, abs=0.1)
    assert ThenarRobot(config).name == "thenar_parloma"
