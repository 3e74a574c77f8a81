"""The plain-float kinematics against the batched ones, finite differences and the URDF's tree."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from thenar import load_robot
from thenar.kinematics.reach import shrink
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots.actions import drives_of
from thenar.robots.chain import tree_of

ROBOTS = [("wrist", None), ("stewart", None), ("stewart-crossed", None), ("thumb4", "stewart")]
every_mechanism = pytest.mark.parametrize(("name", "mount"), ROBOTS)
shares = st.lists(st.floats(-1, 1), min_size=6, max_size=6)


def drive_and_pose(name, mount, share):
    ((_, drive),) = drives_of(load_robot(name, mount=mount))
    return drive, drive.task_range * share[: len(drive.task_range)]


@every_mechanism
@given(shares)
def test_actuators_and_jacobian_match_the_batched_kinematics(name, mount, share):
    drive, pose = drive_and_pose(name, mount, share)
    pose = drive.clamp(pose)
    legs, steps = drive.legs.at(pose.tolist()), 1e-6 * np.eye(len(pose))
    assert_allclose(legs.actuators, drive.to_actuators(pose), atol=1e-9)
    differences = drive.to_actuators(pose + steps) - drive.to_actuators(pose - steps)
    assert_allclose(legs.jacobian, differences.T / 2e-6, atol=1e-5)


@every_mechanism
@given(shares)
def test_the_passive_joints_close_every_loop_at_that_pose(name, mount, share):
    drive, pose = drive_and_pose(name, mount, share)
    pose, robot = drive.clamp(pose), load_robot(name, mount=mount)
    links, joints = robot.assembly.links, drive.legs.at(pose.tolist()).joints
    known = dict(zip(robot.joint_names, joints, strict=False))
    angles = np.array([known.get(link.joint.name, 0.0) for link in links[1:]])
    places, turns = tree_of(links).frames(np.array([0 * angles, angles]))
    row = {link.name: index for index, link in enumerate(links)}
    for loop in robot.assembly.loops:
        ends = [
            places[1, row[p.link]] + turns[1, row[p.link]] @ p.xyz
            for p in (loop.first, loop.second)
        ]
        assert_allclose(*ends, atol=1e-9)
    top = row["wrist_platform" if name == "wrist" else "stewart_top"]
    assert_allclose(turns[1, top] @ turns[0, top].T, matrix_from_rpy(pose[-3:]), atol=1e-9)


@every_mechanism
@given(shares)
def test_a_clamped_pose_is_on_the_way_to_the_wanted_one_and_at_the_edge(name, mount, share):
    drive, pose = drive_and_pose(name, mount, share)
    clamped = drive.clamp(pose)
    assert drive.reachable(clamped)
    assert_allclose(clamped * np.abs(pose).max(), pose * np.abs(clamped).max(), atol=1e-12)
    assert (clamped == pose).all() if drive.reachable(pose) else not drive.reachable(1.01 * clamped)


def test_shrinking_finds_the_edge_of_a_curved_load():
    assert shrink([3.0, 4.0], lambda xy: np.hypot(*xy) ** 2) == pytest.approx([0.6, 0.8], rel=1e-3)
