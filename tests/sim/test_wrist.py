import numpy as np
import pytest

import thenar
from benchmarks import wrist
from tests.driving import hold, in_pybullet, joint_degrees


def test_the_platform_agrees_with_the_shafts_along_a_figure_eight():
    assert wrist.disagreement().max() < 0.5


def test_the_platform_settles_on_its_target():
    assert wrist.settling_errors().max() < 0.5


def test_the_passive_joints_take_the_angles_of_the_ideal_mechanism(connect):
    with connect("wrist") as robot:
        hold(robot, wrist_roll=20)
        # The reference's platform joint of the first leg is 122.147° here, and 120° at home.
        assert abs(joint_degrees(robot, "wrist_pin_1")[0]) == pytest.approx(2.147, abs=0.1)
        assert max(robot.world.loop_gaps().values()) < 1e-4


def test_only_the_loops_hold_the_platform_up():
    with thenar.connect(physics=wrist.ACROSS) as robot:
        for pin in in_pybullet(robot).articulation.loops.values():
            in_pybullet(robot).client.removeConstraint(pin)
        assert np.degrees(np.abs(hold(robot, 25).wrist_rpy)).max() > 20
