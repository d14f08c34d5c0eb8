"""Numbers as people write them. Which mark is the decimal one is settled from the whole table."""

import re
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import Literal

from carbonline.models.text import Refusal, Text, shown
from carbonline.models.units import names_a_unit
from carbonline.streams.files.grid import Cell, as_text, plain
from carbonline.streams.files.merges import Repeated
from carbonline.streams.files.questions import Answer, Question

Mark = Literal["point", "comma"]

_PARTS = re.compile(r"([+\-−]?[\d.,](?:[\d.,'’ ]*\d)?\.?)([eE][+-]?\d{1,3})?\s*(.*)", re.ASCII | re.DOTALL)
_FORMS: dict[Mark, re.Pattern[str]] = {
    "point": re.compile(r"[+-]?(?:(?:\d+|[1-9]\d{0,2}([,'’ ])\d{3}(?:\1\d{3})*)(?:\.\d*)?|\.\d+)"),
    "comma": re.compile(r"[+-]?(?:(?:\d+|[1-9]\d{0,2}([.'’ ])\d{3}(?:\1\d{3})*)(?:,\d+)?|,\d+)"),
}
_PLAIN: dict[Mark, dict[int, int | None]] = {
    "point": str.maketrans("", "", ",'’ "),
    "comma": str.maketrans(",", ".", ".'’ "),
}
# Accounts write a negative number as 500- or (500).
_NEGATIVE = re.compile(r"\(\s*(\d[^()]*?)\s*\)\s*(\D*)|(\d[\d.,'’ ]*?)\s*[-−](\s+\D+|)")
_LONGEST = 100


def _split(text: str) -> tuple[str, str, str]:
    """Digits, exponent, and what follows them."""
    # An apostrophe in front is how Excel keeps a number as text.
    text = plain(text).removeprefix("'") if len(text) <= _LONGEST else ""
    if negative := _NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[3]} {negative[2] or negative[4] or ''}".strip()
    parts = _PARTS.fullmatch(text)
    return (parts[1].replace("−", "-"), parts[2] or "", parts[3]) if parts else ("", "", "")


def read_number(cell: Cell, mark: Mark) -> tuple[Decimal, str]:
    """The number, and the unit or percent sign written after it."""
    if isinstance(cell, Decimal):
        return cell, ""
    if isinstance(cell, Repeated):
        raise Refusal(
            Text(
                "is merged with the row above, so it would count twice. Give each row its own amount.",
                "与上一行合并，会被重复计入。请为每一行单独填写数值。",
            )
        )
    if mark == "point" and isinstance(cell, str) and len(cell) < _LONGEST and cell.replace(".", "", 1).isdecimal():
        return Decimal(cell), ""
    digits, exponent, rest = _split(cell) if isinstance(cell, str) else ("", "", "")
    if _FORMS[mark].fullmatch(digits):
        return Decimal(digits.translate(_PLAIN[mark]) + exponent), rest
    if rest == "%" and _FORMS["point"].fullmatch(digits):
        return Decimal(digits.translate(_PLAIN["point"]) + exponent), rest
    raise not_a_number(cell, mark)


def is_number(text: str) -> bool:
    """With either decimal mark, and perhaps a unit or a currency sign."""
    digits, _, rest = _split(text.lstrip("$€£¥￥ "))
    return any(form.fullmatch(digits) for form in _FORMS.values()) and (
        rest in ("", "%", "万", "元", "€") or names_a_unit(rest)
    )


def roughly(cell: Cell) -> Decimal | None:
    """For a first look, before the table's decimal mark is known."""
    for mark in _FORMS:
        with suppress(Refusal):
            return read_number(cell, mark)[0]
    return None


def not_a_number(cell: Cell, mark: Mark) -> Refusal:
    given, example = shown(as_text(cell)), "1234.5" if mark == "point" else "1234,5"
    return Refusal(
        Text(
            f"{given} is not a number as this table writes them. Write it like {example}.",
            f"{given} 不是本表格式的数字。请按 {example} 的形式填写。",
        )
    )


class MarkSurvey:
    """Sees every number of a table, then says which decimal mark it uses."""

    def __init__(self) -> None:
        self._votes: Counter[Mark] = Counter()
        self._doubtful: dict[str, tuple[int, str]] = {}  # the first number like 1,234 and the first like 1.234

    def see(self, cell: Cell, row: int) -> None:
        if not isinstance(cell, str) or cell.isdecimal():
            return
        digits, _, rest = _split(cell)
        if rest == "%" or ("," not in digits and "." not in digits):
            return
        fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
        if len(fitting) == 1:
            self._votes[fitting[0]] += 1
        elif fitting:
            self._doubtful.setdefault("," if "," in digits else ".", (row, cell))

    def settle(self, delimiter: str | None, chinese: bool) -> tuple[Mark, Text | None]:
        """The mark, and a note where it rests on custom alone."""
        point, comma = self._votes["point"], self._votes["comma"]
        if not self._doubtful:
            return "comma" if comma > point else "point", None
        # One slip of the finger must not turn every 1.234 into a thousand.
        if comma and not point and (delimiter == ";" or comma > 1 or "." not in self._doubtful):
            return "comma", None
        if point > 3 * comma:
            return "point", None
        row, cell = self._doubtful.get(",") or self._doubtful["."]
        if not comma and delimiter != ";":
            if "," not in self._doubtful:
                return "point", None
            if chinese or delimiter == ",":
                return "point", Text(
                    f"The comma in {shown(cell)} (row {row}) is read as a thousands separator. If it is a decimal"
                    " mark, set the decimal mark to comma.",
                    f"{shown(cell)}（第 {row} 行）中的逗号按千位分隔符读取。若为小数点，请将小数点符号指定为逗号。",
                )
        asked = Text(
            f"row {row}: {shown(cell)} may have a decimal mark or a thousands separator, and the other numbers do not"
            " settle which.",
            f"第 {row} 行：{shown(cell)} 中的符号可能是小数点，也可能是千位分隔符，其他数字无法确定。",
        )
        raise Question(asked, [Answer.of("decimal", mark) for mark in _FORMS])
