"""`[mappings.ID]`: how the columns of an export are read."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StringConstraints

from carbonline.models.events import EVENT_TYPES
from carbonline.models.fields import Name
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import Text, did_you_mean

# A table may also give the day apart from the time of day, and a span's last day as `end`.
EVENT_COLUMNS = frozenset({"date", "end", *(name for model in EVENT_TYPES.values() for name in model.model_fields)})

# An empty text stands for an empty cell.
Values = Annotated[
    tuple[Annotated[str, StringConstraints(max_length=200)], ...],
    BeforeValidator(lambda given: (given,) if isinstance(given, str | int) else given),
    Field(min_length=1),
]


class ColumnMapping(Section):
    columns: dict[Name, Name] = {}  # field -> header
    meters: dict[Name, Name] = {}  # meter -> header
    defaults: dict[Name, Name] = {}  # field -> what an empty cell or a missing column means
    values: dict[Name, dict[Name, Name]] = {}  # field -> the export's word -> ours
    keep: dict[Name, Values] = {}  # header -> only rows with one of these are read
    skip: dict[Name, Values] = {}
    negate: bool | dict[Name, Values] = False  # every row's quantity changes sign, or that of these rows
    ignore: tuple[Name, ...] = ()
    sheets: tuple[Name, ...] = ()
    dates: Literal["day-first", "month-first", "year-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Name | None = None

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        yield from names.check("meters", "meters", self.meters)
        for key, fields in (("columns", self.columns), ("defaults", self.defaults), ("values", self.values)):
            for field in sorted(fields.keys() - EVENT_COLUMNS):
                cause = Text("is not a field of an event. Correct or remove it.", "不是事件的字段，请更正或删除。")
                yield (key, field), Text.join([cause, did_you_mean(field, EVENT_COLUMNS)])
        headers = [*self.columns.values(), *self.meters.values(), *self.ignore]
        for header in sorted({header for header in headers if headers.count(header) > 1}):
            yield (
                (),
                Text(f"uses the column {header!r} twice. Keep one.", f"列 {header!r} 被使用了两次，请只保留一处。"),
            )
