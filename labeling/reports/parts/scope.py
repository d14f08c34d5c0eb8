"""The functional unit, the boundary, the period and the cut-off."""

from math import fsum

from carbonline.labeling.reports import figures
from carbonline.labeling.reports.document import BLANK
from carbonline.labeling.reports.writer import ITEM, NONE, SHARE, STAGE, Cell, Writer, amount, exact, part
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.periods import window
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import FLOWS, GATE_STAGES, STAGES, TREATMENTS
from carbonline.models.rules.rule import FIVE_STAGES
from carbonline.models.text import Text

_MOST_DRAWN = 6
_OUTSIDE = Text("Not counted", "不计入")


def _life_cycle(w: Writer) -> list[str]:
    return [stage for stage in STAGES if stage in FIVE_STAGES or stage in w.result.stages]


@part(public=True)
def functional_unit(w: Writer) -> None:
    unit, clause, result = w.rule.functional_unit, w.clause(w.rule.clauses["functional_unit"]), w.result
    said: list[Cell] = [
        Text(
            f"Functional unit: {unit.en} ({clause}). Results are in {w.unit}.",
            f"以“{unit.zh}”为功能单位（{clause}），量化结果以 {w.unit} 表示。",
        )
    ]
    if w.rule.specs:
        each = exact(w.subject.spec.units_per_piece(w.rule))
        said.append(
            Text(f"One piece, as rated, is {each} functional units.", f"按额定参数计，每件产品折合 {each} 个功能单位。")
        )
        if abs(result.functional_units / result.pieces / w.subject.spec.units_per_piece(w.rule) - 1) > 1e-9:
            said.append(Text("Output counts at its flash-tested power.", "产量按实测功率折算。"))
    w.paragraph(*said)


@part(public=True)
def boundary(w: Writer) -> None:
    counted, name, clause = w.result.stages, w.boundary, w.clause(w.rule.clauses["boundary"])
    w.say(
        f"The system boundary is {name.en} ({clause}). Filled squares mark its stages.",
        f"系统边界为“{name.zh}”（{clause}），下图中实心方框为纳入系统边界的阶段。",
    )
    w.paragraph("　".join(f"{'■' if stage in counted else '□'} {w.words(STAGES[stage])}" for stage in _life_cycle(w)))
    columns = [
        figures.Column(
            w.words(STAGES[stage]), _drawn_in(w, stage) if stage in counted else [w.words(_OUTSIDE)], stage in counted
        )
        for stage in _life_cycle(w)
    ]
    drawn = figures.boundary(
        columns,
        w.t("Inputs: materials, energy, water, transport", "输入：物料、能源、水、运输"),
        w.t("Outputs: greenhouse gases, waste", "输出：温室气体、废弃物"),
        w.t("System boundary", "系统边界"),
    )
    w.figure(Text("System boundary", "系统边界图"), *drawn)
    if left := [STAGES[stage] for stage in w.rule.optional_stages if stage not in counted]:
        label = Text(f"Why these are not counted: {w.listed(left).lower()}", f"不计入{w.listed(left)}的理由")
        w.fields([(label, w.told_of_product("boundary_reason"))])


def _drawn_in(w: Writer, stage: str) -> list[str]:
    """The largest items. The public edition names only kinds of flow, in a fixed order."""
    if w.public:
        kinds = {"material" if line.flow == "recycled" else line.flow for line in w.result.lines if line.stage == stage}
        return [w.words(name) for flow, name in FLOWS.items() if flow in kinds and flow != "byproduct"] or [NONE]
    items = [w.item(item) for where, item in w.result.by(lambda line: (line.stage, line.item)) if where == stage]
    if len(items) > _MOST_DRAWN:
        more = len(items) - _MOST_DRAWN + 1
        return [*items[: _MOST_DRAWN - 1], w.t(f"and {more} more", f"另有 {more} 项")]
    return items or [NONE]


@part(public=True)
def stages(w: Writer) -> None:
    def basis(stage: str) -> str:
        kinds = {
            2 if line.flow == "scenario" else int(line.calculated) for line in w.result.lines if line.stage == stage
        }
        names = Text("Plant records", "生产台账"), Text("Calculated", "计算值"), Text("Scenario", "情景假设")
        return w.listed(names[kind] for kind in sorted(kinds)) or w.t("No separate data", "无单列数据")

    w.table(
        Text("Life-cycle stages", "生命周期各阶段说明"),
        [STAGE, Text("What the standard counts in it", "标准规定的内容"), Text("Data", "数据基础")],
        ((STAGES[stage], w.outline.stages.get(stage, NONE), basis(stage)) for stage in w.result.stages),
    )


