from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

import thenar
from thenar.controllers import (
    Force,
    MultiPointController,
    Orientation,
    Position,
    Posture,
    Site,
    Velocity,
)
from thenar.controllers.references import cubic
from thenar.controllers.sites import SiteReader
from thenar.kinematics.resolved_rates import minimum_norm, within_limits
from thenar.robots import RobotState
from thenar.robots.chain import chain_of
from thenar.sim import Box

TIP = Site("index_distal")
BENT = {"index_flexion": 0.4, "index_curl": 0.8}
seeds = st.integers(0, 2**31)


@pytest.fixture
def hand():
    with thenar.connect("dexterous", skin=True) as robot:
        run(robot, Posture(0.3, **BENT), seconds=0.5)
        yield robot


def run(robot, *references, seconds=1.0, locked=()):
    controller = MultiPointController(robot.description, locked)
    controller.follow(*references)
    for _ in range(round(seconds / 0.02)):
        robot.send(robot.actions.from_task(controller.step(robot.read())))
    return controller


def reading(robot):
    return SiteReader(robot.description, robot.read())


def state_at(robot, values):
    """What a robot would read if it were exactly at these task values."""
    joints, arm = values[robot.hand_slice] @ robot.spread[robot.hand_slice], values[-9:]
    return RobotState(0, values, joints, 0 * joints, np.zeros((0, 3)), arm[:3], arm[3:])


@given(
    seeds,
    st.sampled_from(["world", "palm", "thumb_distal"]),
    st.sampled_from(["dexterous", "parloma"]),
)
def test_jacobians_match_finite_differences(seed, frame, name):
    robot = thenar.load_robot(name, mount="both")
    chain, controller = chain_of(robot), MultiPointController(robot)
    values = np.random.default_rng(seed).uniform(chain.low, chain.high)
    spots = TIP, Site("pinky_middle", "back", 0.2), Site("palm"), Site("thumb_middle", "ulnar")
    controller.follow(*(Position(spot, frame=frame) for spot in spots))
    jacobians = controller.sense(SiteReader(robot, state_at(robot, values)))[0]
    direction = np.random.default_rng(seed + 1).normal(size=len(values))
    behind, ahead = (
        controller.sense(SiteReader(robot, state_at(robot, values + step * direction)))[1]
        for step in (-1e-6, 1e-6)
    )
    for jacobian, a, b in zip(jacobians, behind, ahead, strict=True):
        turn = Rotation.from_matrix(b.rotation @ a.rotation.T).as_rotvec()
        assert_allclose(
            jacobian @ direction, np.r_[b.position - a.position, turn] / 2e-6, atol=1e-6
        )


@pytest.mark.parametrize(
    ("name", "mount"), [("dexterous", "both"), ("parloma", None), ("salisbury", None)]
)
def test_the_chain_puts_links_where_the_engine_has_them(name, mount):
    with thenar.connect(name, mount=mount) as robot:
        for _ in range(30):
            robot.send(np.random.default_rng(0).uniform(-0.3, 0.3, len(robot.actions.names)))
        spot = Site("index_distal", xyz=(0, 0, 0))
        engine = robot.world.link_frames(["index_distal"])[0][0]
        assert_allclose(reading(robot).position(spot), engine, atol=1e-6)


@given(seeds, st.integers(1, 12), st.integers(1, 12))
def test_away_from_singularities_the_rates_are_equation_12s(seed, rows, columns):
    random = np.random.default_rng(seed)
    jacobian, velocity = random.normal(size=(rows, columns)), random.normal(size=rows)
    floor = 0.5 * np.linalg.svd(jacobian, compute_uv=False).min()
    expected = np.linalg.pinv(jacobian) @ velocity
    assert_allclose(minimum_norm(jacobian, velocity, floor), expected, rtol=1e-5, atol=1e-6)


def test_near_a_singularity_the_rates_fade_and_at_a_limit_the_others_make_up():
    assert abs(minimum_norm(np.array([[1e-6]]), np.ones(1), 0.01)[0]) == pytest.approx(0.01)
    rates = within_limits(np.ones((1, 2)), np.ones(1), -np.ones(2), np.array([0.2, 1]), 1e-3)
    assert_allclose(rates, [0.2, 0.8])


@given(seeds)
def test_the_cubic_is_hermites_and_keeps_its_last_velocity(seed):
    start, end, first, last = np.random.default_rng(seed).normal(size=(4, 3))
    spline = CubicHermiteSpline([0, 2], [start, end], [first, last])
    assert_allclose(cubic(0.7, 2, start, end, (first, last)), [spline(0.7), spline(0.7, 1)])
    assert_allclose(cubic(3, 2, start, end, (first, last)), [end + last, last])


