"""The evidence workbook: formulas that lead from monthly quantities and factors to the declared value."""

from io import BytesIO
from math import isclose
from typing import Any

import xlsxwriter

from carbonline.labeling.reports.check_sheet import write_checks
from carbonline.labeling.reports.compose import marks_of
from carbonline.labeling.reports.formula_book import A4, Formula, FormulaBook, Value
from carbonline.labeling.reports.lines import factor_labels
from carbonline.labeling.reports.recipes import bill_lines, origin, path_text
from carbonline.labeling.reports.share_sheets import Shares
from carbonline.labeling.reports.subject import Subject
from carbonline.models.analysis.hotspots import item_name
from carbonline.models.footprint import Contribution
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.gases import gwp_of
from carbonline.models.naming import unit_text
from carbonline.models.rules.names import FLOWS, STAGES
from carbonline.models.text import Lang, Text

_SHEETS = {
    "result": Text("Result", "结果"),
    "lines": Text("Lines", "明细"),
    "factors": Text("Factors", "因子"),
    "allocation": Text("Allocation", "分配"),
    "output": Text("Output", "产量"),
    "parts": Text("Parts", "自制件"),
    "bills": Text("Bills", "物料清单"),
    "checks": Text("Checks", "检查"),
}
_MONTH, _ITEM, _UNIT = Text("Month", "月份"), Text("Item", "项目"), Text("Unit", "单位")
_STAGE, _PROCESS, _SUPPLIER = Text("Stage", "阶段"), Text("Process", "工序"), Text("Supplier", "供应商")
_TOTAL = Text("Total", "总计")


def workbook(subject: Subject, lang: Lang) -> bytes:
    target = BytesIO()
    with xlsxwriter.Workbook(target, {"in_memory": True}) as book:
        _Evidence(book, subject, lang).write()
    return target.getvalue()


