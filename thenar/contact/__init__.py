"""Contact geometry: superellipsoid fingertips, overlap, rolling and grasp quality."""

from thenar.contact.overlap import collide, overlap_volume, signed_distance
from thenar.contact.placed import PlacedSuperellipsoid
from thenar.contact.quality import ferrari_canny
from thenar.contact.rolling import RollingContact
from thenar.contact.superellipsoid import Superellipsoid

__all__ = [
    "PlacedSuperellipsoid",
    "RollingContact",
    "Superellipsoid",
    "collide",
    "ferrari_canny",
    "overlap_volume",
    "signed_distance",
]
