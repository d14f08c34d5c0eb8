"""Which columns give a row's time, where the headers alone do not say."""

import re

from carbonline.models.text import Text, shown
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.questions import Answer, Question
from carbonline.streams.files.samples import DATED, Content, Sample
from carbonline.streams.files.senses import words_of
from carbonline.streams.files.spans import split_span

DATES = frozenset({"time", "date", "start", "end"})

_TIME = re.compile(
    r"日期|时间|时刻|年月|月份|期间|周期|账期|date|time|period|interval|month|\bday\b|datum|zeit|budat|ymd"
)
_START = re.compile(r"开始|起|上[次期]|\b(?:start\w*|from|begin\w*|von|van|d[ée]but|prev\w*|prior)\b")
_END = re.compile(r"结束|止|\b(?:end\w*|to|until|stop|through|bis|tot|fin)\b")
_CURRENT = re.compile("本[次期]|current|present")
# When a row was typed, approved or billed is not when it happened.
_CLERICAL = re.compile(
    r"制单|审核|创建|修改|录入|打印|导出|更新|上[报传]|有效|到期|缴费|出账|交货|计划"
    r"|\b(?:revis|creat|updat|modif|ent(?:ry|ered)|due|expir|print|issued|paid|payment|insert|statement|invoice)"
)
_BOOKED = re.compile(r"过[账帐]|记[账帐]|业务日期|数据(?:日期|时间)|冻结|posting|pstng|buchung|budat")
_DURATION = re.compile(r"(?:interval )?(?:duration|length)(?: \(?min\w*\)?)?|时长|间隔")


def find_times(layout: Layout, sample: Sample, *, named: bool, metered: bool) -> None:
    """Complete or redo what the headers gave. `named` says that the user chose the time column."""
    found = _TimeColumns(layout, sample, metered=metered)
    if named or any(map(layout.role, found.given.values())):
        found.complete()
    elif found.falls_short():
        found.assign()
    for field in ("time", "date"):
        if (column := layout.columns.get(field)) is not None and _holds_periods(sample, column):
            layout.span = field
    if metered and "start" in layout.columns and not layout.columns.keys() & {"time", "end"}:
        layout.duration = next((c for c in layout.unused if _DURATION.fullmatch(words_of(layout.name(c)))), None)
        layout.open_ended = True


def _holds_periods(sample: Sample, column: int) -> bool:
    """`04:00-05:00` is an hour. It is an offset where the other rows end in -05:00 too."""
    if sample.content(column) not in ("span", "clocks"):
        return False
    doubtful = [text for text in sample.texts(column) if re.search(r"\d:\d\d-\d\d:\d\d$", text)]
    starts, ends = {text[-11:-6] for text in doubtful}, {text[-5:] for text in doubtful}
    return 2 * len(ends) > len(starts) or any(split_span(text, zones=True) for text in sample.texts(column))


