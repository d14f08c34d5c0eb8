"""How shared burdens were split."""

from collections.abc import Hashable
from math import fsum

from carbonline.labeling.reports.parts.inventory import PROCESS
from carbonline.labeling.reports.writer import NONE, Writer, amount, part
from carbonline.models.analysis.hotspots import process_name
from carbonline.models.footprint import Contribution
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import BASES
from carbonline.models.text import Text


def _booking(line: Contribution) -> Hashable:
    return line.stage, line.flow, line.item, line.supplier, line.via, line.month, line.unit, line.versions


@part(public=True)
def allocation(w: Writer) -> None:
    result, clause = w.result, w.clause(w.rule.clauses["allocation"])
    shared = sorted({line.process for line in result.lines if line.allocated and line.share < line.taken})
    if not shared:
        w.say(
            f"No allocation was needed ({clause}): every burden was recorded on this product, or on a process"
            " that made nothing else.",
            f"本产品的各项输入和输出均可单独计量，或来自仅生产本产品的单元过程，本次量化不涉及分配（{clause}）。",
        )
    else:
        bases = w.words(
            Text.join(dict.fromkeys(BASES[w.plant.processes[name].allocate_by] for name in shared), " or ", "或")
        )
        w.say(
            f"Allocation follows {clause}. What was recorded on the product is not allocated. What was recorded"
            f" on a shared process is split over each calendar month's output, by {bases}. A month without output is"
            " split by the period's output. The shares add up to the whole.",
            f"分配依据：标准{clause}。分配程序：可直接归属于本产品的输入和输出不作分配；共用单元过程的输入和输出，"
            f"按{bases}逐月在当月各产品之间分配，"
            "无产出月份按核算期总产量分配。分配前后的输入和输出总量保持一致。",
        )
    if any(line.by_bill for line in result.lines):
        w.say(
            "An item that the bills of materials list is split by what each product's bill calls for in that month.",
            "列入物料清单的项目，按当月各产品清单用量的比例分配。",
        )
    if w.public:
        return
    rows = []
    for process in shared:
        lines, spec = (
            [one for one in result.lines if one.allocated and one.process == process],
            w.plant.processes[process],
        )
        low, high = (percent(round(pick(line.share / line.taken for line in lines), 3)) for pick in (min, max))
        # A booking that reaches the product both itself and through a part is in two lines.
        booked = {_booking(line): line.kgco2e / line.share for line in lines}
        whole, own = fsum(booked.values()), fsum(line.kgco2e for line in lines)
        bases_used = [BASES[spec.allocate_by] if not line.by_bill else Text("bills", "物料清单") for line in lines]
        shares = low if low == high else f"{low} – {high}"
        rows.append(
            (
                process_name(w.plant, process),
                w.listed(bases_used),
                amount(whole),
                shares,
                amount(own),
                spec.reason or NONE,
            )
        )
    w.table(
        Text("Allocation of shared processes", "具体分配情况"),
        [
            PROCESS,
            Text("Basis", "分配依据"),
            Text("Process, kgCO2e", "工序排放量 kgCO2e"),
            Text("Monthly share", "各月分配比例"),
            Text("This product, kgCO2e", "本产品分配量 kgCO2e"),
            Text("Reason", "理由"),
        ],
        rows,
        numeric=[2, 3, 4],
    )
    if rows:
        w.note(
            "A process's figure covers the months in which this product shared it.",
            "工序排放量仅统计本产品参与分配的月份。",
        )
    if credits := [line for line in result.lines if line.flow == "byproduct"]:
        names, value = w.listed(w.item(line.item) for line in credits), display(-fsum(line.value for line in credits))
        w.say(
            f"By-products ({names}) earn a credit of {value} {w.unit}, at the factors of what they displace.",
            f"副产品（{names}）按其所替代物料的因子抵扣 {value} {w.unit}。",
        )
    else:
        w.say(
            "No burden is given to a by-product, and none earns a credit.", "未向副产品分配排放，也未计入副产品抵扣。"
        )
