"""Finds the palm and the digits in a model's tree, from its geometry and not from its names."""

from collections import defaultdict
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count, pairwise

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.kinematics.segments import segment_distance
from thenar.robots.anatomy import DIGITS
from thenar.robots.imported.bodies import Bodies, RigidBody
from thenar.robots.imported.frames import moved
from thenar.robots.imported.notes import Notes, listed
from thenar.robots.imported.settings import HandSettings, SettingError

DIGIT_LENGTHS = (0.025, 0.35)
"""The range of a digit's length, in metres. Longer branches belong to an arm or an animal."""
STUB = 0.4
"""A branch shorter than this fraction of a typical digit is part of another digit."""
ALONGSIDE = 0.11
"""So is a short branch that ends within this fraction of that length of another's centre line."""
MAX_WRIST_TRAVEL = np.radians(220.0)


@dataclass(frozen=True, eq=False)
class BranchStep:
    """One body of a digit, with the anchor and axis of its joint in that body's frame."""

    body: RigidBody
    anchor: Array
    axis: Array | None
    """None unless it is a hinge."""


@dataclass(frozen=True, eq=False)
class Branch:
    """A chain of bodies from the palm to a tip: a digit that has not yet been named."""

    steps: tuple[BranchStep, ...]
    tip: str
    tip_offset: Array
    """The tip's offset from the link or site `tip`, along its axes."""
    end: Array
    """The tip's position in the last body's frame."""

    @property
    def line(self) -> Array:
        """The positions of its joints and its tip, in the file's reference pose."""
        joints = [moved(step.body.world, step.anchor) for step in self.steps]
        return np.array([*joints, moved(self.steps[-1].body.world, self.end)])

    def length(self, first: int = 0) -> float:
        return float(np.linalg.norm(np.diff(self.line[first:], axis=0), axis=1).sum())


@dataclass(frozen=True, eq=False)
class Structure:
    """The bodies of a model that make up its hand."""

    palm: RigidBody
    wrist: tuple[RigidBody, ...]
    """The bodies whose joints are the hand's own wrist, starting with the palm."""
    branches: tuple[Branch, ...]

    @property
    def root(self) -> RigidBody:
        return self.palm.lineage()[len(self.wrist)]

    @property
    def bodies(self) -> list[RigidBody]:
        """The bodies that the hand keeps, parents first."""
        return [*self.palm.lineage()[len(self.wrist) :: -1], *self.palm.descendants()]

    @property
    def size(self) -> float:
        """The median length of a digit, in metres."""
        return float(np.median([branch.length() for branch in self.branches]))


def find_structure(bodies: Bodies, settings: HandSettings, notes: Notes) -> Structure:
    """Finds the palm, wrist and digits, from `settings` where they name them."""
    graph = _Graph(bodies)
    named = settings.palm.link and bodies.frame(settings.palm.link, ("palm", "link"))[0]
    if settings.digits:
        palm, branches = _from_settings(graph, settings, named or None)
    else:
        palm, branches = _search(graph, [named] if named else bodies.all, notes)
    structure = Structure(palm, _wrist(palm, branches, settings.palm.wrist), branches)
    kept = structure.bodies[1:]
    if dropped := [b.joint.name for b in bodies.all if b.joint and b not in kept]:
        notes.add("Joints of a forearm, a stand or the surroundings were left out", *dropped)
    return structure


def _search(
    graph: "_Graph", candidates: list[RigidBody], notes: Notes
) -> tuple[RigidBody, tuple[Branch, ...]]:
    hands: list[tuple[RigidBody, tuple[Branch, ...]]] = []
    cause = "no link has three or more jointed branches"
    for body in candidates:
        if len(body.children) < 2 or any(palm in body.lineage() for palm, _ in hands):
            continue
        branches = _without_stubs([graph.branch(body, end) for end in graph.ends(body)])
        if len(branches) < 2 or len({branch.steps[0].body for branch in branches}) < 2:
            continue
        if reason := _rejection_reason(branches):
            cause = f"the link {body.name!r} {reason}"
        else:
            hands.append((body, branches))
    if not hands:
        raise InvalidValueError(f"is not a hand with a thumb and two to four fingers: {cause}.")
    if len(hands) > 1:
        palms = listed(palm.name for palm, _ in hands)
        notes.add(f"It has several hands, on {palms}. The first was taken; --palm names another.")
    return hands[0]


