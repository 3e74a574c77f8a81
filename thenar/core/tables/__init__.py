"""Reads tables of numbers, as saved by spreadsheets, scripts, trackers and serial monitors."""

from thenar.core.tables.reading import read_table
from thenar.core.tables.table import Table

__all__ = ["Table", "read_table"]
