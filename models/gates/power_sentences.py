"""What the gates of `power` say."""

from carbonline.models.gates import power
from carbonline.models.gates.case import Case
from carbonline.models.gates.wording import amount, months_text, named
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import FACTOR_BOUNDARIES
from carbonline.models.text import Text

_NO_POWER = Text("No electricity is counted.", "未计入任何电力。")


def _use(fact: power.Priced, case: Case) -> Text:
    what, much, factor = named(case, fact.item), amount(fact.kwh, "kWh"), f"{display(fact.factor)} kgCO2e/kWh"
    when = months_text(fact.months) if fact.months else Text("its scenario", "情景")
    return Text(
        f"{much.en} of {what.en} in {when.en} are priced at {factor}",
        f"{when.zh} 的 {much.zh} {what.zh} 按 {factor} 计算",
    )


def boundary(fact: power.Power, case: Case) -> Text:
    if isinstance(fact, power.Priced):
        use, kind = _use(fact, case), FACTOR_BOUNDARIES.get(fact.boundary, Text.same(fact.boundary))
        return Text(
            f"{use.en}, a factor whose boundary is {fact.boundary}. Load a life-cycle factor for the whole period.",
            f"{use.zh}，该因子的边界为“{kind.zh}”。请导入覆盖整个核算期的生命周期碳足迹因子。",
        )
    found = Text("Every factor of electricity covers its life cycle.", "各电力因子均为生命周期因子。")
    return found if isinstance(fact, power.Powered) else _NO_POWER


def evidence(fact: power.Power, case: Case) -> Text:
    match fact:
        case power.Priced(item):
            use = _use(fact, case)
            return Text(
                f"{use.en}, as renewable power is, with no evidence. Add [renewables.{item}] to the plant file, or"
                " correct the factor. If it is heat or fuel, give its factor per GJ.",
                f"{use.zh}，相当于可再生电力的水平，但没有凭证。请在“设置 › 可再生电力”中登记，或更正因子；"
                "若为热力或燃料，请按 GJ 给出因子。",
            )
        case power.Powered(0):
            return Text("No electricity is priced as renewable.", "没有按可再生电力计算的电量。")
        case power.Powered(share):
            return Text(
                f"Evidence backs {percent(share)} of the electricity.", f"有凭证的清洁电力占用电量的 {percent(share)}。"
            )
    return _NO_POWER


def region(fact: power.Power, case: Case) -> Text:
    if isinstance(fact, power.Priced):
        use = _use(fact, case)
        return Text(
            f"{use.en}, a factor that names no regional grid. Load your grid's factor, with its region, such as CN-XJ.",
            f"{use.zh}，该因子未注明区域电网。请导入所在区域电网的因子并填写地区，例如 CN-XJ。",
        )
    found = Text("Every grid factor names its region.", "各电网因子均已注明区域。")
    return found if isinstance(fact, power.Powered) else _NO_POWER
