"""Times written as digits alone, as Chinese gateways and ERP systems write them."""

from datetime import date, datetime, time
from decimal import Decimal

_LENGTHS = (14, 17)
_SMALLEST, _LARGEST = 10**13, 10**17


def compact_time(value: object) -> datetime | None:
    """`yyyyMMddHHmmss`, or with three more digits for milliseconds, as a local time. None for anything else."""
    digits = value if isinstance(value, str) else _digits_of(value)
    if len(digits) not in _LENGTHS or not (digits.isascii() and digits.isdigit()):
        return None
    month, day, hour, minute, second = (int(digits[at : at + 2]) for at in range(4, 14, 2))
    try:
        clock = time(hour, minute, second, int(digits[14:] or 0) * 1000)
        return datetime.combine(date(int(digits[:4]), month, day), clock)
    except ValueError:
        return None


def _digits_of(value: object) -> str:
    if isinstance(value, int) or (isinstance(value, Decimal) and value.is_finite()):
        return str(int(value)) if _SMALLEST <= value < _LARGEST and value == int(value) else ""
    return ""
