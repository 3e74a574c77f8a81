"""Objects to grasp: the built-in ones, seeded random shapes, and users' meshes."""

from thenar.objects.catalog import load_object
from thenar.objects.rigid_object import RigidObject

# An earlier release's name, kept as an alias.
Item = RigidObject

__all__ = ["Item", "RigidObject", "load_object"]