def _rejection_reason(branches: tuple[Branch, ...]) -> str:
    """Returns why these branches cannot be a hand's digits, or "" if they can."""
    lengths = np.array([branch.length() for branch in branches])
    size, roots = float(np.median(lengths)), np.array([branch.line[0] for branch in branches])
    if not 3 <= len(branches) <= 5:
        return f"has {len(branches)} jointed branches"
    if not DIGIT_LENGTHS[0] <= size <= DIGIT_LENGTHS[1]:
        least, most = (1000 * each for each in DIGIT_LENGTHS)
        return f"has limbs of {1000 * size:.0f} mm, and a finger has {least:.0f} to {most:.0f}"
    spread = np.linalg.norm(roots - roots.mean(axis=0), axis=1).max()
    if lengths.max() > 2.5 * size or spread > 1.3 * size:
        return "has branches that are too unlike, or too far apart, to be digits"
    return ""


def _without_stubs(branches: list[Branch]) -> tuple[Branch, ...]:
    """Drops the short branches that are push rods, servo horns or hinged covers."""
    kept: list[Branch] = []
    ranked = sorted(branches, key=lambda branch: -branch.length())
    for branch in ranked:
        size = ranked[min(2, len(ranked) - 1, len(kept))].length()
        taken = {step.body for other in kept for step in other.steps}
        first_unshared = next(
            (k for k, step in enumerate(branch.steps) if step.body not in taken), None
        )
        end = branch.line[-1]
        apart = [segment_distance(end, end, k.line[:-1], k.line[1:]).min() for k in kept]
        beside = min(apart, default=np.inf) < ALONGSIDE * size and branch.length() < 0.7 * size
        if (
            first_unshared is not None
            and branch.length(first_unshared) > STUB * size
            and not beside
        ):
            kept.append(branch)
    return tuple(branch for branch in branches if branch in kept)


def _from_settings(
    graph: "_Graph", settings: HandSettings, palm: RigidBody | None
) -> tuple[RigidBody, tuple[Branch, ...]]:
    """Returns the palm and the branches that the settings name, in the order of `DIGITS`."""
    for name in settings.digits:
        if name not in DIGITS:
            raise SettingError(("digits", name), unknown_choice("digit", name, DIGITS))
    if len(settings.digits) < 3 or set(settings.digits) != set(DIGITS[: len(settings.digits)]):
        message = (
            f"has the digits {listed(settings.digits)}, and needs the first three to five of: "
        )
        raise SettingError(("digits",), message + ", ".join(DIGITS))
    names = DIGITS[: len(settings.digits)]
    tips = [graph.bodies.frame(settings.digits[n].tip, ("digits", n, "tip")) for n in names]
    shared = [k for k in tips[0][0].lineage() if all(k in end.lineage() for end, _ in tips)]
    palm = palm or shared[0]
    branches: list[Branch] = []
    for name, (body, pose) in zip(names, tips, strict=True):
        digit, keys = settings.digits[name], ("digits", name, "tip")
        if palm not in body.lineage()[1:]:
            raise SettingError(keys, f"no joint leads from the palm {palm.name!r} to {digit.tip!r}")
        if any(body is other.steps[-1].body for other in branches):
            raise SettingError(keys, f"{digit.tip!r} is on the tip of another digit")
        branch = graph.branch(palm, body)
        offset = np.divide(digit.tip_mm or (0, 0, 0), 1000)
        if np.linalg.norm(moved(pose, offset) - branch.steps[-1].anchor) < 1e-3:
            offset = moved(np.linalg.inv(pose), branch.end)  # a tip cannot be on its own joint
        branches.append(Branch(branch.steps, digit.tip, offset, moved(pose, offset)))
    return palm, tuple(branches)


