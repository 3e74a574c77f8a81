import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import thenar
from tests.driving import hold, in_pybullet
from thenar import ThenarError
from thenar.sim import Ball, Box, Camera, Cylinder


def add_table(world):
    world.add("table", Box((0.2, 0.2, 0.02)), (0.3, 0, -0.01))


def test_a_ball_falls_as_newton_says(robot):
    robot.world.add("ball", Ball(0.01), (0.3, 0, 1), mass=0.01)
    hold(robot, 20)
    assert robot.world.velocity("ball")[0][2] == pytest.approx(-9.81 * 0.4)


@pytest.mark.parametrize("shape", [Ball(0.005), Box((0.01,) * 3), Cylinder(0.005, 0.01)], ids=str)
def test_a_10_mm_object_rests_for_10_s_on_its_true_surface(shape, connect):
    with connect("wrist") as robot:
        add_table(robot.world)
        robot.world.add("small", shape, (0.3, 0, 0.0051), mass=0.001)
        path = [(hold(robot, 5), robot.world.pose("small")[0])[1] for _ in range(100)]
        assert_allclose(path, np.tile([0.3, 0, 0.005], (100, 1)), atol=1e-4)
        weight = sum(contact.force for contact in robot.world.contacts("small"))
        assert weight == pytest.approx(0.00981, rel=0.02)


@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 0, 1), (0.6, 0, 0.8), (0.6, 0.64, 0.48)])
def test_contact_starts_within_0_3_mm_of_the_fingertips_true_surface(pybullet_robot, direction):
    robot = pybullet_robot
    (link,) = (k for k in robot.description.assembly.links if k.name == "index_distal")
    point, normal = link.collider.shape.along(np.array(direction, dtype=float))
    origin, rotation = (frame[0] for frame in robot.world.link_frames([link.name]))
    centre = origin + rotation @ (link.collider.centre + point + 0.005 * normal)
    robot.world.add("probe", Ball(0.005), centre)
    engine, body = in_pybullet(robot).client, in_pybullet(robot).articulation.body
    distance = min(found[8] for found in engine.getClosestPoints(body, body + 1, 0.002))
    assert abs(distance) < 0.0003


def test_a_snapshot_replays_exactly_with_objects_in_contact(robot):
    add_table(robot.world)
    robot.world.add("box", Box((0.02,) * 3), (0.3, 0, 0.05), (0.2, 0.1, 0, 1), mass=0.02)
    actions = np.random.default_rng(0).uniform(-1, 1, (30, 11))
    hold(robot, 8, index_flexion=70, thumb_flexion=30, thumb_abduction=100)
    snapshot = robot.world.snapshot()

    def carry_on():
        for action in actions:
            robot.send(action)
        return np.concatenate([robot.read().joints, *robot.world.pose("box")])

    first = carry_on()
    for reset in (False, True):
        if reset:
            robot.reset()
        robot.world.restore(snapshot)
        assert_array_equal(carry_on(), first)


def test_a_snapshot_of_another_robot_is_refused(robot):
    with thenar.connect("wrist") as other, pytest.raises(ThenarError, match="same robot"):
        robot.world.restore(other.world.snapshot())


def test_a_closed_robot_cannot_reach_the_one_that_took_its_client():
    first = thenar.connect("wrist")
    hold(first, 1)
    first.close()
    with thenar.connect("wrist") as second:
        first.close()
        with pytest.raises(ThenarError, match="closed"):
            first.send(np.zeros(3))
        assert np.degrees(hold(second, wrist_yaw=20).wrist_rpy[2]) == pytest.approx(20, abs=0.3)


def test_rendering_copes_with_a_pybullet_built_without_numpy(pybullet_robot):
    robot = pybullet_robot
    usual = robot.world.render(camera := Camera(size=(40, 30)))
    engine = robot.world.batch.render_model.client
    capture = engine.getCameraImage
    engine.getCameraImage = lambda *args, **options: [
        tuple(np.ravel(part).tolist()) for part in capture(*args, **options)
    ]
    assert usual.shape == (30, 40, 3) and usual.dtype == np.uint8
    assert_array_equal(robot.world.render(camera), usual)
