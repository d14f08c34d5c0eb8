"""What a file leaves open. Nothing is stored until someone has answered."""

import re
import shlex
from collections.abc import Iterable
from typing import Literal, NamedTuple

from carbonline.models.text import Refusal, Text, shown

# Each is a field of an import's options. The first five may be given more than once.
Option = Literal[
    "where",
    "skip",
    "negate",
    "ignore",
    "sheets",
    "unit",
    "period",
    "time_column",
    "value_column",
    "dates",
    "decimal",
    "encoding",
    "overlap",
]
REPEATABLE: frozenset[Option] = frozenset({"where", "skip", "negate", "ignore", "sheets"})
EVERY_ROW, NO_ROW = "all", "none"
ANY = "*"  # as a value: every cell that is not empty
MOST_ANSWERS = 12
# A header may have an equals sign in brackets, as SAP's "Unit of measure (=GMEIN)" does.
_CONDITION = re.compile(r"((?:\([^()]*+\)|[^=＝])*+)[=＝](.*)", re.DOTALL)


class Answer(NamedTuple):
    """One way to settle a question: options to add to those that were given."""

    label: Text
    options: tuple[tuple[Option, str], ...]

    @classmethod
    def of(cls, option: Option, value: str, label: Text | None = None) -> "Answer":
        return cls(label or Text.same(value), ((option, value),))

    @classmethod
    def where(cls, column: str, *values: str) -> "Answer":
        label = Text.same(" + ".join(values)) if any(values) else Text("empty", "空白")
        return cls(label, tuple(("where", f"{column}={value}") for value in values))

    @property
    def flags(self) -> str:
        return " ".join(_flag(option, value) for option, value in self.options)


class Question(Refusal):
    """A refusal with its answers. `asked` and the labels name no flag, for pages; `reasons` name them, for commands.

    `saved` is what to write in a mapping, so that the question is not asked again. `hint` is for commands alone.
    """

    def __init__(self, asked: Text, answers: Iterable[Answer], saved: str = "", hint: Text | None = None) -> None:
        self.asked, self.answers, self.saved, self.hint = asked, tuple(answers), saved, hint
        offers = Text.join(map(_offer, self.answers), " or ", " 或 ")
        parts = [asked, Text(f"Use {offers.en}.", f"请使用 {offers.zh}。")]
        if hint:
            parts.append(hint)
        if saved:
            parts.append(Text(f"Or add to the mapping:\n{saved}", f"也可在列映射中添加：\n{saved}"))
        super().__init__(Text.join(parts))

    def at(self, place: str) -> "Question":
        return self.placed(self.asked.at(place))

    def placed(self, asked: Text) -> "Question":
        return Question(asked, self.answers, self.saved, self.hint)


class Choices(NamedTuple):
    """The answers that say which rows and columns count, and how."""

    where: tuple[str, ...] = ()  # COLUMN=VALUE: a row is read if each named column has one of its values
    skip: tuple[str, ...] = ()  # COLUMN=VALUE
    negate: tuple[str, ...] = ()  # COLUMN=VALUE, "all" or "none"
    ignore: tuple[str, ...] = ()  # columns that do not change what a row means
    unit: str | None = None  # of amounts whose unit the file does not state, or not clearly
    period: str | None = None  # the year or month of dates that lack it: 2025 or 2025-08


def by_column(conditions: Iterable[str]) -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for condition in conditions:
        found_at = _CONDITION.fullmatch(condition)
        column, value = found_at.groups() if found_at else ("", "")
        if not column.strip():
            given = shown(condition)
            raise Refusal(
                Text(
                    f"{given} names no column and value. Write it like Direction=Import.",
                    f"{given} 未指明列和取值。请按 方向=正向 的形式填写。",
                )
            )
        found[column.strip()] = (*found.get(column.strip(), ()), value.strip())
    return found


def _flag(option: Option, value: str) -> str:
    if option == "overlap":
        return f"--{value}"
    return f"--{'sheet' if option == 'sheets' else option.replace('_', '-')} {_quoted(value)}"


def _offer(answer: Answer) -> Text:
    if answer.label.en == answer.label.zh and answer.options[-1][1].endswith(answer.label.en.rpartition(" + ")[2]):
        return Text.same(answer.flags)
    return Text(f"{answer.flags} ({answer.label.en})", f"{answer.flags}（{answer.label.zh}）")


def _quoted(value: str) -> str:
    """`shlex` would quote every Chinese word."""
    return value if value and all(char.isalnum() or char in "=_-./:" for char in value) else shlex.quote(value)
