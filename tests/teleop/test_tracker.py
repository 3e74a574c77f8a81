import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from numpy.testing import assert_allclose

import thenar
from tests.teleop.wearing import circumduction, volts
from thenar.kinematics import RobotThumb
from thenar.sim import Ball, Box, Cylinder, Physics
from thenar.teleop import ThumbTracker, TrackingLostError, teleoperate
from thenar.teleop.glove.fitting import HOLD_FRAMES, calibrate
from thenar.teleop.glove.profiles import PRESETS, TrackerLinkage, load_profile
from thenar.teleop.smoothing import OneEuro
from thenar.teleop.sources import own_board, read_volts

FIRST, TRACKER = load_profile("volunteer-1"), ThumbTracker()
EMULATOR = "emulator,calibration=pins"
REST = volts(FIRST, 0.2, 0.3, *[0.2] * 5)
part = st.floats(0, 1)


def through_the_board(robot, tracker, readings, on_frame=None):
    """Put each reading on the chip's pins, and drive the hand from what its firmware reports."""

    def reported():
        board = own_board(robot)
        for reading in readings:
            for pin, value in enumerate(reading):
                robot.emulator.set_analog(pin, value)
            yield next(board)

    teleoperate(robot, tracker, reported(), on_frame=on_frame)


@given(st.sampled_from(list(PRESETS)), part, part, part)
def test_voltages_give_back_the_wearers_angles(name, flexion, abduction, bend):
    profile = PRESETS[name]
    found = ThumbTracker(profile=name).human_angles(volts(profile, flexion, abduction, *[bend] * 5))
    span = {"volunteer-1": 45, "volunteer-2": 55}[name]
    expected = profile.flexion_deg[0] + span * flexion, 50 * abduction, 55 * bend, 80 * bend
    assert_allclose(np.degrees(found), expected, atol=1e-6)


def test_the_chain_gives_the_reference_pose():
    # Mapped to 20° of flexion and 30° of abduction, these are θ1 38.62° and θ2 49.71°.
    pose = TRACKER(volts(FIRST, 20 / 68.4, 43.900179 / 103.900179, 0.5, 1, 0, 0.5, 0))
    named = dict(zip(thenar.load_robot("thumb4").actuator_names, np.degrees(pose), strict=True))
    thumb = [named[f"thumb_{k}"] for k in ("abduction", "flexion", "curl", "tip_curl")]
    assert_allclose(thumb, [38.619439, 90 - 49.71449, 45, 45], atol=1e-4)
    assert_allclose([named["index_flexion"], named["middle_flexion"]], [85, 0], atol=0.1)


@pytest.mark.parametrize("name", ["parloma", "dexterous", "group-drive"])
def test_the_glove_opens_and_closes_the_other_hands(name):
    tracker, robot = ThumbTracker(name), thenar.load_robot(name)
    flat, fist = (tracker(volts(FIRST, 0, 0.134, *[bend] * 5)) for bend in (0, 1))
    assert_allclose(flat, 0, atol=0.01)
    assert_allclose(fist[1:5], [actuator.limits[1] for actuator in robot.actuators[1:5]])


@pytest.mark.parametrize("name", PRESETS)
def test_circumduction_through_the_emulated_boards_adc(toolchain, name):
    profile, path, seen = PRESETS[name], circumduction(200), []
    path = np.concatenate([path[:1].repeat(40, axis=0), path])
    with thenar.connect("thumb4", EMULATOR) as robot:

        def watch(_):
            seen.append(robot.read().joints[:2] * (1, -1) + (0, np.pi / 2))

        readings = [volts(profile, *at, *[0] * 5) for at in path]
        through_the_board(robot, ThumbTracker(profile=name), readings, watch)
    ends = RobotThumb().forward(np.pad(seen, [(0, 0), (0, 2)]))[40:, 2]
    flexion, abduction = np.radians(path[40:] * (68.4, 103.9) - (0, 13.9)).T
    level = np.cos(abduction)
    wanted = np.column_stack([np.cos(flexion) * level, np.sin(abduction), -np.sin(flexion) * level])
    lag = 6  # frames, in the filter, the board and the servos
    cosines = (ends[lag:] * wanted[:-lag]).sum(axis=1) / np.linalg.norm(ends[lag:], axis=1)
    assert np.degrees(np.arccos(cosines.min())) < 3
    assert np.degrees(np.ptp(seen[40:], axis=0)).min() > 50


