"""The names in a file that the plant does not know, and what each could mean."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from carbonline.models.plant import Plant
from carbonline.models.plant.mappings import TableKind
from carbonline.models.units import names_a_unit
from carbonline.streams.files.context import Context, Spellings
from carbonline.streams.files.grid import BLANKS, Row, as_text, fold, plain
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.picks import Words
from carbonline.streams.files.words import GROUP_TOTAL, TOTAL, keyword
from carbonline.streams.picking.sheets import Sheet

_FIELDS: dict[TableKind, tuple[str, ...]] = {
    "events": ("type", "product", "process", "meter", "unit", "item", "mode"),
    "bills": ("product", "unit", "item"),
    "factors": ("item",),
}
_LONGEST = 200  # that a mapping can hold


@dataclass(frozen=True)
class Unknown:
    field: str
    word: str
    header: str
    rows: int

    @property
    def may_be_new(self) -> bool:
        """An item comes to be by being named."""
        return self.field in ("item", "mode")


class Names:
    def __init__(self, table: TableKind, plant: Plant, context: Context) -> None:
        self._table, self._plant, self._context = table, plant, context
        self._words = Words(context.mapping)
        families = plant.families if table == "bills" else {}
        labels = [(label, key) for key, one in families.items() for label in (one.name, one.name_zh)]
        self._families = Spellings(families, labels)
        rules = context.rules
        self._keep, self._skip = (
            {header: set(map(fold, values)) for header, values in rule.items()} for rule in (rules.keep, rules.skip)
        )

    def unknown(self, sheets: Iterable[Sheet], most_rows: int | None = None) -> list[Unknown]:
        """By field, the most frequent first."""
        counts: Counter[tuple[str, str, str]] = Counter()
        fields = _FIELDS[self._table]
        for sheet in sheets:
            layout, seen = sheet.layout, Counter[tuple[str, str, str]]()
            for row in self._read(sheet, most_rows):
                seen.update((field, _text(layout, row, field), _text(layout, row, f"{field}_name")) for field in fields)
            for (field, code, name), rows in seen.items():
                words = [word for word in (code, name) if word]
                if words and len(words[0]) <= _LONGEST and not any(self._knows(field, word) for word in words):
                    counts[field, words[0], layout.name(layout.columns[field if code else f"{field}_name"])] += rows
        found = [Unknown(*key, rows) for key, rows in counts.most_common()]
        return sorted(found, key=lambda one: fields.index(one.field))

    def choices(self, field: str) -> dict[str, str | None]:
        """What a word of this field can be matched to, each with its name."""
        plant = self._plant
        if field == "product":
            families = plant.families if self._table == "bills" else {}
            tables = (families, plant.products, plant.parts)
            return {key: one.name_zh or one.name for table in tables for key, one in table.items()}
        if field in ("process", "meter"):
            return {key: one.name for key, one in (plant.processes if field == "process" else plant.meters).items()}
        used = [*self._context.items.get(plant.id, ()), *plant.items, *(line.item for line in plant.bills.lines)]
        named = {key: one.name_zh or one.name for table in (plant.items, plant.parts) for key, one in table.items()}
        return {item: named.get(item) for item in sorted({*map(plant.own_name, used), *plant.parts})}

    def _read(self, sheet: Sheet, most_rows: int | None) -> Iterator[Row]:
        layout = sheet.layout
        keep, skip = ([(layout.find(name), words) for name, words in rule.items()] for rule in (self._keep, self._skip))
        amount = layout.amount
        for row in islice(sheet.body(), most_rows):
            is_kept = all(fold(as_text(row.cell(column))) in words for column, words in keep)
            is_skipped = any(fold(as_text(row.cell(column))) in words for column, words in skip)
            if is_kept and not is_skipped and (amount is None or any(map(str.isdigit, as_text(row.cell(amount))))):
                yield row

    def _knows(self, field: str, word: str) -> bool:
        if (
            self._words.matched(field, word)
            or TOTAL.fullmatch(fold(word))
            or GROUP_TOTAL.fullmatch(plain(word).lower())
        ):
            return True
        if field == "type":
            return keyword(field, word) is not None
        if field == "unit":
            return names_a_unit(word)
        return bool(self._context.known(self._plant, field, word) or (field == "product" and self._families.find(word)))


def _text(layout: Layout, row: Row, field: str) -> str:
    cell = row.cell(layout.columns.get(field))
    return "" if cell in BLANKS else " ".join(as_text(cell).split())


def likeliest(word: str, choices: dict[str, str | None]) -> list[str]:
    """To be offered first, and never taken unasked: LD-100 and LD-110 are alike, and are two products."""
    spellings = {fold(text): key for key, name in choices.items() for text in (key, name) if text}
    folded = fold(word)
    within = sorted((text for text in spellings if len(text) > 1 and text in folded), key=len, reverse=True)
    return list(dict.fromkeys(spellings[text] for text in [*within, *get_close_matches(folded, spellings)]))[:3]
