"""Things to pick up: the built-in ones, seeded random ones, and users' meshes."""

from thenar.objects.catalog import load_object
from thenar.objects.rigid_object import RigidObject

# Released under these names.
Item = RigidObject

__all__ = ["Item", "RigidObject", "load_object"]
