"""The limits of a result, and where it can be lowered."""

from collections.abc import Iterator
from math import fsum

from carbonline.labeling.reports.lines import grouped
from carbonline.labeling.reports.parts.inventory import unit_name
from carbonline.labeling.reports.writer import ITEM, STAGE, UNIT, Cell, Writer, amount, padded, part
from carbonline.models.footprint import Contribution
from carbonline.models.footprint.renewables import grids
from carbonline.models.ledger import TRANSPORT
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import STAGES
from carbonline.models.text import Text

_MOST_POINTS = 5
_WORTH_A_POINT = 0.01


@part(public=True)
def limits(w: Writer) -> None:
    w.points(_limits(w))
    if w.public:
        return
    w.table(
        Text("Scenarios", "情景假设"),
        [STAGE, ITEM, w.per_piece, UNIT, w.unit],
        (
            (
                STAGES[g.first.stage],
                w.item(g.first.item),
                amount(g.quantity / w.result.pieces),
                unit_name(w, g.unit),
                display(g.value),
            )
            for g in grouped(w.result, lambda _: "", (line for line in w.result.lines if line.flow == "scenario"))
        ),
        numeric=[2, 4],
    )


def _limits(w: Writer) -> Iterator[Cell]:
    result = w.result
    yield Text(
        "Only climate change is assessed. The result says nothing of other effects on the environment, and compares"
        " only with results under the same standard, boundary and functional unit.",
        "本报告仅评价气候变化，不反映其他环境影响；量化结果仅在依据标准、系统边界和功能单位均相同时具有可比性。",
    )
    yield Text(
        "The result is the period's average. A single batch may differ.",
        "量化结果为核算期内的平均水平，不代表单个批次。",
    )
    secondary = fsum(
        line.value for line in result.lines if any(result.factors[n].data == "secondary" for n in line.versions)
    )
    if secondary:
        yield Text(
            f"{w.share(secondary)} of the result is priced with secondary factors. Actual suppliers may differ.",
            f"产品碳足迹的 {w.share(secondary)} 采用次级数据计算，与供应商的实际排放水平可能存在差异。",
        )
    if assumed := [line for line in result.lines if line.flow == "scenario"]:
        stages = w.listed(name for stage, name in STAGES.items() if any(line.stage == stage for line in assumed))
        share = w.share(fsum(line.value for line in assumed))
        yield Text(
            f"{share} of the result rests on scenarios ({stages.lower()}). They are priced with the factors of"
            f" {result.period.end}, although the activity lies in the future.",
            f"结果的 {share} 基于情景假设（{stages}）。相关活动尚未发生，按 {result.period.end} 适用的排放因子计算。",
        )
    if w.subject.excluded:
        yield Text(
            "Some flows are left out or replaced, as the cut-off section says.", "部分项目已舍弃或替代，见取舍说明。"
        )
    if w.public:
        if w.subject.warnings:
            yield Text(
                "A supplier's result that this one rests on has since ended.",
                "本结果所依据的某项供应商碳足迹结果已不再有效。",
            )
        return
    if any(line.item in grids(w.plant) for line in result.lines):
        yield Text(
            "Renewable electricity has its own factor only for the kWh that evidence backs. The rest is grid power.",
            "可再生电力仅对有凭证支持的电量采用专用因子，其余按电网电力计算。",
        )
    yield from (*result.notes, *w.subject.warnings, *(said.text for said in w.details.assumptions))


