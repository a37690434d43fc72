"""Period labels as places in time. A column of labels may have several readings."""

import datetime
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, groupby, pairwise

from lotlearn.reading import cells, words
from lotlearn.reading.cells import Cell

_TIME_OF_DAY = re.compile(
    r"[ t](\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)?(?: ?z|[+-]\d\d:?\d\d)?$"
)
_SERIAL_DATES = range(20_000, 80_000)
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)
_PER_YEAR = {"quarter": 4, "month": 12, "week": 52, "day": 365, "count": 12}
_CYCLES = {
    "quarter": (4,),
    "month": (12,),
    "week": (52, 53),
    "weekday": (5, 6, 7),
    "count": (12, 13, 52),
}


@dataclass(frozen=True)
class Stamp:
    """One meaning of a label: a date, or the nth month, week or the like, perhaps of a year."""

    number: int = 0
    year: int | None = None
    moment: datetime.datetime | None = None


@lru_cache(maxsize=1 << 16)
def meanings(cell: Cell) -> dict[str, Stamp]:
    """All that a label may mean, by kind."""
    if isinstance(cell, datetime.datetime):
        return {"ymd": Stamp(moment=cell)}
    if (value := cells.whole(cell)) is not None:
        return _number_meanings(value)
    label = cells.key(cell)
    if len(label) > 40:
        return {}
    minutes = 0
    if time := _TIME_OF_DAY.search(label):
        hour = int(time[1]) % 12 + 12 * (time[3] == "pm") if time[3] else int(time[1])
        label, minutes = label[: time.start()], 60 * hour + int(time[2])
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", label))
    if len(parts) == 4 and parts[0] in words.WEEKDAYS:
        parts = parts[1:]
    return (
        _dates(parts, minutes) if len(parts) == 3 and not _is_part_of_year(parts) else _parts(parts)
    )


def is_label(cell: Cell) -> bool:
    """Whether a cell names a period and is not just a number."""
    return cell is not None and not cells.is_amount(cell) and bool(meanings(cell))


def _number_meanings(value: int) -> dict[str, Stamp]:
    found = {"count": Stamp(value)}
    digits = str(value)
    if value in _SERIAL_DATES:
        found["serial"] = Stamp(moment=_EXCEL_EPOCH + datetime.timedelta(value))
    elif len(digits) == 8:
        found |= _dates([digits[:4], digits[4:6], digits[6:]], 0)
    elif len(digits) == 6:
        found |= _parts([digits[:4], digits[4:]])
    return found


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) > 2 else 2000 if int(digits) < 50 else 1900)


def _dates(parts: list[str], minutes: int) -> dict[str, Stamp]:
    found = {}
    for order in ("ymd", "dmy", "mdy"):
        year, month, day = (parts[order.index(field)] for field in "ymd")
        if len(day) > 2 or (order == "ymd" and len(year) != 4):
            continue
        try:
            date = datetime.datetime(_year(year), words.MONTHS.get(month) or int(month), int(day))
            found[order] = Stamp(moment=date + datetime.timedelta(minutes=minutes))
        except (ValueError, OverflowError):
            continue
    return found


def _is_part_of_year(parts: list[str]) -> bool:
    return any(part in words.UNIT_OF for part in parts)


def _parts(parts: list[str]) -> dict[str, Stamp]:
    """Labels such as Jan, Week 3, 2026-W05, Q1 2026, Jan-26, 5 Jan and 2026-01."""
    names = [part for part in parts if not part.isdecimal()]
    digits = [part for part in parts if part.isdecimal()]
    if len(names) > 1 or len(digits) > 2 or not parts:
        return {}
    name = names[0] if names else ""
    if name in words.WEEKDAYS and not digits:
        return {"weekday": Stamp(words.WEEKDAYS[name])}
    if name in words.MONTHS and len(digits) < 2:
        found = {"month": Stamp(words.MONTHS[name], _year(digits[0]) if digits else None)}
        return found | (_dates([digits[0], name, "2001"], 0) if digits else {})
    if not digits or (name and name not in words.UNIT_OF):
        return {}
    if len(digits) == 1:
        return {words.UNIT_OF[name]: Stamp(int(digits[0]))} if name else {}
    year_last = len(digits[1]) == 4 or (parts[0] == name and len(digits[0]) != 4)
    year, number = map(int, digits[::-1] if year_last else digits)
    kinds = (
        [words.UNIT_OF[name]]
        if name
        else [k for k, n in (("month", 12), ("week", 53)) if number <= n]
    )
    found = {kind: Stamp(number, year) for kind in kinds if kind != "year"}
    return found | (_dates([*digits, "2001"], 0) if not name and max(map(len, digits)) < 3 else {})


