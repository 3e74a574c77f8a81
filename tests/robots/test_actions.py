import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from thenar import ThenarError, load_robot
from thenar.kinematics import SphericalWrist
from thenar.robots import ActionMap

MAPS = {control: ActionMap(load_robot(), control) for control in ("task", "motor")}


def test_the_order_of_actions_is_fixed():
    fingers = [f"{name}_flexion" for name in ("thumb", "index", "middle", "ring", "pinky")]
    fingers += ["thumb_abduction", "index_abduction", "middle_abduction"]
    assert MAPS["task"].names == (*fingers, "wrist_roll", "wrist_pitch", "wrist_yaw")
    assert MAPS["motor"].names == (*fingers, "wrist_shaft_1", "wrist_shaft_2", "wrist_shaft_3")


@given(arrays(float, 11, elements=st.floats(-3, 3)), st.sampled_from(list(MAPS)))
@example(np.r_[np.zeros(8), -1, 1, 1], "motor")
def test_any_action_keeps_the_wrist_within_its_shafts_and_clear_of_singularities(action, control):
    applied, positions = MAPS[control].resolve(action)
    assert applied.dtype == np.float32 and np.abs(applied).max() <= 1
    assert np.degrees(np.abs(positions[8:])).max() <= 45 + 1e-6
    ideal = SphericalWrist()
    assert ideal.condition(ideal.forward(positions[8:] + ideal.home)) < 6
    assert_allclose(MAPS[control].resolve(applied)[0], applied, atol=2e-3)


def test_both_control_modes_can_ask_for_the_same_shafts():
    values = np.radians([0] * 8 + [10, -20, 15])
    task, motor = (actions.resolve(actions.from_task(values))[1] for actions in MAPS.values())
    assert_allclose(task, motor, atol=1e-6)


@pytest.mark.parametrize(
    ("action", "cause"), [(np.zeros(10), "shape"), (np.full(11, np.nan), "NaN"), ("go", "numbers")]
)
def test_a_bad_action_is_refused(action, cause):
    with pytest.raises(ThenarError, match=cause):
        MAPS["task"].resolve(action)


@pytest.mark.parametrize(("name", "mount"), [("parloma", "stewart"), ("stewart-crossed", None)])
@given(seed=st.integers(0, 2**31), scale=st.sampled_from([0.3, 1.0, 5.0]))
@settings(max_examples=8)
def test_a_batch_of_actions_is_resolved_as_each_one_is(name, mount, seed, scale):
    actions = ActionMap(load_robot(name, mount=mount))
    rows = scale * np.random.default_rng(seed).uniform(-1, 1, (24, len(actions.names)))
    applied, positions = actions.resolve_batch(rows)
    assert_allclose(applied, [actions.resolve(row)[0] for row in rows], atol=1e-7)
    assert_allclose(positions, [actions.resolve(row)[1] for row in rows], atol=1e-11)
