"""Locates a hand's palm, digits and landmarks, from its robot file or else by guessing.

Each guess is rounded to the robot file's precision before it is used. So the hand is the same
whether it is loaded from its model or from its robot file.
"""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from thenar.core.arrays import Array, Mask, Vector, unit, vector
from thenar.robots.anatomy import DIGITS, Capsule, Digit
from thenar.robots.assembly import Link, Point
from thenar.robots.imported import layout
from thenar.robots.imported.frames import moved, transform_of
from thenar.robots.imported.landmarks import joint_landmarks
from thenar.robots.imported.notes import Notes
from thenar.robots.imported.settings import (
    DigitSettings,
    HandSettings,
    PalmSettings,
    Place,
    SettingError,
    Sphere,
)
from thenar.robots.imported.skeleton import Skeleton
from thenar.robots.imported.solid_links import pieces_of
from thenar.robots.imported.spheres import digit_spheres, surface_points
from thenar.robots.imported.structure import Branch


class Survey:
    """The palm frame, digits, landmarks and collision spheres of an imported hand.

    They are measured on the open hand. Positions and directions are in the skeleton's root frame.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        links: list[Link],
        opened: Array,
        settings: HandSettings,
        notes: Notes,
    ) -> None:
        self._skeleton, self._links, self.frames = skeleton, links, skeleton.frames(opened)
        self._bodies = {name: body for body, name in skeleton.names.items()}
        limbs = layout.limbs_of(skeleton, opened)
        self.limbs = limbs if settings.digits else layout.thumb_first(limbs)
        self.settings: dict[str, DigitSettings] = {}
        self.landmarks: list[list[Point]] = []
        self.spheres: list[list[Capsule]] = []
        for name, limb in zip(DIGITS, self.limbs, strict=False):
            self._add_digit(name, limb.branch, settings.digits.get(name))
        self.palm = self._palm(settings, notes)
        self.digits = [self._digit(number) for number in range(len(self.limbs))]

    def at(self, points: Sequence[Point]) -> Array:
        """Returns the positions (n, 3) of `points` on the open hand."""
        return np.array([moved(self.frames[point.link], np.array(point.xyz)) for point in points])

    def _add_digit(self, name: str, branch: Branch, digit: DigitSettings | None) -> None:
        skeleton, keys = self._skeleton, ("digits", name)
        offset = _millimetres(branch.tip_offset) if branch.tip_offset.any() else None
        digit = replace(digit or DigitSettings(branch.tip), tip_mm=offset)
        if digit.joints is None:
            guess = joint_landmarks(skeleton, self.frames, branch, thumb=name == "thumb")
            digit = replace(digit, joints=tuple(map(self._place, guess)))
        names = [skeleton.names[step.body] for step in branch.steps]
        points = [self._point(each, (*keys, "joints"), names) for each in digit.joints or ()]
        points.append(Point(names[-1], vector(branch.end)))
        if np.linalg.norm(np.diff(self.at(points), axis=0), axis=1).min() < 0.001:
            raise SettingError((*keys, "joints"), f"two of the {name}'s landmarks coincide")
        if digit.spheres is None:
            joints = self.at(
                [Point(k, vector(s.anchor)) for k, s in zip(names, branch.steps, strict=True)]
            )
            chain = list(zip(names, joints, strict=True))[names.index(points[0].link) :]
            skins = {k.name: surface_points(pieces_of(k)) for k in self._links if k.name in names}
            fitted = digit_spheres(self.at(points), chain, self.frames, skins)
            places = [
                (self._place(Point(k.link, k.start)), round(1000 * k.radius, 1)) for k in fitted
            ]
            digit = replace(digit, spheres=tuple(Sphere(p.link, p.xyz_mm, r) for p, r in places))
        spheres = []
        for each in digit.spheres or ():
            centre = self._point(Place(each.link, each.xyz_mm), (*keys, "spheres"), names)
            spheres.append(Capsule(centre.link, centre.xyz, centre.xyz, each.radius_mm / 1000))
        if spheres[-1].link != names[-1]:
            raise SettingError((*keys, "spheres"), f"the {name}'s last sphere must be on its tip")
        self.settings[name] = digit
        self.landmarks.append(points)
        self.spheres.append(spheres)

    def _palm(self, settings: HandSettings, notes: Notes) -> PalmSettings:
        """Returns the palm's settings, with the guesses filled in.

        It also sets `side`, `heel` and `to_palm`, the (4, 4) transform from the root's frame to the
        palm's.
        """
        structure, palm = self._skeleton.structure, settings.palm
        name = palm.link or self.limbs[0].branch.steps[0].body.members[0][0].parent
        if not name or self._skeleton.bodies.frame(name, ("palm", "link"))[0] is not structure.palm:
            name = structure.palm.name
        pose = self.frames["palm"] @ self._skeleton.bodies.frame(name, ("palm", "link"))[1]
        to_link, knuckles = np.linalg.inv(pose), self.at([k[0] for k in self.landmarks[1:]])
        along, facing = layout.palm_axes(self.limbs, knuckles, Notes() if palm.facing else notes)
        if (
            settings.side
            and not palm.facing
            and settings.side != layout.side_of(along, facing, knuckles)
        ):
            facing = -facing
        palm = replace(
            palm,
            link=name,
            wrist=tuple(body.joint.name for body in structure.wrist if body.joint),
            along=palm.along or vector((to_link[:3, :3] @ along).round(4) + 0.0),
            facing=palm.facing or vector((to_link[:3, :3] @ facing).round(4) + 0.0),
        )
        along, facing = unit(np.array([palm.along, palm.facing]) @ pose[:3, :3].T)
        if np.linalg.norm(across := np.cross(along, facing)) < 0.5:
            raise SettingError(("palm", "facing"), "`facing` must be about square to `along`")
        axes = np.array([np.cross(unit(across), along), unit(across), along])
        self.side = layout.side_of(along, facing, knuckles)
        if settings.side not in (None, self.side):
            raise SettingError(
                ("side",),
                f"`side` is {settings.side!r}, but this palm and these digits are a {self.side} "
                "hand's. If the palm faces the other way, delete `facing` and every `closed`. For "
                "the hand's mirror image, leave `side` as it was and give --side.",
            )
        heel, mount = self._heel_and_mount(axes, knuckles)
        palm = replace(
            palm,
            heel_mm=palm.heel_mm or _millimetres(moved(to_link, heel)),
            mount_mm=palm.mount_mm or _millimetres(moved(to_link, mount)),
        )
        heel, mount = moved(pose, np.array([palm.heel_mm, palm.mount_mm]) / 1000)
        if (knuckles.mean(axis=0) - heel) @ along < 0.005:
            raise SettingError(("palm", "heel_mm"), "the heel must be behind the knuckles")
        self.heel = Point("palm", vector(moved(np.linalg.inv(self.frames["palm"]), heel)))
        self.to_palm = transform_of(axes, -axes @ mount)
        return palm

    def _heel_and_mount(self, axes: Array, knuckles: Array) -> tuple[Array, Array]:
        """Guesses the heel, where the palm ends, and the mount, below all of the hand."""
        middle = knuckles.mean(axis=0)
        length = np.linalg.norm(np.diff(self.at(self.landmarks[2]), axis=0), axis=1).sum()
        wrist = [self._skeleton.names[body] for body in self._skeleton.structure.wrist]
        skins = [
            moved(self.frames[link.name], surface_points(pieces_of(link)))
            for link in self._links
            if link.name in ("palm", *wrist)
        ]
        thumb = self.at(self.landmarks[0][:1])
        points = (
            np.concatenate([*skins, thumb, [middle - 0.5 * length * axes[2]]]) - middle
        ) @ axes.T
        bottom = points[:, 2].min()
        stump = points[points[:, 2] < bottom + 0.15 * length]
        mount = np.array([*(stump.max(axis=0) + stump.min(axis=0))[:2] / 2, bottom - 0.002])
        heel = np.array([0, 0, np.clip(bottom, -1.3 * length, -0.6 * length)])
        return middle + heel @ axes, middle + mount @ axes

    def _digit(self, number: int) -> Digit:
        """Builds a `Digit`. Its links start at its knuckle, and include its rods and covers."""
        skeleton, limb, points = self._skeleton, self.limbs[number], self.landmarks[number]
        knuckle, steps = self.at(points)[0], limb.branch.steps
        others = {step.body for k in self.limbs if k is not limb for step in k.branch.steps}
        on_palm = set()
        for step in steps:
            link = skeleton.names[step.body]
            if link == points[0].link:
                break
            far = np.linalg.norm(self.at([Point(link, vector(step.anchor))])[0] - knuckle)
            if step.body in others or far > 0.3 * limb.branch.length():
                on_palm.add(link)
        moved_by = self._moved_by()
        links = tuple(
            link.name
            for link in self._links
            if link.name not in on_palm and self._owner(link.name, moved_by) == number
        )
        phalanges = self.spheres[number][1].link, points[1].link, points[3].link
        names = np.array(skeleton.robot.actuator_names)[limb.moves].tolist()
        return Digit(DIGITS[number], limb.branch.tip, links, phalanges, tuple(names))

    def _moved_by(self) -> dict[str, Mask]:
        """Returns, for each link, a mask of the actuators that move it relative to the palm."""
        skeleton = self._skeleton
        poses = np.where(
            np.eye(len(skeleton.low)), [[skeleton.low], [skeleton.high]], skeleton.rest
        )
        frames = skeleton.frames(poses)
        back = np.linalg.inv(frames["palm"])
        return {
            k: np.ptp(back @ link_poses, axis=0).max(axis=(1, 2)) > 1e-4
            for k, link_poses in frames.items()
        }

    def _owner(self, link: str, moved_by: dict[str, Mask]) -> int | None:
        """Returns the index of the one digit that a link belongs to, or None."""
        body = self._bodies.get(link)
        if body and self._skeleton.structure.palm not in body.lineage()[1:]:
            return None
        for above in body.lineage() if body else ():
            on = [
                k
                for k, limb in enumerate(self.limbs)
                if above in (s.body for s in limb.branch.steps)
            ]
            if on:
                return on[0] if len(on) == 1 else None
        sharing = [k for k, limb in enumerate(self.limbs) if (limb.moves & moved_by[link]).any()]
        return sharing[0] if len(sharing) == 1 else None

    def _place(self, point: Point) -> Place:
        return Place(self._bodies[point.link].name, _millimetres(np.array(point.xyz)))

    def _point(self, place: Place, keys: tuple[str, ...], among: list[str]) -> Point:
        body, pose = self._skeleton.bodies.frame(place.link, keys)
        if (link := self._skeleton.names.get(body)) not in among:
            raise SettingError(
                keys,
                f"{place.link!r} is not between the palm and this digit's tip. After changing "
                "`tip`, delete `joints` and `spheres`, and they are guessed again.",
            )
        assert link
        return Point(link, vector(moved(pose, np.array(place.xyz_mm) / 1000)))


def _millimetres(metres: Array) -> Vector:
    return vector((1000 * metres).round(2) + 0.0)
