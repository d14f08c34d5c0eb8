"""Hot spots, checks, sensitivity and uncertainty."""

from carbonline.labeling.reports.findings import findings
from carbonline.labeling.reports.parts.inventory import unit_name
from carbonline.labeling.reports.writer import ITEM, NONE, RESULT, SHARE, Writer, amount, padded, part
from carbonline.models.analysis import checks as examining
from carbonline.models.analysis import hotspots
from carbonline.models.analysis import sensitivity as varying
from carbonline.models.analysis import uncertainty as drawing
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import STAGES
from carbonline.models.text import Text

_MOST_ROWS = 8


def _signed(share: float | None) -> str:
    return NONE if share is None else f"{round(100 * share, 2) + 0.0:+.2f}%".replace("+0.00", "0.00")


@part(public=True)
def hot_spots(w: Writer) -> None:
    result = w.result
    stage, value = max(w.stages.items(), key=lambda pair: pair[1])
    name, share = STAGES[stage], w.share(value)
    largest = Text(
        f"The largest stage is {name.en.lower()}, with {share}.", f"{name.zh}阶段对产品碳足迹的贡献最大，占 {share}。"
    )
    spots = hotspots.hot_spots(w.plant, result, "item")[:_MOST_ROWS]
    if w.public or not spots:
        w.paragraph(largest)
        return
    top = spots[0]
    lines = [line for line in result.lines if line.item == top.key]
    cause = Text.same("")
    if len({line.unit for line in lines}) == 1 and (quantity := sum(line.quantity / line.divisor for line in lines)):
        unit = unit_name(w, lines[0].unit)
        used, factor = (
            f"{amount(quantity)} {unit}{'s' * (unit == 'piece')}",
            f"{display(top.value / quantity)} kgCO2e/{unit}",
        )
        cause = Text(
            f"A functional unit takes {used} of it, at a mean factor of {factor}.",
            f"其每功能单位消耗量为 {used}，加权平均排放因子为 {factor}。",
        )
    item = Text(
        f"The largest item is {top.name.en}, with {w.share(top.value)}.",
        f"贡献最大的排放源为{padded(top.name.zh).rstrip()}，占 {w.share(top.value)}。",
    )
    w.paragraph(largest, item, cause)
    rows = []
    for index, spot in enumerate(spots):
        stages = w.listed(STAGES[line.stage] for line in result.lines if line.item == spot.key)
        together = w.share(sum(one.value for one in spots[: index + 1]))
        rows.append((spot.name, stages, display(spot.value), w.share(spot.value), together))
    header = [ITEM, Text("Stage", "阶段"), Text.same(w.unit), SHARE, Text("Cumulative", "累计占比")]
    w.table(Text("Hot spots", "主要排放源"), header, rows, numeric=[2, 3, 4])


@part(public=True)
def checks(w: Writer) -> None:
    examined = examining.examine(w.subject.books, w.subject.prices, w.result, w.rule)
    w.table(
        Text("Completeness and consistency checks", "完整性与一致性检查"),
        [Text("Aspect", "方面"), Text("Check", "检查内容"), RESULT],
        (
            (
                examining.ASPECTS[one.aspect],
                one.title,
                Text.join([one.verdict, Text.join(() if w.public else findings(one.remarks))], ": ", "："),
            )
            for one in examined
        ),
    )


@part()
def sensitivity(w: Writer) -> None:
    step = percent(varying.STEP)
    w.table(
        Text(f"Sensitivity to one input at a time, ±{step}", f"敏感性分析（单项输入 ±{step}）"),
        [
            Text("Input", "输入参数"),
            Text(f"Result at −{step}", f"−{step} 时的结果"),
            Text("Change", "变化率"),
            Text(f"Result at +{step}", f"+{step} 时的结果"),
            Text("Change", "变化率"),
        ],
        (
            (s.name, display(s.lowered), _signed(s.lowered_change), display(s.raised), _signed(s.raised_change))
            for s in varying.sensitivity(w.plant, w.result)[:_MOST_ROWS]
        ),
        numeric=[1, 2, 3, 4],
    )
    w.table(
        Text("Sensitivity to the basis of allocation", "分配依据的敏感性分析"),
        [Text("All shared processes split by", "共用工序统一采用的分配依据"), w.unit, Text("Change", "变化率")],
        (
            (other.name, display(other.value), _signed(other.change))
            for other in varying.other_bases(w.subject.books, w.subject.prices, w.result, w.rule)
        ),
        numeric=[1, 2],
    )


@part(public=True)
def uncertainty(w: Writer) -> None:
    found = drawing.uncertainty(w.plant.model_copy(update={"report": w.subject.said}), w.result)
    spread = NONE if found.plus_minus is None else f"±{100 * found.plus_minus:.1f}%"
    low, high = display(found.low), f"{display(found.high)} {w.unit}"
    w.say(
        f"The uncertainty is {spread}: of {found.draws:,} Monte Carlo draws (seed {found.seed}), 95% lie between {low}"
        f" and {high}. Each factor is drawn once wherever it is used, from a lognormal distribution whose spread is"
        " stated or follows from its ratings. Quantities vary only where the producer states a spread. The choice of"
        " boundary, scenarios and warming potentials is not covered.",
        f"结果的不确定性为 {spread}：蒙特卡洛模拟 {found.draws:,} 次（随机种子 {found.seed}），"
        f"95% 包含区间为 {low} 至 {high}。"
        "各排放因子按对数正态分布抽样，同一因子在单次模拟中取值相同，其离散程度采用给定值或根据数据质量评分推算；"
        "活动数据仅在生产者提供不确定度时参与抽样。本分析未涵盖系统边界、情景假设和 GWP 选择引起的不确定性。",
    )
    if not w.public:
        w.table(
            Text("Largest sources of uncertainty", "不确定性的主要来源"),
            [
                Text("Input", "输入参数"),
                Text("Its spread, 95%", "离散程度（95%）"),
                Text("Basis", "依据"),
                Text("Share of variance", "方差贡献"),
            ],
            (
                (one.name, f"±{100 * one.spread:.1f}%", drawing.ORIGINS[one.origin], f"{100 * one.variance_share:.1f}%")
                for one in found.inputs[:5]
            ),
            numeric=[1, 3],
        )
