import numpy as np
import pytest
from numpy.testing import assert_allclose

import thenar
from benchmarks.stewart import six_axis_motion
from thenar.controllers import PlatformController
from thenar.sim import Ball


@pytest.mark.parametrize(
    ("name", "mount"), [("parloma", "stewart"), ("stewart", None), ("stewart-crossed", None)]
)
def test_the_legs_stay_closed_through_a_six_axis_motion_and_it_settles(name, mount, connect):
    with connect(name, mount=mount) as robot:
        gap, metres, degrees = six_axis_motion(robot)
        assert len(robot.actions.names) == (17 if mount else 6)
    assert gap < 0.0003 and metres < 0.0005 and degrees < 0.3


def test_a_mounted_hand_rises_with_platform_z_at_the_servos_speed(connect):
    with connect(mount="stewart") as robot:
        before = robot.read().landmarks
        legs = []
        for _ in range(75):
            robot.send(robot.actions.action(platform_z=0.03))
            legs.append(robot.read().actuators[-1])
        assert_allclose(robot.read().landmarks[0] - before[0], [0, 0, 0.03], atol=5e-4)
    assert np.abs(np.diff(legs)).max() / 0.02 == pytest.approx(0.032, rel=0.03)


@pytest.mark.parametrize(("mass", "rises"), [(22, True), (34, False)])
def test_six_legs_of_50_newtons_lift_what_they_should(mass, rises, connect):
    # Leaning 21°, they push up with 280 N.
    with connect("stewart") as robot:
        (top,), _ = robot.world.link_frames(["stewart_top"])
        robot.world.add("weight", Ball(0.05), top + np.array([0, 0, 0.07]), mass=mass)
        for _ in range(15):
            robot.send(robot.actions.action(platform_z=0.005))
        assert (robot.read().platform_pose[2] > 0.002) == rises


@pytest.mark.parametrize("control", ["task", "motor"])
def test_extreme_actions_never_carry_it_through_a_singularity(control, connect):
    with connect("stewart", control=control) as robot:
        ideal = robot.description.dimensions.stewart.ideal()
        for action in np.random.default_rng(0).choice([-1, 1], (4, 6)):
            for _ in range(120):
                robot.send(action)
            state = robot.read()
            implied = ideal.forward(state.actuators + 0.3) - ideal.home
            assert_allclose(state.platform_pose, implied, atol=0.003)


def test_the_controller_removes_legs_offsets_and_clamps_or_refuses_what_is_out_of_reach():
    target, offsets = (
        [0.02, -0.01, 0.01, 0.05, -0.08, 0.1],
        [0.003, -0.002, 0, 0.004, -0.003, 0.001],
    )
    with thenar.connect(mount="stewart", control="motor") as robot:
        controller = PlatformController(robot.description)
        for _ in range(130):
            legs = controller.step(target, robot.read().platform_pose)
            robot.send(robot.actions.encode([*np.zeros(11), *(legs + offsets)]))
        miss = np.abs(robot.read().platform_pose - target)
    assert miss[:3].max() < 0.0005 and np.degrees(miss[3:]).max() < 0.3

    far, controller = [0, 0, 0.5, 0, 0, 0], PlatformController(robot.description, gain=0)
    assert np.abs([controller.step(far, np.zeros(6)) for _ in range(200)]).max() <= 0.07
    with pytest.raises(thenar.UnreachableError, match="out of reach") as caught:
        PlatformController(robot.description, out_of_reach="refuse").step(far, np.zeros(6))
    assert caught.value.nearest[2] == pytest.approx(0.07, abs=0.001)
