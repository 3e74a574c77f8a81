"""`thenar alphabet fit`, on made-up signers and on real ones."""

import numpy as np
import pytest
from PIL import Image

import thenar
from tests.signs.people import SHAPES, filmed, raised, shape
from thenar.robots.hand_model import HandModel
from thenar.signs import load_alphabet
from thenar.signs.fitting.examples import gather_examples, rename_signs, screen_examples
from thenar.signs.fitting.fit import fit_alphabet
from thenar.signs.fitting.handshapes import load_handshapes
from thenar.signs.fitting.trial import first_reachable
from thenar.teleop.readers.labelled import Take, read_takes

ZIGZAG = ((0, 0), (0.12, 0), (0, 0.1), (0.12, 0.1))


def take(sign, hand, frames=12, signer="ana", **how):
    return Take(sign, signer, filmed(hand, frames, **how), np.arange(frames) / 30)


@pytest.fixture
def clips(tmp_path):
    (folder := tmp_path / "clips").mkdir()
    np.save(folder / "v.npy", filmed(SHAPES["V"]))
    np.save(folder / "y.npy", filmed(SHAPES["Y"], 3))
    np.save(folder / "z.npy", filmed(SHAPES["L"], 40, path=ZIGZAG))
    return folder


def test_a_folder_of_clips_becomes_an_alphabet_that_spell_plays(cli, clips, tmp_path):
    done = cli("alphabet", "fit", clips, "--out", out := tmp_path / "ours.toml", "--json")
    assert {name: sign["strokes"] for name, sign in done.json["signs"].items()} == {
        "V": 0,
        "Y": 0,
        "Z": 3,
    }
    assert "Y: Too few examples: 3 frames" in done.err and "V:" not in done.err
    assert np.asarray(Image.open(tmp_path / "ours.png")).std() > 10
    assert "not reviewed by a signer" in out.read_text()
    v, y, _ = cli("spell", "vyz", "--alphabet", out, "--hold", "0.1", "--json").json["letters"]
    assert raised(v["landmarks"]) == [True, True, False, False] and v["reached"]
    assert raised(y["landmarks"]) == [False, False, False, True]
    assert v["landmarks"][8][1] - v["landmarks"][12][1] > 0.05


@pytest.mark.parametrize(
    ("there", "flags", "cause"),
    [("[signs.A]\npose = {}\n", [], "--replace"), ('base = "wrist"\n', ["--replace"], "base")],
)
def test_it_overwrites_only_an_alphabet_and_only_if_asked(cli, clips, write, there, flags, cause):
    done = cli("alphabet", "fit", clips, "--out", out := write("ours.toml", there), *flags)
    assert done.code == 2 and cause in done.err
    assert out.read_text() == there and not out.with_suffix(".png").exists()


def test_examples_of_another_sign_are_named_and_left_out():
    takes = [take(sign, hand) for sign, hand in SHAPES.items()]
    takes += [take("L", SHAPES["L"], signer="ben"), take("L", SHAPES["B"], signer="eve")]
    examples, problems = screen_examples(gather_examples(takes), {})
    assert list(examples["L"]) == ["ana", "ben"]
    assert list(problems) == ["L"] and "33% of them look more like B" in problems["L"][0]


def test_two_signs_of_one_shape_conflict_unless_the_wrist_tells_them_apart():
    takes = [take("U", SHAPES["V"]), take("V", SHAPES["V"], seed=1)]
    signs = fit_alphabet(
        [*takes, take("H", SHAPES["V"], turn=(-80, 0, 0))], thenar.load_robot()
    ).signs
    assert [len(signs[name].problems) for name in "UVH"] == [1, 1, 0]
    assert "same shape as those of V" in signs["U"].problems[0]
    assert signs["H"].sign.pose["wrist_roll"] < -40 and "cannot turn" in signs["H"].sign.approximate


