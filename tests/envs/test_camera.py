"""Grasp with ``sensing="camera"``, and the privileged state."""

import copy
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import thenar
from tests.envs.test_batch import assert_same_as_single
from thenar.envs.point_clouds import parse_depth_source
from thenar.objects import RigidObject
from thenar.sim import Box, DepthCamera
from thenar.sim.depth_camera import calibrated_pose, rays
from thenar.sim.shapes import Mesh

GRASP = "thenar/Grasp-v0"
CAMERA = {"sensing": "camera", "fidelity": "fast"}
FLAWLESS = {"noise": 0, "dropout": 0, "position_error": 0, "angle_error": 0}
BLOCK = Box((0.08, 0.08, 0.05)).pieces[0]


def assert_same(first, second):
    assert first.keys() == second.keys()
    for key in first:
        assert_array_equal(first[key], second[key], key)


def test_a_hidden_part_or_the_mass_changes_nothing_and_a_part_in_sight_does(engine):
    with gym.make(GRASP, engine=engine, images=("depth", "colour"), **CAMERA) as env:

        def seen(bump, mass=0.1):
            pieces = [BLOCK, *([bump + BLOCK / (4, 4, 3.2)] if bump is not None else [])]
            item = RigidObject("block", Mesh(pieces, np.full(3, 1e-3)), mass)
            observation = env.reset(seed=4, options={"object": item})[0]
            return observation, env.unwrapped.episode.item

        plain, _ = seen(None)
        turn = Rotation.from_quat(env.unwrapped.world.pose("object")[1])
        towards = turn.inv().apply(np.array(DepthCamera.position) * (1, 1, 0))
        side = np.eye(3)[np.abs(towards).argmax()] * np.sign(towards)
        low = np.array([0, 0, -0.017])
        behind, item = seen(low - 0.05 * side, mass=0.6)
        assert item.size.max() == pytest.approx(0.1)  # a quarter longer
        assert_same(plain, behind)
        in_front, _ = seen(low + 0.05 * side)
    assert np.count_nonzero(in_front["depth"] != plain["depth"]) > 5
    assert not np.array_equal(in_front["points"], plain["points"])


def test_a_flawless_camera_gives_the_near_side_of_the_object_and_the_tables_height(engine):
    with gym.make(
        GRASP, engine=engine, objects="sphere", camera=DepthCamera(**FLAWLESS), **CAMERA
    ) as env:
        observation = env.reset(seed=1)[0]
        centre, table = env.unwrapped.world.pose("object")[0], env.unwrapped.episode.table
    offsets, (*eye, height, count, age) = observation["points"] - centre, observation["camera"]
    assert_allclose(np.linalg.norm(offsets, axis=1), 0.025, atol=3e-4)
    assert (offsets @ (eye - centre) > 0).all()
    assert height == pytest.approx(table, abs=3e-4) and 60 < count < 256 and age == 0


def test_images_come_at_the_rate_and_as_late_as_was_asked():
    camera = DepthCamera(rate=12.5, latency=0.1)
    with gym.make(GRASP, camera=camera, images="depth", **CAMERA) as env:
        seen = [env.reset(seed=0)[0], *(env.step(np.zeros(17))[0] for _ in range(18))]
    changes = [k for k in range(1, 19) if (seen[k]["depth"] != seen[k - 1]["depth"]).any()]
    assert changes == [4 + 5, 8 + 5, 12 + 5]
    assert_allclose([seen[k]["camera"][-1] for k in (9, 12)], [0.1, 0.16], atol=1e-6)


def test_the_hand_hides_the_object_and_is_left_out_of_the_points():
    overhead = DepthCamera((0.0, -0.2, 0.75), **FLAWLESS)
    counts = []
    for camera in (DepthCamera(**FLAWLESS), overhead):
        with gym.make(GRASP, objects="sphere", camera=camera, **CAMERA) as env:
            counts.append(env.reset(seed=1)[0]["camera"][4])
    assert counts[0] > 60 and counts[1] == 0


def test_the_robots_state_is_the_twins_and_has_no_touch():
    with (
        gym.make(GRASP, randomize=True, **CAMERA) as env,
        gym.make(GRASP, randomize=True, sensing="real", fidelity="fast") as blind,
    ):
        assert_array_equal(
            env.reset(seed=2)[0]["observation"], blind.reset(seed=2)[0]["observation"]
        )
        assert env.step(np.zeros(17))[4]["estimated"]


