"""Converts dates and times of day to seconds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from thenar.core.arrays import Array

DAY = 86_400.0

_DATES = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%b %d %Y")
_CLOCK = re.compile(
    r"(?P<date>.*?)(?<![\d:])(?P<first>\d{1,3}):(?P<second>\d\d?)(?::(?P<third>\d\d?))?"
    r"(?:[.,](?P<part>\d+)|:(?P<more>\d{3,}))? ?(?P<half>[ap]\.?m\.?)?(?P<rest>(?![\d:]).*)",
    re.IGNORECASE,
)
_FILE_NAME = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)[_ T-](\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?:[-_.]?(\d+))?"
)


def seconds_of(cells: Sequence[str]) -> Array:
    """Returns each cell's time in seconds from an arbitrary origin, or NaN if it is not a time."""
    known = {cell: _parsed(cell) for cell in dict.fromkeys(cells)}
    days = _days([*dict.fromkeys(date for date, _ in known.values() if date)])
    seconds = np.array(
        [
            DAY * days.get(date, 0) + time_of_day
            for date, time_of_day in map(known.__getitem__, cells)
        ]
    )
    valid = np.isfinite(seconds)
    if not days and valid.any() and seconds[valid].max() < DAY:
        # A bare clock starts again at midnight, and a spreadsheet's mm:ss.0 on the hour.
        period = DAY if any(cell.count(":") > 1 for cell in known) else 3600.0
        seconds[valid] = np.unwrap(seconds[valid], 0.9 * period, period=period)
    return seconds


def _days(dates: list[str]) -> dict[str, int]:
    """Numbers the days of `dates`, from the first.

    Only differences matter, so 01/03 is read in whichever order keeps the dates closest. Dates in
    an unknown format are taken to be consecutive days.
    """
    readings = []
    for form in _DATES if len(dates) > 1 else ():
        with suppress(ValueError):
            spaced = (" ".join(re.findall(r"[^\W_]+", date)) for date in dates)
            readings.append([datetime.strptime(date, form).toordinal() for date in spaced])
    days = min(
        readings, key=lambda ordinals: max(ordinals) - min(ordinals), default=range(len(dates))
    )
    return {date: day - days[0] for date, day in zip(dates, days, strict=True)}


def _parsed(cell: str) -> tuple[str, float]:
    """Returns a cell's date as text and its seconds. An ISO date is included in the seconds."""
    if named := _FILE_NAME.fullmatch(cell):
        cell = "{}-{}-{}T{}:{}:{}.{}".format(*named.groups("0"))
    if re.match(r"\d{4}-\d\d-\d\d.\d\d:", cell):
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(cell.removesuffix(" UTC"))
            return "", moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not (clock := _CLOCK.fullmatch(cell)):
        return "", np.nan
    date, parts = clock["date"].strip(), [int(clock["first"]), int(clock["second"])]
    if clock["third"] or date or clock["half"]:
        parts.append(int(clock["third"] or 0))
    hours, minutes, seconds = [0, *parts][-3:]
    if clock["half"]:
        hours = hours % 12 + 12 * (clock["half"][0] in "pP")
    fraction = float(f"0.{clock['part'] or clock['more'] or 0}")
    return date, 3600 * hours + 60 * minutes + seconds + fraction
