"""The constants of tendons and cables, which each engine turns into forces in its own way.

A tendon is an elastic line that can only pull. Its stretch is the servo's angle minus β* = Σ γ β,
where β are the joint angles and γ their weights. Its tension T gives each joint the torque γ T. So
when a phalanx is blocked the other joints take up the stroke, with no special case.

A cable is a spring between a servo and one joint. Against a rigid object, a stiff position servo
gives either no force or its maximum. Through a cable, the force is proportional to how far the
command lies beyond the contact.
"""

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription

TENDON_LAG = 0.006
"""A tendon's damping divided by its stiffness, in seconds. Assumed."""
CABLE_LAG = 0.01
"""A cable's damping divided by its stiffness, in seconds. Assumed."""


def return_springs(description: RobotDescription) -> Array:
    """Return spring rates and preloads, (2, joints), set so a free finger bends by its shares."""
    springs, spec = np.zeros((2, len(description.joints))), description.tendon
    for pulley in (pulley for actuator in description.actuators for pulley in actuator.pulleys):
        column = description.joint_names.index(pulley.joint)
        rate = spec.spring_nm_per_rad * pulley.weight / pulley.share
        springs[:, column] = rate, spec.preload_nm * pulley.weight
    return springs