@pytest.mark.slow
def test_it_is_an_environment_like_any_other(engine):
    options = CAMERA | {"engine": engine, "randomize": True, "images": ("depth", "colour")}
    with warnings.catch_warnings(), gym.make(GRASP, **options) as env:
        warnings.simplefilter("error")
        check_env(env.unwrapped, skip_render_check=True)
        env.reset(seed=0)
        env.step(action := np.full(17, 0.3))
        snapshot, other = env.unwrapped.snapshot(), copy.deepcopy(env)
        first = [env.step(action)[0] for _ in range(9)][-1]
        env.unwrapped.restore(snapshot)
        for each in (env, other):
            assert_same(first, [each.step(action)[0] for _ in range(9)][-1])
        other.close()
    assert_same_as_single(GRASP, 4, 2, options)


def test_the_privileged_state_is_apart_from_the_observation_and_is_the_truth():
    with gym.make(GRASP, privileged=True, randomize=True, **CAMERA) as env:
        observation, info = env.reset(seed=0)
        world = env.unwrapped.world
        assert set(observation) == {"observation", "points", "camera"}
        assert_allclose(info["privileged"][:3], world.pose("object")[0], atol=1e-6)
        assert info["privileged"][18 + 95] == pytest.approx(world.randomization.mass)
    with gym.make("thenar/WristTrack-v0") as env:
        assert "privileged" not in env.reset(seed=0)[1]


REAL = DepthCamera((0.4, 0.1, 0.6), size=(160, 120))


def picture_of_a_ball():
    """Depths of a 60 mm ball on a table at 0.2 m, from the closed form."""
    (eye, axes), centre = calibrated_pose(REAL), np.array([0.01, 0.02, 0.23])
    directions = (axes @ rays(REAL)).T
    squares, along = (directions**2).sum(axis=1), directions @ (centre - eye)
    inside = along**2 - squares * ((centre - eye) @ (centre - eye) - 0.03**2)
    ball = (along - np.sqrt(np.abs(inside))) / squares
    return np.where(inside > 0, ball, (0.2 - eye[2]) / directions[:, 2]).reshape(120, 160), centre


@pytest.mark.slow
@pytest.mark.parametrize("form", ["metres", "millimetres", "points", "holes"])
def test_a_real_robot_takes_the_users_depth_image_or_points(plug_in, form):
    depth, centre = picture_of_a_ball()
    given = {
        "metres": depth,
        "millimetres": np.round(1000 * depth).astype(np.uint16),
        "points": (rays(REAL) * depth.ravel()).T,
        "holes": np.where(np.indices(depth.shape).sum(axis=0) % 5, depth, np.nan),
    }[form]
    options = {"sensing": "camera", "camera": REAL, "depth_source": lambda: given}
    backend = plug_in().backend
    with pytest.warns(UserWarning, match="nothing measures the lift"):
        env = gym.make(GRASP, backend=backend, **options)
    with env:
        env.reset(seed=0)
        observation, _, _, _, info = env.step(np.zeros(17))
    assert_allclose(np.linalg.norm(observation["points"] - centre, axis=1), 0.03, atol=1e-3)
    assert observation["camera"][3] == pytest.approx(0.2, abs=5e-4)
    assert not info["is_success"] and "lift" not in info


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (np.ones((480, 640)), r"\(120, 160\)"),
        (None, "None"),
        (np.full((120, 160), 600.0), "metres"),
    ],
)
def test_what_is_no_depth_image_is_refused(given, cause):
    with pytest.raises(thenar.ThenarError, match=cause):
        parse_depth_source(REAL, given)


@pytest.mark.parametrize(
    ("env_id", "options", "cause"),
    [
        ("thenar/Sign-v0", CAMERA, "Sign has no depth camera"),
        (GRASP, {"images": "depth"}, 'need sensing="camera"'),
        (GRASP, CAMERA | {"images": "color"}, "Did you mean 'colour'"),
        (GRASP, CAMERA | {"depth_source": print}, "for a real robot"),
        (GRASP, CAMERA | {"backend": "serial:nowhere"}, "needs depth_source"),
        (GRASP, {"backend": "serial:nowhere", "privileged": True}, "no privileged state"),
    ],
)
def test_a_setting_that_cannot_work_says_why(env_id, options, cause):
    with pytest.raises(thenar.ThenarError, match=cause):
        gym.make(env_id, **options)
