"""Which rows of a table count, and with which sign."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from carbonline.models.text import Text, shown
from carbonline.streams.files.context import Context
from carbonline.streams.files.continuations import Continuations
from carbonline.streams.files.grid import BLANKS, Cell, Row, as_text, fold, plain
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.numbers import roughly
from carbonline.streams.files.questions import ANY, MOST_ANSWERS, Answer, Question
from carbonline.streams.files.samples import Sample
from carbonline.streams.files.subtotals import Subtotals
from carbonline.streams.files.tables import TOTALS, Table
from carbonline.streams.files.words import keyword

_MOVED = re.compile("数量?$|qty|quantity|收入|入库|receipt|received")
_NOT_MOVED = re.compile("申请|应[发收]|计划|结存|库存|request|plan|balance")
_NO_QUANTITY = Text("skipped, as its quantity stands in a column that is not read.", "数量填在未读取的列中，已跳过。")
_BALANCES = Text("skipped as a balance or a running total.", "为结存或累计行，已跳过。")
_OPENS_A_SLIP = Text("read as the head of a slip, with no item of its own.", "按单据头读取，本行没有物料。")
_MOST_NAMES = 50_000


@lru_cache(maxsize=1024)
def _key(text: str) -> str:
    """The same for any case, width and spacing, and for 261 and 261.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(plain(text).casefold().split()))


class _Condition:
    def __init__(self, column: int, name: str, values: tuple[str, ...]) -> None:
        self._column, self._values = column, frozenset(map(_key, values))
        self._prefixes = tuple(value[:-1] for value in self._values if value.endswith(ANY) and value != ANY)
        self._name = shown(name)
        self._reasons: dict[Cell, Text] = {}

    def left_out(self, row: Row) -> Text:
        """Names the value, so that a mistyped one shows."""
        cell, name = row.cell(self._column), self._name
        if cell not in self._reasons and len(self._reasons) < MOST_ANSWERS:
            value = shown(as_text(cell))
            self._reasons[cell] = Text(f"left out, as {name} is {value}.", f"{name} 为 {value}，已排除。")
        return self._reasons.get(cell) or Text(f"left out by other values of {name}.", f"按 {name} 的其他取值排除。")

    def holds(self, row: Row) -> bool:
        cell = row.cell(self._column)
        key = _key(as_text(cell)[:300])
        return key in self._values or key.startswith(self._prefixes) or (ANY in self._values and cell not in BLANKS)


class _Rules:
    """For the rows under one header."""

    def __init__(self, layout: Layout, context: Context, sample: Sample) -> None:
        summed = {column for each in layout.sums.values() for column in each.columns}

        def conditions(rule: Mapping[str, tuple[str, ...]]) -> dict[int, _Condition]:
            columns = {name: column for name in rule if (column := layout.find(name)) is not None}
            return {c: _Condition(c, name, rule[name]) for name, c in columns.items() if c not in summed}

        self.keep, self.skip, self.negate = map(conditions, context.rules[:3])
        self.subtotals = Subtotals(layout, sample, set(self.keep))
        self.continuations = Continuations(layout, sample, self.subtotals)
        names = {column: fold(layout.name(column)) for column in layout.unused if column not in layout.returns}
        # A stock ledger has its receipts and its issues in a column each.
        self.other_quantities = [c for c, name in names.items() if _MOVED.search(name) and not _NOT_MOVED.search(name)]
        self.amounts = [] if layout.amount is None else [layout.amount, *summed]
        self.reads_every_row = not (self.keep or self.skip or self.negate or self.subtotals)


def _only_opens_a_slip(layout: Layout, rules: _Rules, row: Row) -> bool:
    if layout.subject is None or row.cell(layout.subject) != "" or row.cell(layout.document) == "":
        return False
    return all(row.cell(column) == "" for column in rules.amounts)


