"""A bad argument to `thenar.teleop` or `thenar.objects` gets a `ThenarError` that names it."""

import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thenar
from tests.teleop.saving import RIGHT, npy
from thenar import ThenarError, objects, teleop
from thenar.sim import Ball

CALLS = [getattr(package, name) for package in (teleop, objects) for name in package.__all__]
CALLS = dict.fromkeys(call for call in CALLS if call is not teleop.TrackingLostError)


@pytest.fixture(scope="module")
def hand():
    with thenar.connect(fidelity="fast") as robot:
        yield robot


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_each_argument_refuses_nan_a_negative_number_and_a_wrong_type(call, hand, write):
    good = {
        teleop.read_recording: {"path": write("a.npy", npy(RIGHT))},
        teleop.Recording: {"landmarks": RIGHT, "side": "right", "fps": 30, "notes": ()},
        teleop.follow: {"robot": hand, "landmarks": RIGHT},
        teleop.teleoperate: {"robot": hand, "interpreter": teleop.HandTracker(), "readings": RIGHT},
        objects.load_object: {"source": "sphere"},
        objects.RigidObject: {"name": "ball", "shape": Ball(0.02), "mass": 0.1},
    }.get(call, {})
    call(**good)
    for name in inspect.signature(call).parameters:
        for bad in (np.nan, -1, object(), {"a": 1}, *["abc"] * (name != "name")):
            with pytest.raises(ThenarError):
                call(**good | {name: bad})


@pytest.mark.parametrize(
    "bad", [-1, "abc", object(), np.ones(5), np.ones((2, 21, 2))], ids=range(5)
)
def test_trackers_refuse_what_is_no_reading(bad):
    thumb, retarget = teleop.ThumbTracker(), teleop.Retargeter()
    calls = teleop.HandTracker(), thumb, thumb.human_angles, thumb.robot_angles
    for call in (*calls, retarget, retarget.shapes):
        with pytest.raises(ThenarError):
            call(bad)


def test_a_tracker_for_another_robot_is_refused(hand):
    with pytest.raises(ThenarError, match="Make it for this one"):
        teleop.teleoperate(hand, teleop.HandTracker("dexterous"), RIGHT)


@pytest.mark.parametrize("aspect", ["16:9", "1280x720", (16, 9), str(16 / 9)])
def test_an_aspect_may_be_written_as_people_say_it(write, aspect):
    recording = teleop.read_recording(
        write("a.npy", npy(RIGHT / (16 / 9, 1, 16 / 9))), aspect=aspect
    )
    assert_allclose(recording.landmarks, RIGHT)


def test_a_mass_may_be_text():
    assert objects.load_object("sphere", mass="1").mass == 1.0


@pytest.mark.parametrize("source", ["sphere", "paper"])
def test_unknown_units_are_refused_whatever_the_object(cli, source):
    done = cli("grasp", source, "--units", "furlong")
    assert done.code == 2 and "unknown units 'furlong'" in done.err
