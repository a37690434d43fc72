"""The user's own names and dates for the periods, which travel with the demand."""

import datetime
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from lotlearn import _checks as checks

Span = tuple[datetime.date, datetime.date]


class Demand(tuple[float, ...]):
    """A tuple of amounts, with each period's label and its first and last day where known.

    As they belong to the demand, `dataclasses.replace` keeps them unless it replaces the demand.
    """

    labels: tuple[str, ...] | None = None
    dates: tuple[Span, ...] | None = None


def labelled(amounts: tuple[float, ...], source: Any, *, strict: bool = True) -> Demand:
    """`amounts` with the labels and dates of the collection that they came from.

    A Series gives its index and `.attrs["dates"]`. Dates that cannot be read are refused if
    `strict`, and otherwise left out.
    """
    demand = Demand(amounts)
    if isinstance(source, Demand):
        demand.labels, demand.dates = source.labels, source.dates
    elif isinstance(source, pd.Series):
        demand.labels = _labels(source.index)
        try:
            demand.dates = _dates(source)
        except ValueError:
            if strict:
                raise
    return demand


def period_columns(demand: Demand) -> dict[str, list[Any]]:
    """For a table with a row for each period: `label`, `first_day` and `last_day`, where known."""
    columns: dict[str, list[Any]] = {}
    if demand.labels:
        columns["label"] = list(demand.labels)
    if demand.dates:
        columns["first_day"], columns["last_day"] = map(list, zip(*demand.dates, strict=True))
    return columns


def _labels(index: pd.Index) -> tuple[str, ...] | None:
    if pd.api.types.is_integer_dtype(index):
        are_row_numbers = index.name is None and isinstance(index, pd.RangeIndex)
        if are_row_numbers or list(index) == list(range(1, len(index) + 1)):
            return None
    return tuple(map(str, index.astype(str) if isinstance(index, pd.DatetimeIndex) else index))


def _dates(demand: pd.Series) -> tuple[Span, ...] | None:
    index, known = demand.index, demand.attrs.get("dates")
    if isinstance(known, Mapping) and all(label in known for label in index):
        return tuple(_span(label, known[label]) for label in index)
    if isinstance(index, pd.PeriodIndex) and not index.hasnans:
        return tuple(zip(index.start_time.date, index.end_time.date, strict=True))
    return None


def _span(label: object, days: Any) -> Span:
    try:
        first, last = (datetime.date.fromisoformat(str(day)) for day in days)
        if first <= last:
            return first, last
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"demand.attrs['dates'][{checks.shown(label)}]={checks.shown(days)}: must be the period's "
        "first and last day, such as ('2026-01-01', '2026-01-31')"
    )


def day_at(dates: tuple[Span, ...], time: float) -> datetime.date:
    """The day on which `time` falls, if a period's work is spread evenly over its days."""
    period = min(max(0, math.floor(time)), len(dates) - 1)
    first, last = dates[period]
    days = (last - first).days + 1
    return first + datetime.timedelta(min(max(0, math.floor((time - period) * days)), days - 1))
