import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import thenar
from tests.driving import hold, joint_degrees, stall_torque
from thenar.sim import Box
from thenar.sim.randomization_sample import RandomizationSample


def test_latency_delays_commands_by_whole_control_steps(robot):
    def angles():
        return [hold(robot, 1, index_abduction=15).actuators[6] for _ in range(6)]

    prompt = angles()
    robot.world.reset(RandomizationSample(latency=0.04))
    assert_allclose(angles(), [0, 0, *prompt[:4]], atol=1e-4)


def test_offset_and_backlash_are_shares_of_a_servos_180_degrees(robot):
    robot.world.reset(RandomizationSample(servo_offset=0.01, backlash=0.02))
    there = [np.degrees(hold(robot, 20, index_abduction=a).actuators[6]) for a in (10, 18, 10)]
    assert there[2] - there[0] == pytest.approx(3.6 + 0.49, abs=0.05)
    assert (there[2] + there[0]) / 2 == pytest.approx(11.8, abs=0.05)


def test_a_slack_tendon_bends_its_finger_that_much_less(robot):
    def bend():
        hold(robot, index_flexion=40)
        return joint_degrees(robot, "index_1", "index_2", "index_3") @ [0.5, 0.25, 0.25]

    taut = bend()
    robot.world.reset(RandomizationSample(tendon_slack=np.radians(10)))
    assert taut - bend() == pytest.approx(10, abs=0.3)


def test_strength_scales_the_force_at_stall(connect):
    robot = connect("thumb4")  # which has no wrist that could give way
    full = stall_torque(robot)
    robot.world.reset(RandomizationSample(servo_strength=0.5))
    assert stall_torque(robot) / full == pytest.approx(0.5, abs=0.05)


def test_mass_and_friction_scale_weight_and_braking(robot):
    robot.world.reset(RandomizationSample(mass=2.0, friction=0.5))
    robot.world.add("table", Box((1, 1, 0.02)), (1, 0, -0.01), friction=0.4)
    sliding = (1, 0, 0, 0, 0, 0)
    robot.world.add("puck", Box((0.05, 0.05, 0.01)), (1, 0, 0.005), mass=0.1, velocity=sliding)
    hold(robot, 10)
    assert robot.world.velocity("puck")[0][0] == pytest.approx(1 - 0.2 * 9.81 * 0.2, abs=0.02)
    hold(robot, 30)
    assert sum(c.force for c in robot.world.contacts("puck")) == pytest.approx(1.962, rel=0.02)


def test_noise_is_in_the_observation_and_not_in_the_reward():
    with gym.make("thenar/WristTrack-v0", randomize={"sensor_noise": 0.01}) as env:
        env.reset(seed=0)
        steps = [env.step(np.zeros(3, np.float32)) for _ in range(150)]
        assert env.unwrapped.world.randomization.mass == 1
    assert np.std([step[0][:3] for step in steps]) == pytest.approx(0.01, rel=0.15)
    observation, _, _, _, info = steps[-1]
    assert info["error"] == pytest.approx(np.linalg.norm(observation[3:6]), rel=0.02)


def test_real_sensing_knows_the_commands_and_not_what_they_did():
    def observe(**options):
        with gym.make("thenar/WristTrack-v0", **options) as env:
            env.reset(seed=0)
            observation, _, _, _, info = [env.step(np.full(3, 0.3)) for _ in range(20)][-1]
        return observation[:3], info["estimated"]

    crooked = {"servo_offset": 0.05}
    nominal, full, real = (
        observe(),
        observe(randomize=crooked),
        observe(randomize=crooked, sensing="real"),
    )
    assert_array_equal(real[0], nominal[0])
    assert np.abs(full[0] - nominal[0]).max() > 0.05
    assert (full[1], real[1]) == (False, True)


@pytest.mark.parametrize(
    ("randomize", "cause"),
    [({"fricton": (0, 1)}, "Did you mean 'friction'"), ({"mass": (2, 1)}, "rise"), ("yes", "True")],
)
def test_bad_ranges_are_refused(randomize, cause):
    with pytest.raises(thenar.ThenarError, match=cause):
        gym.make("thenar/Balance-v0", randomize=randomize)
