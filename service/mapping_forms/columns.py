"""The form on which columns are picked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from carbonline.models.plant.mappings import FIELDS, ColumnMapping
from carbonline.models.text import Refusal, Text, one_line, shown
from carbonline.service.mapping_forms.fields import OFFERED, TYPES, Field, lacking
from carbonline.streams.files.event_layout import sheet_type
from carbonline.streams.picking.drafts import Draft
from carbonline.streams.picking.sheets import Sheet


@dataclass(frozen=True)
class Picks:
    columns: dict[str, str]  # field -> header
    fixed: dict[str, str]  # field -> the value of every row
    sheets: Sequence[str]


class ColumnForm:
    def __init__(self, draft: Draft, base: ColumnMapping, sheet_name: str | None, header_row: int | None) -> None:
        self.draft, self._base = draft, base
        wanted = sheet_name or next(iter(base.sheets), None)
        grid = next((grid for grid in draft.grids if grid.sheet == wanted), draft.grids[0])
        self.sheet: Sheet = draft.sheet(grid, base, header_row)

    @property
    def alike(self) -> list[str]:
        """The other sheets with this header, which can be read in the same way."""
        headers = tuple(self.sheet.headers.values())
        others = (self.draft.sheet(grid, self._base) for grid in self.draft.grids if grid is not self.sheet.source)
        return [sheet.name for sheet in others if sheet.has_headers(headers)]

    @property
    def implied(self) -> set[str]:
        """The fields that the sheet's shape gives, as months across the columns give the time."""
        layout = self.sheet.layout
        roles = {role for column in range(len(layout.header.cells)) if (role := layout.role(column))}
        return {"quantity" if role == "across" else "time" for role in roles}

    def guessed(self) -> Picks:
        headers, layout = self.sheet.headers, self.sheet.layout
        columns = {f: headers[c] for f, c in layout.columns.items() if c in headers and f in FIELDS[self.draft.table]}
        fixed = dict(self._base.defaults)
        if self.draft.table == "events":
            for near, main in (("date", "time"), ("value", "quantity")):
                if near in columns and not ({main, "meter"} & layout.columns.keys()):
                    columns[main] = columns.pop(near)
            if (kind := sheet_type(self.sheet.grid) or layout.implied_type) and "type" not in columns:
                fixed.setdefault("type", kind)
        return Picks(columns, fixed, self._base.sheets)

    def sent(self, form: Mapping[str, list[str]]) -> Picks:
        def given(prefix: str) -> dict[str, str]:
            values = {field: one_line(form.get(f"{prefix}.{field}", [""])[0]) for field in FIELDS[self.draft.table]}
            return {field: value for field, value in sorted(values.items()) if value}

        return Picks(given("column"), given("fixed"), form.get("also", []))

    def fields(self, picks: Picks) -> dict[str, Field]:
        """With any rarer one that the file or the mapping has."""
        offered = OFFERED[self.draft.table]
        fields = {name: Field(Text.same(name)) for name in (*picks.columns, *picks.fixed)} | offered
        return {
            name: fields[name]._replace(may_be_fixed=True) if name in picks.fixed else fields[name]
            for name in {**offered, **fields}
        }

    def fixed_choices(self, field: str) -> Mapping[str, Text | str | None] | None:
        """None where any text will do."""
        if field in ("product", "process"):
            return self.draft.names(self._base).choices(field)
        return TYPES if field == "type" and self.draft.table == "events" else None

    def mapping(self, picks: Picks) -> ColumnMapping:
        draft, sheet = self.draft, self.sheet
        headers = list(picks.columns.values())
        reasons = [
            Text(f"The column {shown(one)} is picked twice. Keep one.", f"{shown(one)} 列被选了两次，请只保留一处。")
            for one in dict.fromkeys(headers)
            if headers.count(one) > 1
        ]
        given = picks.columns | picks.fixed | dict.fromkeys(self.implied) | ({"meter": 1} if self._base.meters else {})
        reasons += lacking(draft.table, given, None if "type" in picks.columns else picks.fixed.get("type"))
        if reasons:
            raise Refusal(*reasons)
        sheets = [sheet.name, *(name for name in self.alike if name in picks.sheets)] if draft.grids[1:] else []
        mapping = draft.picked(sheet, self._base, picks.columns, picks.fixed, sheets)
        layout = draft.sheet(sheet.source, mapping).layout
        if causes := layout.missing or layout.mistakes:
            raise Refusal(*causes)
        return mapping
