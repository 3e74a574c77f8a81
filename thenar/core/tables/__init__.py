"""Tables of numbers, as spreadsheets, scripts, trackers and serial monitors save them."""

from thenar.core.tables.reading import read_table
from thenar.core.tables.table import Table

__all__ = ["Table", "read_table"]
