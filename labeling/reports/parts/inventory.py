"""The activity data and their factors."""

from collections import defaultdict
from math import fsum

from carbonline.labeling.reports.lines import Group, factor_labels, grouped
from carbonline.labeling.reports.recipes import CALCULATED, origin, path_text
from carbonline.labeling.reports.writer import ITEM, NONE, SHARE, STAGE, TOTAL, UNIT, Cell, Writer, amount, exact, part
from carbonline.models.analysis.hotspots import process_name
from carbonline.models.factors import Factor
from carbonline.models.gases import gwp_of
from carbonline.models.ledger import TRANSPORT
from carbonline.models.naming import unit_text
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import FACTOR_BOUNDARIES, FLOWS, STAGES
from carbonline.models.text import Text

SOURCE = Text("Source", "数据来源")
PROCESS = Text("Process", "工序")
DATA = {"primary": Text("Primary", "初级"), "secondary": Text("Secondary", "次级")}


def unit_name(w: Writer, unit: str) -> str:
    return w.words(unit_text(unit))


def activity_name(w: Writer, group: Group) -> str:
    """The item, with what tells it from the same item elsewhere in the stage."""
    line = group.first
    notes = [FLOWS[line.flow]] if line.flow in (*TRANSPORT, "recycled", "byproduct", "emission", "scenario") else []
    notes += [CALCULATED] if line.calculated else []
    suppliers = {one.supplier for one in group.lines}
    told = w.listed([*notes, *(suppliers if len(suppliers) == 1 and line.supplier else [])])
    return w.item(line.item) + (w.t(f" ({told})", f"（{told}）") if told else "")


def records(w: Writer, group: Group) -> str:
    """What the plant says of its records, and what the ledger knows: a meter, or booked events."""
    details = w.subject.said.items.get(group.first.item)
    meters = sorted({line.via for line in group.lines if line.via and line.flow not in TRANSPORT})
    known: list[Cell] = [Text(f"meter {meter}", f"计量表 {meter}") for meter in meters]
    if details and details.records and not group.first.calculated:
        known.insert(0, details.records.text)
    elif any(not line.calculated and (not line.via or line.flow in TRANSPORT) for line in group.lines):
        known.insert(0, Text("plant records", "生产台账"))
    known += [origin(line) for line in group.lines if line.calculated]
    if any(line.share < line.taken for line in group.lines):
        known.append(Text("allocated", "经分配"))
    for name in dict.fromkeys(path_text(w.plant, line.path[-1:]) for line in group.lines if line.path):
        known.append(Text(f"in {name.en}", f"用于{name.zh}"))
    return w.listed(known)


def factor_name(w: Writer, factor: Factor) -> str:
    return w.item(w.plant.own_name(factor.item)) + (f" ({factor.supplier})" if factor.supplier else "")


@part(public=True)
def sources(w: Writer) -> None:
    share = percent(round(w.result.primary_share, 3))
    assumed = Text(
        "Where there are none, the producer's scenarios are used.", "无实际记录的过程采用生产者设定的情景假设。"
    )
    calculated = percent(round(w.result.calculated_share, 3))
    w.paragraph(
        Text(
            f"{calculated} of the footprint rests on quantities that are calculated from good output and the bills of"
            " materials or stated routes. They are marked, and do not count as primary data. The other activity data"
            " are the plant's own meter readings and records.",
            f"产品碳足迹的 {calculated} 基于计算值，即根据合格品产量、物料清单或既定运输路线推算的活动数据；"
            "此类数据均已注明，不计为初级数据。其余活动数据来源于生产现场的计量数据和生产台账。",
        )
        if w.result.calculated_share
        else Text(
            "Activity data are primary: the plant's own meter readings and records.",
            "活动数据为初级数据，来源于生产现场的计量数据和生产台账。",
        ),
        assumed if any(line.flow == "scenario" for line in w.result.lines) else "",
        Text(
            "Each quantity is priced with the factor in force on its day. Primary factors and direct emissions make up"
            f" {share} of the footprint, and the rest relies on secondary data.",
            "各项活动数据均采用其发生当日适用的排放因子。"
            f"基于初级数据因子和直接排放的部分占产品碳足迹的 {share}，其余采用次级数据。",
        ),
    )


@part()
def primary_data(w: Writer) -> None:
    recorded = (line for line in w.result.lines if line.flow != "scenario")
    w.table(
        Text("Activity data and their sources", "活动数据来源说明")
        if w.result.calculated_share
        else Text("Primary data and their sources", "初级数据来源说明"),
        [Text("No.", "序号"), STAGE, ITEM, Text("In the period", "核算期用量"), UNIT, SOURCE],
        (
            (
                str(n),
                STAGES[g.first.stage],
                activity_name(w, g),
                amount(g.quantity),
                unit_name(w, g.unit),
                records(w, g),
            )
            for n, g in enumerate(grouped(w.result, lambda line: line.flow, recorded), 1)
        ),
        numeric=[3],
    )


