"""Splits a column's name into words, and finds its unit."""

import math
import re
import unicodedata
from collections.abc import Collection


def _spellings(table: dict[float, str]) -> dict[str, float]:
    return {word: scale for scale, spelt in table.items() for word in spelt.split()}


SECONDS = _spellings(
    {
        60.0: "minutes",
        1.0: "s sec secs second seconds",
        1e-3: "ms msec msecs millis millisec millisecond milliseconds",
        1e-6: "us μs usec usecs micros microsec microsecond microseconds",
        1e-9: "ns nsec nsecs nanos nanosec nanosecond nanoseconds",
    }
)
MILLIMETRES = _spellings(
    {
        1000.0: "m meter meters metre metres",
        25.4: "in inch inches",
        10.0: "cm centimeter centimeters centimetre centimetres",
        1.0: "mm millimeter millimeters millimetre millimetres",
        1e-3: "um μm micron microns micrometers micrometres",
    }
)
DEGREES = _spellings({1.0: "deg degree degrees", math.degrees(1): "rad radian radians"})
_OTHER_UNITS = {"v", "mv", "volt", "volts", "counts", "px", "pixels", "frames", "unitless"}


def words(name: str) -> list[str]:
    """Splits a name into lower-case words and numbers: "posX_2 (mm)" gives pos, x, 2 and mm."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W\d_]+|[0-9]+", spaced.lower().replace("°", " deg"))


def unit_in(name: str, units: Collection[str]) -> str:
    """Returns the last word of `name` that is in `units`, or "". The first word is ignored."""
    return next((word for word in words(name)[:0:-1] if word in units), "")


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units under the names."""
    bare = "".join(words(cell))
    known = any(bare in units for units in (SECONDS, MILLIMETRES, DEGREES, _OTHER_UNITS))
    return known or not bare or bool(re.fullmatch(r"[(\[]\D*[)\]]", cell))


def counted(count: int, noun: str) -> str:
    """Formats a count with its noun, as in "1 row" or "3 rows of units"."""
    first, of, rest = noun.partition(" of ")
    return f"{count} {first}{'s' * (count != 1)}{of}{rest}"
