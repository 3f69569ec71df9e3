"""Time in calendar months, and periods of whole years that keep their dates."""

import calendar
import datetime
import math
from collections.abc import Mapping


def _last_day(year: int, month: int) -> int:
    return calendar.monthrange(year, month)[1]


def months_between(first: datetime.date, second: datetime.date) -> float:
    """Whole ones, from a day to the same day of a later month, or from one month's end to another's."""
    parts = [date.day / _last_day(date.year, date.month) for date in (first, second)]
    whole = 12 * (second.year - first.year) + second.month - first.month
    return whole + (0 if first.day == second.day else parts[1] - parts[0])


def months_later(date: datetime.date, months: int) -> datetime.date:
    year, month = divmod(min(12 * date.year + date.month - 1 + months, 12 * datetime.MAXYEAR + 11), 12)
    last = _last_day(year, month + 1)
    return datetime.date(year, month + 1, last if date.day == _last_day(date.year, date.month) else min(date.day, last))


def _nearest(years: float) -> int:
    return math.floor(years + 0.5 + 1e-6)


class Clocks:
    """Each goes by a key of the study. What is `left` of each is kept unrounded, so that quarters add up."""

    def __init__(self, kept: Mapping[str, float], years: float) -> None:
        self._kept, self._years, self.left = kept, years, dict[str, float]()

    def count_down(self, key: str, typed: int) -> int:
        """The years that are left of a period. One that has been typed again since the last update starts afresh."""
        kept = self._kept.get(key, typed)
        self.left[key] = round((kept if max(_nearest(kept), 1) == typed else typed) - self._years, 8)
        return max(_nearest(self.left[key]), 0)

    def passed(self, key: str) -> int:
        """The whole years by which several periods all move up."""
        behind = min(max(self._kept.get(key, 0.0), -0.5), 0.5) - self._years
        self.left[key] = round(behind - _nearest(behind), 8)
        return -_nearest(behind)
