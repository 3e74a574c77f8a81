"""The reduced model, against the exact one and against statics."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import thenar
from benchmarks.fidelity import actions, differences
from tests.driving import hold
from thenar.robots.catalog import ROBOTS
from thenar.sim import Ball, Box, Physics
from thenar.sim.randomization_sample import RandomizationSample


@pytest.fixture
def fast():
    with thenar.connect(fidelity="fast") as parloma:
        yield parloma


def pair(name="parloma", **options):
    return [thenar.connect(name, fidelity=kind, **options) for kind in ("exact", "fast")]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in ROBOTS if name not in ("three-finger", "salisbury")),
        ("parloma", {"side": "left"}),
        ("parloma", {"mount": "stewart"}),
        ("thumb4", {"mount": "stewart"}),
    ],
)
def test_smooth_free_motion_follows_the_exact_model(name, options):
    exact, fast = pair(name, **options)
    poses, joints, millimetres = differences(exact, fast, actions(exact, "smooth", 0)[:80]).max(0)
    assert poses < 1 and millimetres < 2
    assert joints < 2  # friction may leave a tendon's joint 1.23° to either side of its share


@pytest.mark.parametrize("name", ["three-finger", "salisbury"])
def test_the_three_fingered_hands_settle_where_the_exact_ones_do(name):
    robots = pair(name)
    rows = np.tile(0.9 * robots[0].actions.action() + 0.03, (40, 1))
    assert differences(*robots, rows)[-1, 1] < 0.2


def test_a_varied_build_varies_it_as_it_does_the_exact_model(pybullet_robot, fast):
    build = RandomizationSample(
        mass=1.2,
        tendon_slack=0.04,
        servo_offset=0.008,
        backlash=0.004,
        latency=0.03,
        servo_gain=0.99,
    )
    rows = actions(pybullet_robot, "smooth", 1)[:80]
    pybullet_robot.world.reset(build)
    assert differences(pybullet_robot, fast, rows)[:, 2].max() > 8
    fast.world.reset(build)
    assert differences(pybullet_robot, fast, rows)[:, 2].max() < 2


def test_legs_keep_their_top_speed_so_a_sideways_move_outruns_them():
    with thenar.connect("stewart", fidelity="fast") as platform:
        action, legs = platform.actions.action(platform_x=0.08), [platform.read().actuators]
        for _ in range(20):
            platform.send(action)
            legs.append(platform.read().actuators)
        assert np.abs(np.diff(legs, axis=0)).max() == pytest.approx(0.032 * 0.02, rel=0.02)
        assert platform.read().platform_pose[0] > 0.032 * 0.4


@pytest.mark.parametrize(("kilograms", "lifts"), [(20, True), (35, False)])
def test_the_platform_lifts_what_six_legs_of_50_newtons_can(kilograms, lifts):
    with thenar.connect("stewart", fidelity="fast", physics=Physics(2, 200)) as platform:
        (top,), _ = platform.world.link_frames(["stewart_top"])
        platform.world.add(
            "load", Box((0.1, 0.1, 0.02)), top + np.array([0, 0, 0.03]), mass=kilograms
        )
        for _ in range(15):
            platform.send(platform.actions.action(platform_z=0.03))
        assert (platform.read().platform_pose[2] > 0.002) == lifts


def test_a_blocked_finger_wraps_and_presses_as_the_exact_one_does():
    results = []
    for robot in pair():
        robot.world.add("stop", Ball(0.008), robot.read().landmarks[5] + (0.024, 0, 0.016))
        state = hold(robot, 90, index_flexion=40)
        results.append((state.joints[12:15], sum(c.force for c in robot.world.contacts("stop"))))
    (exact_angles, exact_force), (angles, force) = results
    assert angles[0] < np.radians(25) and angles[1] > np.radians(50)
    assert_allclose(angles, exact_angles, atol=np.radians(1))
    assert force == pytest.approx(exact_force, rel=0.05)


def test_a_hand_at_rest_is_still_even_on_its_stops(fast):
    for angle in (-5, 40, 85):
        state = hold(fast, 80, middle_flexion=angle, pinky_flexion=angle)
        assert np.abs(state.joint_velocities).max() < 0.05
        assert_allclose(np.degrees(state.joints[16:19]), angle, atol=4)


def test_it_is_drawn_whole_and_drawing_changes_nothing():
    pictures, ends = [], []
    for robot in (*pair(mount="stewart"), thenar.connect(mount="stewart", fidelity="fast")):
        robot.world.add("ball", Ball(0.04), (0.1, 0.1, 0.5), mass=0.1)
        for step in range(12):
            robot.send(robot.actions.action(wrist_pitch=0.2, index_flexion=0.5, platform_z=0.004))
            if step in (0, 8) and len(pictures) < 4:
                pictures.append(robot.world.render().astype(int))
        ends.append(robot.read().joints)
    changed = [(np.abs(pictures[1] - other).max(axis=-1) > 30).mean() for other in pictures[2:]]
    assert changed[1] < changed[0] / 3
    assert_array_equal(ends[1], ends[2])


def test_a_snapshot_of_the_other_fidelity_is_refused(pybullet_robot, fast):
    with pytest.raises(thenar.ThenarError, match="snapshot is exact"):
        fast.world.restore(pybullet_robot.world.snapshot())
    with pytest.raises(thenar.ThenarError, match="Did you mean 'fast'"):
        thenar.connect(fidelity="fats")
