"""Servos with a model, in each engine and at each fidelity."""

import copy
from dataclasses import replace as changed

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.integrate import solve_ivp

import thenar
from thenar.hw_bridge.sysid.pendulum import pendulum, swing, swing_in_engine
from thenar.hw_bridge.sysid.pendulum_logs import PendulumLog
from thenar.robots.assembly import Actuator, Inertial, Joint, Link
from thenar.robots.catalog import describe
from thenar.robots.servos import SERVO_NAMES, named_servo
from thenar.sim import Box, Physics, World
from thenar.sim.batch import WorldBatch
from thenar.sim.randomization_sample import RandomizationSample

XL330 = named_servo("xl330")
PLAIN = replace(XL330, step_deg=0, saturation=0, stiction=0, load_friction=0, dry_friction_nm=0)
FIDELITIES = pytest.mark.parametrize("fidelity", ["exact", "fast"])


def rig(goals, *, powered=True, mass=0.3, first=0.0, servo=XL330):
    times = 0.02 * np.arange(len(goals))
    commands = np.asarray(goals, float), powered + 0 * times
    return PendulumLog(
        mass, 0.0, 0.1, servo.p_gain, servo.volts, times, *commands, first + 0 * times
    )


def with_servo(name, servo, **options):
    robot = thenar.load_robot(name, **options)
    return describe(robot.name, replace(robot.dimensions, servo=servo))


def run(world, command, steps):
    for _ in range(steps):
        world.step(command)
    return world.batch.engine.read().actuators[0]


@FIDELITIES
def test_a_step_follows_the_motors_differential_equation(engine, fidelity):
    drive = 0.0980665 * PLAIN.torque_kgf_cm
    drag = drive / PLAIN.speed  # back EMF and viscous friction together

    def rates(_, state):
        duty = np.clip(400 * PLAIN.duty_per_rad * (1.2 - state[0]), -1, 1)
        torque = duty * drive - drag * state[1] - 0.3 * 9.81 * 0.1 * np.sin(state[0])
        return state[1], torque / (0.3 * 0.1**2 + PLAIN.inertia_kg_m2)

    log = rig([1.2] * 60)
    wanted = solve_ivp(rates, (0, 1.2), (0, 0), t_eval=log.times, rtol=1e-8).y[0]
    error = swing_in_engine(log, PLAIN, engine, fidelity) - wanted
    assert abs(error).max() < PLAIN.speed * (0.004 if fidelity == "exact" else 0.01) / 2  # Euler's


@pytest.mark.parametrize("name", SERVO_NAMES)
def test_with_no_load_each_servo_runs_at_its_rated_speed(name):
    servo = named_servo(name)
    angles = swing([rig([12.0] * 25, mass=0, servo=servo)], servo)[0]
    assert (angles[-1] - angles[-2]) / 0.02 == pytest.approx(servo.speed, rel=0.005)


@pytest.mark.parametrize("name", ["xl330", "sts3215", "sg90"])
def test_both_engines_swing_a_pendulum_alike(name):
    servo, times = named_servo(name), 0.02 * np.arange(150)
    goals = np.where(times < 0.6, 1.4, np.sin(3 * times**2))
    log = rig(goals, powered=times < 2, mass=0.6 * servo.effort, first=-0.3, servo=servo)
    swings = [swing_in_engine(log, servo, engine) for engine in ("pybullet", "mujoco")]
    assert np.ptp(swings[0]) > 1
    assert np.degrees(np.ptp([*swings, *swing([log], servo)], axis=0).max()) < 1


@FIDELITIES
@pytest.mark.parametrize("mass", [0.05, 0.5])
def test_friction_holds_a_limp_arm_up_to_its_breakaway_and_no_further(engine, fidelity, mass):
    servo = replace(XL330, dry_friction_nm=0.02, stiction=0.5)
    for share, slips in (0.9, False), (1.1, True):
        first = np.arcsin(share * 0.03 / (mass * 9.81 * 0.1))
        log = rig([0.0] * 40, powered=False, mass=mass, first=first)
        assert (first - swing_in_engine(log, servo, engine, fidelity)[-1] > 1e-3) == slips


def test_a_joint_does_not_feel_the_rotors_of_the_joints_that_it_carries(engine):
    one = pendulum(rig([0.0], mass=0.01), XL330)
    speck = Inertial(1e-4, (0, 0, 0), tuple(map(tuple, (1e-5 * np.eye(3)).tolist())))
    tip = Link("tip", Joint("curl", "arm", xyz=(0, 0, -0.1), axis=(0, 1, 0)), (), inertial=speck)
    actuators = *one.actuators, Actuator("curl", (-2, 2), XL330)
    assembly = changed(one.assembly, links=(*one.assembly.links, tip), actuators=actuators)
    two = changed(one, name="two", assembly=assembly)
    alone = run(World(one, engine=engine), [1.0], 5)[0]
    assert run(World(two, engine=engine), [1.0, 0.0], 5)[0] == pytest.approx(alone, rel=0.01)


