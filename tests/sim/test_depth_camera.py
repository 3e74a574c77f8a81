"""Depth images, against closed forms and PyBullet's own rays."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import thenar
from thenar.sim import Box, DepthCamera
from thenar.sim.depth_camera import calibrated_pose, degraded, rays, true_pose
from thenar.sim.ray_casting import CameraView, RenderBody, Scenery, cast

WRIST = thenar.load_robot("wrist")
FAR_AWAY = (
    np.full((len(WRIST.assembly.links), 3), 50.0),
    np.tile(np.eye(3), (len(WRIST.assembly.links), 1, 1)),
)
triples = st.tuples(*[st.floats(-1, 1)] * 3).map(np.array)


def slab_depths(camera, size, position, rotation):
    """The textbook intersection of each ray with a box. Infinite for a miss."""
    eye, axes = calibrated_pose(camera)
    directions, start = (rotation.T @ axes @ rays(camera)).T, rotation.T @ (eye - position)
    with np.errstate(divide="ignore", invalid="ignore"):
        ends = (np.array([-size, size])[:, None] / 2 - start) / directions
    enter, leave = ends.min(axis=0).max(axis=1), ends.max(axis=0).min(axis=1)
    return np.where((enter < leave) & (enter > 0), enter, np.inf).reshape(camera.size[::-1])


@given(triples, triples, triples, st.sampled_from([0.05, 0.3, 0.7]))
def test_a_box_has_the_depths_of_the_slab_method(place, turn, sides, longest):
    camera = DepthCamera((0.1, -0.5, 0.4), size=(40, 24), intrinsics=(50, 60, 17.3, 12.9))
    size, position = longest * (0.6 + 0.4 * sides), 0.1 * place + (0, 0, 0.19)
    rotation = Rotation.from_rotvec(2 * turn).as_matrix()
    body = RenderBody(Box(tuple(size)), position, rotation, (1, 0, 0))
    (depth,), _ = cast(
        camera, WRIST, [CameraView(Scenery(calibrated_pose(camera), []), FAR_AWAY, [body])]
    )
    expected = slab_depths(camera, size, position, rotation)
    both = (depth > 0) & np.isfinite(expected)
    assert np.count_nonzero((depth > 0) != (np.isfinite(expected) & (expected > 0.01))) <= 2
    assert_allclose(depth[both], expected[both], atol=2e-4)


def test_the_hand_hides_what_pybullets_rays_say_that_it_does():
    camera = DepthCamera((0.5, 0.1, 0.35), target=(0, 0, 0.33), size=(48, 48))
    with thenar.connect() as robot:
        for _ in range(20):
            robot.send(robot.actions.action(index_flexion=0.6, thumb_flexion=0.4))
        links = robot.world.link_frames(list(robot.description.link_columns))
        (eye, axes), client = calibrated_pose(camera), robot.world.batch.engine.worlds[0].client
        ends = eye + (axes @ rays(camera)).T
        hits = client.rayTestBatch(np.tile(eye, (len(ends), 1)).tolist(), ends.tolist())
    expected = np.array([hit[2] * (hit[0] >= 0) for hit in hits]).reshape(48, 48)
    (depth,), _ = cast(camera, robot.description, [CameraView(Scenery((eye, axes), []), links, [])])
    solid = expected > 0
    assert solid.sum() > 300 and (depth[solid] > 0).mean() > 0.98
    assert (depth > 0).sum() < 1.2 * solid.sum()
    assert np.median(np.abs(depth - expected)[solid]) < 0.002


def test_a_camera_looks_at_its_target_with_up_at_the_top():
    camera = DepthCamera((1, 0, 0.5), target=(0, 0, 0.5), size=(21, 21))
    _, axes = calibrated_pose(camera)
    directions = (axes @ rays(camera)).T.reshape(21, 21, 3)
    assert_allclose(directions[10, 10], [-1, 0, 0], atol=1e-6)
    assert directions[0, 10, 2] == pytest.approx(np.tan(np.radians(15)) * 10 / 10.5)
    assert directions[10, 20, 1] > 0


def test_the_flaws_have_the_sizes_that_were_asked_for():
    camera, random = (
        DepthCamera(size=(200, 200), noise=0.002, dropout=0.04),
        np.random.default_rng(0),
    )
    exact = np.repeat(np.float32([0.6, 1.2]), 100)[None].repeat(200, axis=0)
    depth = degraded(camera, exact, random)
    for half, deviation in ((depth[:, :99], 0.002), (depth[:, 101:], 0.008)):
        assert half[half > 0].std() == pytest.approx(deviation, rel=0.03)
        assert (half == 0).mean() == pytest.approx(0.04, abs=0.005)
    assert (depth[:, 99:101] == 0).mean() == pytest.approx(0.4, abs=0.08)
    places = np.array([true_pose(camera, random)[0] for _ in range(300)])
    assert_allclose(places.std(axis=0), camera.position_error, rtol=0.15)
