"""The catalogue of servos, and the files and ranges that use it."""

import json

import gymnasium as gym
import numpy as np
import pytest
from msgspec.structs import replace

import thenar
from thenar.robots.servo_catalog import CATALOG
from thenar.robots.servos import SERVO_NAMES, Servo, named_servo, servo_table
from thenar.sim.randomizer import Randomizer
from thenar.sim.servo_files import read_model, read_servos, with_servo_model

RPM = np.pi / 30


@pytest.mark.parametrize("name", SERVO_NAMES)
def test_every_constant_has_a_source(name):
    assert set(CATALOG[name]) == set(Servo.__struct_fields__) - {"model"}


@pytest.mark.parametrize(
    ("name", "volts", "torque", "speed", "travel"),
    [
        ("mg996r", 4.8, 0.92, np.radians(60) / 0.17, 180),
        ("sg90", 4.8, 0.18, np.radians(60) / 0.1, 180),
        ("mg90s", 4.8, 0.18, np.radians(60) / 0.1, 180),
        ("scs0009", 6, 0.23, np.radians(60) / 0.07, 300),
        ("sts3215", 7.4, 1.91, 52 * RPM, 360),
        ("xl330", 3.7, 0.42, 76 * RPM, 360),
        ("xl330", 5, 0.52, 103 * RPM, 360),
        ("xl330", 6, 0.60, 123 * RPM, 360),
        ("xc330", 3.7, 0.69, 59 * RPM, 360),
        ("xc330", 6, 1.10, 97 * RPM, 360),
    ],
)
def test_it_agrees_with_the_data_sheet_at_each_supply(name, volts, torque, speed, travel):
    servo = replace(named_servo(name), volts=volts)
    within = 0.1 if name == "xl330" else 0.07  # which is fitted, and not taken from its sheet
    assert (servo.effort, servo.speed) == pytest.approx((torque, speed), rel=within)
    assert np.degrees(servo.travel) == pytest.approx(travel)


@pytest.mark.real_data
def test_the_xl330s_loop_gives_the_duty_that_it_reported(data):
    for path in (data / "servos" / "xl330-logs").glob("*.json"):
        log = json.loads(path.read_text())
        on = [entry for entry in log["entries"] if entry["torque_enable"]]
        errors = np.array([entry["goal_position"] - entry["position"] for entry in on])
        duty = np.array([entry["load"] for entry in on], np.uint16).view(np.int16) / 885
        free = abs(duty) < 0.95
        slope = np.polyfit(errors[free] * log["kp"], duty[free], 1)[0]
        assert slope == pytest.approx(named_servo("xl330").duty_per_rad, rel=0.06)


def test_a_table_overrides_its_model_and_one_without_is_left_alone():
    assert Servo(**servo_table("sg90")) == named_servo("sg90")
    assert Servo(**servo_table({"model": "sg90", "volts": 6})).effort == pytest.approx(0.22, 0.01)
    assert servo_table({"dead_band_us": 2}) == {"dead_band_us": 2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('servo = "xl33"', "Did you mean 'xl330'"),
        ("servo = 330", "needs a .servo. table"),
        ("[servo]\nvolts = 5", "volts needs a model"),
        ('[servo]\nmodel = "sg90"\ndry_friction_nm = 0.2', "cannot overcome its friction"),
        ('[servo]\nmodel = "sg90"\nviscous_nm_s_per_rad = 0.1', "keeps it from turning"),
        ('[servo]\nmodel = "sg90"\np_gain = 0', "line 3: .*p_gain"),
    ],
)
def test_a_bad_servo_is_refused(write, text, cause):
    with pytest.raises(thenar.ThenarError, match=cause):
        read_model(write("a.toml", text))


def test_a_file_of_format_2_gives_its_model_and_its_factors(samples):
    path, ideal = samples / "servos-2.toml", thenar.load_robot("wrist")
    robot = with_servo_model(ideal, path)
    assert {(a.servo.model, a.servo.volts) for a in robot.actuators} == {("mg996r", 5)}
    assert read_servos(path, robot).servo_stiffness.tolist() == [0.7, 1, 1]
    assert with_servo_model(ideal, samples / "servos-1.toml") is ideal
    with pytest.raises(thenar.ThenarError, match="another servo"):
        read_servos(path, ideal)


def test_randomize_varies_an_assumed_constant_more_than_a_fitted_one():
    def frictions(name):
        randomizer = Randomizer(True, with_servo_model(thenar.load_robot("wrist"), name))
        random = np.random.default_rng(0)
        return np.array([randomizer.draw(random).servo_friction for _ in range(30)])

    assert 0.3 < np.ptp(frictions("xl330")) <= 0.45 and np.ptp(frictions("sg90")) > 0.8
    with pytest.raises(thenar.ThenarError, match="servos have none"):
        Randomizer({"supply": True}, thenar.load_robot("wrist"))


@pytest.mark.slow
def test_randomize_takes_a_servos_name_and_a_lower_supply_slows_it():
    def shaft(supply):
        randomize = {"servos": "sts3215", "supply": supply}
        with gym.make("thenar/WristTrack-v0", control="motor", randomize=randomize) as env:
            env.reset(seed=0)
            return [env.step(np.full(3, 1.0))[0] for _ in range(12)][-1][9]

    assert shaft(0.5) / shaft(1.0) == pytest.approx(0.5, abs=0.08)
