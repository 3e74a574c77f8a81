"""Fits a whole alphabet: each sign's hand pose and wrist path, and any problems with its data."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from thenar.backends import connect
from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.robots import RobotDescription, load_robot
from thenar.robots.wrist_drive import WristDrive
from thenar.signs.alphabet import SignDefinition, upper
from thenar.signs.capture import keyed_sign
from thenar.signs.fitting import examples as screening
from thenar.signs.fitting.geometry import infer_handshape
from thenar.signs.fitting.handshapes import Handshape
from thenar.signs.fitting.likeness import Examples, Likeness
from thenar.signs.fitting.poses import PoseSearch
from thenar.signs.fitting.trial import first_reachable
from thenar.signs.fitting.wrists import TURNED, WristPath, wrist_paths
from thenar.signs.transfer import missing_digits, retarget_sign
from thenar.teleop.readers.labelled import Take

SAME_SHAPE = 0.13
"""Two signs within this `shape_distances` may share a handshape, if their wrists differ."""
DISTINCT = 0.01
"""Metres by which some landmark should differ between two signs with the same wrist."""


@dataclass(frozen=True)
class FittedSign:
    sign: SignDefinition
    frames: int
    signers: int
    miss: float
    """The distance in metres by which the simulated hand missed the pose."""
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Fit:
    signs: dict[str, FittedSign]
    missing: list[str]
    """The signs that were expected, and have no examples."""
    notes: list[str]


def fit_alphabet(
    takes: Sequence[Take],
    robot: RobotDescription,
    handshapes: Mapping[str, Handshape] | None = None,
    *,
    rename: Mapping[str, str] | None = None,
    moving: Collection[str] | None = None,
    on_sign: Callable[[int, int], object] = lambda done, total: None,
) -> Fit:
    """Find the poses of `robot` that are most like the signers' and least like each other.

    Args:
        takes: The labelled recordings.
        robot: Any robot with a hand. Signs are fitted to its right hand.
        handshapes: Descriptions that constrain the signs' shapes, and give their wrist angles.
        rename: New names for some labels.
        moving: The signs that move. By default that is inferred.
        on_sign: Called with the number of poses that are done, and the total.
    """
    robot, described, notes = load_robot(robot, side="right"), dict(handshapes or {}), list[str]()
    search, takes = PoseSearch(robot), screening.rename_signs(takes, rename or {}, notes)
    raw_examples, paths = screening.gather_examples(takes), _paths(takes, described, moving, notes)
    shape_of = {sign: described[sign].like or sign for sign in described}
    examples, problems = screening.screen_examples(_distinct(raw_examples, described), shape_of)
    names = [sign for sign in described if shape_of[sign] in examples]
    names += sorted(
        set(raw_examples) - set(described), key=lambda sign: (sign.isdigit(), len(sign), sign)
    )
    likeness, apart = Likeness(examples), screening.shapes_apart(examples)

    fitted: dict[str, FittedSign] = {}
    poses: dict[str, Array] = {}
    with connect(robot) as hand:
        trials = {}
        originals = [sign for sign in examples if shape_of.get(sign, sign) == sign]
        for done, key in enumerate(originals):
            on_sign(done, len(originals))
            family = [key, *(sign for sign in examples if sign != key == shape_of.get(sign))]
            others = [sign for sign in examples if sign not in family]
            rivals = [other for other in others if _rivals(key, other, paths, apart, described)]
            shape = described.get(key) or infer_handshape(likeness.means[key])
            candidates = np.radians(np.degrees(search(likeness, family, rivals, shape)).round())
            trials[key] = (
                shape,
                first_reachable(hand, candidates.clip(search.model.low, search.model.high)),
            )
        on_sign(len(originals), len(originals))
    for name in names:
        shape, trial = trials[key := shape_of.get(name, name)]
        poses[name], points = trial.pose, search.model.points_and_gaps(trial.pose)[0]
        caveats = [paths[name].approximate, *search.geometry.shortfalls(shape, points)]
        if absent := missing_digits(likeness.means[key], robot):
            caveats.append(f"This hand has no {' and no '.join(absent)} finger.")
        sign_problems = list(problems.get(name, ()))
        if not trial.formed:
            sign_problems.append(
                f"In physics the hand ends {1000 * trial.miss:.0f} mm from its pose."
            )
        if name in map(upper, moving or ()) and len(paths[name].keys) == 1:
            sign_problems.append("No movement is found in its recordings, so it is still.")
        sign = _sign(robot, trial.pose, paths[name], " ".join(filter(None, caveats)))
        frames = sum(map(len, examples[key].values()))
        fitted[name] = FittedSign(sign, frames, len(examples[key]), trial.miss, sign_problems)
    _name_lookalikes(fitted, {k: search.model.landmarks(p) for k, p in poses.items()}, paths, apart)
    expected = [s for s in described if any(screening.same_kind(s, name) for name in names)]
    expected = [sign for sign in expected if sign not in names]
    return Fit(fitted, expected if described else screening.missing_letters(names), notes)


def _paths(
    takes: Sequence[Take],
    described: Mapping[str, Handshape],
    moving: Collection[str] | None,
    notes: list[str],
) -> dict[str, WristPath]:
    """Each sign's wrist path: from its description if it has one, or else from the takes."""
    signs = list(dict.fromkeys(take.sign for take in takes))
    wanted = None if moving is None else set(map(upper, moving))
    for sign in (wanted or set()) - set(signs):
        raise InvalidValueError(unknown_choice("moving sign", sign, signs))
    for sign in sorted((wanted or set()) & set(described)):
        if not described[sign].moves:
            raise InvalidValueError(f"{sign} is to move, and its handshape gives it no `moves`")
    paths = wrist_paths(takes, wanted, notes) if set(signs) - set(described) else {}
    for sign, shape in described.items():
        angles, keys = dict.fromkeys(WristDrive.task_names, 0.0), []
        for change in (shape.wrist, *shape.moves):
            keys.append([*(angles := angles | change).values()])
        paths[sign] = WristPath(np.radians(keys), shape.approximate)
    return paths


