"""The evidence workbook's sheets behind each line's quantity and share: allocation, parts and bills."""

from collections.abc import Iterator
from datetime import date
from math import fsum, isclose

import numpy as np

from carbonline.labeling.reports.formula_book import Formula, FormulaBook
from carbonline.labeling.reports.recipes import BOOKED, CALCULATED, bill_lines, path_text
from carbonline.labeling.reports.subject import Subject
from carbonline.models.footprint import Contribution
from carbonline.models.footprint.allocation import month_edges
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.ledger import TRANSPORT
from carbonline.models.naming import unit_text
from carbonline.models.periods import Period
from carbonline.models.recipes.bills import BillLine, Input
from carbonline.models.rules.names import BASES, FLOWS
from carbonline.models.text import Text
from carbonline.models.units import parse_unit

_UNIT, _ITEM = Text("Unit", "单位"), Text("Item", "项目")


class Shares:
    def __init__(self, book: FormulaBook, subject: Subject, inventory: Inventory) -> None:
        self.book, self.subject, self.inventory = book, subject, inventory
        self._allocated: dict[object, Formula] = {}
        self._taken: dict[tuple[str, ...], Formula] = {}
        self._gross: dict[BillLine, Formula] = {}
        self._periods = {(): subject.result.period, **{use.path: use.period for use in subject.result.parts}}

    def write(self) -> None:
        self._allocation()
        if "parts" in self.book.pages:
            self._parts()
        if "bills" in self.book.pages:
            self._bills()

    def of(self, line: Contribution) -> Formula | float:
        """The share of its process, times the share of its part's output."""
        cells = [self._allocated[self._split_of(line)]] if line.allocated else []
        cells += [self._taken[line.path]] if line.path else []
        return Formula("*".join(cell.text for cell in cells), line.share) if cells else 1.0

    def calculated(self, line: Contribution, pieces: Formula) -> Formula | None:
        """A month's output times one line of the product's own bill, where that alone gives the quantity."""
        for stated, gross in self._gross.items() if line.calculated and not line.path else ():
            is_its = self.subject.plant.bills.input_of(stated) == self.subject.plant.bills.key(line.flow, line.item)
            if is_its and isclose(float(pieces.value) * float(gross.value), line.quantity, rel_tol=1e-13):
                return Formula(f"{pieces.text}*{gross.text}", line.quantity)
        return None

    def _key(self, line: Contribution) -> Input | None:
        if not line.by_bill:
            return None
        bills = self.subject.plant.bills
        return bills.key("material", line.via) if line.flow in TRANSPORT else bills.key(line.flow, line.item)

    def _split_of(self, line: Contribution) -> tuple[str, date, str, Input, str]:
        maker = line.path[-1] if line.path else ""
        return (
            line.process,
            line.month or date.min,
            maker,
            self._key(line) or ("", ""),
            f"{line.share / line.taken:.10g}",
        )

    def _allocation(self) -> None:
        book = self.book
        book.begin(
            "allocation",
            [
                (Text("Process", "工序"), 20),
                (Text("Month", "月份"), 10),
                (Text("Basis", "分配依据"), 24),
                (Text("Output of the days", "所依据产出的期间"), 24),
                (Text("This product or part", "本产品或自制件"), 16),
                (Text("All products", "全部产品"), 16),
                (Text("Share", "分配比例"), 14),
                (Text("For the part", "所属自制件"), 14),
            ],
        )
        splits = {self._split_of(line): line for line in self.subject.result.lines if line.allocated}
        for split, line in sorted(splits.items()):
            share, n = line.share / line.taken, book.filled["allocation"] + 1
            fitting = (one for one in self._sums(line) if one[3] > 0 and isclose(one[2] / one[3], share))
            basis, days, own, whole = next(fitting, (Text.same("–"), self._periods[line.path], share, 1))
            what = line.process, f"{line.month:%Y-%m}", basis, str(days)
            book.add("allocation", [*what, own, whole, Formula(f"E{n}/F{n}", share), split[2]])
            self._allocated[split] = book.at("allocation", "G", n, share)

    def _sums(self, line: Contribution) -> Iterator[tuple[Text, Period, float, float]]:
        """The pairs of sums that may lie behind a share: of the month or the period, on the basis or by count."""
        maker = self.inventory.part(line.path[-1]) if line.path else self.inventory
        books, period, pool, key = (
            self.subject.books,
            self._periods[line.path],
            maker.pools[line.process],
            self._key(line),
        )
        basis = Text(f"bills of {key[1]}", f"物料清单中的 {key[1]}") if key else BASES[pool.basis]
        cut = books.cut(period)
        edges = month_edges(books, np.array([cut.start]), np.array([cut.stop]))
        own, whole = (sums[0] for sums in pool.weighed(maker.name, edges, key))
        index = int(np.searchsorted(edges[0], max(books.index(line.month or period.start), cut.start)))
        month = Period(books.day(int(edges[0, index])), books.day(int(edges[0, index + 1]) - 1))
        for days, months in ((month, slice(index, index + 1)), (period, slice(None))):
            yield basis, days, float(own[months].sum()), float(whole[months].sum())
            counts = {name: float(pieces[books.cut(days)].sum()) for name, pieces in pool.pieces.items()}
            yield BASES["count"], days, counts.get(maker.name, 0), fsum(counts.values())

    def _parts(self) -> None:
        book = self.book
        book.begin(
            "parts",
            [
                (Text("Part", "自制件"), 30),
                (Text("Its burdens and output of", "排放与产量的期间"), 24),
                (Text("Data", "数据类型"), 20),
                (Text("Used by the whole output above it", "上一级全部产出的用量"), 18),
                (Text("÷ its own output", "÷ 自制件产量"), 18),
                (_UNIT, 8),
                (Text("× share taken of the part above", "× 上一级自制件的取用比例"), 16),
                (Text("= share taken", "= 取用比例"), 14),
            ],
        )
        for use in self.subject.result.parts:
            above, n, taken = self._taken.get(use.path[:-1]), book.filled["parts"] + 1, use.quantity / use.made
            used = use.quantity / float(above.value) if above else use.quantity
            what = path_text(self.subject.plant, use.path), str(use.period), CALCULATED if use.calculated else BOOKED
            book.add(
                "parts", [*what, used, use.made, unit_text(use.unit), above or 1.0, Formula(f"D{n}/E{n}*G{n}", taken)]
            )
            self._taken[use.path] = book.at("parts", "H", n, taken)

    def _bills(self) -> None:
        book = self.book
        book.begin(
            "bills",
            [
                (Text("Product or part", "产品或自制件"), 18),
                (Text("Kind", "类型"), 14),
                (_ITEM, 24),
                (Text("Quantity for one", "单位用量"), 12),
                (_UNIT, 8),
                (Text("Loss", "损耗率"), 9),
                (Text("To the base unit", "换算为基本单位"), 12),
                (Text("With loss, in the base unit", "含损耗用量（基本单位）"), 14),
                (Text("In force in the period", "核算期内的适用期间"), 24),
                (Text("Stated for", "清单所属"), 16),
            ],
        )
        for maker, days, line in bill_lines(self.subject):
            n, size = book.filled["bills"] + 1, float(parse_unit(line.unit).size)
            what = maker, FLOWS[line.type], self.subject.plant.item_name(self.subject.plant.own_name(line.item))
            gross = Formula(f"D{n}*(1+F{n})*G{n}", line.gross)
            book.add(
                "bills", [*what, line.quantity, unit_text(line.unit), line.loss, size, gross, str(days), line.product]
            )
            if maker == self.subject.result.product:
                self._gross[line] = book.at("bills", "H", n, line.gross)
