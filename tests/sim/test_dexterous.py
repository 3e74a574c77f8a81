import numpy as np
import pytest
from numpy.testing import assert_allclose

import thenar
from tests.driving import hold, joint_degrees, top_speed
from thenar.robots.builtin.servo_digits import TIP_COUPLING
from thenar.robots.hand_model import HandModel
from thenar.sim import Ball


@pytest.fixture
def hand():
    with thenar.connect("dexterous") as robot:
        yield robot


def test_each_of_17_servos_moves_its_own_joint(hand):
    assert len(hand.actions.names) == 17
    for actuator in hand.description.actuators:
        hand.reset()
        hold(hand, 15, **{actuator.name: 4})
        moved = np.array(hand.description.joint_names)[np.abs(hand.read().joints) > 0.02]
        coupled = [f"{actuator.joint[:-1]}3"] * (actuator.joint[-1] == "2")
        assert moved.tolist() == [actuator.joint, *coupled * ("thumb" not in actuator.name)]


def test_the_last_joint_stays_coupled_against_an_obstacle(hand):
    hand.world.add("block", Ball(0.008), hand.read().landmarks[8] + np.array([0.03, 0, -0.022]))
    hold(hand, index_curl=60)
    middle, last = joint_degrees(hand, "index_2", "index_3")
    assert [contact.first for contact in hand.world.contacts()][:1] == ["index_distal"]
    assert 5 < middle < 50
    assert last == pytest.approx(TIP_COUPLING * middle, abs=0.3)


@pytest.mark.parametrize("cycles", [20, pytest.param(1000, marks=pytest.mark.slow)])
def test_coupled_joints_neither_drift_nor_shake(hand, cycles):
    for _ in range(cycles):
        hold(hand, 4, index_curl=0)
        hold(hand, 4, index_curl=30)
    hold(hand, 25, index_curl=30)
    assert_allclose(joint_degrees(hand, "index_2", "index_3"), [30, 30 * TIP_COUPLING], atol=0.3)
    assert top_speed(hand, hand.applied) < 0.01


def test_the_palm_joint_brings_ring_and_pinky_towards_the_thumb(hand):
    before = hold(hand, ring_flexion=50, pinky_flexion=50).landmarks
    after = hold(hand, ring_flexion=50, pinky_flexion=50, palm_fold=25).landmarks
    assert (after - before)[[16, 20], 1].min() > 0.01
    assert_allclose(after[:13], before[:13], atol=1e-4)


@pytest.mark.parametrize("scale", [0.75, 2])
def test_a_scaled_hand_is_the_same_shape_and_holds_it(write, scale, connect):
    file = write("big.toml", f'base = "dexterous"\nhand.scale = {scale}')
    angles = {"index_flexion": 40, "middle_curl": 70, "thumb_abduction": 80, "palm_fold": 20}
    model = HandModel(thenar.load_robot("dexterous"))
    ideal = model.landmarks(np.radians([angles.get(name, 0) for name in model.names]))
    with connect(file) as robot:
        landmarks = hold(robot, 80, **angles).landmarks
        assert_allclose(landmarks - landmarks[0], scale * (ideal - ideal[0]), atol=0.001 * scale)
        assert top_speed(robot, robot.applied) < 0.01


def test_only_this_hand_has_a_scale(write):
    with pytest.raises(thenar.ThenarError, match="only the dexterous hand"):
        thenar.load_robot(write("big.toml", "hand.scale = 2"))