def test_a_format_1_file_of_handshapes_overrules_the_recordings(samples):
    robot, (_, shapes) = thenar.load_robot(), load_handshapes(samples / "handshapes-1.toml")
    found = fit_alphabet([take("v", SHAPES["V"])], robot, shapes)
    v, dipping = (found.signs[name].sign for name in "VÜ")
    pose = np.radians([v.pose.get(name, 0) for name in robot.actuator_names[:8]])
    tips = HandModel(robot).landmarks(pose)
    assert 0.015 < tips[8, 1] - tips[12, 1] < 0.03
    assert (v.pose["wrist_yaw"], dipping.moves) == (20, ({"wrist_pitch": 30},))
    assert found.missing == ["F"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[signs.A]\nthumb = "besides"', "beside"),
        ('[signs.A]\nlike = "B"', "unknown sign 'B'"),
        ("[signs.A]\nwrist = { wrist_rol = 3 }", "Did you mean 'wrist_roll'"),
    ],
)
def test_a_bad_file_of_handshapes_is_refused_with_its_line(write, text, cause):
    with pytest.raises(thenar.ThenarError, match=f"shapes.toml: line .*{cause}"):
        load_handshapes(write("shapes.toml", text))


def test_umlauts_are_read_from_their_spelling_and_announced():
    takes, notes = [take(sign, SHAPES["B"], 1) for sign in ("a", "AE", "UE", "SS")], []
    assert [each.sign for each in rename_signs(takes, {"ss": "SCH"}, notes)] == [
        "A",
        "Ä",
        "Ü",
        "SCH",
    ]
    assert "AE as Ä" in notes[0] and "SCH" in notes[1]


def test_a_pose_that_jams_in_physics_gives_way_to_the_next(robot):
    through, clear = np.radians([[0, 0, 0, 0, 0, 0, -20, -20], [0, 0, 0, 0, 0, 0, 5, 5]])
    assert not first_reachable(robot, through[None]).formed
    assert (first_reachable(robot, np.array([through, clear])).pose == clear).all()


@pytest.mark.parametrize("name", ["parloma", "dexterous", "thumb4", "group-drive", "inmoov"])
def test_the_shipped_asl_raises_the_right_fingers(name):
    robot, asl = thenar.load_robot(name), load_alphabet()
    up = {"": "AEMNOST0", "i": "DLZ1", "im": "HRUV23", "imr": "W6", "imrp": "B45", "mrp": "F9"}
    for fingers, signs in (up | {"p": "IJY", "imp": "7", "irp": "8"}).items():
        for sign in signs:
            hand = HandModel(robot).landmarks(asl.keyframes(sign, robot)[0, robot.hand_slice])
            assert raised(hand) == [finger in fingers for finger in "imrp"], sign


@pytest.mark.slow
def test_an_imported_hand_gets_an_alphabet_of_its_own(cli, samples, tmp_path):
    for name, hand in (("b", SHAPES["B"]), ("d", shape("middle ring pinky", thumb_flexion=30))):
        np.save(tmp_path / f"{name}.npy", filmed(hand))
    out, robot = tmp_path / "ours.toml", ("--robot", samples / "robot-2.toml")
    assert cli("alphabet", "fit", *tmp_path.glob("*.npy"), "--out", out, *robot).code == 0
    b, d = cli("spell", "bd", "--alphabet", out, *robot, "--json").json["letters"]
    reach = [
        np.linalg.norm(np.subtract(s["landmarks"][8:13:4], s["landmarks"][0]), axis=1)
        for s in (b, d)
    ]
    assert reach[1][0] > 0.9 * reach[0][0] and reach[1][1] < 0.75 * reach[0][1]


@pytest.mark.slow
@pytest.mark.real_data
def test_signers_who_were_left_out_of_the_fit_read_it(robot):
    from benchmarks import legibility
    from tools.signers import ASL_LETTERS

    takes = [each for each in read_takes(ASL_LETTERS)[0] if each.sign in legibility.STILL]
    names = list(dict.fromkeys(each.signer for each in takes))
    inside, outside = ([t for t in takes if t.signer in half] for half in (names[3:], names[:3]))
    reader = legibility.nearest_neighbour(*legibility.examples(outside))
    hands = legibility.stored(robot, legibility.fitted(inside, robot.description))
    assert len(legibility.misread(reader, hands)) <= 5