def test_conflicting_references_give_the_weighted_compromise_and_raise_e(hand):
    def one_step(*references):
        controller = MultiPointController(hand.description)
        controller.follow(*references)
        controller.step(hand.read())
        return controller.sense(reading(hand))[1][0].twist[:3], controller.error

    a, b = np.array([0.01, 0, 0]), np.array([-0.01, 0.005, 0])
    velocity, error = one_step(Velocity(TIP, a), Velocity(TIP, a, weight=2))
    assert_allclose(velocity, a, atol=1e-9)
    assert error < 1e-18
    velocity, error = one_step(Velocity(TIP, a), Velocity(TIP, b, weight=2))
    assert_allclose(velocity, (a + 4 * b) / 5, atol=1e-9)
    assert error == pytest.approx(4 / 5 * np.sum((a - b) ** 2))


def test_a_spot_reaches_its_point_and_uncommanded_fingers_stay_still(hand):
    before, goal = hand.read(), reading(hand).position(TIP) + np.array([-0.005, 0.006, 0.01])
    run(hand, Position(TIP, goal, 0.5))
    assert_allclose(reading(hand).position(TIP), goal, atol=3e-4)
    others = [not name.startswith("index") for name in hand.description.joint_names]
    assert_allclose(hand.read().joints[others], before.joints[others], atol=1e-4)


def test_a_point_out_of_reach_stretches_the_finger_without_shaking_it(hand):
    controller = run(hand, Position(TIP, by=(0, 0, 0.2), seconds=0.5), seconds=2)
    assert hand.read().landmarks[8, 2] > hand.read().landmarks[5, 2] + 0.088
    assert np.abs(hand.read().joint_velocities).max() < 0.05
    assert controller.error > 0.1


def test_an_orientation_turns_the_wrist_and_a_locked_value_stays(robot):
    run(robot, Orientation(Site("palm"), (0.3, -0.2, 0.25), 0.4))
    assert_allclose(robot.read().wrist_rpy, (0.3, -0.2, 0.25), atol=0.005)
    run(robot, Orientation(Site("palm"), (0, 0, 0), 0.4), locked=["wrist_yaw"])
    assert robot.read().wrist_rpy[2] == pytest.approx(0.25, abs=0.01)


def test_the_platform_carries_a_spot_on_the_palm_and_no_finger_moves():
    with thenar.connect("dexterous", mount="stewart") as robot:
        run(robot, Velocity(Site("palm"), (0, 0.02, 0), angular=(0, 0, 0)))
        assert_allclose(robot.read().platform_pose, [0, 0.02, 0, 0, 0, 0], atol=0.002)
        assert_allclose(robot.read().actuators[:17], 0, atol=1e-6)


@pytest.mark.parametrize("name", ["dexterous", "parloma", "three-finger"])
def test_one_newton_against_a_fixed_surface_settles_within_five_percent(name):
    with thenar.connect(name, skin=True) as robot:
        axes = robot.world.link_frames([TIP.link])[1][0]
        centre = reading(robot).position(TIP) + 0.007 * axes[:, 0]
        robot.world.add(
            "wall", Box((0.01, 0.012, 0.02)), centre, Rotation.from_matrix(axes).as_quat()
        )
        controller = run(robot, Force(TIP, 1.0), seconds=4)
        for _ in range(25):
            robot.send(robot.actions.from_task(controller.step(robot.read())))
            assert sum(c.force for c in robot.world.contacts("wall")) == pytest.approx(1, rel=0.05)


def test_a_force_reference_is_a_straight_ramp_from_the_force_at_its_start(hand):
    controller = MultiPointController(hand.description)
    controller.follow(Position(TIP))
    start = controller.sense(reading(hand))[1][0]._replace(force=1.0)
    press = Force(TIP, 3, seconds=2, gain=1)
    speeds = [press.wanted(time, start, start) @ start.normal for time in (0, 0.5, 2, 9)]
    assert_allclose(speeds, [0, 0.5, 2, 2], atol=1e-12)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Position(Site("index_distl")), "Did you mean 'index_distal'"),
        (lambda: Position(Site("palm", "left")), "radial"),
        (lambda: Position(TIP, (0, np.nan, 0)), "NaN"),
        (lambda: Position(TIP, frame="hand"), "unknown frame"),
        (lambda: Position("index_distal"), "starts with a Site"),
        (lambda: Position(Site("index_knuckle")), "needs xyz"),
        (lambda: Force(TIP, -1), "cannot be negative"),
        (lambda: Force(TIP, 1), "skin=True"),
        (lambda: Posture(index_flex=1), "Did you mean 'index_flexion'"),
        (lambda: TIP, "is no Position"),
    ],
)
def test_a_bad_reference_names_its_cause(hand, make, cause):
    controller, numb = MultiPointController(hand.description), replace(hand.read(), touch=[])
    with pytest.raises(thenar.ThenarError, match=cause):
        controller.follow(make()) or controller.step(numb)
