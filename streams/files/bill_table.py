"""Read a bill of materials, flat or indented by level, or refuse it with all of its mistakes."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from carbonline.models.factors import Factor
from carbonline.models.plant import Plant
from carbonline.models.plant.families import Family
from carbonline.models.plant.items import Item
from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.plant.parts import Part
from carbonline.models.plant.products import Product
from carbonline.models.recipes.assemblies import Branch, multiplied_out
from carbonline.models.recipes.bills import BillLine
from carbonline.models.recipes.mistakes import is_parent, mistakes_in, unknown_parent
from carbonline.models.recipes.nesting import MOST_LEVELS
from carbonline.models.text import Refusal, Text
from carbonline.streams.files import limits
from carbonline.streams.files.bill_levels import level_reader
from carbonline.streams.files.bill_rows import bill_kind, line_of, text_of
from carbonline.streams.files.context import Spellings
from carbonline.streams.files.grid import Cell, Row
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.opening import open_tables
from carbonline.streams.files.picks import Words, style_under
from carbonline.streams.files.tables import Style, Table

MOST_ROWS = 100_000
_MOST_MISTAKES = 200
_ONE = re.compile(r"(?:[01](?:[.,]0*)?)?")  # a top row may also leave its quantity empty or at zero

_NO_PARENT = Text("has no parent, nor has any row above it. Name its product.", "本行及以上各行均未填写父项，请补充。")
_NO_STEP = Text(
    "level: has no row one level up above it. Check that no row is missing, and that the rows are not sorted.",
    "层级：上方没有对应的上一层级。请检查是否缺行，或行序是否被打乱。",
)
_TOO_DEEP = Text(f"level: is over {MOST_LEVELS} deep. Check the column.", f"层级：超过 {MOST_LEVELS} 层，请检查该列。")
_TOP_QUANTITY = Text(
    "quantity: the top row is not for one piece. Give the quantities for one, or add a column base_quantity.",
    "用量：顶层行的数量不是 1。请按单件填写用量，或增加“基本数量”列。",
)
_MULTIPLIED = Text(
    "an assembly that is not one of the plant's parts, so its rows were multiplied out into the one above it.",
    "该组件未登记为自制件，其下级已按用量展开，计入上级。",
)
_PASSED_OVER = Text(
    "not read: a substitute, or inside an item that has a factor of its own.",
    "为替代件，或其上级物料已有排放因子，未读取。",
)


class BillTable(NamedTuple):
    lines: list[BillLine]
    notes: list[Text]  # rows and columns that were left out


def read_bills(
    path: Path,
    plant: Plant,
    factors: Sequence[Factor],
    name: str | None = None,
    style: Style | None = None,
    valid_from: date | None = None,
    mapping: ColumnMapping | None = None,
) -> BillTable:
    """`name` is what messages call the file, and `valid_from` is the first day of the rows that state none."""
    name, notes, mapping = name or path.name, Notes(), mapping or ColumnMapping()
    reading = _Reading(plant, factors, valid_from, Words(mapping))
    with ExitStack() as stack:
        try:
            tables = open_tables(path, bill_kind(mapping), style_under(style, mapping), stack, notes)
            if sum(table.count for table in tables) > MOST_ROWS:
                raise limits.exceeded(Text("the number of rows", "行数"), f"{MOST_ROWS:,}")
        except Refusal as refusal:
            raise refusal.at(name) from None
        for table in tables:
            reading.read(table, table.place(name))
    places = reading.lines()
    found = mistakes_in(plant, list(places), factors)
    if mistakes := [*reading.mistakes, *(cause.at(places[line]) for line, cause in found)]:
        if len(mistakes) > _MOST_MISTAKES:
            mistakes[_MOST_MISTAKES:] = [Text("has more mistakes than these.", "还有更多错误未列出。").at(name)]
        raise Refusal(*mistakes)
    if not places:
        raise Refusal(Text("has no lines under its header. Fill it in.", "表头之下没有清单行，请填写。").at(name))
    told = [note.at(table.place(name)) for table in tables for note in table.notes]
    return BillTable(list(places), [*(note.at(name) for note in notes), *told])


@dataclass
class _Open:
    """A row under which others may follow."""

    name: str
    level: int | None  # None for a parent that is named in a column of its own
    row: int = 0
    inside: list[Branch] = field(default_factory=list)
    is_read: bool = True
    per: Cell = ""  # how many of it the quantities below are for


class _Reading:
    def __init__(self, plant: Plant, factors: Sequence[Factor], valid_from: date | None, words: Words) -> None:
        self.plant, self.valid_from, self.words = plant, valid_from, words
        self.priced = {plant.own_name(factor.item) for factor in factors}
        self.parents = _spellings([], plant.families, plant.products, plant.parts)
        self.items = _spellings([*self.priced, *plant.aliases], plant.items, plant.parts)
        self.mistakes: list[Text] = []
        self.bills: list[tuple[str, list[Branch]]] = []
        self.flat: dict[str, list[Branch]] = {}
        self.open: list[_Open] = []

    def read(self, table: Table, where: str) -> None:
        rows = list(table.body())
        read_level = level_reader([text_of(layout, row, "level") for layout, row in rows])
        self.open = []
        for layout, row in rows:
            if len(self.mistakes) > _MOST_MISTAKES:
                return
            place = f"{where} row {row.number}"
            try:
                self._read_row(table, layout, row, place, read_level)
            except Refusal as refusal:
                self.mistakes += [reason.at(place) for reason in refusal.reasons]

    def _read_row(self, table: Table, layout: Layout, row: Row, place: str, read_level: Callable[[str], int]) -> None:
        if row.problem:
            raise Refusal(row.problem)
        parent = self._named(layout, row, "product", self.parents)
        item = self._named(layout, row, "item", self.items)
        stated, quantity = text_of(layout, row, "level"), text_of(layout, row, "quantity")
        is_indented, per = "level" in layout.columns, row.cell(layout.columns.get("base_quantity"))
        level = read_level(stated) if stated or (is_indented and item) else None
        if level is None:
            is_top = bool(parent) and not item and not quantity
        else:
            is_level_with_top = level <= (self.open[0].level or 0) if self.open else True
            is_top = level == 0 or (
                is_level_with_top and bool(item or parent) and not (item and parent and item != parent)
            )
            self._close_to(level)
        if is_top:
            self._begin(self._named(layout, row, "item", self.parents) or parent, level, place, is_indented).per = per
            if per == "" and not _ONE.fullmatch(quantity):
                raise Refusal(_TOP_QUANTITY)
            return
        if parent and not (self.open and parent in (self.open[0].name, self.open[-1].name)):
            self._begin(parent, None, place, is_indented).per = per
        if not self.open:
            raise Refusal(_NO_PARENT)
        self._add(table, layout, row, place, item, level)

    def _named(self, layout: Layout, row: Row, field: str, known: Spellings) -> str:
        """By its code, or by the name beside it where only that is known."""
        texts = [text for column in (field, f"{field}_name") if (text := text_of(layout, row, column))]
        meant = [self.words.meant(field, text) for text in texts or [""]]
        return next(filter(None, map(known.find, meant)), meant[0])

    def _close_to(self, level: int) -> None:
        while len(self.open) > 1 and (self.open[-1].level or 0) >= level:
            self.open.pop()

    def _begin(self, name: str, level: int | None, place: str, is_indented: bool) -> _Open:
        """The rows of a flat bill belong together wherever they stand."""
        top = _Open(name, level, is_read=is_parent(self.plant, name))
        self.open = [top]
        if not top.is_read:
            self.mistakes.append(unknown_parent(self.plant, name).at(place))
        elif not is_indented and name in self.flat:
            top.inside = self.flat[name]
        else:
            self.bills.append((name, top.inside))
            self.flat[name] = top.inside
        return top

    def _add(self, table: Table, layout: Layout, row: Row, place: str, item: str, level: int | None) -> None:
        above, own = self.open[-1], _Open(item, level, row.number, is_read=False)
        if level is not None:
            if len(self.open) > MOST_LEVELS:
                raise Refusal(_TOO_DEEP)
            self.open.append(own)
            if above.level is not None and level != above.level + 1:
                raise Refusal(_NO_STEP)
        if not above.is_read or text_of(layout, row, "role").startswith("替代"):
            table.notes.add(_PASSED_OVER, row.number)
            return
        stated = (row.cell(layout.columns.get(name)) for name in ("per", "base_quantity"))
        line = line_of(table, layout, row, item, next((per for per in stated if per != ""), above.per), self.words)
        line = line._replace(valid_from=line.valid_from or self.valid_from)
        branch = Branch(line, self.plant.bills.input_of(line), place)
        above.inside.append(branch)
        own_name = branch.key[1]
        own.is_read = own_name in self.plant.parts or own_name not in self.priced
        if own_name in self.plant.parts:
            self.bills.append((own_name, own.inside))
        else:
            branch.inside = own.inside
        if above.row and len(above.inside) == 1 and self.plant.own_name(above.name) not in self.plant.parts:
            table.notes.add(_MULTIPLIED, above.row)

    def lines(self) -> dict[BillLine, str]:
        """Each with its place. A part's bill may stand under each product that uses it, if it is the same there."""
        slots: dict[object, tuple[BillLine, str]] = {}
        for parent, branches in self.bills:
            self._refuse_twins(parent, branches)
            try:
                for line, place in multiplied_out(parent, branches):
                    first, where = slots.setdefault(self.plant.bills.slot(line), (line, place))
                    if first != line:
                        self.mistakes.append(_twice(parent, line, where).at(place))
            except Refusal as refusal:
                self.mistakes += refusal.reasons
        self.mistakes = list(dict.fromkeys(self.mistakes))
        return dict(slots.values())

    def _refuse_twins(self, parent: str, branches: list[Branch]) -> None:
        seen: dict[object, Branch] = {}
        for branch in branches:
            if (first := seen.setdefault((branch.key, branch.line.valid_from), branch)) is not branch:
                self.mistakes.append(_twice(parent, branch.line, first.place).at(branch.place))
            self._refuse_twins(branch.line.item, branch.inside)


def _spellings(others: list[str], *tables: Mapping[str, Family | Product | Part | Item]) -> Spellings:
    labels = [(label, key) for table in tables for key, one in table.items() for label in (one.name, one.name_zh)]
    return Spellings([*others, *(key for table in tables for key in table)], labels)


def _twice(parent: str, line: BillLine, where: str) -> Text:
    return Text(
        f"{parent} already has a line for {line.item} from the same day, in {where}. Keep one, add them together, or"
        " give each its valid_from.",
        f"{parent} 在 {where} 已有生效日期相同的 {line.item} 行。请只保留一行、合并用量，或分别填写生效日期。",
    )
