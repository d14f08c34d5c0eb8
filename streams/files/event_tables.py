"""One table of events or readings: account for everything in it, then give its records."""

from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime, time
from decimal import Decimal

from carbonline.models.text import Text, shown
from carbonline.streams.files import meter_checks
from carbonline.streams.files.context import Context
from carbonline.streams.files.courses import Course
from carbonline.streams.files.documents import DocumentSurvey
from carbonline.streams.files.event_rows import Fields, RowReader
from carbonline.streams.files.grid import Row, as_text
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.questions import Answer
from carbonline.streams.files.scratch import Groups, Occurrences
from carbonline.streams.files.selection import Selection
from carbonline.streams.files.series import Entry, SeriesSurvey, is_total
from carbonline.streams.files.stamps import STAMPS, Clocks
from carbonline.streams.files.tables import Table
from carbonline.streams.files.text import raw_bytes
from carbonline.streams.files.words import keyword
from carbonline.streams.records import Record

_CONTRADICTS = Text(
    "has the time of an earlier row, and another value. Keep the one that is right.",
    "与前面某行的时间相同而数值不同。请只保留正确的一行。",
)
_LACKS_A_BAND = Text(
    "lacks the count of a time-of-use band that other times have. Add it.", "缺少某个时段的示数，而其他时间有。请补全。"
)