@part()
def secondary_data(w: Writer) -> None:
    def value(factor: Factor) -> str:
        recycled = NONE if factor.recycled_value is None else exact(factor.recycled_value)
        also = "" if factor.recycled_value is None else w.t(f"\nrecycled: {recycled}", f"\n再生料：{recycled}")
        return f"{exact(factor.value)} {unit_name(w, factor.unit)}{also}"

    def source(factor: Factor) -> str:
        copied = Text("(read in a transcription)", "（转引）") if factor.evidence == "secondary" else ""
        return w.sentences([factor.source, copied])

    def used_in(version: int) -> str:
        stages = {line.stage for line in w.result.lines if version in line.versions}
        return w.listed(name for stage, name in STAGES.items() if stage in stages)

    factors = [(label, version, w.result.factors[version]) for version, label in factor_labels(w.result).items()]
    w.table(
        Text("Emission factors and their sources", "排放因子（次级数据）来源说明"),
        [Text("No.", "编号"), ITEM, STAGE, Text("Factor", "因子值"), Text("Kind and boundary", "类型与边界"), SOURCE],
        (
            (
                label,
                factor_name(w, f) + (w.t(f"\nfrom {f.valid_from}", f"\n{f.valid_from} 起") if f.valid_from else ""),
                used_in(version),
                value(f),
                w.listed([DATA[f.data], FACTOR_BOUNDARIES.get(f.boundary, f.boundary)]),
                source(f),
            )
            for label, version, f in factors
        ),
    )
    if any(factor.data == "secondary" for _, _, factor in factors):
        w.fields([(Text("Why secondary data were used", "采用次级数据的理由"), w.told("secondary_reason"))])


@part()
def inventory(w: Writer) -> None:
    result, labels = w.result, factor_labels(w.result)
    groups = grouped(result, lambda line: (line.flow, line.versions, line.factor))
    rows: list[list[Cell]] = []
    strong = []
    for stage, total in result.stages.items():
        strong.append(len(rows))
        rows.append([STAGES[stage], "", "", "", "", display(total), w.share(total)])
        for group in (group for group in groups if group.first.stage == stage):
            line = group.first
            factor = w.t("missing", "缺失") if line.factor is None else exact(line.factor * group.size)
            cited = "+".join(labels[version] for version in line.versions) or ("GWP" if line.factor else NONE)
            value = [NONE, NONE] if line.factor is None else [display(group.value), w.share(group.value)]
            rows.append(
                [activity_name(w, group), amount(group.per_unit), unit_name(w, group.unit), factor, cited, *value]
            )
    rows.append([TOTAL, "", "", "", "", display(result.value), w.share(result.value or 0)])
    w.table(
        Text("Life-cycle inventory of emissions", "生命周期碳排放清单说明"),
        [
            Text("Stage and activity", "生命周期阶段与活动"),
            Text("Activity data per functional unit", "每功能单位活动数据"),
            UNIT,
            Text("Factor, kgCO2e per unit", "排放因子 kgCO2e/单位"),
            Text("Factor no.", "因子编号"),
            w.unit,
            SHARE,
        ],
        rows,
        numeric=[1, 3, 5, 6],
        strong=[*strong, -1],
    )
    w.note(
        "An item has a row for each factor that priced it in the period. Figures are rounded after they are added up.",
        "核算期内适用多个排放因子的项目分行列示。合计值按修约前的数值计算。",
    )


@part()
def unit_processes(w: Writer) -> None:
    by_item = w.result.by(lambda line: (line.process, line.item))
    w.table(
        Text("Unit processes", "主要单元过程清单"),
        [PROCESS, Text("Largest flows", "主要输入与输出"), w.unit, SHARE],
        (
            (
                process_name(w.plant, process)
                if process
                else Text("Directly on the product or its parts", "直接计入产品或自制件"),
                w.listed([w.item(item) for where, item in by_item if where == process][:6]),
                display(value),
                w.share(value),
            )
            for process, value in w.result.by(lambda line: line.process).items()
        ),
        numeric=[2, 3],
    )


@part()
def gases(w: Writer) -> None:
    values: dict[str, float] = defaultdict(float)
    for line in w.result.lines:
        rows = [w.result.factors[version] for version in line.versions]
        parts = [(f.measure.gas, f.value * f.measure.scale * (gwp_of(f.measure.gas, w.plant.gwp) or 0)) for f in rows]
        whole = fsum(weight for _, weight in parts)
        for gas, weight in parts if whole else [(line.priced_as if line.flow == "emission" else "CO2e", 1)]:
            values[gas] += line.value * weight / (whole or 1)
    mixed = values.pop("CO2e", 0)
    rows_of_gases: list[list[Cell]] = [
        [gas, display(value / gwp), exact(gwp), display(value), w.share(value)]
        for gas, value in sorted(values.items(), key=lambda pair: -pair[1])
        if (gwp := gwp_of(gas, w.plant.gwp))
    ]
    mixed += fsum(value for gas, value in values.items() if not gwp_of(gas, w.plant.gwp))
    w.table(
        Text("Greenhouse gases", "温室气体种类与数量"),
        [Text("Gas", "温室气体"), Text("kg per functional unit", "kg/功能单位"), "GWP", w.unit, SHARE],
        [
            *rows_of_gases,
            [
                Text("In factors given as CO2e, not told apart", "以 CO2e 给出的因子（未区分气体）"),
                NONE,
                NONE,
                display(mixed),
                w.share(mixed),
            ],
        ],
        numeric=[1, 2, 3, 4],
    )
