"""Footprints and checklists as the commands print them."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from carbonline.models.footprint import Footprint
from carbonline.models.plant import Plant
from carbonline.models.rounding import display, percent
from carbonline.models.rules import Rule
from carbonline.models.rules.names import CRADLE_TO_GATE, STAGES
from carbonline.models.text import Text
from carbonline.service.commands._breakdown import print_items
from carbonline.service.console import FAILED, PASSED, print_indented, print_table, say, words

if TYPE_CHECKING:
    from carbonline.models.gates import Check
    from carbonline.models.gates.statements import Statement

NOTHING_DECLARED = Text(
    "Nothing is declared yet. Run `carbonline declare PRODUCT`.", "尚无声明。请运行 `carbonline declare 产品`。"
)
_MARKS = {
    "met": PASSED,
    "failed": FAILED,
    "reservation": Text("[note]", "[保留]"),
    "not_made": Text("[--]  ", "[未查]"),
    "unmet": Text("[no]  ", "[未达]"),
}
_SHARE = Text("Share", "占比")


def print_footprint(result: Footprint, rule: Rule, name: Text, plant: Plant) -> None:
    def row(label: object, value: float) -> Sequence[object]:
        return label, display(value), f"{value / result.value:z.1%}" if result.value else ""

    units = display(result.functional_units, grouped=True)
    say(f"{result.product} ({words(name)}), {rule.id}, {result.period}")
    if result.value is not None:
        say(Text(f"Output: {units} × {rule.functional_unit.en}\n", f"产量：{units} × {rule.functional_unit.zh}\n"))
        rows = []
        for stage, value in result.stages.items():
            rows.append(row(STAGES[stage], value))
            if stage == "raw_materials" and any(part for key, part in result.groups.items() if key != "other"):
                rows += [row(f"  {words(rule.groups[key])}", part) for key, part in result.groups.items()]
        rows.append(
            row(Text("Total", "合计") if result.complete else Text("Total so far", "已知部分合计"), result.value)
        )
        if rule.reports_gate:
            rows.append(row(f"  {words(CRADLE_TO_GATE)}", result.cradle_to_gate))
        print_table([Text("Stage", "阶段"), rule.unit_text, _SHARE], rows, numeric=(1, 2))
        say("")
        print_items(result, rule, plant)
        say("")
        print_indented(_figures(result, rule), "")
    for process, item, quantity, unit in result.unallocated:
        amount = f"{display(quantity)} {unit} {item}"
        say(Text(f"Unallocated, as {process} had no output: {amount}", f"{process} 没有产量，未分配：{amount}"))
    if result.gaps:
        say(Text("Incomplete:", "结果不完整："))
        print_indented((gap.reason for gap in result.gaps), "  ")


def _figures(result: Footprint, rule: Rule) -> Iterable[Text]:
    if result.dqr is not None:
        yield Text(
            f"Data quality (1 best, 5 worst): {display(result.dqr)}",
            f"数据质量（1 最好，5 最差）：{display(result.dqr)}",
        )
    primary, clean = percent(result.primary_share), percent(result.clean_share)
    yield Text(f"Primary data: {primary}", f"初级数据占比：{primary}")
    if result.calculated_share:
        calculated = percent(result.calculated_share)
        yield Text(f"From calculated quantities: {calculated}", f"基于计算用量的占比：{calculated}")
    yield Text(f"Clean power with evidence: {clean}", f"有凭证的清洁电力占比：{clean}")
    if result.coverage:
        meter = min(result.coverage, key=result.coverage.__getitem__)
        lowest = f"{percent(result.coverage[meter])} ({meter})"
        yield Text(f"Lowest meter coverage: {lowest}", f"最低计量覆盖率：{lowest}")
    if result.g_per_kwh is not None:
        each = f"{display(result.g_per_kwh)} gCO2e/kWh"
        stages = rule.boundary_of(result.stages)
        yield Text(f"Per kWh generated, {stages.en}: {each}", f"度电碳足迹（{stages.zh}）：{each}")
    yield from result.notes


def print_checks(checks: Iterable["Check"]) -> None:
    for check in checks:
        print_check(check, check.details)


def print_check(check: "Check", details: Iterable[Text], count: str = "") -> None:
    notes = ", ".join(filter(None, (check.clause, count)))
    state = f" · {words(check.verdict)}" if check.state in ("reservation", "not_made") else ""
    say(f"{words(_MARKS[check.state])} {words(check.title)}" + (f" ({notes})" if notes else "") + state)
    print_indented(details, " " * 7)


def print_statements(stated: Sequence["Statement"]) -> None:
    # Only here, as loading the gates would slow the start of `footprint`.
    from carbonline.models.gates.statements import HEADING

    if stated:
        say(HEADING)
        print_indented((one.text for one in stated), " " * 7)
