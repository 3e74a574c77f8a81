import io
import time

import numpy as np
import pytest
from msgspec.structs import replace
from numpy.testing import assert_allclose

import thenar
from thenar.hw_bridge.bus.calibration import StepMap
from thenar.hw_bridge.bus.emulator.line import EmulatedBus
from thenar.hw_bridge.bus.files import load_bus_calibration
from thenar.hw_bridge.bus.presets import default_calibration
from thenar.hw_bridge.end_names import end_names
from thenar.robots.catalog import ROBOTS

STEPS_PER_DEG = 4096 / 360


def load(path, robot="wrist", bus="dynamixel"):
    return load_bus_calibration(path, thenar.load_robot(robot), bus)


@pytest.mark.slow
def test_a_format_1_file_sets_ids_direction_gearing_ends_and_gains(samples, plug_bus):
    port = plug_bus("dynamixel", calibration=load(path := samples / "bus-calibration-1.toml"))
    with thenar.connect(
        "wrist", f"dynamixel:{port.path},calibration={path}", control="motor"
    ) as robot:
        for degrees, step, applied in ((5, 1900, 5), (40, 1400, 30)):
            sent = robot.send(robot.actions.encode(np.radians([degrees, 22.5, 22.5])))
            robot.send(sent)
            goals = {servo.id: servo.goal() for servo in port.servos.values()}
            assert goals == {7: step, 0: 4350, 30: 2560}
            assert np.degrees(robot.actions.decode(sent)[0]) == pytest.approx(applied, abs=0.01)
        table = port.servos["wrist_shaft_1"].table
        found = [int.from_bytes(table[at : at + 2], "little") for at in (80, 84, 102)]
        assert found == [200, 600, 500] and table[98] == 2500 / 20


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("id = 7", "id = 30", "both have the ID 30"),
        ("id = 7", "id = 254", "<= 252"),
        ('"xc430-w240"', '"xc430"', "Did you mean 'xc430-w240'"),
        ('"xc430-w240"', '"sts3215"', "no dynamixel servo"),
        ("2000000", "2500000", "take: 9600, "),
        ("[2400, 1400]", "[2400, 2410]", "must differ"),
        ("[-20.0, 30.0]", "[-0.35, 0.52]", "too little travel"),
        ("[-20.0, 30.0]", "[1400, 2400]", "not in steps"),
        ("current_ma = 500", "current_ma = 0.5", "whole number"),
        ("wrist_shaft_3", "wrist_shaft_4", "no servo for wrist_shaft_3"),
    ],
)
def test_a_bad_file_is_refused(samples, write, old, new, cause):
    text = (samples / "bus-calibration-1.toml").read_text().replace(old, new)
    with pytest.raises(thenar.ThenarError, match=f"mine.toml.*{cause}"):
        load(write("mine.toml", text))


@pytest.mark.parametrize(
    ("backend", "calibration", "cause"),
    [
        ("feetech:gone", "bus-calibration-1.toml", "is for dynamixel servos"),
        ("feetech:gone", "calibration-1.toml", "an Arduino's"),
        ("serial:gone", "bus-calibration-1.toml", "is for bus servos"),
        ("dynamixel:gone", "leap", "0 to 15. This robot has: wrist_shaft_1"),
        ("dynamixel:gone", "pins", "Choose from: leap, leap-lite, orca"),
        ("dynamixel:", None, "dynamixel:PORT"),
    ],
)
def test_one_for_other_hardware_is_refused_before_a_port_opens(
    samples, monkeypatch, backend, calibration, cause
):
    monkeypatch.chdir(samples)
    with pytest.raises(thenar.ThenarError, match=cause):
        thenar.connect("wrist", backend, calibration=calibration)


@pytest.mark.parametrize("bus", ["feetech", "dynamixel"])
@pytest.mark.parametrize("name", ROBOTS)
def test_the_usual_wiring_can_be_saved_and_reaches_every_limit(name, bus, tmp_path):
    (usual := default_calibration(bus, robot := thenar.load_robot(name))).save(tmp_path / "a.toml")
    assert load(tmp_path / "a.toml", name, bus) == usual
    steps, limits = StepMap(usual, robot.actuators), [each.limits for each in robot.actuators]
    assert_allclose(np.transpose([steps.low, steps.high]), limits, atol=0.002)


