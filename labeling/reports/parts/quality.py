"""Data quality."""

from math import fsum

from carbonline.labeling.reports.lines import factor_labels
from carbonline.labeling.reports.parts.inventory import DATA, factor_name
from carbonline.labeling.reports.writer import ITEM, NONE, SHARE, Cell, Writer, amount, part
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text

_KINDS = {
    "certificate": Text("Certificate", "绿色电力证书"),
    "contract": Text("Supply contract", "购电合同"),
    "on_site": Text("On-site generation", "现场发电"),
}


@part(public=True)
def quality(w: Writer) -> None:
    result, limit = w.result, w.rule.max_dqr
    w.say(
        "Each secondary factor is rated for time (TiR), technology (TeR) and geography (GeR), from 1 (best) to 5. Its"
        " DQR is their mean, and the overall DQR weights those by their contribution.",
        "对每个次级因子的时间代表性（TiR）、技术代表性（TeR）和地理代表性（GeR）按 1（最优）至 5 评分，"
        "三者的平均值为其 DQR；总体 DQR 按各因子的排放贡献加权得到。",
    )
    if result.dqr is not None:
        rating = f"{result.dqr:.2f}"
    elif any(factor.data == "secondary" for factor in result.factors.values()):
        rating = w.t("Not available: some secondary factors are not rated", "无法计算：部分次级因子未评分")
    else:
        rating = w.t("Does not apply: no secondary factor is used", "不适用：未使用次级因子")
    if limit:
        rating += w.t(
            f" (clause {limit.clause} is read as asking for {limit.value} or better, that is, lower)",
            f"（第 {limit.clause} 章的要求按“质量不劣于 {limit.value}”即数值不大于 {limit.value} 理解）",
        )
    rows: list[tuple[Cell, Cell]] = [
        (Text("Overall DQR", "总体 DQR"), rating),
        (
            Text("Primary factors and direct emissions", "初级因子与直接排放占比"),
            percent(round(result.primary_share, 3)),
        ),
        (
            Text("Completeness", "完整性"),
            Text("Every stage has data, and every item a factor.", "各生命周期阶段的活动数据和排放因子齐全。")
            if result.complete
            else Text("Data or factors are missing.", "活动数据或排放因子不齐全。"),
        ),
    ]
    if result.calculated_share:
        rows.insert(2, (Text("Calculated quantities", "计算值占比"), percent(round(result.calculated_share, 3))))
    if result.coverage:
        lowest = percent(int(1000 * min(result.coverage.values()) + 1e-6) / 1000)
        rows.append((Text("Lowest meter coverage", "计量覆盖率（最低）"), lowest))
    else:
        rows.append(
            (Text("Meter coverage", "计量覆盖率"), Text("Not checked: there is no meter", "未检查（未关联计量表）"))
        )
    if not w.public:
        rows.append((Text("Clean electricity", "清洁电力比例"), percent(round(result.clean_share, 3))))
    checked = Text(
        "See the checks and the uncertainty in the interpretation.", "见结果解释中的一致性检查和不确定性分析。"
    )
    w.fields([*rows, (Text("Consistency and accuracy", "一致性与准确性"), checked)])
    if not w.public:
        _ratings(w)
        _evidence(w)


def _ratings(w: Writer) -> None:
    rows: list[list[Cell]] = []
    for version, label in factor_labels(w.result).items():
        factor = w.result.factors[version]
        # Rows per gas share their lines, and the first stands for the set.
        lines = [line for line in w.result.lines if line.versions[:1] == (version,)]
        scores = [display(score) for score in (factor.tir, factor.ter, factor.ger)]
        rating = NONE if factor.dqr is None else f"{factor.dqr:.2f}"
        place = [str(factor.year or NONE), factor.region or NONE]
        share = w.share(fsum(line.value for line in lines)) if lines else NONE
        rows.append([label, factor_name(w, factor), DATA[factor.data], *place, *scores, rating, share])
    header: list[Cell] = [Text("No.", "编号"), ITEM, Text("Kind", "类型"), Text("Year", "年份"), Text("Region", "地域")]
    w.table(
        Text("Time, region and ratings of the factors", "各因子的时间、地域与质量评分"),
        [*header, "TiR", "TeR", "GeR", "DQR", SHARE],
        rows,
        numeric=range(5, 10),
    )


def _evidence(w: Writer) -> None:
    used, period = {line.item for line in w.result.lines}, w.result.period
    w.table(
        Text("Evidence for renewable electricity", "可再生电力凭证"),
        [ITEM, Text("Kind", "凭证类型"), Text("Reference", "凭证编号"), Text("Period", "期间"), "kWh"],
        (
            (
                w.item(item),
                _KINDS[evidence.kind],
                evidence.reference,
                str(evidence.period),
                amount(evidence.kwh) if evidence.kwh else Text("as metered", "按计量"),
            )
            for item, renewable in w.plant.renewables.items()
            for evidence in renewable.evidence
            if w.plant.own_name(item) in used
            and evidence.start <= period.end
            and evidence.end >= period.start
            and (evidence.processes or w.result.product in (evidence.products or (w.result.product,)))
        ),
        numeric=[4],
    )
