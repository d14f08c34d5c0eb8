"""Times that a message gives as a number."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import Any

from carbonline.models.compact_time import compact_time

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# From 2001 to 2286, Unix time has 10 digits in seconds, and three more for each finer unit.
_PER_SECOND = {10: 1, 13: 10**3, 16: 10**6, 19: 10**9}
_DAYS = range(7305, 100_000)  # from 1990


def since_epoch(count: int | Decimal, per_second: int, *, is_local: bool) -> str:
    """A local count is a clock's reading that was counted as if the clock showed UTC."""
    moment = _EPOCH + timedelta(microseconds=int(count * 10**6 // per_second))
    return (moment.replace(tzinfo=None) if is_local else moment).isoformat()


def day_since_epoch(days: int) -> str:
    return (date(1970, 1, 1) + timedelta(days)).isoformat()


def with_iso_times(fields: Any, *, is_local: bool = False) -> Any:
    """What is no such number passes as it is, for ingest to judge."""
    if not isinstance(fields, dict):
        return fields
    return fields | {name: _iso(fields[name], is_local) for name in ("time", "start") if name in fields}


def _iso(value: Any, is_local: bool) -> Any:
    number = int(value) if isinstance(value, str) and len(value) < 20 and value.isdecimal() else value
    if type(number) not in (int, Decimal) or not 0 < number < 10**19:
        return value
    digits = str(int(number))
    if len(digits) in _PER_SECOND:
        return since_epoch(number, _PER_SECOND[len(digits)], is_local=is_local)
    if stamp := compact_time(value):
        return stamp.isoformat()
    if is_local and type(value) is int and value in _DAYS:
        return day_since_epoch(value)
    return value
