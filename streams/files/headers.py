"""What a header row says: which column holds which field, and in which unit."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from carbonline.models.text import Text, shown
from carbonline.models.units import meanings_of
from carbonline.streams.files.grid import LONGEST_NAME, Heading, Row, as_text, fold
from carbonline.streams.files.header_units import is_faint, stated_in
from carbonline.streams.files.header_units import is_unit as is_unit
from carbonline.streams.files.header_units import split_unit as split_unit
from carbonline.streams.files.questions import Answer, Question

_TWO_LANGUAGES = re.compile(r"[\u4e00-\u9fff]+|[^\u4e00-\u9fff/]+")


class Sum(NamedTuple):
    """The other columns that go into a column's amount."""

    more: tuple[int, ...] = ()
    less: tuple[int, ...] = ()
    parts: tuple[int, ...] = ()  # those that it must be the sum of

    @property
    def columns(self) -> tuple[int, ...]:
        return *self.more, *self.less, *self.parts


@dataclass
class Layout:
    header: Row
    columns: dict[str, int] = field(default_factory=dict)  # by field
    meters: dict[str, int] = field(default_factory=dict)  # where each meter has a column of its own
    units: dict[int, str] = field(default_factory=dict)  # stated in or around the header, by column
    missing: list[Text] = field(default_factory=list)  # why this row is not the header
    mistakes: list[Text] = field(default_factory=list)  # why it cannot be used, although it is
    question: Question | None = None  # what must be answered before it can be used
    rivals: dict[str, list[int]] = field(default_factory=dict)  # by field: columns that could each be it
    sums: dict[int, Sum] = field(default_factory=dict)  # by column
    clocks: dict[str, int] = field(default_factory=dict)  # the times of day of `start` and `end`
    span: str | None = None  # the field whose cells hold both ends of a period
    open_ended: bool = False  # rows give an interval's start and not its end
    duration: int | None = None
    document: int | None = None  # the number of a row's slip
    ratio: int | None = None
    typical_meter: str | None = None  # where the rows name meters, and those are all of one kind
    returns: list[int] = field(default_factory=list)  # quantities that were given back, and are not taken off
    added_unit: int | None = None  # a unit column under an export's own name
    implied_type: str | None = None  # by the header, where neither a column nor the mapping gives one
    chosen: set[int] = field(default_factory=set)  # the columns that rows are kept, skipped or negated by
    ignored: set[int] = field(default_factory=set)

    def ask(self, question: Question) -> None:
        self.question = self.question or question

    def names(self, column: int) -> list[str]:
        """The whole header, then each of its rows from the lowest up."""
        cell = self.header.cell(column)
        parts = reversed(cell.parts) if isinstance(cell, Heading) else ()
        return list(dict.fromkeys([self.name(column), *(" ".join(part[:LONGEST_NAME].split()) for part in parts)]))

    def role(self, column: int) -> str | None:
        cell = self.header.cell(column)
        return cell.field if isinstance(cell, Heading) else None

    @property
    def amount(self) -> int | None:
        return self.columns.get("quantity", self.columns.get("value"))

    @property
    def subject(self) -> int | None:
        """The column that says what a row's amount is of."""
        return self.columns.get("item", self.columns.get("product"))

    @property
    def is_metered(self) -> bool:
        return bool(self.meters) or "meter" in self.columns

    def name(self, column: int) -> str:
        return " ".join(as_text(self.header.cell(column))[:LONGEST_NAME].split())

    @property
    def used(self) -> set[int]:
        summed = (column for each in self.sums.values() for column in each.columns)
        beside = (column for column in (self.duration, self.document) if column is not None)
        return {*self.columns.values(), *self.meters.values(), *self.clocks.values(), *summed, *beside}

    @property
    def unused(self) -> list[int]:
        used = self.used
        return [column for column, cell in enumerate(self.header.cells) if cell != "" and column not in used]

    def find(self, wanted: str) -> int | None:
        """The column with this header, with or without its unit."""
        cells = self.header.cells
        for key in (str, fold, lambda name: fold(split_unit(name)[0])):
            found = [column for column in range(len(cells)) if key(self.name(column)) == key(wanted)]
            found = found or [c for c in range(len(cells)) if key(wanted) in map(key, self.names(c)[1:])]
            if len(found) > 1:
                self.mistakes.append(self.twice(wanted, found[0], found[1]))
            if found:
                return found[0]
        return None

    def twice(self, meaning: str, one: int, other: int) -> Text:
        first, second = (f"{column + 1} ({shown(self.name(column))})" for column in (one, other))
        return Text(
            f"columns {first} and {second} both mean {meaning}. Rename or remove one.",
            f"第 {first} 列和第 {second} 列都表示 {meaning}。请重命名或删除其中一列。",
        )

    def recognise(self, known: Mapping[str, tuple[str, int]], exact: Collection[str], skip: Collection[int]) -> None:
        """Give the free columns their fields. For the `exact` fields, two candidates are one too many."""
        self.guess(known, exact, skip)
        self.refuse_rivals()

    def refuse_rivals(self) -> None:
        self.mistakes += [self.twice(name, *columns[:2]) for name, columns in self.rivals.items()]
        self.rivals = {}

    def guess(self, known: Mapping[str, tuple[str, int]], exact: Collection[str], skip: Collection[int]) -> None:
        """`recognise`, leaving it to the caller to choose among `rivals`."""
        found: dict[str, list[tuple[int, int]]] = {}
        for column in self.unused:
            meaning = next((known[key] for name in self.names(column) for key in _keys(name) if key in known), None)
            if meaning and meaning[0] not in self.columns and column not in skip:
                found.setdefault(meaning[0], []).append((meaning[1], column))
        for name, candidates in found.items():
            (rank, column), *others = sorted(candidates)
            self.columns[name] = column
            if others and (others[0][0] == rank or (rank and name in exact)):
                self.rivals[name] = [column, *(other for _, other in others)]

    def read_unit(self, column: int, answer: str | None = None, likely: str | None = None) -> None:
        """Take a number column's unit from its header. `answer` stands in for one that is not clear."""
        name = self.name(column)
        unit, doubt = stated_in(name)
        if unit:
            self.units[column] = unit
        elif doubt and answer:
            self.units[column] = answer
        elif doubt and not ("unit" in self.columns and is_faint(name, doubt)):
            self.unclear_unit(name, doubt, likely)

    def unclear_unit(self, text: str, doubt: str, likely: str | None) -> None:
        cause = Text(f"the unit in {shown(text)} is not known.", f"无法识别 {shown(text)} 中的单位。")
        if likely is None:
            remedy = Text("Write one such as kg, t, kWh or 万kWh.", "请使用 kg、t、kWh 或 万kWh 等。")
            self.mistakes.append(Text.join([cause, remedy]))
            return
        asked = Text.join([cause, Text("Which unit are the numbers in?", "这些数值的单位是什么？")])
        only_if = Text(f"only if they are in {likely}", f"仅当单位确为 {likely} 时")
        answers = [Answer.of("unit", unit) for unit in meanings_of(doubt)] or [Answer.of("unit", likely, only_if)]
        self.ask(Question(asked, answers))

    def check_spelling(self, fields: Collection[str], skip: Collection[int] = ()) -> None:
        """A misspelt optional column would be left out, and change the result."""
        absent = {fold(name): name for name in fields if name not in self.columns}
        for column in self.unused:
            close = get_close_matches(fold(self.name(column)[:100]), absent, n=1, cutoff=0.85)
            if close and column not in skip:
                name, meant = shown(self.name(column)), absent[close[0]]
                self.mistakes.append(
                    Text(
                        f"column {name} is not known. Did you mean {meant!r}? If not, give it a clearly other name.",
                        f"无法识别列 {name}。是否应为 {meant!r}？如果不是，请改用差别更明显的列名。",
                    )
                )


def _keys(header: str) -> Iterator[str]:
    """The header whole, without its unit, and in each of its languages."""
    yield fold(header)
    name = split_unit(header)[0]
    yield fold(name)
    parts = [part for part in _TWO_LANGUAGES.findall(name) if part.strip()]
    if len(parts) == 2 and re.search(r"[\s/]", name):
        yield from map(fold, sorted(parts, key=str.isascii, reverse=True))
