"""The warnings about the calendar, the low-carbon mark, and patterns in the events."""

from collections.abc import Sequence
from datetime import date

from carbonline.models.alerts import Finding
from carbonline.models.declaration import Declaration
from carbonline.models.footprint.result import Gap, Unallocated
from carbonline.models.periods import Period
from carbonline.models.rounding import display
from carbonline.models.rules.rule import Limit
from carbonline.models.text import Text
from carbonline.models.validity import triggers
from carbonline.models.validity.assessment import ValidityAssessment
from carbonline.models.validity.inputs import ReportedChange


def expiring(assessment: ValidityAssessment, notice: int) -> Finding:
    product, last = assessment.declaration.product, assessment.declaration.valid_until
    return Finding(
        "expiring",
        str(notice),
        Text(f"{product}: the declaration expires within {notice} days", f"{product}：声明将在 {notice} 天内到期"),
        Text(f"Its last valid day is {last}. After that no label is issued.", f"有效期至 {last}，此后不再签发标签。"),
        Text("Arrange any verification, and declare again.", "请安排核证并重新声明。"),
        assessment.declaration.rule.cite(assessment.triggers["expiry"].clause),
        clears=False,
    )


def _mark_lost(product: str) -> Text:
    return Text(f"{product}: new labels lose the low-carbon mark", f"{product}：新标签不再带低碳标志")


def mark_lost_to_gaps(product: str, clause: str | None, gaps: Sequence[Gap]) -> Finding:
    return Finding(
        "low_carbon_lost",
        "incomplete",
        _mark_lost(product),
        Text("The rolling footprint is incomplete.", "滚动碳足迹不完整。"),
        Text("Supply what is listed below.", "请补充下列内容。"),
        clause,
        tuple(gap.reason for gap in gaps),
    )


def mark_lost_to_value(declaration: Declaration, limit: Limit, highest: float, causes: tuple[Text, ...]) -> Finding:
    product, rule = declaration.product, declaration.rule
    value, most = f"{display(highest, limit=limit.value)} {rule.unit}", display(limit.value)
    return Finding(
        "low_carbon_lost",
        "value",
        _mark_lost(product),
        Text(f"The rolling value is {value}, above {most}.", f"滚动值为 {value}，高于 {most}。"),
        Text(
            "The mark returns when the value does. Check the items below.",
            "数值回落后标志自动恢复。请核查下列项目。",
        ),
        rule.cite(limit.clause),
        causes,
    )


def mark_lost_to_attestations(declaration: Declaration, lapsed: Sequence[Text]) -> Finding:
    product, rule = declaration.product, declaration.rule
    return Finding(
        "low_carbon_lost",
        "attestations",
        _mark_lost(product),
        Text("A basic requirement is no longer attested.", "部分基本要求的证明已失效。"),
        Text("Renew it in the plant file.", "请在工厂设置中更新证明。"),
        rule.cite(rule.clauses["requirements"]),
        tuple(lapsed),
    )


def energy_mix_shift(assessment: ValidityAssessment, first_month: date, shifts: Sequence[Text]) -> Finding:
    product = assessment.declaration.product
    title = Text(f"{product}: the energy mix has shifted", f"{product}：能源结构发生变化")
    return Finding("energy_mix_shift", "", title, *_about_a_shift(assessment, first_month), tuple(shifts))


def supplier_shift(assessment: ValidityAssessment, first_month: date, item: str, shift: Text) -> Finding:
    product = assessment.declaration.product
    title = Text(f"{product}: {item} has a new main supplier", f"{product}：{item} 的主要供应商发生变化")
    return Finding("supplier_shift", item, title, *_about_a_shift(assessment, first_month), (shift,))


def _about_a_shift(assessment: ValidityAssessment, first_month: date) -> tuple[Text, Text, str | None]:
    """The detail, the action and the clause."""
    change = assessment.triggers.get("change")
    clause = assessment.declaration.rule.cite(change.clause) if change else None
    action = Text(
        "If the change is substantial, report it with a `change` event.", "若属实质变化，请发送 `change` 事件报告。"
    )
    since = f"{first_month:%Y-%m}"
    detail = Text(f"The months from {since} differ from those declared.", f"{since} 以来与声明时不同。")
    return detail, action, clause


def change_reported(product: str, reported: ReportedChange) -> Finding:
    return Finding(
        "change_reported",
        reported.key,
        Text(f"{product}: a substantial change was reported", f"{product}：收到实质变化报告"),
        triggers.reported_text(reported),
        Text(
            "By itself it ends nothing under this rule. Estimate its effect, and declare again if needed.",
            "按本规则，声明不因该报告而失效。请评估其影响，若超出限值请重新声明。",
        ),
        causes=(Text.same(reported.note),) if reported.note else (),
    )


def unallocated(process: str, period: Period, lines: Sequence[Unallocated]) -> Finding:
    return Finding(
        "unallocated",
        process,
        Text(f"{process}: burdens reach no product", f"{process}：消耗未分配到任何产品"),
        Text(
            f"{process} has no output in {period}.",
            f"{process} 在 {period} 期间没有产量。",
        ),
        Text(
            "Name the process in production events, or list its products in the plant file.",
            "请在产量事件中注明该工序，或在工厂设置中列出其产品。",
        ),
        causes=tuple(Text.same(f"{line.item}: {display(line.quantity)} {line.unit}") for line in lines),
    )
