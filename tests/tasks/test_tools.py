"""The paper's two experiments. Each also has a built-in scene."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import thenar
from tests.driving import hold, in_pybullet
from thenar.controllers.sites import SiteReader
from thenar.sim import Ball
from thenar.tasks import chopsticks, perform, scissors, scissors_model
from thenar.tasks.chopsticks_control import APART, felt_gap
from thenar.tasks.handover import Pose, link_pose
from thenar.tasks.runner import task_robot


@pytest.mark.slow
def test_scissors_make_five_cuts_switched_by_touch(cli):
    result = cli("task", "scissors", "--seed", 1, "--json").json
    cuts = ["hold", "close", "open", "move"] * 5
    assert result["states"] == ["start", "setup", "wait", "centre", *cuts]
    assert (result["success"], result["cycles"]) == (True, 5)
    by_touch = {step["source"] for step in result["trace"] if " N" in step["event"]}
    assert by_touch == {"wait", "centre", "hold", "close", "open"}
    assert result["cut_mm"] == pytest.approx(5.3 * 1000 * scissors.ADVANCE, rel=0.1)


@pytest.mark.slow
def test_chopsticks_lift_a_cube_with_nothing_but_contact_holding_them():
    with task_robot() as robot:
        own, extra, misses = in_pybullet(robot).client.getNumConstraints(), [], []

        def count(state):
            if state == "close":
                extra.append(set(robot.world.fixtures.held))
                lower, upper = (
                    Pose.of(robot.world, name).then((0, 0, 0.105)) for name in ("lower", "upper")
                )
                gap = link_pose(robot.world, "palm").rotation.inv().apply(upper[0] - lower[0])
                felt = felt_gap(SiteReader(robot.description, robot.read()))
                misses.append(abs((felt - gap) @ APART))

        result = perform("chopsticks", 1, robot, count)
        assert (result.success, result.cycles, len(set(result.trace.states))) == (True, 5, 9)
        assert np.median(misses) < 0.005  # a quarter of the tips' stroke
        assert "N more" in result.trace.transitions[-2].event
        assert set().union(*extra) == {"tray"}
        assert in_pybullet(robot).client.getNumConstraints() == own + 1
        hold(robot, 40)
        assert all(robot.world.pose(name)[0][2] < 0.1 for name in ("lower", "upper"))


@pytest.mark.slow
def test_with_no_cube_none_is_felt(monkeypatch):
    monkeypatch.setattr(chopsticks.Chopsticks, "_offer", lambda *_: None)
    result = perform("chopsticks", 1)
    assert (result.success, result.trace.states.count("close")) == (False, 6)


@pytest.mark.slow
def test_a_sheet_that_is_too_tough_stops_the_blades(monkeypatch):
    monkeypatch.setattr(scissors, "TOUGHNESS", (30, 30))
    result = perform("scissors")
    assert (result.success, result.cycles) == (False, 0)


def test_the_operator_is_up_to_3_mm_and_3_degrees_off_on_each_axis():
    random, nominal = np.random.default_rng(0), Pose(np.zeros(3), Rotation.identity())
    poses = [nominal.perturbed(random) for _ in range(300)]
    errors = [[*1000 * pose.position, *pose.rotation.as_rotvec(degrees=True)] for pose in poses]
    assert_allclose([np.min(errors, axis=0), np.max(errors, axis=0)], [[-3] * 6, [3] * 6], atol=0.1)


def test_a_fixture_carries_an_object_until_it_lets_go_and_a_snapshot_keeps_it(robot):
    world, goal = robot.world, (0.2, 0.05, 0.5)
    world.add("ball", Ball(0.01), (0.2, 0, 0.5), mass=0.1)
    world.fixtures.hold("ball", goal)
    hold(robot, 20)
    held = world.snapshot()
    world.fixtures.release("ball")
    hold(robot, 10)
    assert world.pose("ball")[0][2] == pytest.approx(0.5 - 9.81 * 0.2**2 / 2, abs=0.005)
    robot.reset()
    world.restore(held)
    hold(robot, 10)
    assert_allclose(world.pose("ball")[0], goal, atol=1e-4)


@pytest.mark.parametrize(("brake", "angle"), [(0.0, scissors_model.CLOSED), (0.1, 0.0)])
def test_the_scissors_hinge_is_free_but_for_its_brake(robot, brake, angle):
    thumb_loop_up = (-1, 0, 0, 1)
    robot.world.add("scissors", scissors_model.scissors(), (0.3, 0, 0.5), thumb_loop_up)
    robot.world.fixtures.hold("scissors", (0.3, 0, 0.5), thumb_loop_up)
    robot.world.fixtures.brake("scissors", brake)
    hold(robot, 30)
    assert robot.world.fixtures.hinge("scissors") == pytest.approx(angle, abs=np.radians(0.5))


def test_the_slit_is_drawn_on_after_another_object_is_removed(robot):
    world, pose = robot.world, Pose(np.array([0.3, 0, 0.5]), Rotation.identity())
    world.add("scissors", scissors_model.scissors(), pose.position)
    world.add("finger", Ball(0.01), (0.3, 0.3, 0.5))
    sheet = scissors_model.Sheet(world, pose.then((0.1, 0, 0)), 2.0, 0.01)
    sheet.cut = 0.005
    sheet.resist()
    world.remove("finger")
    sheet.cut = 0.02
    sheet.resist()
    assert sum(name.startswith("slit") for name in world.objects) == 2


def test_the_command_draws_a_state_machine_and_refuses_an_unknown_one(cli):
    assert cli("task", "chopsticks", "--diagram").out.startswith("stateDiagram-v2\n")
    refused = cli("task", "scisors")
    assert (refused.code, "Did you mean 'scissors'" in refused.err) == (2, True)
    with pytest.raises(thenar.ThenarError, match="seed is -1"):
        perform("scissors", -1)