class EventTable:
    """Making one reads the table, and may raise a question. After that, a bad row costs only itself."""

    def __init__(self, table: Table, context: Context, stack: ExitStack) -> None:
        self.table, self._context, self._stack = table, context, stack
        self.rows_read = 0
        self._reader = RowReader(table, context)
        self._default_type = keyword("type", as_text(self._reader.defaults.get("type", "")))
        self._selection = Selection(table, context, self._default_type)
        self._meters = context.plant.meters if context.plant else {}
        self._courses: dict[str, Course] = {}
        self._clocks = Clocks(context, day_ends=True)
        self._series = SeriesSurvey(context)
        self._band: str | None = None  # the header of the column whose rows add up
        self._bands: set[str] = set()
        self._contradicting: set[int] = set()
        self._selection.check_answers()
        if any(map(self._needs_a_survey, table.layouts)):
            self._survey()
        self._reader.times.surveying = False
        if self._series.rows:
            self._check_readings()

    def _is_metered(self, layout: Layout) -> bool:
        return layout.is_metered or "meter" in self._reader.defaults

    def _needs_a_survey(self, layout: Layout) -> bool:
        periods = "end" in layout.columns or layout.span
        documents = "type" not in layout.columns or layout.returns or DocumentSurvey.watched(layout, self._context)
        return bool(self._is_metered(layout) or periods or documents)

    def _survey(self) -> None:
        table, context, unused = self.table, self._context, Notes()
        documents = DocumentSurvey(table, context, self._default_type)
        whole_days, current = True, None
        for layout, row, sign in self._selection.rows(unused):
            if layout is not current:
                current, metered, periods = layout, self._is_metered(layout), "end" in layout.columns or layout.span
            if row.problem:
                continue
            if layout.sums:
                meter_checks.check_band_columns(table, layout, row)
            if not layout.meters:
                documents.see(layout, row, sign)
            if metered:
                self._series.see(layout, row)
                if layout.ratio is not None:
                    named = as_text(row.cell(layout.columns.get("meter")))
                    if name := context.meter or context.known(context.plant, "meter", named):
                        meter_checks.check_ratio(table, layout, row, name, self._meters[name])
            for fields in self._reader.events(layout, row, unused, sign) if metered or periods else ():
                if not isinstance(fields, Text) and _is_reading(fields):
                    whole_days &= self._see(fields)
        documents.settle()
        if current and whole_days and not current.open_ended:
            for name in current.meters.keys() & self._courses.keys():
                if self._meters[name].kind != "register" and self._meters[name].stamps == "end":
                    table.notes.add(_ends_the_day_before(name))

    def _see(self, fields: Fields) -> bool:
        """Returns whether the reading has a date and nothing finer."""
        if (course := self._courses.get(fields["meter"])) is None and len(self._courses) < 10_000:
            course = self._courses[fields["meter"]] = Course()
        if course and "id" not in fields and "replaces" not in fields:
            course.see(fields["time"], fields["value"])
        for key in STAMPS:
            if stamps := self._clocks.of(fields, key, fields.get(key)):
                stamps.see(fields[key], fields["value"])
        return "start" not in fields and fields["time"].time() == time()

    def _check_readings(self) -> None:
        series, context = self._series, self._context
        if self._reader.lacks_step:
            self._learn_the_step()
        if any(course.may_repeat for course in self._courses.values()):
            self._check_repeats()
        self._reader.unit = series.check_descriptions()
        for layout in self.table.layouts:
            for name in {*layout.meters, layout.typical_meter or ""} & self._courses.keys():
                meter_checks.check_kind(self.table, layout, context, name, self._meters[name], self._courses[name])

    def _learn_the_step(self) -> None:
        """Rows that give only their start last as long as most of them are apart. That moves their stamps."""
        steps = [course.steps.most_common(1)[0][0] for course in self._courses.values() if course.steps]
        self._reader.step = min(steps, default=None)
        self._clocks = Clocks(self._context, day_ends=False)
        self._courses.clear()
        for layout, row, sign in self._selection.rows(Notes()):
            for fields in self._reader.events(layout, row, Notes(), sign):
                if not isinstance(fields, Text) and _is_reading(fields):
                    self._see(fields)

    def _check_repeats(self) -> None:
        series, kinds = self._series, {self._meters[name].kind for name in self._courses if name in self._meters}
        band = None if "power" in kinds else series.band_column()
        with ExitStack() as stack:
            groups = Groups(stack)
            for layout, row, fields in self._events(Notes()):
                if not isinstance(fields, Text) and _is_reading(fields) and not fields.keys() & {"id", "replaces"}:
                    groups.add(_slot(fields), Entry(row.number, fields, series.beside(layout, row)))
            self._clocks.rewind()
            self._contradicting = series.check_repeats(groups, band)
            if band:
                self._check_bands(groups, band)
        # The walk along a register's readings knows which of two at one time is noise.
        if kinds == {"register"}:
            self._contradicting = set()

    def _check_bands(self, groups: Groups, band: str) -> None:
        courses: dict[str, Course] = {}
        for group in groups:
            by_band = {entry.beside[band]: entry for entry in reversed(group)}
            if len(by_band) > 1:
                self._band = band
                _check_total(band, by_band)
            parts = {name: entry.fields["value"] for name, entry in by_band.items() if not is_total(name)}
            self._bands |= parts.keys()
            fields = group[0].fields
            courses.setdefault(fields["meter"], Course()).see(fields["time"], sum(parts.values(), Decimal()))
        self._courses = courses

    def _events(self, notes: Notes) -> Iterator[tuple[Layout, Row, Fields | Text]]:
        self.rows_read = 0
        for layout, row, sign in self._selection.rows(notes):
            self.rows_read += 1
            for fields in self._reader.events(layout, row, notes, sign):
                if not isinstance(fields, Text) and _is_reading(fields):
                    for key in STAMPS:
                        if stamps := self._clocks.of(fields, key, fields.get(key)):
                            fields[key], note = stamps.resolve(fields[key])
                            notes.add(note, row.number)
                yield layout, row, fields

    def records(self, file: str, occurrences: Occurrences) -> Iterator[Record]:
        place, last, index = self.table.place(file), None, 0
        groups = Groups(self._stack) if self._band else None
        raw, line = b"", None
        for layout, row, fields in self._events(self.table.notes):
            index, last = index + 1 if row is last else 1, row
            if line is None or row.line is not line:
                raw, line = raw_bytes(row.text), row.line
            # The quarantine tells unread events apart by their origin.
            origin = f"{place} row {row.number} {row.part}" if row.part else f"{place} row {row.number}"
            if len(layout.meters) > 1:
                origin += f" reading {index}" if isinstance(fields, Text) else f" {fields['meter']}"
            if isinstance(fields, Text) or row.number in self._contradicting:
                yield Record(None, origin, raw, problem=fields if isinstance(fields, Text) else _CONTRADICTS)
            elif groups is not None and _is_reading(fields):
                groups.add(_slot(fields), Entry(row.number, fields, self._series.beside(layout, row), origin, raw))
            else:
                document = None if layout.document is None else as_text(row.cell(layout.document)) or None
                yield Record(fields, origin, raw, occurrence=occurrences, document=document, former=self._reader.former)
        if groups is not None:
            name = shown(self._band)
            self.table.notes.add(Text(f"The time-of-use bands in {name} are added up.", f"{name} 列的各时段已相加。"))
            yield from map(self._added_up, groups)

    def _added_up(self, group: list[Entry]) -> Record:
        by_band = {entry.beside[self._band or ""]: entry for entry in reversed(group)}
        first, raw = group[0], b"\n".join(entry.raw for entry in group)
        total = next((entry.fields for band, entry in by_band.items() if is_total(band)), None)
        plant = self._context.plant_of(first.fields)
        meter = plant.meters.get(first.fields["meter"]) if plant else None
        if total is None and meter and meter.kind == "register" and by_band.keys() != self._bands:
            return Record(None, first.origin, raw, problem=_LACKS_A_BAND)
        if len({entry.fields.get("unit") for entry in group}) > 1:
            return Record(
                None,
                first.origin,
                raw,
                problem=Text("its bands have different units. Give them one.", "各时段的单位不同。请统一单位。"),
            )
        added = first.fields | {"value": sum(entry.fields["value"] for entry in by_band.values())}
        return Record(total or added, first.origin, raw)


def _is_reading(fields: Fields) -> bool:
    return (
        fields.get("type") == "reading"
        and "meter" in fields
        and isinstance(fields.get("time"), datetime)
        and isinstance(fields.get("value"), Decimal)
        and abs(fields["value"]) < 10**30
    )


def _slot(fields: Fields) -> str:
    return f"{fields.get('plant')} {fields.get('source')} {fields['meter']} {fields['time']} {fields.get('start')}"


def _check_total(column: str, by_band: dict[str, Entry]) -> None:
    parts = [entry.fields["value"] for band, entry in by_band.items() if not is_total(band)]
    for band, entry in by_band.items():
        if is_total(band) and not meter_checks.adds_up(entry.fields["value"], parts):
            answers = (Answer.of(option, f"{column}={band}") for option in ("where", "skip"))
            raise meter_checks.not_their_total(entry.row, entry.fields["value"], parts, *answers)


def _ends_the_day_before(meter: str) -> Text:
    return Text(
        f"{meter}: a date without a time is its 00:00, and so ends the day before. If each value is its own day's use,"
        ' set stamps = "start" for this meter.',
        f'{meter}：不带时刻的日期按 00:00 读取，即前一天的结束。若数值是当天的用量，请设置 stamps = "start"。',
    )