@pytest.mark.slow
@pytest.mark.real_data
@pytest.mark.filterwarnings("ignore:.*was taken to be")
def test_the_presets_are_the_wirings_that_their_makers_publish(data):
    def preset(name, model, bus="dynamixel"):
        found = load(name, robot := thenar.load_robot(data / "hands" / model), bus)
        steps = StepMap(found, robot.actuators).steps(np.full(len(robot.actuators), 0.2))
        return found.baud, found.servos, steps

    baud, servos, steps = preset("leap", "leap/leap_hand_right.urdf")
    assert baud == 4e6 and all(servo.id == int(name) for name, servo in servos.items())
    assert_allclose(steps, (0.2 + np.pi) * 4096 / (2 * np.pi), atol=0.1)
    assert [(s.p_gain, s.d_gain, s.current_ma) for s in map(servos.get, "45")] == [
        (450, 150, 550),
        (600, 200, 550),
    ]
    assert preset("leap-lite", "leap/leap_hand_right.urdf")[1]["5"].current_ma == 350

    baud, servos, steps = preset("amazing-hand", "amazing-hand/scene.xml", "feetech")
    assert baud == 1e6 and [servo.id for servo in servos.values()] == [*range(1, 9)]
    assert_allclose(steps, 511 + np.degrees(0.2) * 1024 / 300, atol=0.1)

    orca = "orcahand_description/v1/models/urdf/orcahand_right.urdf"
    baud, servos, _ = preset("orca", orca)
    assert baud == 3e6 and sorted(servo.id for servo in servos.values()) == [*range(1, 18)]
    assert (servos["right_wrist"].id, servos["right_index_mcp"].current_ma) == (17, 400)
    with pytest.raises(thenar.ThenarError, match="calibrate --limp"):
        thenar.connect(data / "hands" / orca, "dynamixel:gone,calibration=orca")


@pytest.fixture
def bare_servos(serve_bus):
    """Servos that go at once where they are sent or held, each from a step of its own."""

    def plug(calibration, steps):
        return serve_bus(
            EmulatedBus(calibration, dict(zip(calibration.servos, steps, strict=True)), np.copy)
        )

    return plug


@pytest.mark.slow
@pytest.mark.parametrize("bus", ["feetech", "dynamixel"])
def test_the_wizard_jogs_one_servo_from_where_it_is_and_resumes(
    bus, bare_servos, cli, monkeypatch, tmp_path
):
    wiring = default_calibration(bus, thenar.load_robot("wrist"))
    wiring.servos["wrist_shaft_2"] = replace(wiring.servos["wrist_shaft_2"], id=12)
    port, out = bare_servos(wiring, [2048, 900, 2048]), tmp_path / "mine.toml"

    def calibrate(*answers):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{each}\n" for each in answers)))
        words = "--robot", "wrist", "--channel", "wrist_shaft_2", "--out", out
        return cli("hw", "calibrate", f"{bus}:{port.path}", *words)

    stopped = calibrate("300", "3", "12", "++", "ok", "-4")
    assert stopped.code != 0 and "Now 900 steps" in stopped.err and not out.exists()
    assert "not a whole number from 0 to 252" in stopped.err and "shaft_3 is on that" in stopped.err
    assert calibrate("700", "", "6").code == 0
    found = load(out, bus=bus).servos["wrist_shaft_2"]
    assert (found.id, found.steps, found.position) == (12, (922, 700), (-4, 6))
    assert [(s.step, s.goal(), s.eeprom_writes) for s in port.servos.values()] == [
        (step, None, 0) for step in (2048, 700, 2048)
    ]