@part(public=True)
def improvements(w: Writer) -> None:
    result, total = w.result, abs(w.result.value or 0)
    points: list[Cell] = []
    if w.rule.low_carbon and (over := (result.value or 0) - w.rule.low_carbon.value) > 0:
        gap = f"{display(over)} {w.unit}"
        points.append(
            Text(
                f"The low-carbon limit needs {gap} less ({w.share(over)}).",
                f"达到低碳限值尚需降低 {gap}（{w.share(over)}）。",
            )
        )
    if w.public:
        for stage, value in sorted(w.stages.items(), key=lambda pair: -pair[1])[:2]:
            points.append(w.sentences(_saving(w, STAGES[stage], value)))
    else:
        for (stage, item), value in list(result.by(lambda line: (line.stage, line.item)).items())[:_MOST_POINTS]:
            if value >= _WORTH_A_POINT * total:
                lines = [line for line in result.lines if (line.stage, line.item) == (stage, item)]
                name = Text(
                    f"{w.item(item)} in {STAGES[stage].en.lower()}", f"{STAGES[stage].zh}阶段的{padded(w.item(item))}"
                )
                points.append(w.sentences([*_saving(w, name, value), *_levers(w, lines)]))
        points += [said.text for said in w.details.improvements]
    w.points(points)


def _saving(w: Writer, name: Text, value: float) -> list[Text]:
    saved = f"{display(value / 10)} {w.unit}"
    return [
        Text(
            f"{name.en}: {w.share(value)} of the footprint. A tenth less would save {saved}.",
            f"{name.zh}对产品碳足迹的贡献为 {w.share(value)}，其排放量每降低 10%，产品碳足迹可降低 {saved}。",
        )
    ]


def _levers(w: Writer, lines: list[Contribution]) -> Iterator[Text]:
    line = max(lines, key=lambda one: one.value)
    rows = [w.result.factors[version] for version in line.versions]
    if line.flow == "scenario":
        if line.stage == "use" and w.rule.powered_use:
            yield Text(
                "The lever is efficacy: more light for each watt.", "建议提高灯具光效，在光通量不变的前提下降低功率。"
            )
        else:
            yield Text(
                "This is an assumption. Replace it with records first.", "该项基于情景假设，建议优先收集实际数据。"
            )
    elif line.flow in TRANSPORT:
        yield Text(
            "Look at nearer partners, fuller loads, and rail or water.",
            "建议缩短运输距离、提高装载率，或采用铁路、水路运输。",
        )
    elif line.flow == "emission":
        yield Text(
            "Look at leaks, abatement and the inputs that release it.",
            "建议开展泄漏排查、增设减排设施，或替代产生该气体的原料。",
        )
    elif line.flow == "waste":
        yield Text(
            "Look at yield, and at recovery in place of disposal.", "建议提高产品合格率，并优先对废弃物进行回收利用。"
        )
    elif line.flow == "energy":
        if line.item in grids(w.plant).values() or any("Wh" in factor.unit for factor in rows):
            clean = percent(round(w.result.clean_share, 3))
            yield Text(
                f"Evidence backs {clean} of electricity as renewable. Raise that, and the largest users' efficiency.",
                f"有凭证支持的可再生电力占比为 {clean}，建议提高该比例，并提升主要用电环节的能效。",
            )
        else:
            yield Text(
                "Look at efficiency, and at a supply with a lower factor.", "建议提升能效，或采用排放因子更低的能源。"
            )
    else:
        price = w.subject.prices.at(line.need, w.result.period.end)
        new = fsum(one.quantity / one.divisor for one in lines if one.flow == "material")
        if price and price.recycled is not None and price.recycled < price.value and new:
            saved = f"{display((price.value - price.recycled) * new / 10)} {w.unit}"
            yield Text(
                f"Recycled material for a tenth of what is new would save {saved}.",
                f"若以再生料替代 10% 的原生料，产品碳足迹可降低 {saved}。",
            )
        if any(factor.data == "secondary" for factor in rows):
            yield Text(
                "Its factor is secondary: ask the supplier for its own result.",
                "该项排放因子为次级数据，建议向供应商收集基于初级数据的产品碳足迹。",
            )
        else:
            yield Text(
                "Its factor is primary: agree on a reduction with the supplier.",
                "该项排放因子为初级数据，建议与供应商共同制定减排目标。",
            )
