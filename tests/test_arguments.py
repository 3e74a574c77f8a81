"""Every public call is given NaN, a negative number and a wrong type, in each argument in turn.

It must raise a `ThenarError`, or do what was plainly meant. NaN and an object of no known type
never mean anything, and a negative number only does in the arguments that are listed as `SIGNED`.
"""

import warnings

import numpy as np
import pytest

from tests import valid_calls
from tests.valid_calls import PUBLIC, Kit, caller, valid_arguments
from thenar import ThenarError
from thenar.core.checks import positive

RECORDS = {
    *("RobotState", "ThenarError", "UnreachableError", "design.Design", "design.Workspace"),
    *("hw_bridge.HardwareFault", "robots.RobotDescription", "robots.Skin", "scenes.SceneResult"),
    *("signs.SignedLetter", "sim.Contact", "tasks.Trace", "teleop.Recording"),
    *("teleop.TrackingLostError", "envs.TaskState"),
}
"""Results and errors. Thenar makes them, and they hold what they are given."""
HOOKS = {name for name in PUBLIC if name.startswith("envs.Task.")}
"""What a user writes and Thenar calls. `tests/envs/test_own_task.py` spoils what they return."""
INTERNAL = {
    *(f"controllers.{kind}.wanted" for kind in ("Force", "Orientation", "Position", "Velocity")),
    *("controllers.MultiPointController.sense", "design.Problem.region", "robots.Skin.spread"),
    *("controllers.RollingController.forces", "controllers.RollingController.towards"),
    *("kinematics.SphericalWrist.dogleg", "kinematics.SphericalWrist.elbow_axes"),
    *("kinematics.SphericalWrist.platform_axes", "kinematics.StewartPlatform.newton"),
    *("robots.ActionMap.resolve_batch", "teleop.ThumbTracker.robot_angles"),
}
"""Methods that the manual does not name: the steps of inner loops, given values already checked."""
SIGNED = {
    *("angle", "angles", "joint_angles", "motor_angles", "flexion", "abduction", "u", "v", "rpy"),
    *("shafts", "limits", "rigid_end", "elbow_cosines", "weights", "azimuth_deg", "elevation_deg"),
    *("point", "points", "position", "positions", "pose", "poses", "at", "to", "by", "xyz", "box"),
    *("directions", "normals", "start", "on_finger", "quaternion", "orientation", "up", "inset"),
    *("velocity", "linear", "angular", "angular_velocity", "slip", "gravity", "landmarks"),
    *("action", "values", "command", "target", "measured", "readings", "volts"),
}
"""Arguments that are coordinates, angles or rates, and so may be negative."""
GAPS = {
    ("teleop.follow", "landmarks"),
    ("teleop.teleoperate", "readings"),
}
"""Where NaN stands for a frame in which the hand was not seen."""
SLOW = (
    "make_vec",
    "envs.",
    "connect",
    "load_policy",
    "sim.SimRobot",
    "sim.World",
    "hw_bridge.",
    "scenes.",
    "teleop.",
)
SLOW += ("tasks.perform", "design.synthesize", "contact.Superellipsoid.fit", "robots.write_urdf")
SLOW += ("controllers.RollingController.", "signs.spell")


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("calls"))
        yield (made := Kit(folder))
        made.close()


def spoilt(name, key, valid):
    """Bad values for one argument: what each is, the value, and whether it must be refused."""
    yield "NaN", float("nan"), (name, key) not in GAPS
    yield "a negative number", -1, key not in SIGNED
    yield "an object", object(), True
    yield "text", "some words", False
    yield "None", None, False
    yield "a dict", {"some": "words"}, False
    if isinstance(valid, list | tuple | np.ndarray):
        try:
            numbers = np.array(valid, dtype=float)
        except (TypeError, ValueError):
            return
        if numbers.size:
            yield "negative numbers", -np.abs(numbers) - 0.01, key not in SIGNED
            numbers.flat[-1] = np.nan
            yield "a NaN among its numbers", numbers, (name, key) not in GAPS


def outcome(call, arguments):
    """Whether the call was accepted. Any other exception than a refusal is raised."""
    try:
        with warnings.catch_warnings(action="ignore"):
            result = call(arguments)
    except ThenarError as error:
        assert str(error), "it was refused without a word"
        return False
    except SystemExit as stop:
        return not stop.code
    if hasattr(result, "close"):
        result.close()
    return True


def faults(name, kit):
    valid, call = valid_arguments(name, kit), caller(name, kit)
    for key in valid:
        for what, value, must_refuse in spoilt(name, key, valid[key]):
            if value is valid[key]:
                continue
            try:
                if not outcome(call, valid | {key: value}):
                    continue
                if must_refuse:
                    yield f"{key}, given {what}, is accepted in silence"
            except Exception as error:
                yield f"{key}, given {what}, raises {error!r:.100}"
            call = caller(name, kit)  # the last call may have changed its object


@pytest.mark.timeout(120)
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * name.startswith(SLOW))
        for name in sorted(set(PUBLIC) - RECORDS - INTERNAL - HOOKS)
    ],
)
def test_a_bad_argument_is_refused_or_does_what_was_meant(name, kit):
    assert outcome(caller(name, kit), valid_arguments(name, kit)), (
        f"thenar.{name} refuses the call that is meant to be valid. Give it better arguments in "
        "CALLS, in tests/valid_calls.py."
    )
    found = list(faults(name, kit))
    assert not found, "\n".join(["Check these with thenar.core.checks:", *found])


def test_the_exceptions_name_calls_that_exist():
    assert RECORDS | INTERNAL | {name for name, _ in GAPS} <= set(PUBLIC)


def test_a_new_function_is_caught_for_silence_and_for_a_raw_exception(kit, monkeypatch):
    def careless(length: float, count: int):
        return length, range(count)

    def careful(length: float):
        return positive("length", length)

    def unheard_of(gadget: complex):
        return gadget

    for function in (careless, careful, unheard_of):
        monkeypatch.setitem(valid_calls.PUBLIC, function.__name__, function)
    found = list(faults("careless", kit))
    assert "length, given NaN, is accepted in silence" in found
    assert "length, given a negative number, is accepted in silence" in found
    assert any(fault.startswith("count, given NaN, raises TypeError") for fault in found)
    assert not list(faults("careful", kit))
    with pytest.raises(LookupError, match=r"`gadget`.*add .* to CALLS"):
        valid_arguments("unheard_of", kit)
