"""What the studio does, without a browser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thenar
from thenar.kinematics import SphericalWrist, StewartPlatform
from thenar.studio.mirror import Mirror
from thenar.studio.reach import workspace_points, workspaces_of
from thenar.studio.server import is_own_page
from thenar.studio.session import Session


def run(session, frames):
    for _ in range(frames):
        session.step()


def test_the_condition_numbers_are_those_of_the_pose_that_was_reached():
    wrist, platform = (Session(thenar.load_robot(name)) for name in ("wrist", "stewart"))
    wrist.head_for(slice(None), np.radians([30, 10, 0]))
    run(wrist, 40)
    expected = SphericalWrist().condition(np.radians([30, 10, 0]))
    assert wrist.conditions() == pytest.approx({"wrist": float(expected)}, rel=0.02)
    ideal = StewartPlatform()
    assert_allclose(list(platform.conditions().values()), ideal.condition(ideal.home))


def test_a_slider_interrupts_a_word_and_a_bad_word_moves_nothing():
    session = Session(thenar.load_robot())
    with pytest.raises(thenar.ThenarError, match="#"):
        session.spell("a#", "asl")
    assert not session.busy
    session.spell("sss", "asl")
    run(session, 20)
    assert session.news == "Signing S of sss" and np.abs(session.state.actuators).max() > 0.1
    session.head_for(slice(None), 0.0)
    run(session, 40)
    assert not session.busy and np.abs(session.state.actuators).max() < 0.01


@pytest.mark.slow
def test_a_dropped_object_is_grasped_and_felt():
    session = Session(thenar.load_robot(mount="stewart"))
    with pytest.raises(thenar.ThenarError, match="Drop an object"):
        session.grasp()
    session.drop("sphere")
    start = session.robot.world.pose("object")[0]
    session.grasp()
    while session.busy:
        session.step()
    run(session, 20)
    assert session.news.startswith("Holding sphere") and session.state.touch.sum() > 1
    assert session.robot.world.pose("object")[0][2] > start[2] + 0.03


@pytest.mark.parametrize("name", ["parloma", "stewart", "three-finger"])
def test_each_workspace_surrounds_the_robots_home(name):
    with thenar.connect(name) as robot:
        state, frames = robot.read(), robot.world.link_frames
        for kind in workspaces_of(robot.description):
            link, points, shades = workspace_points(robot.description, kind)
            (origin,), (axes,) = frames([link])
            home = {
                "fingertips": lambda: state.landmarks[8],
                "wrist": lambda: frames(["palm"])[0][0] + (0, 0, 0.2),
                "platform": lambda: frames(["stewart_top"])[0][0],
                "ball": lambda: (
                    thenar.controllers.RollingController(robot.description).start.position
                ),
            }[kind]()
            assert np.linalg.norm(origin + points @ axes.T - home, axis=1).min() < 0.015
            assert len(shades) == len(points) and 0 <= shades.min() <= shades.max() <= 1


def test_a_stop_cancels_a_request_to_arm_that_came_before_it():
    mirror = Mirror(thenar.load_robot(), "serial:no-such-port")
    asked = mirror.stops
    mirror.stop()
    assert mirror.arm(asked) is None and not mirror.armed
    with pytest.raises(thenar.ThenarError, match="no-such-port"):
        mirror.arm(mirror.stops)


@pytest.mark.parametrize(
    ("origin", "asked", "allowed"),
    [
        (None, "127.0.0.1:8080", True),
        ("http://localhost:8080", "localhost:8080", True),
        ("http://[::1]:8080", "[::1]:8080", True),
        ("http://another.test", "127.0.0.1:8080", False),
        ("http://localhost:3000", "localhost:8080", False),
        ("http://rebound.test:8080", "rebound.test:8080", False),
        ("null", "localhost:8080", False),
        (None, None, False),
    ],
)
def test_only_the_studios_own_page_may_connect(origin, asked, allowed):
    assert is_own_page(origin, asked, "127.0.0.1") == allowed
