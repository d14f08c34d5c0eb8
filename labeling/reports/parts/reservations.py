"""What qualifies a result: its reservations, the producer's statements, and the balances."""

from typing import Any

from carbonline.labeling.reports.findings import findings
from carbonline.labeling.reports.writer import NONE, RESULT, Cell, Writer, amount, part
from carbonline.models.gates import Check, statements
from carbonline.models.rounding import percent
from carbonline.models.text import Text

CHECK, CLAUSE = Text("Check", "检查项"), Text("Clause", "条款")


def clause_of(w: Writer, check: Check) -> str:
    return (check.clause or NONE).removeprefix(f"{w.rule.id} ")


@part(public=True)
def reservations(w: Writer) -> None:
    found = w.subject.reservations
    if not w.subject.was_examined:
        w.say(
            "Not checked: this result was declared before reservations were recorded.",
            "未检查：本结果声明时尚未记录保留事项。",
        )
    elif not found:
        w.say("This result has no reservation.", "本次量化无保留事项。")
    else:
        w.say(
            "These points were not met or could not be checked. They do not prevent a declaration, but the result may"
            " be lower or less certain than it appears.",
            "下列事项未满足要求或未能核查。这些事项不影响声明的作出，但可能导致量化结果偏低或不确定性增大。",
        )
    w.table(
        Text("Reservations", "保留事项"),
        [CHECK, CLAUSE, RESULT, *([] if w.public else [Text("Found", "检查情况")])],
        (
            (
                check.title,
                clause_of(w, check),
                Text("Not met", "未满足") if check.made else Text("Not checked", "未检查"),
                *([] if w.public else [w.sentences(findings(check.details))]),
            )
            for check in found
        ),
    )
    stated = w.subject.statements
    if not w.public:
        w.table(statements.HEADING, statements.COLUMNS, stated)
    elif stated:
        w.say(
            f"The result rests on {len(stated)} statements by the producer that an input was not used or that doubtful"
            " data are right. The full edition lists them.",
            f"本结果依据生产者的 {len(stated)} 项说明（某项投入未使用，或存疑数据属实），详见完整版报告。",
        )


@part(public=True)
def balances(w: Writer) -> None:
    by_code = {check.code: check for check in w.subject.checks}
    mass, energy = by_code.get("mass_balance"), by_code.get("energy_balance")
    asked = w.subject.current_rule.clauses.get("balances")
    if asked:
        w.say(
            f"The data are checked by balances ({w.clause(asked)}).",
            f"依据{w.clause(asked)}，采用物料平衡和能量平衡对数据进行有效性确认。",
        )
    w.fields(
        [
            (Text("Material balance", "物料平衡"), _state(w, mass)),
            (Text("Energy balance", "能量平衡"), _state(w, energy)),
        ]
    )
    if w.public:
        return
    if mass and mass.made:
        _material_table(w, mass.numbers[0])
    if energy and energy.made:
        _energy_table(w, energy.numbers)


def _state(w: Writer, check: Check | None) -> str:
    if check is None:
        return w.t("Not checked when this result was declared.", "未检查：本结果声明时未作此项核对。")
    off = Text("Off.", "不平衡。") if check.made else Text("Not checked.", "未检查。")
    state = Text("It balances.", "平衡。") if check.passed else off
    return w.sentences([state, *(() if w.public or check.passed else findings(check.details))])


def _material_table(w: Writer, masses: dict[str, Any]) -> None:
    went_in = masses["materials_kg"]
    came_out = {
        Text("Out: good products", "产出：合格品"): masses["products_kg"],
        Text("Out: by-products", "产出：副产品"): masses["byproducts_kg"],
        Text("Out: waste", "产出：废弃物"): masses["waste_kg"],
    }
    rows = {
        Text("In: materials", "投入：物料"): went_in,
        **came_out,
        Text("In less out", "投入与产出之差"): went_in - sum(came_out.values()),
    }
    w.table(
        Text("Material balance, without auxiliaries and packaging", "物料平衡表（不含辅助材料和包装）"),
        [Text("Flow", "项目"), "kg", Text("Of the input", "占投入的比例")],
        ((name, amount(kg), percent(round(kg / went_in, 3)) if went_in else NONE) for name, kg in rows.items()),
        numeric=[1, 2],
        strong=[-1],
    )


def _energy_table(w: Writer, meters: tuple[dict[str, Any], ...]) -> None:
    def row(one: dict[str, Any]) -> list[Cell]:
        whole, parts = one["main_use"], one["subs_use"]
        rest = percent(round(1 - parts / whole, 3)) if whole else NONE
        return [one["main"], w.listed(one["subs"]), str(one["days"]), amount(whole), amount(parts), one["unit"], rest]

    header = [
        Text("Main meter", "总表"),
        Text("Sub-meters", "分表"),
        Text("Days", "天数"),
        Text("Main meter's use", "总表用量"),
        Text("Sub-meters' use", "分表合计"),
        Text("Unit", "单位"),
        Text("On no sub-meter", "分表未覆盖比例"),
    ]
    w.table(Text("Energy balance", "能量平衡表"), header, map(row, meters), numeric=[2, 3, 4, 6])