@pytest.fixture
def by_hand(cli, monkeypatch, tmp_path):
    """Runs a limp calibration. For each question, `poses` gives the steps to move through."""

    def run(port, bus, robot, poses):
        asked = []

        def ask(question, _):
            asked.append(question)
            for pose in poses(question, len(asked)):
                for servo, step in zip(port.servos.values(), pose, strict=True):
                    servo.held_at = step
                port.after_steps(2)
                heard = len(packets)
                while len(asked) > 1 and len(packets) < heard + 4:  # until it has been read
                    time.sleep(0.005)
            return ""

        packets, receive = [], port.bus.receive
        port.bus.receive = lambda *given: packets.append(0) or receive(*given)
        monkeypatch.setattr("thenar.cli.options.ask", ask)
        words = "--robot", robot, "--limp", "--out", tmp_path / "limp.toml"
        return cli("hw", "calibrate", f"{bus}:{port.path}", *words), asked

    return run


@pytest.mark.slow
@pytest.mark.parametrize("bus", ["feetech", "dynamixel"])
def test_a_limp_sweep_finds_each_zero_direction_and_end(bus, bare_servos, by_hand, tmp_path):
    robot = thenar.load_robot("parloma")
    low, high = np.degrees([each.limits for each in robot.actuators]).T
    signs = np.resize([1, -1, -1], 11)
    # The tendons' pulleys are not the model's, and the first Dynamixel passes its encoder's end.
    slopes = (
        signs * STEPS_PER_DEG * np.array([1.6 if a.pulleys else a.gearing for a in robot.actuators])
    )
    zeros = 2048.0 - 400 * signs + 17 * np.arange(11)
    zeros[0] += 2200 * (bus == "dynamixel")

    def poses(question, count):
        if "Move every" in question:  # the first time, the index is forgotten
            moved = np.arange(11) != 1
            return [zeros + slopes * end * moved for end in (low, 0, high / 2, high, high / 2, 0)]
        if "further" in question:
            return [zeros + slopes * end for end in (low, 0, high / 2, high, high / 2, 0)]
        if count == 1:
            return [zeros]
        upper = ends[question.split()[1]][1] in question
        return [zeros, zeros + slopes * (high if upper else low)]

    ends = {each.name: end_names(robot, each) for each in robot.actuators}
    port = bare_servos(default_calibration(bus, robot), zeros)
    done, asked = by_hand(port, bus, "parloma", poses)
    assert done.code == 0 and "not been seen at both ends: index_flexion (ID 2)." in done.err
    assert not any("_flexion" in question for question in asked)  # home shows their direction
    found = StepMap(load(tmp_path / "limp.toml", "parloma", bus), robot.actuators)
    for degrees in (low, high / 3, high):
        error = found.steps(np.radians(degrees)) - (zeros + slopes * degrees)
        assert np.abs((error + 2048) % 4096 - 2048).max() < 1.5
    assert all(s.goal() is None and not s.eeprom_writes for s in port.servos.values())


@pytest.mark.slow
def test_the_eeprom_is_written_when_asked_and_then_only_once(plug_bus, cli, tmp_path):
    port = plug_bus("feetech", fidelity="fast")
    words = "hw", "calibrate", port.backend, "--robot", "wrist", "--out", tmp_path / "a.toml"
    assert cli(*words, "--defaults").code == 0
    assert not any(servo.eeprom_writes for servo in port.servos.values())
    assert "EEPROM of wrist_shaft_1 (ID 1), " in cli(*words, "--defaults", "--write-eeprom").out
    assert "No EEPROM needed" in cli(*words, "--defaults", "--write-eeprom").out
    for servo in port.servos.values():  # ±90° of the servo, and locked again
        assert servo.eeprom[9:13] == bytes([0, 4, 0, 12]) and servo.table[55] == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("calibrate --limp", "an Arduino's servos report and store nothing"),
        ("calibrate --bus feetech --limp --defaults", "takes no --limp"),
        ("doctor feetech:gone --bus dynamixel", "starts with feetech:, and --bus is dynamixel"),
        ("emulate --bus feetek", "Did you mean 'feetech'"),
    ],
)
def test_flags_that_contradict_each_other_are_refused(cli, words, cause):
    done = cli("hw", *words.split())
    assert done.code == 2 and cause in done.err
