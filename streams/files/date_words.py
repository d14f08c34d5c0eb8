"""The words in a written date: names of months and weekdays, and years of two digits."""

import re

from carbonline.streams.files.grid import plain

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)}
_WEEKDAY = re.compile(r"\(?(?:星期|周)[一二三四五六日天]\)?|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?")


def tidy(text: str) -> str:
    """In lower case and single spaces, without a weekday or the apostrophe that marks text in Excel."""
    return " ".join(_WEEKDAY.sub(" ", plain(text[:100]).lower().removeprefix("'")).split())


def full_year(digits: str) -> int:
    """Two digits are a year from 1990 to 2089."""
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 90 else 2000)