class _TimeColumns:
    def __init__(self, layout: Layout, sample: Sample, *, metered: bool) -> None:
        self._layout, self._sample, self._metered = layout, sample, metered
        self.given = {field: column for field, column in layout.columns.items() if field in DATES}
        taken = (layout.used | layout.ignored) - set(self.given.values())
        columns = [column for column in range(len(layout.header.cells)) if column not in taken and sample.rows]
        self._words = {column: words_of(layout.name(column)) for column in columns}
        self._contents = {column: self._content(column) for column in columns}
        self._dated = [column for column in columns if self._contents[column] in DATED]
        self._clocks = [column for column in columns if self._contents[column] in ("clock", "clocks")]

    def _content(self, column: int) -> Content:
        content, words = self._sample.content(column), self._words[column]
        if content == "digits" and (column in self.given.values() or _TIME.search(words) or words == "column 1"):
            texts = self._sample.texts(column)[:5]
            if all(len(text) == 6 for text in texts):
                return "month"
            return "day" if all(len(text) <= 8 and text.isdecimal() for text in texts) else "time"
        if column in self.given.values():
            return content
        is_clerical_clock = content == "clock" and _CLERICAL.search(words)
        # One row is too little to go by.
        is_chance = len(self._sample.rows) < 2 and not (_TIME.search(words) or self._side(column) != "time")
        return (
            ""
            if is_clerical_clock or (is_chance and content in ("time", "day")) or _DURATION.fullmatch(words)
            else content
        )

    def _side(self, column: int) -> str:
        words = self._words[column].replace("起止", "")
        return "start" if _START.search(words) else "end" if _END.search(words) else "time"

    def _set(self, found: dict[str, int]) -> None:
        layout = self._layout
        layout.columns = {field: column for field, column in layout.columns.items() if field not in DATES} | found
        layout.rivals = {field: columns for field, columns in layout.rivals.items() if field not in DATES}

    def _by_side(self, clocks: list[int]) -> dict[str, int]:
        found = {self._side(column): column for column in reversed(clocks)}
        return {"time": found["time"]} if "time" in found else found

    def falls_short(self) -> bool:
        """Whether the headers leave the time unknown, in doubt or, for readings, coarser than the table has it."""
        given = self.given
        if not self._dated:
            return False
        if self._layout.rivals.keys() & DATES or {"time", "end"} <= given.keys():
            return True
        if not any(given.get(field) in self._dated for field in ("time", "date", "end")):
            return True
        return self._metered and any(column not in given.values() for column in self._clocks)

    def complete(self) -> None:
        """Find the day for times of day, or the time of day for a day."""
        added = {field: column for field, column in self.given.items() if self._layout.role(column)}
        found = dict(self.given)
        if added:
            found = {f: c for f, c in found.items() if c in self._clocks and not added.keys() - {"date"}} | added
        if any(column in self._clocks for column in found.values()):
            if found.get("date") not in self._dated and self._dated:
                named = [column for column in self.given.values() if column in self._dated]
                found["date"] = self._one_of(named or self._dated)
            elif added and "date" not in found:
                self._ask_for_the_day()
        elif (self._metered or added) and self._clocks:
            day = found.get("time", found.get("date"))
            if day is not None and self._contents.get(day) == "day":
                found = {"date": day} | self._by_side(self._clocks)
        self._set(found)

    def _ask_for_the_day(self) -> None:
        names = [self._layout.name(column) for column in self._words if self._sample.content(column) == "digits"]
        cause = Text(
            "has times of day across its columns, and no column of dates.", "各列是一天中的时刻，但没有日期列。"
        )
        if names:
            asked = Text.join([cause, Text("Which says the day?", "哪一列是日期？")])
            self._layout.ask(Question(asked, [Answer.of("time_column", name) for name in names]))
        else:
            self._layout.mistakes.append(Text.join([cause, Text("Add one.", "请添加。")]))

    def assign(self) -> None:
        dated = [column for column in self._dated if not _CLERICAL.search(self._words[column])] or self._dated
        starts, ends, plain = ([c for c in dated if self._side(c) == side] for side in ("start", "end", "time"))
        if len(plain) == len(dated) == 2 and self._words[plain[0]].startswith("column"):
            starts, ends = plain[:1], plain[1:]
        ends = ends or [column for column in plain if starts and _CURRENT.search(self._words[column])]
        if len(starts) == len(ends) == 1:
            self._layout.clocks = {self._side(c): c for c in self._clocks if self._side(c) != "time"}
            self._set({"start": starts[0], "end": ends[0]})
            return
        day = self._one_of(plain or ends or starts)
        content, side = self._contents[day], self._side(day)
        if self._clocks and content == "day":
            self._set({"date": day} | self._by_side(self._clocks))
        elif self._metered and content != "span" and (side == "start" or content == "time"):
            self._set({side: day})
        else:
            self._set({"time": day})

    def _one_of(self, columns: list[int]) -> int:
        """The one that says when it happened. Where several may, that is asked."""
        for likelier in (
            lambda column: not _CLERICAL.search(self._words[column]),
            lambda column: self._contents[column] == "span",
            lambda column: self._contents[column] != "month",
            lambda column: _BOOKED.search(self._words[column]),
        ):
            columns = list(filter(likelier, columns)) or columns
        if len(columns) > 1:
            names = [self._layout.name(column) for column in columns]
            listed = ", ".join(map(shown, names))
            asked = Text(
                f"the columns {listed} all hold dates. Which says when it happened?",
                f"{listed} 列都是日期。哪一列是发生时间？",
            )
            self._layout.ask(Question(asked, [Answer.of("time_column", name) for name in names]))
        return columns[0]
