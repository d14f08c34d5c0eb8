"""Findings that no limit on drift is behind: the calendar, the low-carbon mark, and patterns in the events."""

from collections.abc import Iterator, Sequence

from carbonline.models.alerts import Finding
from carbonline.models.footprint import Footprint
from carbonline.models.gates import unattested
from carbonline.models.rounding import comparable, display
from carbonline.models.text import Text
from carbonline.models.validity import patterns, triggers
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.look import Look
from carbonline.models.validity.situation import Situation

EXPIRY_NOTICE_DAYS = (30, 90)
_RECENT_MONTHS = 3


def other_findings(
    look: Look, effects: Effects, situation: Situation, at_issue: Footprint, months: Sequence[triggers.Month]
) -> Iterator[Finding]:
    yield from _expiry(look)
    yield from _low_carbon(look, effects)
    yield from _shifts(look, situation, at_issue, months)
    yield from _unallocated(look)


def _expiry(look: Look) -> Iterator[Finding]:
    product, last = look.declaration.product, look.declaration.valid_until
    days_to_expiry = (last - look.day).days + 1
    if notice := next((days for days in EXPIRY_NOTICE_DAYS if days_to_expiry <= days), None):
        yield Finding(
            "expiring",
            str(notice),
            Text(f"{product}: the declaration expires within {notice} days", f"{product}：声明将在 {notice} 天内到期"),
            Text(
                f"Its last valid day is {last}. After that no label is issued.", f"有效期至 {last}，此后不再签发标签。"
            ),
            Text("Arrange any verification, and declare again.", "请安排核证并重新声明。"),
            look.declaration.rule.cite(look.triggers["expiry"].clause),
            clears=False,
        )


def _low_carbon(look: Look, effects: Effects) -> Iterator[Finding]:
    declaration, limit = look.declaration, look.declaration.rule.low_carbon
    if not declaration.low_carbon or limit is None:
        return
    product, rule = declaration.product, declaration.rule
    title = Text(f"{product}: new labels lose the low-carbon mark", f"{product}：新标签不再带低碳标志")
    if not look.rolling.complete:
        yield Finding(
            "low_carbon_lost",
            "incomplete",
            title,
            Text("The rolling footprint is incomplete.", "滚动碳足迹不完整。"),
            Text("Supply what is listed below.", "请补充下列内容。"),
            rule.cite(limit.clause),
            tuple(gap.reason for gap in look.rolling.gaps),
        )
    elif comparable(highest := effects.highest_rolling_value(look.rolling)) > limit.value:
        value, most = f"{display(highest, limit=limit.value)} {rule.unit}", display(limit.value)
        yield Finding(
            "low_carbon_lost",
            "value",
            title,
            Text(f"The rolling value is {value}, above {most}.", f"滚动值为 {value}，高于 {most}。"),
            Text(
                "The mark returns when the value does. Check the items below.",
                "数值回落后标志自动恢复。请核查下列项目。",
            ),
            rule.cite(limit.clause),
            effects.activity_causes(look.rolling),
        )
    if lapsed := unattested(effects.books.plant, rule, product, look.day):
        yield Finding(
            "low_carbon_lost",
            "attestations",
            title,
            Text("A basic requirement is no longer attested.", "部分基本要求的证明已失效。"),
            Text("Renew it in the plant file.", "请在工厂设置中更新证明。"),
            rule.cite(rule.clauses["requirements"]),
            tuple(lapsed),
        )


def _shifts(
    look: Look, situation: Situation, at_issue: Footprint, months: Sequence[triggers.Month]
) -> Iterator[Finding]:
    declaration, product = look.declaration, look.declaration.product
    recent = sorted(month.period.start for month in months[-_RECENT_MONTHS:])
    lines = [line for line in at_issue.lines if line.month in recent]
    change = look.triggers.get("change")
    clause = declaration.rule.cite(change.clause) if change else None
    action = Text(
        "If the change is substantial, report it with a `change` event.", "若属实质变化，请发送 `change` 事件报告。"
    )
    since = f"{recent[0]:%Y-%m}" if recent else ""
    detail = Text(f"The months from {since} differ from those declared.", f"{since} 以来与声明时不同。")
    if shifts := patterns.mix_shifts(declaration.result.lines, lines):
        title = Text(f"{product}: the energy mix has shifted", f"{product}：能源结构发生变化")
        yield Finding("energy_mix_shift", "", title, detail, action, clause, tuple(shifts))
    for item, shift in patterns.supplier_shifts(declaration.result, lines):
        title = Text(f"{product}: {item} has a new main supplier", f"{product}：{item} 的主要供应商发生变化")
        yield Finding("supplier_shift", item, title, detail, action, clause, (shift,))
    for reported in triggers.substantial(declaration, situation.changes, look.day):
        yield Finding(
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


def _unallocated(look: Look) -> Iterator[Finding]:
    for process in dict.fromkeys(line.process for line in look.rolling.unallocated):
        lines = [line for line in look.rolling.unallocated if line.process == process]
        yield Finding(
            "unallocated",
            process,
            Text(f"{process}: burdens reach no product", f"{process}：消耗未分配到任何产品"),
            Text(
                f"{process} has no output in {look.rolling.period}.",
                f"{process} 在 {look.rolling.period} 期间没有产量。",
            ),
            Text(
                "Name the process in production events, or list its products in the plant file.",
                "请在产量事件中注明该工序，或在工厂设置中列出其产品。",
            ),
            causes=tuple(Text.same(f"{line.item}: {display(line.quantity)} {line.unit}") for line in lines),
        )
