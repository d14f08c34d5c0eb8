"""A file of events or readings, as records for ingest."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.context import Context
from carbonline.streams.files.event_layout import event_kind, sheet_type
from carbonline.streams.files.event_tables import EventTable
from carbonline.streams.files.jsonl import is_json, json_records
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.opening import in_sheet, is_workbook, open_tables
from carbonline.streams.files.questions import Answer, Choices, Question
from carbonline.streams.files.scratch import Occurrences
from carbonline.streams.files.stamps import STAMPS, Clocks
from carbonline.streams.files.tables import Style, Table
from carbonline.streams.files.text import detect_encoding, encoding_note
from carbonline.streams.records import Record

_WHOSE = Text("all hold readings. Which are this meter's?", "都含有读数。哪些属于此计量表？")
_SUMMARY = Text(
    "are laid out differently, and one may sum up another. Which are to be read?",
    "的格式不同，其中可能有汇总表。应读取哪些？",
)
_COPIES = Text(
    "have the same rows, so one may be a copy. Which are to be read?", "含有相同的行，其中可能有副本。应读取哪些？"
)


class Part(NamedTuple):
    """How a text file, or one sheet, is read."""

    format: str  # "json", "text" or "workbook"
    rows: int
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    columns: dict[str, str] | None = None  # header -> field, or "meter E1"
    dates: str | None = None
    decimal: str | None = None


class EventFile:
    """Opening it reads the whole file once and may refuse it. After that, a bad row costs only itself."""

    def __init__(self, path: Path, name: str, context: Context, style: Style, stack: ExitStack) -> None:
        self.name, self.rows_read = name, 0
        self._path, self._context, self._stack = path, context, stack
        self._notes = Notes()
        self._tables: list[EventTable] = []
        self._encoding = "" if is_workbook(path) else detect_encoding(path, style.encoding)
        self._json_clocks = Clocks(context, day_ends=False)
        if self._encoding and is_json(path, self._encoding):
            self._notes.add(encoding_note(self._encoding, style.encoding))
            self.parts = [self._survey_json()]
            return
        tables = open_tables(path, event_kind(context), style, stack, self._notes)
        if context.meter and len(tables) > 1 and not style.sheets:
            raise _which_sheets(tables, _WHOSE)
        shapes = {any(map(table.layout.role, table.layout.used)) for table in tables if not sheet_type(table.grid)}
        if len(shapes) > 1 and not style.sheets:
            raise _which_sheets(tables, _SUMMARY)
        if len(tables) > 1 and not style.sheets and _share_their_rows(tables):
            raise _which_sheets(tables, _COPIES)
        for table in tables:
            with in_sheet(table.grid):
                self._tables.append(EventTable(table, context, stack))
        self.parts = list(map(_part, tables))

    @property
    def notes(self) -> list[Text]:
        """Whole once the records have been read."""
        own = [note.at(self.name) for note in self._notes]
        return own + [note.at(each.table.place(self.name)) for each in self._tables for note in each.table.notes]

    def records(self) -> Iterator[Record]:
        return self._table_records() if self._tables else self._json_records()

    def _survey_json(self) -> Part:
        if self._context.meter or self._context.mapping.model_fields_set or self._context.choices != Choices():
            raise Refusal(
                Text(
                    "holds JSON, which has no columns. Import it without a meter, a mapping or a choice of rows.",
                    "内容为 JSON，没有列。导入时请不要指定计量表、列映射或筛选条件。",
                )
            )
        count = 0
        for _, record in json_records(self._path, self.name, self._encoding):
            count += 1
            for key, stamp in _json_stamps(record.fields):
                if stamps := self._json_clocks.of(record.fields, key, stamp):
                    stamps.see(stamp, record.fields.get("value"))
        return Part("json", count, self._encoding)

    def _json_records(self) -> Iterator[Record]:
        for line, record in json_records(self._path, self.name, self._encoding):
            self.rows_read += 1
            for key, stamp in _json_stamps(record.fields):
                if stamps := self._json_clocks.of(record.fields, key, stamp):
                    meant, note = stamps.resolve(stamp)
                    if note:
                        record.fields[key] = meant.isoformat()
                        self._notes.add(note, line)
            yield record

    def _table_records(self) -> Iterator[Record]:
        occurrences, before = Occurrences(self._stack), 0
        for table in self._tables:
            for record in table.records(self.name, occurrences):
                self.rows_read = before + table.rows_read
                yield record
            self.rows_read = before = before + table.table.count


def _share_their_rows(tables: list[Table]) -> bool:
    """Whether most of a sheet's first rows, and at least three, are among an earlier sheet's."""
    earlier: set[object] = set()
    for table in tables:
        rows = {(sheet_type(table.grid), *row.cells) for row in table.sample_of(table.layout).rows}
        if len(rows & earlier) > max(len(rows) // 2, 2):
            return True
        earlier |= rows
    return False


def _which_sheets(tables: list[Table], doubt: Text) -> Question:
    sheets = [table.grid.sheet or "" for table in tables]
    listed = ", ".join(map(shown, sheets))
    asked = Text(f"the sheets {listed} {doubt.en}", f"工作表 {listed} {doubt.zh}")
    every = Answer(Text("all of them", "全部"), tuple(("sheets", sheet) for sheet in sheets))
    return Question(asked, [*(Answer.of("sheets", sheet) for sheet in sheets), every])


def _json_stamps(fields: Any) -> list[tuple[str, datetime]]:
    found = []
    if isinstance(fields, dict) and fields.get("type") == "reading":
        for key in STAMPS:
            if isinstance(text := fields.get(key), str):
                with suppress(ValueError):
                    found.append((key, datetime.fromisoformat(text)))
    return found


def _part(table: Table) -> Part:
    grid, layout = table.grid, table.layout
    meanings = {c: name for name, c in layout.columns.items()} | {c: f"meter {m}" for m, c in layout.meters.items()}
    for main, each in layout.sums.items():
        meanings |= dict.fromkeys(each.more, f"+ {meanings[main]}") | dict.fromkeys(each.less, f"- {meanings[main]}")
    meanings |= {column: name for name, column in layout.clocks.items()}
    meanings |= {} if layout.document is None else {layout.document: "document"}
    columns = {layout.name(column): meanings[column] for column in sorted(meanings)}
    kind = "text" if grid.delimiter else "workbook"
    return Part(
        kind,
        table.count,
        grid.encoding,
        grid.delimiter,
        grid.sheet,
        layout.header.number or None,
        columns,
        table.order,
        table.mark,
    )
