"""Dates and times of day, as seconds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from thenar.core.arrays import Array

DAY = 86_400.0

_CLOCK = re.compile(
    r"(?P<date>.*?)(?<![\d:])(?P<first>\d{1,3}):(?P<second>\d\d?)(?::(?P<third>\d\d?))?"
    r"(?:[.,](?P<part>\d+)|:(?P<more>\d{3,}))? ?(?P<half>[ap]\.?m\.?)?(?P<rest>(?![\d:]).*)",
    re.IGNORECASE,
)
_FILE_NAME = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)[_ T-](\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?:[-_.]?(\d+))?"
)


def seconds_of(cells: Sequence[str]) -> Array:
    """Seconds from any one origin, and NaN for a cell that is no time.

    Only differences matter, so 01/03/2026 need not be told from March the first: a date that
    is not ISO 8601 is the day after the one before it.
    """
    days: dict[str, int] = {}
    known = {cell: _seconds(cell, days) for cell in dict.fromkeys(cells)}
    seconds = np.array([known[cell] for cell in cells])
    if list(days) == [""] and (given := np.isfinite(seconds)).any():
        # A bare clock starts again at midnight, and a spreadsheet's mm:ss.0 on the hour.
        period = DAY if any(cell.count(":") > 1 for cell in known) else 3600.0
        seconds[given] = np.unwrap(seconds[given], 0.9 * period, period=period)
    return seconds


def _seconds(cell: str, days: dict[str, int]) -> float:
    if named := _FILE_NAME.fullmatch(cell):
        cell = "{}-{}-{}T{}:{}:{}.{}".format(*named.groups("0"))
    if re.match(r"\d{4}-\d\d-\d\d.\d\d:", cell):
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(cell.removesuffix(" UTC"))
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not (clock := _CLOCK.fullmatch(cell)):
        return np.nan
    date, parts = clock["date"].strip(), [int(clock["first"]), int(clock["second"])]
    if clock["third"] or date or clock["half"]:
        parts.append(int(clock["third"] or 0))
    hours, minutes, seconds = [0, *parts][-3:]
    if clock["half"]:
        hours = hours % 12 + 12 * (clock["half"][0] in "pP")
    fraction = float(f"0.{clock['part'] or clock['more'] or 0}")
    return DAY * days.setdefault(date, len(days)) + 3600 * hours + 60 * minutes + seconds + fraction
