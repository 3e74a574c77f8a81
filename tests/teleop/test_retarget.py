import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from tests.driving import hold, in_pybullet
from thenar import ThenarError, connect
from thenar.teleop import Retargeter, follow, read_recording
from thenar.teleop.landmarks import in_palm_frame

RETARGET = Retargeter()
POSE = np.radians([15, 10, 60, 30, 45, 30, 8, 0])
HAND = RETARGET.model.landmarks(POSE)


def test_a_hand_posed_in_the_simulator_gives_back_its_pose(robot):
    state = hold(robot, **dict(zip(RETARGET.model.names, np.degrees(POSE), strict=True)))
    assert_allclose(np.degrees(RETARGET(state.landmarks)), np.degrees(POSE), atol=4)


@settings(max_examples=15)
@given(st.tuples(*[st.floats(-3, 3)] * 3), st.floats(0.01, 1000), st.booleans())
def test_the_camera_the_size_and_the_side_make_no_difference(turn, scale, mirrored):
    seen = scale * Rotation.from_rotvec(turn).apply(HAND * (1, -1 if mirrored else 1, 1)) + 5
    assert_allclose(RETARGET(seen), RETARGET(HAND), atol=1e-3)


def test_the_robot_holds_its_pose_where_tracking_is_lost(robot):
    actions = follow(robot, [0 * HAND, HAND, np.nan * HAND, 0 * HAND])
    assert len(actions) == 4 and (actions == actions[1]).all()
    with pytest.raises(ThenarError, match="no frame"):
        follow(robot, [0 * HAND])


@pytest.mark.real_data
def test_recorded_bends_pinches_and_fists_show_on_the_simulated_hand(robot, data):
    human = read_recording(data / "landmarks" / "right-hand-motion.npy").landmarks
    seen = []
    follow(robot, human, fps=25, on_frame=lambda: seen.append(robot.read().landmarks))
    played = np.array(seen)[27::2][: len(human)]

    def distance(hands, first, second):
        return np.linalg.norm(hands[:, first] - hands[:, second], axis=-1)

    for tip in (8, 12, 16, 20):
        assert np.corrcoef(distance(human, tip, 0), distance(played, tip, 0))[0, 1] > 0.9
    fist = np.max([distance(human, tip, 0) for tip in (8, 12, 16, 20)], axis=0) < 0.1
    assert fist.sum() > 5 and np.median(distance(played, 12, 0)[fist]) < 0.1
    for tip in (8, 12):
        closest = np.argsort(distance(human, 4, tip))[:12]
        theirs, ours = (np.median(distance(hands, 4, tip)[closest]) for hands in (human, played))
        assert theirs < 0.035 and ours < theirs + 0.006


def person(**degrees):
    """A hand with joints to spare stands for a person's."""
    model = Retargeter("dexterous").model
    return model.landmarks(np.radians([degrees.get(name, 0) for name in model.names]))


def pad_gap(robot):
    links = in_pybullet(robot).articulation.links
    body, pads = (
        in_pybullet(robot).articulation.body,
        (links["thumb_distal"], links["index_distal"]),
    )
    return min(
        point[8] for point in in_pybullet(robot).client.getClosestPoints(body, body, 1, *pads)
    )


@pytest.mark.real_data
@pytest.mark.parametrize("name", ["thumb4", "dexterous"])
def test_a_human_pinch_closes_the_robots_pads(data, name):
    files = ["right-hand-motion.npy", "asl-alphabet.csv", "lis-alphabet.csv", "lis-clips/O.pose"]
    pinches = []
    for recording in (read_recording(data / "landmarks" / file) for file in files):
        local = in_palm_frame(recording.landmarks) * (1 if recording.side == "right" else -1, 1, 1)
        close = local[90 * np.linalg.norm(local[:, 4] - local[:, 8], axis=1) <= 15]  # a 90 mm palm
        pinches += list(close[:: len(close) // 8 + 1])
    assert len(pinches) > 10
    with connect(name) as robot:
        for pinch in pinches:
            robot.reset()
            follow(robot, [pinch], side="right")
            assert pad_gap(robot) < 0.005


@pytest.mark.parametrize("name", ["parloma", "dexterous", "group-drive"])
def test_fingers_that_cross_end_up_crossed(name):
    fist = {f"{f}_{joint}": 70 for f in ("ring", "pinky") for joint in ("flexion", "curl")}
    beside, crossed = person(**fist), person(**fist, index_abduction=-18, middle_abduction=-12)
    with connect(name) as robot:
        follow(robot, np.linspace(beside, crossed, 15), side="right")
        tips = robot.read().landmarks
    assert tips[8, 1] < tips[12, 1] - 0.005


@pytest.mark.parametrize(("human", "side"), [(1, "right"), (-1, "right"), (1, "left")])
def test_the_wrist_turns_as_the_palm_does(human, side):
    turns = Rotation.from_euler("xyz", [[-0.3, 0, 0], [0.3, 0, 0], [0, -0.4, 0], [0, 0.4, 0]])
    hands = np.array([turn.apply(HAND) for turn in turns]) * (1, human, 1)
    with connect(side=side) as robot:
        actions = follow(robot, hands @ Rotation.from_rotvec([2, 1, 0]).as_matrix())
        angles = [robot.actions.decode(action)[8:] for action in actions]
        assert not follow(robot, hands, wrist=False)[:, 8:].any()
    assert_allclose(angles, turns.as_euler("xyz") * (1 if side == "right" else -1, 1, 1), atol=0.04)


def test_a_recording_becomes_a_sign_in_the_users_alphabet(cli, write, tmp_path):
    lead_in = np.linspace(RETARGET.model.landmarks(0 * POSE), HAND, 8)
    np.save(recording := tmp_path / "a.npy", [*lead_in, *[HAND] * 12])
    mine = write("mine.toml", '# Ours\nextends = "lis"\n[signs.CH]\npose.ring_flexion = 75 # up\n')
    save = "follow", recording, "--alphabet", mine, "--save-sign"
    assert cli(*save, 'ñ"x', "--robot", "dexterous").code == 0
    assert "# up" in mine.read_text()
    for robot in ("dexterous", "parloma"):
        (letter,) = cli("spell", 'Ñ"X', "--alphabet", mine, "--robot", robot, "--json").json[
            "letters"
        ]
        assert_allclose(RETARGET(letter["landmarks"])[1:5], POSE[1:5], atol=0.12)
    before = mine.read_text()
    assert "--replace" in cli(*save, "ch").err
    assert mine.read_text() == before
    assert cli(*save, "ch", "--replace").code == 0
    assert cli("follow", recording, "--save-sign", "hi").code == 0
    assert len(cli("spell", "hia", "--alphabet", "mine", "--json").json["letters"]) == 2