class _Evidence(FormulaBook):
    def __init__(self, book: Any, subject: Subject, lang: Lang) -> None:
        needed = {"parts": bool(subject.result.parts), "bills": any(bill_lines(subject))}
        super().__init__(book, {key: name for key, name in _SHEETS.items() if needed.get(key, True)}, lang)
        self.subject, self.result = subject, subject.result
        self.inventory = Inventory(subject.books, subject.result.product, subject.rule)
        self.shares = Shares(self, subject, self.inventory)
        self.cells: dict[object, Formula] = {}  # references to what other sheets need

    def write(self) -> None:
        self.book.set_properties({"title": self.subject.spec.title(self.lang), "author": self.subject.plant.site.name})
        self.output()
        self.shares.write()
        self.factors()
        self.summary(self.lines())
        write_checks(self, self.subject)

    def output(self) -> None:
        books, inventory, spec = self.subject.books, self.inventory, self.subject.spec
        count = Text("pieces", "件") if self.subject.rule.specs else Text.same("kg")
        self.begin(
            "output",
            [
                (_MONTH, 24),
                (Text(f"Good output, {count.en}", f"合格品产量（{count.zh}）"), 16),
                (Text(f"Functional units in one ({count.en})", f"每{count.zh}的功能单位数"), 16),
                (Text("Flash-tested less rated power, kW", "实测功率与额定功率之差（kW）"), 16),
                (Text("Functional units made", "产量（功能单位）"), 16),
                (Text(f"Shipped, {count.en}", f"发货量（{count.zh}）"), 16),
                (Text("Functional units shipped", "发货量（功能单位）"), 16),
            ],
        )
        each, sums = spec.units_per_piece(self.subject.rule), [0.0] * 4
        for month in self.result.period.months():
            cut, n = books.cut(month), self.filled["output"] + 1
            pieces, units, shipped = (
                float(d[cut].sum()) for d in (inventory.pieces, inventory.units, inventory.shipped_units)
            )
            flash = 0 if isclose(units, pieces * each) else units - pieces * each
            made, sent = Formula(f"B{n}*C{n}+D{n}", units), Formula(f"F{n}*C{n}", shipped)
            self.add("output", [str(month), pieces, each, flash, made, shipped / each, sent])
            self.cells[month.start.replace(day=1)] = self.at("output", "B", n, pieces)
            sums = [sum(pair) for pair in zip(sums, (pieces, units, shipped / each, shipped), strict=True)]
        last = self.filled["output"]
        b, e, f, g = (Formula(f"SUM({c}2:{c}{last})", value) for c, value in zip("BEFG", sums, strict=True))
        row = self.add("output", [_TOTAL, b, None, None, e, f, g], bold=True)
        for key, column, value in (("pieces", "B", sums[0]), ("made", "E", sums[1]), ("shipped", "G", sums[3])):
            self.cells[key] = self.at("output", column, row, value)

    def factors(self) -> None:
        self.begin(
            "factors",
            [
                (Text("No.", "编号"), 7),
                (_ITEM, 20),
                (_SUPPLIER, 14),
                (Text("Value", "因子值"), 12),
                (Text("Value if recycled", "再生料因子值"), 12),
                (_UNIT, 16),
                (Text("To kg of gas per base unit", "换算为每基本单位的气体千克数"), 14),
                ("GWP", 9),
                (Text("Base unit", "基本单位"), 9),
                (Text("kgCO2e per base unit", "kgCO2e/基本单位"), 14),
                (Text("The same, recycled", "再生料 kgCO2e/基本单位"), 14),
                (Text("In force from", "生效日期"), 12),
                ("DQR", 7),
                (Text("Source", "来源"), 80),
            ],
        )
        overrides = self.subject.plant.gwp
        for version, label in factor_labels(self.result).items():
            f, n = self.result.factors[version], self.filled["factors"] + 1
            (gas, base, scale), has_recycled = f.measure, f.recycled_value is not None
            gwp = gwp_of(gas, overrides) or 0
            new, recycled = (
                f.value * scale * gwp,
                (f.value if f.recycled_value is None else f.recycled_value) * scale * gwp,
            )
            priced = Formula(f"D{n}*G{n}*H{n}", new), Formula(f"{'E' if has_recycled else 'D'}{n}*G{n}*H{n}", recycled)
            about = str(f.valid_from or ""), f.dqr and round(f.dqr, 2), f.source
            self.add(
                "factors",
                [
                    label,
                    item_name(self.subject.plant, self.result, f.item),
                    f.supplier,
                    f.value,
                    f.recycled_value,
                    unit_text(f.unit),
                    scale,
                    gwp,
                    unit_text(base),
                    *priced,
                    *about,
                ],
            )
            self.cells[version, False] = self.at("factors", "J", n, new)
            self.cells[version, True] = self.at("factors", "K", n, recycled)
        source = Text("The GWP table of the standards, or the plant's own value", "标准的 GWP 表或生产者设定值")
        gases = {
            line.priced_as: line.factor for line in self.result.lines if not line.versions and line.factor is not None
        }
        for gas, gwp in sorted(gases.items()):
            n = self.filled["factors"] + 1
            priced_gas = Formula(f"D{n}*G{n}*H{n}", gwp)
            self.add(
                "factors",
                ["GWP", gas, None, 1, None, f"kg{gas}/kg", 1, gwp, "kg", priced_gas, None, None, None, source],
            )
            self.cells["gas", gas] = self.at("factors", "J", n, gwp)

    def _factor(self, line: Contribution) -> Formula | None:
        if line.factor is None:
            return None
        rows = [self.cells[version, line.flow == "recycled"] for version in line.versions]
        text = "+".join(row.text for row in rows or [self.cells["gas", line.priced_as]])
        text = text if line.size == 1 else f"({text})*{line.size!r}"
        return Formula(f"-({text})" if line.flow == "byproduct" else text, line.factor)

    def lines(self) -> int:
        self.begin(
            "lines",
            [
                (_STAGE, 14),
                (_MONTH, 9),
                (_PROCESS, 14),
                (Text("Kind", "类型"), 17),
                (_ITEM, 24),
                (_SUPPLIER, 14),
                (Text("Meter, or material carried", "计量表或运输对象"), 14),
                (Text("Quantity; per piece for a scenario", "用量（情景为单件用量）"), 16),
                (_UNIT, 7),
                (Text("× share; × pieces for a scenario", "× 分配比例（情景为件数）"), 14),
                (Text("Factor no.", "因子编号"), 9),
                (Text("× kgCO2e per unit", "× kgCO2e/单位"), 13),
                ("= kgCO2e", 17),
                (Text("÷ functional units", "÷ 功能单位数"), 17),
                (f"= {self.subject.rule.unit}", 16),
                (Text("The quantity is", "数据获取方式"), 28),
                (Text("Through the part", "所经自制件"), 24),
            ],
        )
        result, labels, stages = self.result, factor_labels(self.result), list(STAGES)
        for line in sorted(result.lines, key=lambda one: (stages.index(one.stage), one.item, one.flow, str(one.month))):
            n, times = self.filled["lines"] + 1, self.shares.of(line)
            from_bill = self.shares.calculated(line, self.cells[line.month]) if line.month in self.cells else None
            booked = from_bill or line.quantity / line.share
            if line.flow == "scenario":
                booked, times = line.quantity / result.pieces, self.cells["pieces"]
            divisor = self.cells["shipped" if line.stage == "distribution" and result.shipped_units > 0 else "made"]
            month, name = f"{line.month:%Y-%m}" if line.month else "", item_name(self.subject.plant, result, line.item)
            what = STAGES[line.stage], month, line.process, FLOWS[line.flow], name, line.supplier, line.via
            cited = "+".join(labels[v] for v in line.versions) or (
                Text("missing", "缺失") if line.factor is None else "GWP"
            )
            sums = Formula(f"H{n}*J{n}*L{n}", line.kgco2e), divisor, Formula(f"M{n}/N{n}", line.value)
            about = origin(line), path_text(self.subject.plant, line.path) if line.path else None
            self.add("lines", [*what, booked, unit_text(line.unit), times, cited, self._factor(line), *sums, *about])
        last = max(self.filled["lines"], 2)
        self.pages["lines"].autofilter(0, 0, last - 1, 16)
        return last

    def _days(self) -> list[list[Value]]:
        if (declaration := self.subject.declaration) is None:
            return []
        return [
            [Text("Date of issue", "发布日期"), str(declaration.issued_on)],
            [Text("Recorded on", "登记日期"), str(self.subject.plant.day_of(declaration.declared_at))],
        ]

    def summary(self, last: int) -> None:
        subject, result, declaration, page = self.subject, self.result, self.subject.declaration, self.pages["result"]
        page.set_column(0, 0, 30)
        page.set_column(1, 1, 28)
        page.set_column(2, 2, 12)
        page.fit_to_pages(1, 0)
        page.set_landscape()
        page.set_paper(A4)
        self.add(
            "result",
            [Text("Evidence workbook", "碳足迹证据工作簿")],
            self.book.add_format({"bold": True, "font_size": 14}),
        )
        for _, notice in marks_of(subject):
            self.add("result", [notice], self.alarm)
        count = str(len(subject.reservations))
        facts: list[list[Value]] = [
            [Text("Producer", "生产者"), subject.plant.site.name],
            [Text("Product", "产品"), subject.spec.title],
            [
                Text("Standard", "依据标准"),
                Text.join([subject.plant.cited(subject.rule), subject.rule.standard], ", ", " "),
            ],
            [Text("Functional unit", "功能单位"), subject.rule.functional_unit],
            [Text("Period", "核算期"), subject.period_text],
            [Text("Declaration", "声明编号"), declaration.id if declaration else "–"],
            *self._days(),
            [Text("Reservations", "保留事项"), count if subject.was_examined else Text("not checked", "未检查")],
            [],
        ]
        for fact in facts:
            self.add("result", fact)
        first = self.add("result", [_STAGE, subject.rule.unit_text, Text("Share", "占比")], self.head) + 1
        total, lines, value = first + len(result.stages), _SHEETS["lines"](self.lang), result.value or 0
        for n, (stage, part) in enumerate(result.stages.items(), first):
            self.add(
                "result",
                [STAGES[stage], Formula(f"SUMIF('{lines}'!$A$2:$A${last},A{n},'{lines}'!$O$2:$O${last})", part)],
            )
            share = f"=IF($B${total}=0,0,B{n}/$B${total})"
            page.write_formula(
                n - 1,
                2,
                share,
                self.book.add_format({"num_format": '[<=-0.0005]-0.0%;[<0]"0.0%";0.0%'}),
                part / value if value else 0,
            )
        name = Text("Footprint, by these formulas", "按公式计算的碳足迹")
        self.add("result", [name, Formula(f"SUM(B{first}:B{total - 1})", value)], bold=True)
        self.book.define_name("Footprint", f"={self.at('result', 'B', total, value).text}")
        stated = Text("Declared value", "声明值") if declaration else Text("Value of the draft", "草稿值")
        self.add("result", [stated, declaration.value if declaration else value])
        yes, no = Text("yes", "是")(self.lang), Text("NO", "否")(self.lang)
        same = Formula(f'IF(ABS(B{total}-B{total + 1})<=0.000000001*ABS(B{total + 1}),"{yes}","{no}")', yes)
        self.add("result", [Text("They agree", "核对结果是否一致"), same], bold=True)
        self.add("result", [])
        for note in (
            Text("Blue figures are data. Black figures are formulas.", "蓝色数字为数据，黑色数字为公式。"),
            Text(
                "Each row of Lines is quantity × share × factor ÷ functional units, from the sheets after it.",
                "“明细”的每一行 = 用量 × 分配比例 × 因子 ÷ 功能单位数，所引数据见其后的工作表。",
            ),
            Text(
                "Its last columns say whether a quantity is booked, calculated or assumed, and name its part.",
                "其最后两列注明用量是记录值、计算值还是情景假设，以及所经的自制件。",
            ),
            Text(
                "Quantities are in base units, net of sub-meters, and renewable only as far as evidence backs them.",
                "用量以基本单位计，总表已扣除分表；可再生电力仅含有凭证支持的部分。",
            ),
            Text(
                "It holds recipes, suppliers and output. Treat it as confidential.",
                "本工作簿含配方、供应商和产量，请注意保密。",
            ),
        ):
            self.add("result", [note])
