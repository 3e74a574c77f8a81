"""Expected values are the corrected ones of the thumb-tracker and group-drive papers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import thenar
from tests.driving import hold, joint_degrees
from thenar.core.arrays import unit
from thenar.kinematics import GroupDriveFinger, HumanThumb, RadialProjection, RobotThumb
from thenar.kinematics.four_bar import four_bar_angle

PROJECTION, FINGER = RadialProjection(), GroupDriveFinger((5.8, 4.2, 3.3))
quarter = st.floats(0, np.pi / 2)


def end(angles):
    """The end of the robot thumb's second link, from the table and not from the closed form."""
    padding = [(0, 0)] * (np.ndim(angles) - 1) + [(0, 2)]
    return RobotThumb().forward(np.pad(angles, padding))[..., 2, :]


def direction(flexion, abduction):
    return unit(HumanThumb().forward([flexion, abduction, 0, 0])[1])


def test_the_tables_give_the_reference_points():
    angles = np.radians([[0, 0], [90, 0], [45, 45], [30, 60]])
    expected = [
        [20.9, -6.626242, -16.735977],
        [6.626242, 20.9, -16.735977],
        [27.091653, 20.465411, -11.834123],
        [33.256491, 15.374982, -8.367988],
    ]
    assert_allclose(1000 * end(angles), expected, atol=1e-5)
    tips = RobotThumb().forward(np.radians([[0, 0, 0, 0], [30, 60, 20, 40]]))[:, -1]
    assert_allclose(
        1000 * tips, [[20.9, -20.503912, -67.814155], [42.301054, 53.471444, -36.332097]]
    )


@given(quarter, quarter)
def test_the_human_table_gives_equations_7_to_9(flexion, abduction):
    cos, sin = np.cos([flexion, abduction]), np.sin([flexion, abduction])
    expected = cos[0] * cos[1], sin[1], -sin[0] * cos[1]
    assert_allclose(direction(flexion, abduction), expected, atol=1e-12)


def test_the_projection_gives_the_reference_angles_and_bounds():
    targets = np.radians([[10, 10], [20, 30], [35, 40], [30, 0], [50, 60], [60, 10], [70, -10]]).T
    exact = [[14.091552, 67.070505], [38.619439, 49.71449], [56.855668, 28.520358]]
    exact += [[13.214023, 18.830061], [79.088382, 37.096773]]
    found = np.degrees(PROJECTION.map(*targets))
    assert_allclose(found[:5], exact, atol=1e-5)
    assert_allclose(found[5:], [[37.016, 0], [0, 0]], atol=1e-3)
    assert_allclose(np.degrees(PROJECTION.bounds), [[0, 68.4], [-13.900179, 90]], atol=1e-5)


def test_the_target_that_traps_the_printed_algorithm_is_met_exactly():
    target = np.radians([20, 85])
    assert np.degrees(np.arccos(unit(end(np.zeros(2))) @ direction(*target))) == pytest.approx(
        99, abs=1
    )
    assert_allclose(unit(end(PROJECTION.map(*target))), direction(*target), atol=1e-9)


GRID = unit(end(np.stack(np.meshgrid(*[np.linspace(0, np.pi / 2, 120)] * 2), axis=-1)))


@given(st.floats(-4, 4), st.floats(-2, 2))
def test_no_pose_on_a_fine_grid_points_nearer_to_any_target(flexion, abduction):
    angles, target = PROJECTION.map(flexion, abduction), direction(flexion, abduction)
    assert ((angles >= 0) & (angles <= np.pi / 2)).all()
    assert unit(end(angles)) @ target >= (GRID @ target).max() - 1e-9


@pytest.mark.parametrize(
    ("pot", "alpha"), [(-30, 28.3259), (-10, 37.9606), (0, 43.1971), (30, 60.6874)]
)
def test_the_four_bar_closes_on_both_sides_of_zero(pot, alpha):
    found = four_bar_angle(np.radians(pot), 30, 35, 45, 54.120236510939236)
    assert np.degrees(found) == pytest.approx(alpha, abs=1e-4)
    assert np.isnan(four_bar_angle(np.radians(pot), 30, 35, 5, 20))


def test_the_group_drive_finger_gives_the_reference_values():
    points = FINGER.forward(np.radians([[49.8, 60, 60], [74.7, 90, 90]]))
    expected = [
        [[0, 0], [-4.430017, 3.743655], [-8.381716, 2.320955], [-8.966096, -0.92689]],
        [[0, 0], [-5.594433, 1.530464], [-6.7027, -2.520677], [-3.51966, -3.391459]],
    ]
    assert_allclose(points, np.pad(expected, [(0, 0), (0, 0), (1, 0)]), atol=1e-6)
    angles = FINGER.inverse([[0, 0, 0], [0, 0, 0], [0, -7.043, 5.371], [0, 0, 0]])
    assert_allclose(np.degrees(angles), [46.565178, 56.102624, 56.102624], atol=1e-5)


@given(quarter)
def test_the_whole_finger_follows_from_its_encoder(angle):
    angles = FINGER.from_encoder(angle)
    assert_allclose(FINGER.inverse(FINGER.forward(angles)), [0.83 * angle, angle, angle], atol=1e-7)


def test_what_cannot_be_is_refused():
    with pytest.raises(thenar.UnreachableError, match="to 10 apart"):
        FINGER.inverse([[0, 0, 0], [0, 0, 0], [0, 0, 11], [0, 0, 0]])
    with pytest.raises(thenar.ThenarError, match="NaN"):
        PROJECTION.map(np.nan, 0)


@pytest.mark.parametrize("side", ["right", "left"])
def test_the_simulated_thumb_is_the_papers(side):
    with thenar.connect("thumb4", side=side) as robot:
        names = "thumb_abduction", "thumb_flexion", "thumb_curl", "thumb_tip_curl"
        poses = np.array([[0, 0, 0, 0], [50, 20, 15, 40], [80, 10, 30, 5]])
        ours = [hold(robot, **dict(zip(names, p, strict=True))).landmarks[1:5] for p in poses]
    theirs = RobotThumb(pad=0).forward(np.radians(poses * (1, -1, 1, 1) + (0, 90, 0, 0)))
    ours, theirs = np.reshape(ours, (-1, 3)), theirs[:, [0, 2, 3, 4]].reshape(-1, 3)
    assert_allclose(pdist(ours), pdist(theirs), atol=0.001)  # equal but for the mounting


def test_the_simulated_group_drive_finger_is_the_papers():
    with thenar.connect("group-drive") as robot:
        points = hold(robot, index_flexion=60).landmarks[5:9]
        assert_allclose(
            joint_degrees(robot, "index_1", "index_2", "index_3"), [49.8, 60, 60], atol=0.6
        )
        lengths = np.divide(robot.description.dimensions.hand.index.lengths_mm, 1000)
    assert_allclose(lengths / lengths[0], np.divide([5.8, 4.2, 3.3], 5.8), atol=0.003)
    expected = GroupDriveFinger(lengths).forward(np.radians([49.8, 60, 60]))
    assert_allclose((points - points[0])[:, [0, 2]], expected[:, 1:] * (-1, 1), atol=0.001)