def _wrist(
    palm: RigidBody, branches: tuple[Branch, ...], joint_names: tuple[str, ...] | None
) -> tuple[RigidBody, ...]:
    """Returns the bodies of the hand's own wrist, palm first.

    A wrist joint bends the hand near its heel. One that twists it belongs to a forearm or a stand.
    """
    above = [body for body in palm.lineage() if body.joint]
    if joint_names is not None:
        names = [body.joint.name for body in above if body.joint]
        if list(joint_names) != names[: len(joint_names)]:
            message = f"`wrist` must list joints from the palm outwards: {listed(names) or 'none'}"
            raise SettingError(("palm", "wrist"), message)
        return tuple(above[: len(joint_names)])
    lines = [branch.line for branch in branches]
    directions = unit(np.array([line[-1] - line[0] for line in lines]))
    along = unit(np.median(directions, axis=0))
    knuckles, size = np.mean([line[0] for line in lines], axis=0), max(b.length() for b in branches)
    wrist = []
    for body in above[:2]:
        joint = body.joint
        if not (joint and joint.kind == "revolute" and joint.limits):
            break
        axis, lever = body.world[:3, :3] @ joint.axis, knuckles - body.world[:3, 3]
        near = np.linalg.norm(np.cross(axis, lever)) < 1.3 * size and lever @ along > 0
        if not near or abs(axis @ along) > 0.7 or np.ptp(joint.limits) > MAX_WRIST_TRAVEL:
            break
        wrist.append(body)
    return tuple(wrist)


