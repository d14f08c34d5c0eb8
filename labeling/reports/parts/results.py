"""The impact assessment and its result."""

from carbonline.labeling.reports import figures
from carbonline.labeling.reports.document import BLANK
from carbonline.labeling.reports.writer import NONE, RESULT, SHARE, STAGE, TOTAL, Cell, Writer, exact, padded, part
from carbonline.models.gases import gas_name, gwp_of
from carbonline.models.rounding import display
from carbonline.models.rules.names import STAGES
from carbonline.models.text import Text

_MAIN_GASES = ("CO2", "CH4", "N2O", "NF3", "SF6")


def conclusion(w: Writer) -> str:
    stages = [STAGES[stage] for stage in w.result.stages if stage != "utilities"]
    first, last = stages[0], stages[-1]
    name, unit = w.boundary, w.rule.functional_unit
    said = w.t(
        f"{w.product}, made by {w.producer}, has a carbon footprint of {w.value}, {name.en}. Functional unit:"
        f" {unit.en}.",
        f"{padded(w.producer).lstrip()}生产的{padded(w.product).rstrip()}（功能单位：{unit.zh}），"
        f"从{first.zh}阶段到{last.zh}阶段（{name.zh}）的生命周期碳足迹为 {w.value}。",
    )
    is_low = w.subject.low_carbon and w.subject.declaration and not w.subject.end
    low = Text("At issue it met the standard's low-carbon requirements.", "发布时，该产品符合标准的低碳评价要求。")
    return w.sentences([said, low if is_low else ""])


@part(public=True)
def impact(w: Writer) -> None:
    w.say(
        "The one impact category is climate change. Gases are weighted by their global warming potential (GWP) over"
        " 100 years, as the standards tabulate it from the IPCC's Sixth Assessment Report. A factor given in CO2e keeps"
        " the potentials of its own source.",
        "本次量化的影响类型为气候变化。"
        "各温室气体按 100 年全球变暖潜势（GWP）折算，取标准引自 IPCC 第六次评估报告的数值；"
        "以 CO2e 给出的因子沿用其来源所采用的 GWP。",
    )
    emitted = [line.priced_as for line in w.result.lines if line.flow == "emission" and not w.public]
    gases = {gas: gwp for gas in (*_MAIN_GASES, *emitted) if (gwp := gwp_of(gas, w.plant.gwp)) is not None}
    own = set(map(gas_name, w.plant.gwp))
    w.table(
        Text("Characterisation factors", "特征化因子"),
        [Text("Gas", "温室气体"), *gases],
        [["GWP", *(exact(gwp) + " *" * (gas in own) for gas, gwp in gases.items())]],
        numeric=range(1, len(gases) + 1),
    )
    if own & gases.keys():
        w.note("* Set by the producer.", "* 由生产者设定。")


@part(public=True)
def calculation(w: Writer) -> None:
    w.say(
        "Each stage is the sum of activity data × allocated share × emission factor, divided by the functional units of"
        " good output. The footprint is the sum of the stages:",
        "各阶段碳足迹 = Σ（活动数据 × 分配比例 × 排放因子）÷ 合格品的功能单位数。产品碳足迹为各阶段之和：",
    )
    terms = " + ".join(display(value) for value in w.stages.values()).replace("+ -", "− ")
    w.paragraph(f"CFP = {terms} = {w.value}")
    if "distribution" in w.result.stages and w.result.shipped_units:
        w.note(
            "Distribution is divided by what was shipped, so that a growing stock does not lower it.",
            "分销阶段按实际发货量折算至功能单位，以排除库存变动的影响。",
        )


