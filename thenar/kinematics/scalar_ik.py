"""Inverse kinematics of the wrist and the platform for a single pose, in plain floats.

This duplicates `SphericalWrist` and `StewartPlatform`, and is tested against them. It runs several
times in each control step, where NumPy's call overhead would be ten times the arithmetic.
"""

from collections.abc import Sequence
from math import acos, asin, atan2, cos, hypot, pi, sin, tan
from typing import NamedTuple

from thenar.core.arrays import Vector
from thenar.kinematics.stewart import StewartPlatform
from thenar.kinematics.wrist import SphericalWrist


class Legs(NamedTuple):
    """The state of a parallel mechanism's legs at one pose. Positions are measured from home."""

    actuators: list[float]
    joints: list[float]
    """Driven and passive joints, leg by leg, then those between the first leg and the platform."""
    jacobian: list[list[float]]
    """Derivative of each actuator position with respect to each coordinate of the pose."""


def axes(roll: float, pitch: float, yaw: float) -> tuple[Vector, Vector, Vector]:
    """The columns of R = Rz(yaw) Ry(pitch) Rx(roll)."""
    cr, sr, cp, sp, cy, sy = cos(roll), sin(roll), cos(pitch), sin(pitch), cos(yaw), sin(yaw)
    return (
        (cy * cp, sy * cp, -sp),
        (cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr),
        (cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr),
    )


class WristLegs:
    """Scalar wrist IK. A pose is roll, pitch and yaw. A leg's joints are its shaft and elbow."""

    def __init__(self, wrist: SphericalWrist) -> None:
        self._arc = arc = wrist.proximal_angle
        self._sin, self._cos, self._tan = sin(arc), cos(arc), tan(arc)
        self._legs = [(home, -sin(home), cos(home)) for home in wrist.home.tolist()]

    def actuators(self, pose: Sequence[float]) -> list[float]:
        (ax, ay, az), (bx, by, bz), _ = axes(*pose)
        shafts = []
        for home, a, b in self._legs:
            x, y, z = a * ax + b * bx, a * ay + b * by, a * az + b * bz
            reach = self._tan * hypot(x, y)
            swing = acos(z / reach) if -reach < z < reach else pi * (z < 0)
            shafts.append((atan2(y, x) - swing - home + pi) % (2 * pi) - pi)
        return shafts

    def at(self, pose: Sequence[float]) -> Legs:
        (ax, ay, az), (bx, by, bz), (cx, cy, cz) = axes(*pose)
        shafts, cos_yaw, sin_yaw = self.actuators(pose), cos(pose[2]), sin(pose[2])
        joints: list[float] = []
        jacobian, wz = [], self._cos
        for shaft, (home, a, b) in zip(shafts, self._legs, strict=True):
            x, y, z = a * ax + b * bx, a * ay + b * by, a * az + b * bz
            wx, wy = -self._sin * cos(shaft + home), -self._sin * sin(shaft + home)
            nx, ny, nz = wy * z - wz * y, wz * x - wx * z, (wx * y - wy * x) or 1e-9
            jacobian.append(
                [(nx * ax + ny * ay) / nz + az, (ny * cos_yaw - nx * sin_yaw) / nz, 1.0]
            )
            joints += shaft, -asin(max(-1.0, min(z / self._sin, 1.0)))
            if not home:
                pin = -atan2(wx * ax + wy * ay + wz * az, wx * cx + wy * cy + wz * cz) - self._arc
        return Legs(shafts, [*joints, pin], jacobian)


