"""`[mappings.ID]`: how the columns of an export are read."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StringConstraints

from carbonline.models.events import EVENT_TYPES
from carbonline.models.factors import Factor
from carbonline.models.fields import Name
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import NotFound, Refusal, Text, did_you_mean, shown, unknown

# A table may also give the day apart from the time of day, and a span's last day as `end`.
EVENT_COLUMNS = frozenset({"date", "end", *(name for model in EVENT_TYPES.values() for name in model.model_fields)})
_BILL_COLUMNS = frozenset({
    "product", "product_name", "item", "item_name", "level", "role", "quantity", "per", "base_quantity", "unit", "loss",
    "valid_from", "valid_until", "type", "stage", "supplier", "recycled_share", "always",
})  # fmt: skip

TableKind = Literal["events", "bills", "factors"]
FIELDS: dict[TableKind, frozenset[str]] = {
    "events": EVENT_COLUMNS,
    "bills": _BILL_COLUMNS,
    "factors": frozenset(Factor.model_fields),
}
_TABLE_NAMES: dict[TableKind, Text] = {
    "events": Text("an event", "事件"),
    "bills": Text("a bill", "物料清单"),
    "factors": Text("a factor table", "因子表"),
}
_EVENTS_ONLY = Text("applies to events only. Remove it.", "仅适用于事件，请删除。")

# An empty text stands for an empty cell.
Values = Annotated[
    tuple[Annotated[str, StringConstraints(max_length=200)], ...],
    BeforeValidator(lambda given: (given,) if isinstance(given, str | int) else given),
    Field(min_length=1),
]


class ColumnMapping(Section):
    table: TableKind = "events"
    headers: tuple[Name, ...] = ()  # an upload with just these is read with this mapping, unasked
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
        allowed, table = FIELDS[self.table], _TABLE_NAMES[self.table]
        if self.table != "events":
            yield from (((key,), _EVENTS_ONLY) for key in ("meters", "keep", "skip", "negate") if getattr(self, key))
        for key, fields in (("columns", self.columns), ("defaults", self.defaults), ("values", self.values)):
            for field in sorted(fields.keys() - allowed):
                cause = Text(
                    f"is not a field of {table.en}. Correct or remove it.", f"不是{table.zh}的字段，请更正或删除。"
                )
                yield (key, field), Text.join([cause, did_you_mean(field, allowed)])
        headers = [*self.columns.values(), *self.meters.values(), *self.ignore]
        for header in sorted({header for header in headers if headers.count(header) > 1}):
            yield (
                (),
                Text(f"uses the column {header!r} twice. Keep one.", f"列 {header!r} 被使用了两次，请只保留一处。"),
            )


def saved_mapping(saved: Mapping[str, ColumnMapping], name: str | None, table: TableKind) -> ColumnMapping:
    """The one of this name, for reading such a table. Without a name, one that says nothing."""
    if not name:
        return ColumnMapping()
    if name not in saved:
        raise NotFound(unknown(Text("mapping", "列映射"), name, saved))
    if saved[name].table != table:
        other = _TABLE_NAMES[saved[name].table]
        raise Refusal(
            Text(
                f"The mapping {shown(name)} is for the columns of {other.en}. Choose another.",
                f"列映射 {shown(name)} 用于读取{other.zh}，请另选一个。",
            )
        )
    return saved[name]
