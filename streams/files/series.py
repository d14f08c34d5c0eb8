"""Whether a column of readings is one series. Several are told apart by some other column, which is asked about."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from carbonline.models.text import Refusal, Text
from carbonline.streams.files.context import Context
from carbonline.streams.files.descriptions import Descriptions, names_series, which_series
from carbonline.streams.files.grid import Cell, Row, as_text
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.questions import MOST_ANSWERS
from carbonline.streams.files.samples import content_of
from carbonline.streams.files.senses import TOTAL_BAND, are_bands, sense_of, words_of

_BAND_NUMBERS = re.compile(r"费率|tariff?|rate|tou")
_MOST_VALUES = 60
_MOST_CONTRADICTIONS = 10_000


class Entry(NamedTuple):
    """A reading, with what else its row says."""

    row: int
    fields: dict[str, Any]
    beside: dict[str, str]  # by header
    origin: str = ""
    raw: bytes = b""


def is_total(band: str) -> bool:
    return band == "0" or sense_of(band).band == TOTAL_BAND


class SeriesSurvey:
    """Sees the columns beside the values."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._layout: Layout | None = None
        self._columns: list[tuple[int, str, dict[Cell, None]]] = []
        self._values: dict[str, dict[Cell, None]] = {}  # by header: the first that the column has
        self._units: set[str] = set()  # the headers of unit columns
        self._chosen: set[str] = set()
        self.rows = 0

    def see(self, layout: Layout, row: Row) -> None:
        self.rows += 1
        for column, _, values in self._columns_of(layout):
            if len(values) <= _MOST_VALUES:
                values[row.cell(column)] = None

    def beside(self, layout: Layout, row: Row) -> dict[str, str]:
        return {name: as_text(row.cell(column)) for column, name, _ in self._columns_of(layout)}

    def _columns_of(self, layout: Layout) -> list[tuple[int, str, dict[Cell, None]]]:
        if layout is not self._layout:
            fields = ("unit", "note", "meter") if layout.meters else ("unit", "note")
            columns = [*layout.unused, *(layout.columns[field] for field in fields if field in layout.columns)]
            names = {column: layout.name(column) for column in columns if column not in layout.ignored}
            self._layout = layout
            self._columns = [(column, name, self._values.setdefault(name, {})) for column, name in names.items()]
            self._units |= {layout.name(layout.columns["unit"])} if "unit" in layout.columns else set()
            self._chosen |= {layout.name(column) for column in layout.chosen}
        return self._columns

    def _texts(self, name: str) -> list[str]:
        return [as_text(cell) for cell in self._values[name] if cell != ""]

    def band_column(self) -> str | None:
        """The column whose rows for one time add up."""
        for name in self._values:
            texts = self._texts(name)
            numbered = _BAND_NUMBERS.search(words_of(name)) and len(texts) > 1 and set(texts) <= set("01234")
            if numbered or are_bands(texts):
                return name
        return None

    def check_repeats(self, groups: Iterable[list[Entry]], band: str | None) -> set[int]:
        """Given the readings of each meter and time. Returns the few rows that contradict an earlier one."""
        telling: Counter[str] = Counter()
        rows: set[int] = set()
        clashes, first = 0, None
        candidates = [name for name in self._values if name != band and self._can_tell(name)]
        for group in groups:
            seen: dict[str, Entry] = {}
            for entry in group:
                earlier = seen.setdefault(entry.beside.get(band or "", ""), entry)
                differing = [name for name in candidates if earlier.beside.get(name) != entry.beside.get(name)]
                other_value = any(earlier.fields.get(key) != entry.fields.get(key) for key in ("value", "unit"))
                if other_value or any(map(self._names_series, differing)):
                    telling.update(differing)
                    clashes, first = clashes + 1, first or (earlier, entry)
                    if clashes <= _MOST_CONTRADICTIONS:
                        rows.add(entry.row)
        if first is None:
            return rows
        many = 20 * clashes > self.rows or clashes > _MOST_CONTRADICTIONS
        for name in sorted(telling, key=lambda name: (-telling[name], not self._names_series(name))):
            if 2 * telling[name] >= clashes and (many or self._names_series(name)):
                texts = list(map(as_text, self._values[name]))
                raise which_series(name, texts, (first[0].row, first[1].row), self._context)
        if many:
            raise Refusal(_nothing_tells_them_apart(*first))
        return rows

    def _names_series(self, name: str) -> bool:
        return name in self._units or names_series(name)

    def _can_tell(self, name: str) -> bool:
        """A cost or a row's number differs between two rows too."""
        values, sense = self._values[name], sense_of(name)
        if all(content_of(cell) in ("text", "") for cell in values):
            return len(values) <= _MOST_VALUES or self._names_series(name)
        if sense.unit or sense.measure not in ("plain", "other"):
            return False
        return self._names_series(name) or len(values) <= min(self.rows - 1, MOST_ANSWERS)

    def check_descriptions(self) -> str | None:
        """For a meter's own export. Returns the unit that a describing column states."""
        meter_id, meter = self._context.meter, self._context.own_meter
        if meter is None or meter_id is None:
            return None
        has_unit = bool(self._units or (self._layout and self._layout.units))
        descriptions = Descriptions(self._context, meter_id, meter, has_unit=has_unit)
        for name in self._values:
            if name in self._units:
                descriptions.check_units(name, self._texts(name))
            else:
                descriptions.check(name, self._texts(name), chosen=name in self._chosen)
        return descriptions.unit


def _nothing_tells_them_apart(one: Entry, other: Entry) -> Text:
    when = f"{one.fields['time']:%Y-%m-%d %H:%M}"
    return Text(
        f"rows {one.row} and {other.row} give different values for {when}, and no column tells them apart. Keep one"
        " series in a file, and give each row its own time.",
        f"第 {one.row} 行和第 {other.row} 行在 {when} 的数值不同，且没有可区分它们的列。"
        "请每个文件只保留一组数据，并为每行填写各自的时间。",
    )