class Selection:
    def __init__(self, table: Table, context: Context, default_type: str | None) -> None:
        self._table, self._context, self._default_type = table, context, default_type
        self._itemised: set[Cell] | None = None

    def rows(self, notes: Notes) -> Iterator[tuple[Layout, Row, int]]:
        """Each with the sign that its quantity is multiplied by."""
        sign = -1 if self._context.rules.negate_all else 1
        for layout, rules, row in self._whole_rows(notes):
            if rules.reads_every_row or row.problem:
                yield layout, row, sign
            elif left_out := self._left_out(layout, rules, row):
                notes.add(left_out, row.number)
            else:
                yield layout, row, -sign if rules.negate and any(c.holds(row) for c in rules.negate.values()) else sign

    def check_answers(self) -> None:
        """A mistyped value must not leave an import that succeeds without its rows."""
        for name, wanted in self._context.rules.keep.items():
            if any(value.endswith(ANY) for value in wanted) or wanted == self._context.mapping.keep.get(name):
                continue
            absent, others = self._look_for(name, wanted)
            listed = ", ".join(map(shown, absent))
            cause = Text(
                f"no row has {listed} in column {shown(name)}.", f"列 {shown(name)} 中没有取值为 {listed} 的行。"
            )
            if others and len(absent) == len(set(map(_key, wanted))):
                asked = Text.join([cause, Text("Which rows are to be read?", "应读取哪些行？")])
                raise Question(asked, [Answer.where(name, value) for value in others])
            self._table.notes.add(cause if absent else None)

    def _look_for(self, name: str, wanted: tuple[str, ...]) -> tuple[list[str], list[str]]:
        """The values that no row has in this column, and the first of those that rows do have."""
        absent, others = {_key(value): value for value in wanted}, dict[str, str]()
        current, column = None, None
        for layout, _, row in self._whole_rows(Notes()):
            if layout is not current:
                current, column = layout, layout.find(name)
            text = as_text(row.cell(column))[:300]
            if absent.pop(_key(text), None) is None and len(others) < MOST_ANSWERS and not row.problem:
                others.setdefault(_key(text), text)
            if not absent:
                break
        return list(absent.values()), list(others.values())

    def _left_out(self, layout: Layout, rules: _Rules, row: Row) -> Text | None:
        for condition in rules.keep.values():
            if not condition.holds(row):
                return condition.left_out(row)
        for condition in rules.skip.values():
            if condition.holds(row):
                return condition.left_out(row)
        if label := rules.subtotals.label(row):
            if label == "balance" and not layout.is_metered:
                kind = keyword("type", as_text(row.cell(layout.columns.get("type"))))
                return None if (kind or layout.implied_type or self._default_type) == "stock" else _BALANCES
            unnamed = layout.subject is not None and row.cell(layout.subject) == ""
            return TOTALS if unnamed or row.cell(layout.subject) in self._items_with_rows() else None
        if layout.document is not None and _only_opens_a_slip(layout, rules, row):
            return _OPENS_A_SLIP
        if rules.other_quantities and rules.amounts and not row.part:
            is_blank = all(row.cell(column) in BLANKS for column in rules.amounts)
            return _NO_QUANTITY if is_blank and any(roughly(row.cell(c)) for c in rules.other_quantities) else None
        return None

    def _items_with_rows(self) -> set[Cell]:
        """A total counts where it is all that the table has of its item."""
        if self._itemised is None:
            self._itemised = set()
            for layout, rules, row in self._whole_rows(Notes()):
                if not row.problem and len(self._itemised) < _MOST_NAMES and not rules.subtotals.label(row):
                    self._itemised.add(row.cell(layout.subject))
        return self._itemised

    def _whole_rows(self, notes: Notes) -> Iterator[tuple[Layout, _Rules, Row]]:
        current = None
        for layout, row in self._table.body():
            if layout is not current:
                current, rules = layout, _Rules(layout, self._context, self._table.sample_of(layout))
            yield layout, rules, rules.continuations.completed(row, notes)
