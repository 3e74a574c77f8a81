"""Analytic kinematics, in NumPy and SciPy alone. Functions take leading batch dimensions."""

from thenar.kinematics.group_drive import GroupDriveFinger
from thenar.kinematics.radial_projection import RadialProjection
from thenar.kinematics.stewart import StewartPlatform
from thenar.kinematics.tendon import fit_tendon_weights, tendon_angle
from thenar.kinematics.three_finger import ThreeFingerHand, grasp_map
from thenar.kinematics.thumbs import HumanThumb, RobotThumb
from thenar.kinematics.wrist import SphericalWrist

__all__ = [
    "GroupDriveFinger",
    "HumanThumb",
    "RadialProjection",
    "RobotThumb",
    "SphericalWrist",
    "StewartPlatform",
    "ThreeFingerHand",
    "fit_tendon_weights",
    "grasp_map",
    "tendon_angle",
]