ACROSS = (1, 0, 0, 1)
POWER = (0, 0.7, 0, 0, 0, 0, 0), (0.8, 0.7, 0.5, 0.9, 0.9, 0.9, 0.9)
GRASPS = {
    "cylinder": (Cylinder(0.02, 0.2), 0.126, (0.034, 0, 0.245), ACROSS, *POWER),
    "cuboid": (Box((0.028, 0.115, 0.057)), 0.092, (0.028, 0, 0.25), (0, 0, 0, 1), *POWER),
    "marker": (
        *(Cylinder(0.009, 0.115), 0.015, (0.057, 0.02, 0.29), ACROSS),
        *((0.45, 0.4, 0, 0.25, 0.25, 0, 0), (0.45, 0.4, 0.18, 0.52, 0.52, 0, 0)),
    ),
    "sphere": (
        *(Ball(0.025), 0.033, (0.07, 0.022, 0.287), ACROSS),
        *((0.24, 0.51, 0.03, 0.17, 0.17, 0, 0), (0.24, 0.51, 0.26, 0.44, 0.44, 0, 0)),
    ),
}


@pytest.mark.parametrize("name", GRASPS)
def test_the_papers_objects_stay_held_when_their_support_is_removed(toolchain, name):
    shape, mass, position, turn, *poses = GRASPS[name]
    opened, closed = (volts(FIRST, *pose) for pose in poses)
    thumb_up = Physics(iterations=60, gravity=(0, -9.81, 0))  # so only friction holds
    with thenar.connect("thumb4", EMULATOR, physics=thumb_up) as robot:
        world = robot.world
        through_the_board(robot, TRACKER, [opened] * 25)
        world.add(name, shape, position, turn, mass=mass, friction=0.8)
        world.fixtures.hold(name, position, turn)
        through_the_board(robot, TRACKER, [*np.linspace(opened, closed, 25), *[closed] * 20])
        path = []

        def let_go(_):
            world.fixtures.release(name)
            path.append(world.pose(name)[0])

        through_the_board(robot, TRACKER, [closed] * 150, let_go)
        assert np.linalg.norm(path[-1] - position) < 0.02
        assert np.linalg.norm(path[-1] - path[50]) < 0.001
        assert any(contact.second.startswith("thumb") for contact in world.contacts(name))
        through_the_board(robot, TRACKER, [volts(FIRST, 0, 0.13, *[0] * 5)] * 50)
        assert world.pose(name)[0][1] < -0.2


@pytest.mark.parametrize("reading", [0.0, 5.0, np.nan])
@pytest.mark.parametrize(("pin", "wire"), [(0, "flexion pot"), (4, "middle's flex sensor on A4")])
def test_a_loose_wire_is_named(pin, wire, reading):
    with pytest.raises(TrackingLostError, match=wire):
        TRACKER(np.where(np.arange(7) == pin, reading, REST))


def test_a_log_plays_and_the_hand_holds_still_while_a_wire_is_loose(cli, write, tmp_path):
    fist = volts(FIRST, 0.2, 0.3, *[0.8] * 5)
    rows = np.array([*[REST] * 30, *[fist * (1, 1, 1, 0, 1, 1, 1)] * 20, *[fist] * 30])
    log = write("log.csv", "\n".join(",".join(f"{v:.4f}" for v in row) for row in rows))
    done = cli("teleop", log, "--json", "--record", tmp_path / "did.csv")
    actions = np.array(done.json["actions"])
    assert (len(actions), done.json["held_frames"]) == (80, 20)
    assert (actions[30:50] == actions[29]).all()
    assert actions[-1, 1] == pytest.approx(0.62, abs=0.02)
    assert "At 0.60 s, holding still: the index's flex sensor on A3" in done.err
    assert "At 1.00 s, tracking again" in done.err
    assert cli("teleop", tmp_path / "did.csv", "--json").json["actions"] == done.json["actions"]


@pytest.mark.parametrize(
    "text",
    [
        "2.5,2.5,2,2,2,2,2\n" * 3,
        "0;2,5;2,5;2;2;2;2;2\n1;2,5;2,5;2;2;2;2;2\n2;2,5;2,5;2;2;2;2;2\n",
        "millis,A6,A5,A4,A3,A2,A1,A0,A7\n"
        + "".join(f"{t},{'409,' * 5}511,511,0\n" for t in (7, 47)),
    ],
)
def test_logs_read_in_volts_or_counts_with_or_without_a_clock(write, text):
    assert_allclose(read_volts(write("log.csv", text)), [[2.5, 2.5, *[2] * 5]] * 3, atol=0.005)