class PlatformLegs:
    """Scalar platform IK.

    A pose is measured from home along the world's axes. A leg's joints are φ, ψ and its extension.
    """

    def __init__(self, platform: StewartPlatform, hanging: bool) -> None:
        self._sign, self._height = -1.0 if hanging else 1.0, float(platform.home[2])
        self._middle = platform.retracted + platform.stroke / 2
        self._ends = [
            (*top[:2], *base[:2])
            for top, base in zip(
                platform.top_joints.tolist(), platform.base_joints.tolist(), strict=True
            )
        ]
        bearings = platform.base_bearings.tolist()
        leans = platform.passive_angles(platform.home)[:, :2].tolist()
        self._seats = [(cos(b), sin(b), *lean) for b, lean in zip(bearings, leans, strict=True)]
        self._bearing = bearings[0]
        self._level = axes(leans[0][1], leans[0][0], self._bearing)
        self._limits = platform.universal_limit, platform.spherical_limit

    def actuators(self, pose: Sequence[float]) -> list[float]:
        px, py, pz, *rpy = self._in_base(pose)
        (ax, ay, az), (bx, by, bz), _ = axes(*rpy)
        return [
            hypot(px + a * ax + b * bx - x, py + a * ay + b * by - y, pz + a * az + b * bz)
            - self._middle
            for a, b, x, y in self._ends
        ]

    def at(self, pose: Sequence[float]) -> Legs:
        px, py, pz, *rpy = self._in_base(pose)
        top = (ax, ay, az), (bx, by, bz), _ = axes(*rpy)
        cos_yaw, sin_yaw, sign = cos(rpy[2]), sin(rpy[2]), self._sign
        joints: list[float] = []
        jacobian = []
        for (a, b, x, y), (c, s, phi, psi) in zip(self._ends, self._seats, strict=True):
            rx, ry, rz = a * ax + b * bx, a * ay + b * by, a * az + b * bz
            x, y, z = px + rx - x, py + ry - y, pz + rz
            length = hypot(x, y, z)
            x, y, z = x / length, y / length, z / length
            mx, my, mz = ry * z - rz * y, rz * x - rx * z, rx * y - ry * x
            roll, pitch = mx * ax + my * ay + mz * az, my * cos_yaw - mx * sin_yaw
            jacobian.append([x, sign * y, sign * z, roll, sign * pitch, sign * mz])
            joints += (
                atan2(c * x + s * y, z) - phi,
                asin(s * x - c * y) - psi,
                length - self._middle,
            )
        return Legs(joints[2::3], joints + self._ball(top, joints[0], joints[1]), jacobian)

    def lean(self, pose: Sequence[float]) -> float:
        """Returns the largest universal or spherical joint angle, as a fraction of its limit."""
        px, py, pz, *rpy = self._in_base(pose)
        (ax, ay, az), (bx, by, bz), (cx, cy, cz) = axes(*rpy)
        below = above = 0.0
        for a, b, x0, y0 in self._ends:
            x, y, z = px + a * ax + b * bx - x0, py + a * ay + b * by - y0, pz + a * az + b * bz
            below = max(below, _lean(x, y, z, x0, y0))
            x, y, z = x * ax + y * ay + z * az, x * bx + y * by + z * bz, x * cx + y * cy + z * cz
            above = max(above, _lean(x, y, z, a, b))
        return max(below / self._limits[0], above / self._limits[1])

    def _in_base(self, pose: Sequence[float]) -> list[float]:
        x, y, z, roll, pitch, yaw = pose
        sign = self._sign
        return [x, sign * y, self._height + sign * z, roll, sign * pitch, sign * yaw]

    def _ball(self, top: Sequence[Vector], phi: float, psi: float) -> list[float]:
        """The yaw, pitch and roll of the first leg's spherical joint."""
        rod = axes(psi + self._seats[0][3], phi + self._seats[0][2], self._bearing)
        (ax, ay, az), (bx, by, bz), (cx, cy, cz) = self._level
        columns = []
        for x, y, z in top:
            a, b, c = [x * u + y * v + z * w for u, v, w in rod]
            columns.append(
                (a * ax + b * bx + c * cx, a * ay + b * by + c * cy, a * az + b * bz + c * cz)
            )
        (x, y, z), (*_, across), (*_, up) = columns
        return [atan2(y, x), atan2(-z, hypot(x, y)), atan2(across, up)]


def _lean(x: float, y: float, z: float, out_x: float, out_y: float) -> float:
    """Returns the larger of a leg's two tilt angles, for a joint at (out_x, out_y) on its plate."""
    radius = hypot(out_x, out_y)
    outward, around = (x * out_x + y * out_y) / radius, (y * out_x - x * out_y) / radius
    return max(abs(atan2(outward, z)), abs(atan2(around, hypot(outward, z))))
