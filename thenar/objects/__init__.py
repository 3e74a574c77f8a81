"""Things to pick up: the built-in ones, seeded random ones, and users' meshes."""

from thenar.objects.catalog import load_object
from thenar.objects.item import Item

__all__ = ["Item", "load_object"]