@part()
def steps(w: Writer) -> None:
    name = Text("Production steps", "生产工艺流程")
    if w.details.steps:
        w.figure(name, *figures.flow([" ".join(step.text(w.lang).split()) for step in w.details.steps]))
    else:
        w.blanks.append(f"report.products.{w.result.product}.steps")
        w.fields([(name, BLANK)])


@part(public=True)
def period(w: Writer) -> None:
    result, real = w.result, w.subject.spec.period_in(w.result.period)
    first, last = real.start, real.end
    if first > window(last).start:
        said = [
            Text(
                f"Production began on {first}, so the period is the {real.length} days from then to {last}, and not a"
                " whole year.",
                f"产品于 {first} 投产，核算期为投产之日至 {last}，共 {real.length} 天，不足一年。",
            )
        ]
    else:
        said = [
            Text(f"The period is the year from {first} to {last}.", f"核算期为 {first} 至 {last}，共一个完整年度。")
        ]
    months = list(real.months())
    units = Inventory(w.subject.books, result.product, w.rule).units
    made = sum(units[w.subject.books.cut(month)].sum() > 0 for month in months)
    if any(check.code == "period" and not check.passed for check in w.subject.checks):
        said.append(Text("But the plant's data do not span it.", "生产者提供的数据未完整覆盖该期间。"))
    elif made < len(months) - 1:
        said.append(
            Text(
                f"The product was made in {made} of the {len(months)} calendar months that it touches.",
                f"期间涉及 {len(months)} 个自然月，其中 {made} 个月生产了本产品。",
            )
        )
    elif first == window(last).start:
        said.append(Text("A whole year takes in the swings between seasons.", "全年数据可反映季节性波动。"))
    if not w.public:
        pieces, total = amount(result.pieces), amount(result.functional_units)
        said.append(
            Text(
                f"Good output was {pieces} pieces, or {total} functional units.",
                f"期间合格品产量为 {pieces} 件，折合 {total} 个功能单位。",
            )
            if w.rule.specs
            else Text(f"Good output was {pieces} kg.", f"期间合格品产量为 {pieces} kg。")
        )
    w.paragraph(*said)


@part(public=True)
def cut_off(w: Writer) -> None:
    rule = w.rule.cut_off
    passed = next(check.passed for check in w.subject.checks if check.code == "cut_off")
    w.paragraph(
        Text(
            f"The cut-off follows {w.clause(rule.clause)}.",
            f"采用的取舍准则以标准{w.clause(rule.clause)}为依据，具体规则如下：",
        ),
        rule.text,
        Text("This result meets it.", "本次量化符合上述准则。")
        if passed
        else Text("This result breaks it.", "本次量化不符合上述准则。"),
    )


@part(public=True)
def exclusions(w: Writer) -> None:
    excluded = w.subject.excluded
    if outside := [
        STAGES[stage] for stage in _life_cycle(w) if stage not in w.result.stages and stage not in GATE_STAGES
    ]:
        w.say(
            f"These stages lie outside the boundary: {w.listed(outside).lower()}.",
            f"{w.listed(outside)}阶段不在系统边界内。",
        )
    if not excluded:
        w.say(
            "Within the boundary, the producer lists no flow as left out or replaced.",
            "在系统边界内，生产者未列出任何舍弃或替代项。",
        )
        return
    dropped = fsum(one.exclusion.estimate_kgco2e or 0 for one in excluded if one.exclusion.treatment == "dropped")
    w.paragraph(
        Text(f"Flows left out or priced with a stand-in: {len(excluded)}.", f"舍弃或替代的项目共 {len(excluded)} 项。"),
        Text(
            f"By the producer's estimate, those left out would add {display(dropped)} {w.unit}, or {w.share(dropped)}.",
            f"据生产者估算，若计入舍弃项，结果将增加 {display(dropped)} {w.unit}（{w.share(dropped)}）。",
        )
        if dropped
        else "",
    )
    if w.public:
        return
    w.table(
        Text("Exclusions and stand-ins", "舍弃与替代项"),
        [
            ITEM,
            STAGE,
            Text("Treatment", "处理方式"),
            SHARE,
            Text("Measured against", "占比基准"),
            Text("Reason", "理由"),
        ],
        (
            (
                one.exclusion.name,
                STAGES[one.stage],
                w.words(TREATMENTS[one.exclusion.treatment])
                + (f" ({w.item(like)})" if (like := one.exclusion.like) else ""),
                percent(one.share if one.share is None else round(one.share, 5)),
                w.words(one.whole).replace(one.stage, STAGES[one.stage].en.lower()),
                one.exclusion.reason,
            )
            for one in excluded
        ),
        numeric=[3],
    )