def test_a_log_that_lacks_a_channel_is_refused(write):
    with pytest.raises(thenar.ThenarError, match="no column for A6"):
        read_volts(write("log.csv", "time,A0,A1,A2,A3,A4,A5\n0,2,2,2,2,2,2\n"))


def test_stored_files_of_format_1_still_open(samples):
    assert load_profile(samples / "profile-1.toml").linkage.pot_offset_deg == 4
    assert read_volts(samples / "teleop-log-1.csv").shape == (3, 7)


def test_a_second_board_is_read_over_serial(cli, plug_in):
    port = plug_in()
    port.on_board(lambda chip: [chip.set_analog(*pair) for pair in enumerate(REST)])
    result = cli("teleop", f"serial:{port.path}", "--seconds", 0.4, "--smoothing", 0, "--json").json
    actions = thenar.robots.ActionMap(thenar.load_robot("thumb4"))
    assert_allclose(result["actions"][-1], actions.encode(TRACKER(REST)), atol=0.03)


def test_calibration_finds_the_wearer(tmp_path):
    wearer = replace(
        FIRST,
        lengths_mm=(49, 40, 30),
        flexion_deg=(45, 80),
        abduction_deg=(20, -30),
        glove_volts=((3.1, 1.9),) * 5,
        linkage=TrackerLinkage(ground_mm=32, pot_offset_deg=4),
    )
    poses = [(0, 0, *[0] * 5), (1, 0, *[0] * 5), (0, 1, *[0] * 5), (0.5, 0.5, *[1] * 5)]
    held = [np.full(7, 2.5 + 1.6 * 4 / 90), *(volts(wearer, *pose) for pose in poses)]
    answers = iter(["forty", "49 mm", "40,0", "30", "", "32"])
    found = calibrate(
        FIRST,
        iter(np.repeat(held, HOLD_FRAMES, axis=0)),
        lambda _, usual: next(answers, "") or usual,
    )
    found.save(tmp_path / "me.toml")
    reading = volts(wearer, 0.3, 0.6, *[0.4] * 5)
    assert_allclose(
        ThumbTracker(profile=tmp_path / "me.toml")(reading),
        ThumbTracker(profile=wearer)(reading),
        atol=0.005,
    )
    with pytest.raises(thenar.ThenarError, match="hardly moved"):
        calibrate(FIRST, iter([REST] * 100), lambda _, usual: usual)


def test_the_filter_calms_noise_at_rest_and_keeps_up_with_a_fast_move():
    noise = np.random.default_rng(0).normal(0, 0.01, (300, 1))
    still, adaptive, plain = (OneEuro(np.zeros(1), 1.5, beta) for beta in (1.5, 1.5, 0))
    assert np.std([still(sample) for sample in noise]) < 0.004
    ramp = 3 * 0.02 * np.arange(1, 100)[:, None]
    lags = [
        (ramp[-1] - [smooth(sample) for sample in ramp][-1]) / 3 for smooth in (adaptive, plain)
    ]
    assert lags[1] == pytest.approx(1 / (2 * np.pi * 1.5), rel=0.01)
    assert lags[0] < 0.025


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "give a source"),
        (["board"], "needs --backend"),
        (["missing.csv"], "No such file"),
        (["board", "--profile", "volunteer-3"], "Did you mean"),
        (["board", "--robot", "wrist"], "no hand"),
        (["board", "--calibrate"], "serial:PORT"),
        (["--workspaces", "a.gif"], ".png"),
    ],
)
def test_the_command_names_what_is_wrong(cli, arguments, cause):
    done = cli("teleop", *arguments)
    assert (done.code, cause in done.err) == (2, True), done.err


def test_a_pca9685_and_the_glove_cannot_share_a_board(cli, toolchain):
    assert "takes A4 and A5" in cli("teleop", "board", "--backend", "emulator").err


def test_the_workspaces_are_plotted(cli, tmp_path):
    assert cli("teleop", "--workspaces", tmp_path / "a.svg").code == 0
    assert "<svg" in (tmp_path / "a.svg").read_text()