@part(public=True)
def results(w: Writer) -> None:
    result = w.result
    said: list[Cell] = [conclusion(w)]
    if w.rule.specs:
        piece = display((result.value or 0) * w.subject.spec.units_per_piece(w.rule))
        said.append(
            Text(f"One piece, as rated, accounts for {piece} kgCO2e.", f"按额定参数折合每件产品 {piece} kgCO2e。")
        )
    if w.rule.reports_gate:
        gate = f"{display(result.cradle_to_gate)} {w.unit}"
        said.append(Text(f"From cradle to gate it is {gate}.", f"其中从摇篮到大门的部分为 {gate}。"))
    if result.g_per_kwh is not None and (generation := w.subject.spec.generation):
        grams, years = display(result.g_per_kwh), generation.years
        stages = w.listed(STAGES[stage] for stage in w.stages).lower()
        said.append(
            Text(
                f"Over {years} years of the generation that the producer assumes, that is {grams} gCO2e/kWh. This"
                f" figure covers the module alone, in these stages: {stages}.",
                f"按生产者假设的 {years} 年发电量计，度电碳足迹为 {grams} gCO2e/kWh。"
                f"该数值仅针对组件本身，涵盖{stages}阶段。",
            )
        )
    w.paragraph(*said)
    if not result.complete:
        head = Text("The result is incomplete, and too low.", "因数据不完整，量化结果偏低。")
        w.paragraph(head, *(gap.reason for gap in result.gaps if not w.public), alarm=True)
    _breakdown(
        w,
        STAGE,
        {STAGES[stage]: value for stage, value in w.stages.items()},
        Text("Emissions by life-cycle stage", "生命周期各阶段碳排放情况"),
    )
    if len(w.stages) < len(result.stages):
        w.note("Production includes utilities.", "生产制造阶段含辅助材料与能源。")
    bars = [(w.words(STAGES[s]), value, f"{display(value)}  ({w.share(value)})") for s, value in w.stages.items()]
    w.figure(
        Text("Distribution of emissions over the stages", "各生命周期阶段碳排放分布图"), *figures.bars(bars, w.unit)
    )


def _breakdown(w: Writer, kind: Text, values: dict[Text, float], caption: Text) -> None:
    rows = [(name, display(value), w.share(value)) for name, value in (*values.items(), (TOTAL, sum(values.values())))]
    w.table(caption, [kind, w.t(f"Carbon footprint, {w.unit}", f"碳足迹 {w.unit}"), SHARE], rows, [1, 2], [-1])


@part()
def groups(w: Writer) -> None:
    values = {w.rule.groups[key]: value for key, value in w.result.groups.items()}
    _breakdown(
        w,
        Text("Group", "材料类别"),
        values,
        Text("Raw materials by group, with their transport", "原材料获取阶段分类排放（含运输）"),
    )


@part(public=True)
def low_carbon(w: Writer) -> None:
    limit, subject, day = w.rule.low_carbon, w.subject, w.result.period.end
    if limit is None:
        return
    is_under = next(check.passed for check in subject.checks if check.code == "low_carbon_value")
    en, zh = ("is within", "不高于") if is_under else ("is above", "高于")
    most, clause = f"{display(limit.value)} {w.unit}", w.clause(limit.clause)
    value = Text(
        f"The result of {w.value} {en} the limit of {most} ({clause}).",
        f"本结果 {w.value} {zh}限值 {most}（{clause}）。",
    )
    if subject.reservations:
        verdict = Text(
            "The low-carbon verdict is not given to a result with reservations.",
            "本结果附有保留事项，不给予低碳评价结论。",
        )
    elif not subject.low_carbon:
        verdict = Text("The product does not meet the low-carbon requirements.", "该产品不符合低碳评价要求。")
    elif subject.declaration is None:
        verdict = Text(
            "If declared, it would meet the low-carbon requirements.", "如作出声明，该产品可符合低碳评价要求。"
        )
    elif subject.end:
        verdict = Text(
            "The low-carbon verdict ended with the declaration.", "声明已不再有效，低碳评价结论随之不再适用。"
        )
    else:
        verdict = Text(
            "With the attestations below, it meets the low-carbon requirements.",
            "结合下列证明，该产品符合低碳评价要求。",
        )
    w.paragraph(value if w.result.complete else "", verdict)
    rows: list[list[Cell]] = []
    for key, (clause, text) in w.rule.requirements.items():
        held = [p for p in w.plant.attestations.values() if p.requirement == key and p.holds(w.result.product, day)]
        state = Text("Attested", "已提供证明") if held else Text("Not attested", "缺少证明")
        proof = [] if w.public else [w.listed(p.reference for p in held) or BLANK]
        rows.append([clause, text, *proof, str(max((p.valid_until for p in held), default=NONE)), state])
    header: list[Cell] = [
        Text("Clause", "条款"),
        Text("Requirement", "要求"),
        *([] if w.public else [Text("Evidence", "证明材料")]),
    ]
    w.table(Text("Basic requirements", "基本要求"), [*header, Text("Valid until", "有效期至"), RESULT], rows)
    w.note(
        "The producer attests to these. They are not checked by calculation.",
        "上述证明材料由生产者提供，本报告未对其进行核验。",
    )
