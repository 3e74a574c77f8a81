import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from thenar import load_robot
from thenar.robots.hand_jacobians import HandJacobians
from thenar.robots.hand_model import HandModel
from thenar.signs import load_alphabet
from thenar.signs.spelling import planner, router

ROBOT, ASL = load_robot(), load_alphabet()
# An MG996R turns 60° in 0.14 s, and a tendon's drum halves that.
DEGREES_A_FRAME = 60 / 0.14 * 0.02 * np.array([0.5] * 5 + [1] * 3)


@settings(max_examples=5, derandomize=True, deadline=None)
@given(*[st.sampled_from("ABEIMNRSTUX")] * 2)
def test_a_move_is_clear_within_the_servos_speeds_and_quicker_than_one_at_a_time(first, second):
    start, goal = (ASL.keyframes(letter, ROBOT)[0] for letter in (first, second))
    rows = np.vstack([start, planner(ROBOT).motion(start, goal)])
    assert_allclose(rows[-1], goal, atol=1e-4)
    assert (np.degrees(np.abs(np.diff(rows[:, :8], axis=0))) <= DEGREES_A_FRAME + 0.01).all()
    halfway = (rows[1:, :8] + rows[:-1, :8]) / 2
    assert HandModel(ROBOT).gaps(np.vstack([rows[:, :8], halfway])).min() > -0.0005
    assert len(rows) < len(router(ROBOT).motion(start, goal))


def test_a_free_finger_takes_no_longer_than_its_servo_needs():
    goal = ROBOT.home + np.radians([0, 0, 0, 0, 80, 0, 0, 0, 0, 0, 0])
    assert len(planner(ROBOT).motion(ROBOT.home, goal)) <= np.ceil(80 / DEGREES_A_FRAME[4]) + 1


@pytest.mark.parametrize("name", ["parloma", "dexterous"])
def test_the_slopes_of_points_and_gaps_are_their_finite_differences(name):
    slopes = HandJacobians(model := HandModel(load_robot(name)))
    pose = np.random.default_rng(0).uniform(0.2, 0.8, len(model.low)) * model.high
    nudged = model.points_and_gaps(pose + 1e-6 * np.eye(len(pose)))
    points, gaps = model.points_and_gaps(pose)
    at = slopes.place(pose[None])
    expected = np.moveaxis(nudged[0] - points, 0, -1) / 1e-6
    assert_allclose(slopes.point_jacobian(at)[0], expected, atol=1e-5)
    assert_allclose(slopes.gaps(at)[0][0], gaps, atol=1e-4)
    assert_allclose(slopes.gaps(at)[1][0], (nudged[1] - gaps).T / 1e-6, atol=3e-3)
