"""`spell` and `follow` say which servo did not get to where it was sent."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import thenar
from thenar.robots.hand_model import HandModel
from thenar.signs import load_alphabet, spell
from thenar.sim import SimRobot
from thenar.teleop import follow, read_recording

FIELD = Path(__file__).parents[1] / "field"


@pytest.mark.parametrize("name", ["robot-torque-1.toml", "sg90.toml"])
def test_weak_servos_are_named_with_how_far_they_fell_short(cli, name):
    done = cli("spell", "a", "--robot", FIELD / name)
    assert "did not reach A" in done.out and "A: pinky_flexion fell short by" in done.out
    assert "Spelt" not in done.out


def test_a_shortfall_is_the_signs_angle_less_the_servos():
    with thenar.connect(FIELD / "sg90.toml") as weak, pytest.warns(UserWarning, match="short"):
        (letter,) = spell(weak, "a")
        sign = load_alphabet().keyframes("A", weak.description)[-1]
        misses = dict(zip(weak.actions.names, sign - weak.read().actuators, strict=True))
    assert {"middle_flexion", "ring_flexion", "pinky_flexion"} <= {
        each.servo for each in letter.shortfalls
    }
    for each in letter.shortfalls:
        assert each.short_by == pytest.approx(abs(np.degrees(misses[each.servo])), abs=0.01)


def test_a_fist_is_followed_by_the_usual_servos_and_not_by_weak_ones(cli, tmp_path):
    model = HandModel(thenar.load_robot())
    np.save(path := tmp_path / "fist.npy", [model.landmarks(model.gripping([0, 1, 1, 1, 1]))] * 2)
    assert cli("follow", path, "--json").json["reached"] is True
    weak = cli("follow", path, "--robot", FIELD / "sg90.toml", "--json").json
    assert weak["reached"] is False and weak["shortfalls"][0]["short_by"] > 20


def test_an_estimated_state_is_not_reported_as_measured(cli, monkeypatch):
    read = SimRobot.read
    monkeypatch.setattr(SimRobot, "read", lambda robot: replace(read(robot), estimated=True))
    words = "spell", "a", "--robot", FIELD / "sg90.toml"
    (letter,) = cli(*words, "--json").json["letters"]
    assert letter["reached"] is None and letter["shortfalls"][0]["estimated"]
    said = cli(*words).out
    assert "simulated twin" in said and "fell short" not in said and "did not reach" not in said


@pytest.mark.slow
@pytest.mark.parametrize("name", ["parloma", "thumb4", "group-drive", "dexterous"])
def test_the_built_in_hands_reach_the_letters_whose_fingers_touch(name):
    with thenar.connect(name) as hand:
        signed = spell(hand, "aer", "lis", hold=0.1) + spell(hand, "mst", "asl", hold=0.1)
    assert [letter.shortfalls for letter in signed] == [()] * 6


@pytest.mark.slow
@pytest.mark.real_data
def test_a_persons_quick_pinches_and_fists_raise_no_alarm(robot, data):
    short = []
    follow(
        robot, read_recording(data / "landmarks/right-hand-motion.npy"), on_shortfall=short.append
    )
    assert not short
