import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.optimize import fsolve
from scipy.spatial.transform import Rotation

import thenar
from thenar.kinematics import ThreeFingerHand, grasp_map
from thenar.kinematics.three_finger import THESIS_LIMITS
from thenar.robots.builtin.three_finger import ThreeFingerModel

MODELS = st.sampled_from(["human", "salisbury"])
SHARES = arrays(float, (3, 3), elements=st.floats(0.03, 0.97))


def within_limits(model, shares):
    low, high = np.moveaxis(THESIS_LIMITS[model], -1, 0)
    return low + shares * (high - low)


def test_the_index_finger_matches_the_reference():
    human = ThreeFingerHand().forward(np.radians([[10, 30, 40]] * 3))[0]
    assert_allclose(1000 * human, [40.000639, -5.946808, 14.993618], atol=1e-6)
    # The reference's Salisbury finger starts at its own base and bends towards +z.
    hand = ThreeFingerHand("salisbury")
    local = (hand.forward(np.radians([[20, 40, 15]] * 3)) - hand.bases)[0] * (1, 1, -1)
    assert_allclose(1000 * local, [64.537302, 23.489657, 37.720372], atol=1e-6)


@given(MODELS, SHARES)
def test_inverse_undoes_forward(model, shares):
    hand, angles = ThreeFingerHand(model), within_limits(model, shares)
    assert_allclose(hand.inverse(hand.forward([angles, angles])), [angles, angles], atol=1e-7)


def test_points_out_of_reach_are_refused_with_some_that_are_not():
    hand = ThreeFingerHand()
    with pytest.raises(thenar.UnreachableError) as caught:
        hand.inverse(np.ones((3, 3)))
    assert hand.solve([np.ones((3, 3)), caught.value.nearest])[1].tolist() == [False, True]


@given(MODELS, SHARES)
def test_the_fingers_jacobians_match_finite_differences(model, shares):
    hand, angles = ThreeFingerHand(model), within_limits(model, shares)
    steps = 1e-6 * np.eye(3)[:, None]
    rates = (hand.forward(angles + steps) - hand.forward(angles - steps)) / 2e-6
    assert_allclose(hand.jacobians(angles), np.moveaxis(rates, 0, -1), atol=1e-8)


@pytest.mark.parametrize(("model", "passive"), [("human", [0, 3, 8]), ("salisbury", [2, 5, 8])])
def test_the_equivalent_jacobians_match_solving_for_the_passive_joints(model, passive):
    hand = ThreeFingerHand(model)
    start = within_limits(model, np.random.default_rng(1).uniform(0.3, 0.7, (3, 3))).ravel()
    ends, columns = hand.forward(start.reshape(3, 3)), []
    for joint in sorted(set(range(9)) - set(passive)):

        def moved(free, joint=joint):
            angles = start + 1e-7 * np.eye(9)[joint]
            angles[passive] = free
            return hand.forward(angles.reshape(3, 3))

        def stretch(free, moved=moved):
            return np.subtract(
                *(np.linalg.norm(p - np.roll(p, 1, 0), axis=1) for p in (moved(free), ends))
            )

        after = moved(fsolve(stretch, start[passive], xtol=1e-11))
        turn = Rotation.align_vectors(after - after.mean(0), ends - ends.mean(0))[0]
        columns.append([*(after - ends).mean(0), *turn.as_rotvec()])
    found = np.vstack(hand.equivalent_jacobians(start.reshape(3, 3)))
    assert_allclose(found, np.transpose(columns) / 1e-7, rtol=2e-3, atol=1e-4)


def test_the_grasp_map_sums_forces_and_their_moments():
    points, forces = np.random.default_rng(0).normal(size=(2, 3, 3))
    assert_allclose(
        grasp_map(points) @ forces.ravel(), [*forces.sum(0), *np.cross(points, forces).sum(0)]
    )


@pytest.mark.parametrize("name", ["three-finger", "salisbury"])
def test_the_simulated_urdf_is_where_the_kinematics_say(name):
    with thenar.connect(name) as robot:
        wanted = np.random.default_rng(0).uniform(-0.15, 0.0, 9) * (1, 1, 1, -1, 1, 1, 1, 1, 1)
        for _ in range(40):
            robot.send(robot.actions.encode(wanted))
        model, joints = ThreeFingerModel(robot.description.dimensions.tripod), robot.read().joints
        lengths = [("index", 0.028), ("middle", 0.028), ("thumb", 0.034)]
        origins, axes = robot.world.link_frames([f"{name}_distal" for name, _ in lengths])
        ends = origins + axes[:, :, 2] * np.array([[z] for _, z in lengths])
    assert_allclose(joints, wanted, atol=0.01)
    assert_allclose(ends, model.ideal.forward(model.home + joints.reshape(3, 3)), atol=1e-6)
