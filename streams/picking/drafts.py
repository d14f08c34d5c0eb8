"""A file that waits to be read, and the mappings that fit it or can be made for it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from carbonline.models.mistakes import explain
from carbonline.models.plant import Plant
from carbonline.models.plant.mappings import FIELDS, ColumnMapping, TableKind
from carbonline.models.text import Refusal
from carbonline.streams.files.context import Context
from carbonline.streams.files.grid import Grid, Row
from carbonline.streams.files.headers import Layout
from carbonline.streams.picking.names import Names
from carbonline.streams.picking.sheets import Sheet, chosen, kind_of, sheet_of

_LONGEST_HEADER = 200


def mapping_from(content: Mapping[str, Any]) -> ColumnMapping:
    try:
        return ColumnMapping.model_validate({key: value for key, value in content.items() if value or value is False})
    except ValidationError as error:
        raise Refusal(*explain(error, ColumnMapping)) from None


class Draft:
    def __init__(self, table: TableKind, plant: Plant, context: Context, grids: list[Grid]) -> None:
        self.table, self.plant, self.grids, self._context = table, plant, grids, context

    def sheet(self, grid: Grid, mapping: ColumnMapping, header_row: int | None = None) -> Sheet:
        return sheet_of(grid, kind_of(self.table, replace(self._context, mapping=mapping)), header_row)

    def sheets(self, mapping: ColumnMapping) -> list[Sheet]:
        """Those that the mapping would read."""
        sheets = (self.sheet(grid, mapping) for grid in chosen(self.grids, mapping))
        return [sheet for sheet in sheets if not sheet.layout.missing]

    def names(self, mapping: ColumnMapping) -> Names:
        return Names(self.table, self.plant, replace(self._context, mapping=mapping))

    def fitting(self) -> dict[str, ColumnMapping]:
        """The saved mappings whose columns the file has."""
        saved = self.plant.mappings.items()
        return {name: one for name, one in saved if one.table == self.table and one.columns and self.sheets(one)}

    def recognised(self, first: Grid) -> str | None:
        """The one saved mapping that begins with this sheet, and was made from just these headers."""
        found = []
        for name, mapping in self.plant.mappings.items():
            if mapping.table == self.table and mapping.headers:
                grids = chosen(self.grids, mapping)
                is_all_there = len(grids) == (len(mapping.sheets) or 1) and grids[0] is first
                if is_all_there and all(self.sheet(grid, mapping).has_headers(mapping.headers) for grid in grids):
                    found.append(name)
        return found[0] if len(found) == 1 else None

    def begun(self, base: ColumnMapping) -> ColumnMapping:
        """`base`, or where none was saved, a new mapping that the next file like this one is recognised by."""
        if base.model_fields_set:
            return base
        sheets = [] if self.grids[1:] else self.sheets(base)
        headers = [name[:_LONGEST_HEADER] for sheet in sheets for name in sheet.headers.values()]
        return mapping_from({"table": None if self.table == "events" else self.table, "headers": headers})

    def picked(
        self,
        sheet: Sheet,
        base: ColumnMapping,
        columns: dict[str, str],
        defaults: dict[str, str],
        sheets: Sequence[str],
    ) -> ColumnMapping:
        """`base` with these picks. A column that would be read by its header alone, and was not picked, is ignored.

        Other columns are not, so that a state or a return in one of them is still asked about.
        """
        content = base.model_dump(exclude_unset=True) | {
            "table": None if self.table == "events" else self.table,
            "columns": columns,
            "defaults": defaults,
            "sheets": sheets,
            "headers": [name[:_LONGEST_HEADER] for name in sheet.headers.values()],
        }
        free = [name for name in sheet.headers.values() if name not in (*columns.values(), *base.meters.values())]
        ignored = [name for name in free if name in base.ignore or self._is_a_near_miss(name)]
        while True:
            mapping = mapping_from(content | {"ignore": list(dict.fromkeys(ignored))})
            layout = self.sheet(sheet.source, mapping, sheet.layout.header.number).layout
            if not (more := [name for name in _read(layout) if name in free and name not in ignored]):
                return mapping
            ignored += more

    def _is_a_near_miss(self, header: str) -> bool:
        alone = Layout(Row(1, [header]))
        alone.check_spelling(FIELDS[self.table])
        return bool(alone.mistakes)


def _read(layout: Layout) -> Iterator[str]:
    return (layout.name(column) for column in layout.columns.values())