@pytest.mark.slow
@FIDELITIES
def test_a_blocked_joint_reports_the_stall_torque_of_its_supply(engine, fidelity):
    servo = replace(XL330, volts=3.7, p_gain=4000)
    world = World(with_servo("thumb4", servo), fidelity, engine=engine)
    command = np.zeros(len(world.description.actuators))
    thumb = world.description.actuator_names.index("thumb_curl")
    command[thumb] = -2  # beyond its stop
    run(world, command, 30)
    assert world.servo_torques()[thumb] == pytest.approx(-0.42, rel=0.05)  # the data sheet's


@pytest.mark.slow
@FIDELITIES
def test_a_tendons_servo_sags_by_its_load_and_lets_go_without_torque(engine, fidelity):
    physics = Physics(5 if fidelity == "exact" else 2, gravity=(0, 0, 0))
    world = World(with_servo("parloma", PLAIN), fidelity, physics, engine=engine)
    index = world.description.actuator_names.index("index_flexion")
    command = 1.0 * (np.arange(11) == index)
    gearing = world.description.actuators[index].gearing
    loop = 0.6 * gearing**2 * 400 * PLAIN.duty_per_rad * PLAIN.effort  # N·m/rad, beyond the sheath
    spring = 1 / (1 / 0.14 + 1 / 20)
    wanted = (loop - 0.04) / (loop + spring)
    assert run(world, command, 60)[index] == pytest.approx(wanted, abs=0.02)
    load = (0.04 + spring * wanted) / 0.6 / gearing
    assert world.servo_torques()[index] == pytest.approx(load, rel=0.08)
    world.set_torque(np.arange(11) != index)
    assert run(world, command, 60)[index] < 0.05 and world.servo_torques()[index] == 0


@pytest.mark.slow
@pytest.mark.parametrize(("name", "mount"), [("parloma", "stewart"), ("three-finger", None)])
def test_every_engine_and_fidelity_moves_a_hand_alike(name, mount):
    robot = with_servo(name, named_servo("mg996r"), mount=mount)
    units = np.array([actuator.file_unit for actuator in robot.actuators])
    commands = np.outer(np.sin(np.linspace(0, np.pi, 40)) ** 2, 15 * units)
    paths = {
        (engine, fidelity): np.array([run(world, command, 1) / units for command in commands])
        for engine in ("pybullet", "mujoco")
        for fidelity in ("exact", "fast")
        for world in [World(robot, fidelity, engine=engine)]
    }
    reference = paths["pybullet", "exact"]
    assert reference.max(axis=0).min() > 10
    for (_, fidelity), path in paths.items():
        assert abs(path - reference).max() < (0.5 if fidelity == "exact" else 1.5)


@FIDELITIES
def test_a_copy_keeps_the_rotors_speed_and_the_torque_switch(engine, fidelity):
    world = World(pendulum(rig([0.0]), XL330), fidelity, engine=engine)
    world.reset(RandomizationSample(supply=1.2))
    world.add("block", Box((0.1, 0.1, 0.1)), (1, 0, 0))
    run(world, [1.0], 4)
    world.set_torque(False)
    twin = copy.deepcopy(world)
    assert run(twin, [1.0], 20) == run(world, [1.0], 20) < 0.3
    world.reset()
    assert run(world, [1.0], 40) > 0.4


def test_the_worlds_of_a_batch_have_their_own_motors(engine):
    robot = pendulum(rig([0.0]), XL330)
    samples = [RandomizationSample(servo_friction=0.5), RandomizationSample(servo_stiffness=2.0)]
    batch, alone = WorldBatch(robot, 2, engine=engine), []
    for number, sample in enumerate(samples):
        batch.reset(number, sample)
        (world := World(robot, engine=engine)).reset(sample)
        alone.append(run(world, [1.0], 10))
    for _ in range(5):
        batch.step(np.ones((2, 1)))
        for number in range(2):
            batch.step(np.ones((1, 1)), np.array([number]))
    assert np.array_equal(batch.engine.read().actuators, alone) and alone[0] != alone[1]


def test_an_ideal_servo_has_no_torque_to_read_or_turn_off(robot):
    assert np.isnan(robot.world.servo_torques()).all()
    robot.world.set_torque(True)
    with pytest.raises(thenar.ThenarError, match="is ideal"):
        robot.world.set_torque(False)