def _distinct(examples: Examples, described: Mapping[str, Handshape]) -> Examples:
    """Reassign the examples of signs that are described as `like` another.

    They stand in for the other sign's if it has none. A moving sign's own are then dropped, since
    the motion blurs its shape.
    """
    kept = dict(examples)
    for sign, shape in described.items():
        if shape.like and sign in examples:
            kept.setdefault(shape.like, examples[sign])
            if shape.moves:
                del kept[sign]
    return kept


def _turned_apart(first: WristPath, second: WristPath) -> bool:
    if first.keys.shape != second.keys.shape:
        return True
    return bool(np.linalg.norm(first.keys - second.keys, axis=1).max() > TURNED / 2)


def _rivals(
    sign: str,
    other: str,
    paths: Mapping[str, WristPath],
    apart: Mapping[tuple[str, str], float],
    described: Collection[str],
) -> bool:
    """Whether a reader must tell the two signs apart by handshape alone."""
    if not screening.same_kind(sign, other) or apart[sign, other] < screening.TWINS:
        return False
    if len(paths[sign].keys) > 1 or len(paths[other].keys) > 1:
        return False
    both_described = sign in described and other in described
    turned = _turned_apart(paths[sign], paths[other])
    return both_described or not turned or apart[sign, other] > SAME_SHAPE


def _sign(
    robot: RobotDescription, pose: Array, path: WristPath, approximate: str
) -> SignDefinition:
    poses = np.tile(pose, (len(path.keys), 1))
    if path.shapes is not None:
        poses = retarget_sign(path.shapes, robot, "right")
    return keyed_sign(robot, poses, path.keys, approximate)


def _name_lookalikes(
    fitted: dict[str, FittedSign],
    landmarks: Mapping[str, Array],
    paths: Mapping[str, WristPath],
    apart: Mapping[tuple[str, str], float],
) -> None:
    """Add a problem to each pair of signs that look the same, in the data or on this hand."""
    for pair in combinations(fitted, 2):
        first, second = pair
        if not screening.same_kind(*pair) or _turned_apart(paths[first], paths[second]):
            continue
        if apart.get(pair, np.inf) < screening.TWINS:
            problem = "Its examples conflict: they are the same shape as those of {}."
        elif np.linalg.norm(landmarks[first] - landmarks[second], axis=1).max() < DISTINCT:
            problem = "On this hand it looks the same as {}."
        else:
            continue
        fitted[first].problems.append(problem.format(second))
        fitted[second].problems.append(problem.format(first))