class _Graph:
    """The graph of rigid bodies, whose edges are joints and loop closures."""

    def __init__(self, bodies: Bodies) -> None:
        self.bodies = bodies
        self._steps: dict[RigidBody, list[BranchStep]] = defaultdict(list)
        self._cluster = {body: {body} for body in bodies.all}
        """For each body, the bodies that share closed loops with it."""
        for body in bodies.all:
            if body.parent and body.joint:
                axis = body.joint.axis if body.joint.kind == "revolute" else None
                self._steps[body.parent].append(BranchStep(body, np.zeros(3), axis))
                above = None if axis is None else body.pose[:3, :3] @ axis
                self._steps[body].append(BranchStep(body.parent, body.pose[:3, 3], above))
        pins: dict[tuple[RigidBody, RigidBody], list[Array]] = defaultdict(list)
        for loop in bodies.model.loops:
            (first, here), (second, there) = bodies.at(loop.first), bodies.at(loop.second)
            pins[first, second].append(there)
            pins[second, first].append(here)
            cycle = set(first.lineage()) ^ set(second.lineage())
            cycle = set().union(*(self._cluster[body] for body in cycle))
            self._cluster.update(dict.fromkeys(cycle, cycle))
        for (start, body), points in pins.items():
            middle = body.outline.mean(axis=0) if len(body.outline) else np.zeros(3)
            anchor, *rest = sorted(points, key=lambda point: np.linalg.norm(point - middle))
            hinged = rest and np.linalg.norm(rest[0] - anchor) > 1e-4
            self._steps[start].append(
                BranchStep(body, anchor, unit(rest[0] - anchor) if hinged else None)
            )

    def ends(self, palm: RigidBody) -> list[RigidBody]:
        """Returns each branch's last body. In a linkage, that is the one that reaches furthest."""
        tips = []
        for body in palm.descendants():
            cluster = [each for each in self.bodies.all if each in self._cluster[body]]
            if body is cluster[0] and all(set(k.children) <= self._cluster[body] for k in cluster):
                starts = np.mean([k.world[:3, 3] for k in cluster if k.parent not in cluster], 0)
                tips.append(cluster[np.argmax([_reach(each, starts) for each in cluster])])
        return tips

    def branch(self, palm: RigidBody, end: RigidBody) -> Branch:
        """Returns the branch from `palm` to `end`, with its tip at a named frame if one is near."""
        steps = self._path(palm, end)
        last, bones = steps[-1], [moved(step.body.world, step.anchor) for step in steps]
        before = next(
            (b - a for a, b in pairwise(bones[::-1]) if np.linalg.norm(b - a) > 0.005), None
        )
        onward = None if before is None else -before @ end.world[:3, :3]
        far = _far_end(last)
        frames = [(link.name, pose[:3, 3]) for link, pose in end.members]
        pins = {site.name for k in self.bodies.model.loops for site in (k.first, k.second)}
        for site in self.bodies.model.sites:
            if site.name not in pins and (located := self.bodies.at(site))[0] is end:
                frames.append((site.name, located[1]))
        if far is None:
            far = max((xyz for _, xyz in frames), key=lambda p: np.linalg.norm(p - last.anchor))
            if np.linalg.norm(far - last.anchor) < 1e-3 and onward is not None:
                far = last.anchor + 0.8 * onward
        name, xyz = min(frames[::-1], key=lambda frame: round(np.linalg.norm(frame[1] - far), 5))
        if np.linalg.norm(xyz - far) <= 0.45 * np.linalg.norm(far - last.anchor):
            return Branch(steps, name, np.zeros(3), xyz)
        return Branch(steps, end.name, far.round(5), far.round(5))

    def _path(self, palm: RigidBody, end: RigidBody) -> tuple[BranchStep, ...]:
        """Finds the path with fewest joints. Ties go to the largest bodies: phalanges, not rods."""
        within, order = set(palm.descendants()), count(1)
        queue: list[tuple[float, int, RigidBody, tuple[BranchStep, ...]]] = [(0.0, 0, palm, ())]
        seen = set()
        while True:
            cost, _, body, steps = heappop(queue)
            if body is end:
                return steps
            if body not in seen:
                seen.add(body)
                for step in self._steps[body]:
                    if step.body in within:
                        price = cost + 1 - min(_girth(step.body), 0.1)
                        heappush(queue, (price, next(order), step.body, (*steps, step)))


def _girth(body: RigidBody) -> float:
    if len(body.outline) < 4:
        return 0.0
    spreads = np.linalg.eigvalsh(np.cov(body.outline.T))
    return float(np.abs(spreads).prod() ** (1 / 6))


def _reach(body: RigidBody, start: Array) -> float:
    points = moved(body.world, np.vstack([body.outline, np.zeros(3)]))
    return float(np.linalg.norm(points - start, axis=1).max())


def _far_end(last: BranchStep) -> Array | None:
    """Returns the centre of the far end of the last body's shape, or None without a shape."""
    shapes = [
        moved(pose, shape.vertices)
        for link, pose in last.body.members
        for shape in (*link.visuals, *link.collisions)
    ]
    if not sum(map(len, shapes)):
        return None
    points = np.concatenate(shapes) - last.anchor
    across = np.zeros(3) if last.axis is None else last.axis
    flat = points - np.outer(points @ across, across)
    lengths = np.linalg.norm(flat, axis=1)
    if lengths.max() < 1e-4:
        return None
    direction = unit(flat[lengths > 0.9 * lengths.max()].mean(axis=0))
    if not np.isfinite(direction).all():  # a disc about its own axis
        return None
    heights = points @ direction
    cap = points[heights > 0.9 * heights.max()]
    first = across if last.axis is not None else np.linalg.svd(direction[None])[2][1]
    axes = np.array([first, np.cross(direction, first)])
    middle = ((cap @ axes.T).max(axis=0) + (cap @ axes.T).min(axis=0)) / 2
    return np.asarray(last.anchor + heights.max() * direction + middle @ axes)