def readings(
    labels: Sequence[Cell], unit: str, years: Sequence[int] | None
) -> Iterator[tuple[str, list[int]]]:
    """Each way to number the labels such that consecutive periods differ by one.

    `unit` is what the heading says that bare numbers count.
    """
    stamps = [meanings(label) for label in labels]
    kinds = [kind for kind in stamps[0] if all(kind in stamp for stamp in stamps)]
    for kind in [unit] if unit in kinds and unit != "count" else kinds:
        moments = [moment for stamp in stamps if (moment := stamp[kind].moment)]
        numbers = [stamp[kind].number for stamp in stamps]
        own_years = [year for stamp in stamps if (year := stamp[kind].year) is not None]
        counted = unit if kind == "count" else kind
        if moments:
            yield kind, _date_places(moments)
        elif len(own_years) == len(labels):
            yield kind, _year_places(counted, numbers, own_years)
        elif years and counted in _PER_YEAR and max(numbers) <= 366:
            yield kind, _year_places(counted, numbers, years)
        else:
            yield kind, numbers
            # January may come round again, but a second "period 1" is a repeat.
            may_wrap = counted != "count" or len(set(numbers)) == len(list(groupby(numbers)))
            for length in _CYCLES.get(counted, ()) if may_wrap else ():
                if min(numbers) >= 1 and max(numbers) <= length:
                    yield "cycle", _unwound(numbers, length)
                    yield "cycle", _unwound(numbers[::-1], length)[::-1]


def _unwound(numbers: list[int], length: int) -> list[int]:
    """November, December, January as 11, 12, 13."""
    return list(accumulate(((b - a) % length for a, b in pairwise(numbers)), initial=numbers[0]))


def _year_places(unit: str, numbers: list[int], years: Sequence[int]) -> list[int]:
    if max(numbers) > _PER_YEAR[unit] + 1 and max(numbers) - min(numbers) < len(
        set(numbers)
    ) == len(numbers):
        return numbers  # a count that runs on through the years
    length = max(_PER_YEAR[unit], max(numbers) - (unit in ("week", "day")))
    long_years = {year for year, number in zip(years, numbers, strict=True) if number > length}
    starts = {
        year: year * length + sum(other < year for other in long_years) for year in set(years)
    }
    return [starts[year] + number for year, number in zip(years, numbers, strict=True)]


def _date_places(moments: list[datetime.datetime]) -> list[int]:
    def places(place: Callable[[datetime.datetime], int], steps: Sequence[int]) -> list[int]:
        values = [place(moment) for moment in moments]
        common = math.gcd(*(value - values[0] for value in values))
        step = max(step for step in steps if common % step == 0)
        return [value // step for value in values]

    days = sorted({moment.toordinal() for moment in moments})
    gaps = {b - a for a, b in pairwise(days)}
    if len(days) < len(set(moments)):
        intervals = {b - a for a, b in pairwise(sorted(moments))}
        if len(intervals) == 1:
            return [(moment - moments[0]) // min(intervals) for moment in moments]
    months = {(moment.year, moment.month) for moment in moments}
    if len(months) == len(days) and min(gaps, default=28) >= 26 and gaps != {28}:
        return places(lambda moment: 12 * moment.year + moment.month, (1, 3, 6, 12))
    if all(gap % 7 == 0 for gap in gaps):
        return places(datetime.datetime.toordinal, (7, 14, 28) if len(days) > 3 else (7,))
    # Day 1 is a Monday. Weekends that never appear are not working days.
    week = max(5, *((day - 1) % 7 + 1 for day in days))
    if week == 6 and days[-1] // 7 - days[0] // 7 < 2:
        week = 7  # one absent Sunday is no pattern
    return [(day := m.toordinal() - 1) // 7 * week + day % 7 for m in moments]
