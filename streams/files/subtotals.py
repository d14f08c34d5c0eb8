"""Totals and balances that look like any other row, but for a word in a column that is not read."""

import re
from functools import lru_cache
from typing import Literal

from carbonline.streams.files.grid import Row, as_text, fold, plain
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.samples import Sample
from carbonline.streams.files.senses import TOTAL_BAND, are_bands, sense_of
from carbonline.streams.files.words import GROUP_TOTAL

Label = Literal["balance", "subtotal", "total", "group"]

_BALANCE = re.compile(
    r"(?:本[日月年期季]|[年月])?累计|(?:期初|期末|月初|月末|上[年期月]|本[年期月])(?:结[存转余]|余额|库存)|期初"
    r"|结转下[年月]|[过承][次前]页|(?:opening|closing|beginning|ending)(?:balance|stock)"
    r"|(?:balance)?(?:brought|carried)forward|yeartodate|ytd"
)
_SUBTOTAL = re.compile(
    r"(?:本[日周月年页期单季]|当?[日月年]|单据)(?:合计|小计|总计|汇总)|[小日月年]计"
    r"|(?:sub|grand|daily|monthly|day|month|page)totals?"
)
_TOTAL = re.compile(r"合计|总计|汇总|总和|总|总电量|全天|totals?|sum(?:of.+)?|summe|(?:overall)?result")
# Every label has one of these, which spares most cells the closer look.
_HINT = re.compile(r"[计总结余存初页全]|tal|sum|result|balance|stock|forward|year|ytd", re.IGNORECASE)
_PARTY = re.compile("供应商|客户|厂家|品牌|supplier|vendor|customer|brand|manufacturer")


@lru_cache(maxsize=1024)
def _label(text: str) -> Label | None:
    word = fold(text).strip("()[]【】<>")
    if _BALANCE.fullmatch(word):
        return "balance"
    if _SUBTOTAL.fullmatch(word):
        return "subtotal"
    if _TOTAL.fullmatch(word):
        return "total"
    return "group" if GROUP_TOTAL.fullmatch(plain(text).casefold()) else None


class Subtotals:
    """For the rows under one header. `kept` are columns whose values the user has picked."""

    def __init__(self, layout: Layout, sample: Sample, kept: set[int]) -> None:
        free = [column for column in range(len(layout.header.cells)) if column not in layout.used]
        read = [layout.columns[name] for name in ("note", "batch", "id", "process", "unit") if name in layout.columns]
        columns = [c for c in (*free, *read, layout.document) if c is not None and c not in kept | layout.ignored]
        bands = [column for column in columns if are_bands(sample.texts(column))]
        # A meter's bands are checked against their total, and so need it.
        self._bands = [] if layout.is_metered else bands
        self._labels: dict[int, set[Label]] = {}
        for column in columns:
            if column in bands or _PARTY.search(fold(layout.name(column))):
                continue
            labels: set[Label] = {"balance", "subtotal", "total", "group"}
            self._labels[column] = labels
            if column == layout.columns.get("note"):
                labels.remove("group")
            if layout.is_metered and not all(map(_label, sample.texts(column))):
                # Beside a phase or a direction, "Total" or "累计" names one more series.
                labels &= {"subtotal"}
        # SAP's lists mark a total with stars.
        self._stars = 0 if 0 in free else None

    def __bool__(self) -> bool:
        return bool(self._labels or self._bands)

    def label(self, row: Row) -> Label | None:
        for column, labels in self._labels.items():
            cell = row.cell(column)
            if isinstance(cell, str) and len(cell) < 60 and _HINT.search(cell) and (label := _label(cell)) in labels:
                return label
        if row.cell(self._stars) in ("*", "**", "***"):
            return "subtotal"
        for column in self._bands:
            if sense_of(as_text(row.cell(column))).band == TOTAL_BAND:
                return "total"
        return None
