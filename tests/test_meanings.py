"""Calls that people get slightly wrong do what was meant, or say what to pass."""

import numpy as np
import pytest

import thenar
from thenar import ThenarError, contact, controllers, design, kinematics, signs, sim, tasks

BALL = contact.Superellipsoid(1, 1, 1, 1, 1)
POINTS = np.eye(3)
STILL = ((0, 0, 0), (0, 0, 0, 1))


def rolling():
    return contact.RollingContact(BALL, BALL, (0, 0, 1))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: signs.spell("parloma", "a"), r"thenar\.connect\('parloma'\)"),
        (lambda: design.workspace("stewart"), r"PlatformRange\(\)"),
        (lambda: contact.ferrari_canny(POINTS, -POINTS, -1, 1), "friction has -1"),
        (lambda: contact.ferrari_canny(POINTS, -POINTS, [1, 1], 1), "needs 1 or 3"),
        (lambda: contact.collide(BALL, BALL), r"placed\(position\)"),
        (lambda: kinematics.HumanThumb((np.nan, 1, 1)), "lengths contains NaN"),
        (lambda: BALL.placed((0, 0, 0), (0, 0, 0, 0)), r"\(0, 0, 0, 1\)"),
        (lambda: contact.PlacedSuperellipsoid(1, 1, 1, 1, 1, quaternion=(0,) * 4), "all zeros"),
        (
            lambda: controllers.RollingController("three-finger").step(((0,) * 3, (0,) * 4), STILL),
            "target's quaternion is all zeros",
        ),
        (lambda: contact.RollingContact(BALL, BALL, (0, 0, 1), -np.eye(3)), "right-handed"),
        (lambda: rolling().advance((0, 1, 0), 1e9), "limit for one call is 2,000"),
        (lambda: rolling().advance((0, 0, 0), 1e9, slip=(1, 0, 0)), "limit for one call"),
        (lambda: kinematics.StewartPlatform().jacobian(np.zeros(6)), "singular.*home is"),
        (lambda: tasks.TimeUp(1) & True, "an Event"),
        (lambda: tasks.State(on=tasks.TimeUp(1)), r"TimeUp\(1\): \"done\""),
        (lambda: sim.Camera(span=0), "span"),
        (lambda: thenar.connect(physics={"substep": 2}), "Did you mean 'substeps'"),
        (lambda: thenar.load_robot("x" * 300), "unknown robot"),
    ],
)
def test_the_error_says_what_to_pass(call, advice):
    with pytest.raises(ThenarError, match=advice):
        call()


def test_one_locked_name_locks_that_joint_alone(robot):
    controller = controllers.MultiPointController(robot, locked="index_flexion")
    controller.follow(controllers.Posture(0.1, index_flexion=1, ring_flexion=1))
    controller.step(robot.read())
    rates = dict(zip(robot.actions.names, controller.rates, strict=True))
    assert rates["index_flexion"] == 0 and rates["ring_flexion"] > 0.1
    with pytest.raises(ThenarError, match="same robot"):
        controllers.MultiPointController("dexterous").step(robot.read())


def test_a_shapes_name_is_not_a_shape(robot):
    with pytest.raises(ThenarError, match="needs a Ball, Box or Cylinder"):
        robot.world.add("b", "sphere", (0, 0, 1))


def test_physics_may_be_a_dictionary_of_changes():
    with (
        thenar.connect("wrist", physics={"substeps": 2}) as loose,
        thenar.connect("wrist", physics=sim.Physics(substeps=2)) as typed,
        thenar.connect("wrist") as usual,
    ):
        for each in (loose, typed, usual):
            each.send([0.5] * 3)
        assert (loose.read().joints == typed.read().joints).all()
        assert (loose.read().joints != usual.read().joints).any()


def test_an_unknown_servo_is_refused_with_its_line(samples):
    with pytest.raises(ThenarError, match="line 3: unknown actuator 'wrist_shaft_1'"):
        thenar.connect("thumb4", servos=samples / "servos-1.toml")


def test_numbers_in_other_forms_mean_the_same():
    assert contact.Superellipsoid("1", np.float32(1), np.array(1.0), 1, 1) == BALL
    plain = design.workspace(design.Scara(), samples=1000, seed=1)
    other = design.workspace(design.Scara("4"), samples=1e3, seed=np.int64(1), max_condition=np.inf)
    assert other.volume == plain.volume


def test_a_sign_is_found_in_either_case():
    asl = signs.load_alphabet()
    assert (asl.keyframes("a", "parloma") == asl.keyframes("A", thenar.load_robot())).all()
