import io
import shutil

import numpy as np
import pytest

import thenar
from thenar.hw_bridge.calibration import load_calibration
from thenar.robots.catalog import ROBOTS


def test_a_format_1_file_sets_direction_gearing_and_ends(samples, toolchain):
    options = {"control": "motor", "calibration": samples / "calibration-1.toml"}
    with thenar.connect("wrist", "emulator", **options) as robot:
        for degrees, pulse, applied in ((5, 1500, 5), (40, 1000, 30)):
            for _ in range(20):
                sent = robot.send(robot.actions.encode(np.radians([degrees, 20, 20])))
            assert robot.emulator.pulses_us()[9] == pytest.approx(pulse, abs=4)
            assert np.degrees(robot.actions.decode(sent)[0]) == pytest.approx(applied, abs=0.01)
        assert robot.calibration.release_ms == 3000


def test_the_original_thumb_stops_short_of_150_degrees():
    assert max(load_calibration().channels["thumb_flexion"].pulse_us) <= 610 + 1831 * 150 / 180


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"D9"', '"D1"', "none of D2 to D13"),
        ('"D9"', '"pca0"', "both on"),
        ("[2000, 1000]", "[2000, 9000]", "<= 2600"),
        ("[-20.0, 30.0]", "[5, 5]", "must differ"),
        ("slew_us = 90", "slew = 90", "Did you mean 'slew_us'"),
        ("wrist_shaft_3", "wrist_shaft_4", "no channel for wrist_shaft_3"),
    ],
)
def test_a_bad_file_is_refused(samples, write, old, new, cause):
    text = (samples / "calibration-1.toml").read_text().replace(old, new)
    with pytest.raises(thenar.ThenarError, match=cause) as caught:
        load_calibration(write("mine.toml", text), "wrist")
    assert "mine.toml" in str(caught.value)


@pytest.mark.parametrize("name", ROBOTS)
def test_a_saved_preset_is_plausible_for_its_robot(name, tmp_path):
    (preset := load_calibration("original", name)).save(tmp_path / "mine.toml")
    assert load_calibration(tmp_path / "mine.toml", name) == preset


@pytest.fixture
def calibrate(cli, plug_in, monkeypatch):
    def run(answers, *arguments):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{answer}\n" for answer in answers)))
        return cli("hw", "calibrate", plug_in().path, "--robot", "wrist", *arguments)

    return run


def test_an_interrupted_calibration_loses_neither_the_old_file_nor_an_answer(
    calibrate, samples, tmp_path
):
    path = tmp_path / "mine.toml"
    shutil.copy(samples / "calibration-1.toml", path)
    before = path.read_bytes()
    first = [
        "D1",
        "pca0",
        "d4",
        "2100",
        "huh",
        "--",
        "",
        "x",
        "-30,5",
        "",
        "",
        "900",
        "+",
        "ok",
        "40",
    ]
    stopped = calibrate(
        [*first, "D5", "800", "", ""],
        "--out",
        path,
        *("--channel", "wrist_shaft_1"),
        *("--channel", "wrist_shaft_2"),
    )
    assert stopped.code != 0 and path.read_bytes() == before
    assert (
        "wrist_shaft_3 is on that already" in stopped.err
        and "where the first end is" in stopped.err
    )

    assert calibrate(["2200", "", ""], "--out", path, "--channel", "wrist_shaft_2").code == 0
    channels = load_calibration(path, "wrist").channels.values()
    assert [(c.output, c.pulse_us, c.position) for c in channels] == [
        ("D4", (2080, 910), (-30.5, 40)),
        ("D5", (800, 2200), (-45, 45)),
        ("PCA0", (610, 2441), (-45, 45)),
    ]
    assert list(tmp_path.iterdir()) == [path]


def test_a_format_1_unfinished_calibration_is_resumed(calibrate, samples, tmp_path):
    shutil.copy(samples / "calibration-1.toml.unfinished", tmp_path / "a.toml.unfinished")
    assert (
        calibrate(
            ["1100", "", "25"], "--out", tmp_path / "a.toml", "--channel", "wrist_shaft_1"
        ).code
        == 0
    )
    assert load_calibration(tmp_path / "a.toml", "wrist").channels["wrist_shaft_1"].pulse_us == (
        1900,
        1100,
    )


def test_a_saved_calibration_is_what_the_serial_backend_then_uses(
    cli, plug_in, tmp_path, monkeypatch
):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert (
        cli("hw", "calibrate", "--robot", "wrist", "--calibration", "pins", "--defaults").code == 0
    )
    with thenar.connect("wrist", f"serial:{plug_in().path}") as robot:
        assert [channel.output for channel in robot.calibration.channels.values()] == [
            "D2",
            "D3",
            "D4",
        ]
