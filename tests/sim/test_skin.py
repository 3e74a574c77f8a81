import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

import thenar
from tests.driving import hold
from thenar.robots import heat_map
from thenar.robots.chain import hand_links
from thenar.robots.skin import skin_of
from thenar.sim import Ball, Cylinder

HANDS = ["parloma", "dexterous", "three-finger", "salisbury"]


@pytest.mark.parametrize("name", HANDS)
def test_taxels_cover_every_side_of_every_part(name):
    robot = thenar.load_robot(name)
    skin = skin_of(robot)
    assert len(skin) > 500
    for link in hand_links(robot):
        if link.collider:
            mesh = link.collider.mesh()
            surface = np.concatenate([mesh.vertices, mesh.triangles_center])
            distances = KDTree(skin.positions[skin.on(link.name)]).query(surface)[0]
            assert distances.max() < skin.pitch, link.name


@pytest.mark.parametrize(("name", "side"), [("parloma", "left"), ("dexterous", "right")])
def test_taxels_add_up_to_the_engines_forces_and_centre_on_its_contacts(name, side, connect):
    with connect(name, side=side, skin=True) as robot:
        palm = robot.read().landmarks[9]
        robot.world.add(
            "bar", Cylinder(0.018, 0.2), palm + np.array([0.032, 0, -0.01]), (1, 0, 0, 1)
        )
        bends = [n for n in robot.actions.names if n.endswith(("flexion", "curl"))]
        touch = hold(robot, **{n: 75 for n in bends if "thumb" not in n}).touch
        contacts = [c for c in robot.world.contacts() if c.second == "bar"]
        assert len({contact.first for contact in contacts}) >= 4
        for link in {contact.first for contact in contacts}:
            own = [c for c in robot.world.contacts() if link in (c.first, c.second)]
            forces, on = [c.force for c in own], robot.skin.on(link)
            assert touch[on].sum() == pytest.approx(sum(forces), rel=0.02)
            (origin,), (axes,) = robot.world.link_frames([link])
            felt = origin + axes @ np.average(robot.skin.positions[on], axis=0, weights=touch[on])
            pushed = np.average([c.position for c in own], axis=0, weights=forces)
            assert np.linalg.norm(felt - pushed) < robot.skin.pitch


def test_the_palm_feels_the_weight_of_a_ball_that_lies_on_it(connect):
    palm_up = thenar.sim.Physics(gravity=(-9.81, 0, 0))
    with connect("dexterous", skin=True, physics=palm_up) as robot:
        centre = robot.read().landmarks[[0, 5, 9]].mean(axis=0) + np.array([0.0235, -0.01, 0])
        robot.world.add("ball", Ball(0.01), centre, mass=0.1)
        touch = hold(robot, 15).touch
        assert touch[robot.skin.on("palm")].sum() == pytest.approx(0.981, rel=0.02)
        assert touch[~robot.skin.on("palm")].sum() == 0


def test_with_the_skin_off_nothing_asks_the_engine_for_touch(monkeypatch, robot):
    monkeypatch.delattr(type(robot.world.batch.engine), "contacts")
    assert robot.read().touch.shape == (0,)


def test_the_heat_map_lights_the_side_that_is_touched():
    skin = skin_of(thenar.load_robot("dexterous"))
    idle = heat_map("dexterous", np.zeros(len(skin)))
    assert (idle.shape, idle.dtype) == ((300, 600, 3), np.uint8)
    for facing, half in ((1, 0), (-1, 1)):
        pressed = skin.on("index_distal") & (facing * skin.normals[:, 0] > 0.9)
        rows, columns = np.nonzero((heat_map("dexterous", 1.0 * pressed) != idle).any(axis=-1))
        assert set(columns // 300) == {half}
        assert rows.max() < 80


@pytest.mark.parametrize("task", ["Sign", "Grasp", "Roll", "WristTrack"])
def test_touch_is_an_observation(task):
    env_id, robot = f"thenar/{task}-v0", "three-finger" if task == "Roll" else "parloma"
    with gym.make(env_id, robot=robot, skin=True) as env:
        observation, _ = env.reset(seed=0)
        assert observation in env.observation_space
        assert_allclose(observation["touch"], env.unwrapped.robot.read().touch, rtol=1e-6)
        assert observation["touch"].any() == ("Roll" in env_id)  # it starts with the ball gripped
        if task != "Grasp":  # whose expert takes seconds to plan
            assert thenar.load_policy(env_id, robot=robot)(observation) in env.action_space


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"robot": "wrist"}, "no hand"), ({"backend": "serial:nowhere"}, "reads no skin")],
)
def test_a_skin_that_cannot_exist_is_refused(options, cause):
    with pytest.raises(thenar.ThenarError, match=cause):
        thenar.connect(skin=True, **options)
