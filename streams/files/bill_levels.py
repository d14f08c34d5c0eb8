"""The ways in which ERPs write a row's level in an indented bill."""

import re
from collections.abc import Callable, Sequence

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.grid import plain

_OUTLINE = re.compile(r"\d+(?:[.-]\d+)+")
_NUMBERED = re.compile(r"(?:0?[.…·*+_\s-]+|l|level ?|第)?(\d{1,3})(?:\.0+)?[级层阶]?", re.IGNORECASE)
_MARKS = re.compile(r"\++|\.+|\*+|-+")


def level_reader(texts: Sequence[str]) -> Callable[[str], int]:
    """For a column that holds these: 0, 1, 2; or .1, ..2; or +, ++; or the outline numbers 1, 1.1, 1.2.1."""
    texts = [plain(text) for text in texts]
    # A spreadsheet turns .1 into 0.1, and leaves ..2 alone.
    is_outline = any(_OUTLINE.fullmatch(text) and not text.endswith(".0") for text in texts) and not any(
        text.startswith(".") for text in texts
    )

    def read(cell: str) -> int:
        text = plain(cell)
        if is_outline and (text.isdecimal() or _OUTLINE.fullmatch(text)):
            return 0 if text == "0" else len(re.split(r"[.-]", text.removeprefix("0.")))
        if found := _NUMBERED.fullmatch(text):
            return int(found[1])
        if _MARKS.fullmatch(text):
            return len(text)
        raise Refusal(
            Text(
                f"level: {shown(cell)} is not a level. Write 0 for the product, then 1, 2 and so on.",
                f"level：{shown(cell)} 不是有效的层级。产品填 0，其下依次填 1、2 等。",
            )
        )

    return read
