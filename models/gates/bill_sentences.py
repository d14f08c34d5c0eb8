"""What the gate of `bill` says."""

from carbonline.models.gates import bill
from carbonline.models.gates.case import Case
from carbonline.models.gates.wording import amount, named
from carbonline.models.matching.bill_check import FAR_FROM_BILL, Departure
from carbonline.models.rounding import percent
from carbonline.models.text import Text


def comparison(fact: bill.Bill, case: Case) -> Text:
    match fact:
        case Departure(key, booked, on_bill):
            what, off = named(case, key.item), percent(booked / on_bill - 1, signed=True)
            used, billed = amount(booked, key.unit), amount(on_bill, key.unit)
            return Text(
                f"In {case.period}, {used.en} of {what.en} are booked on {key.owner}, and the bill calls for"
                f" {billed.en} ({off}). Correct the bookings, or the bill and its loss.",
                f"{case.period} 期间，{key.owner} 记录了 {used.zh} {what.zh}，而按物料清单应为 {billed.zh}（{off}）。"
                "请更正记录，或更正物料清单及其损耗率。",
            )
        case bill.Near(count):
            most = percent(FAR_FROM_BILL)
            return Text(
                f"Items compared: {count}. None is over {most} off, timing aside.",
                f"已比对 {count} 个项目，扣除时间差容差后偏差均不超过 {most}。",
            )
    return Text(
        "No item of the bill is booked, so its quantities are calculated and unchecked.",
        "物料清单中的项目均无用量记录，其用量为计算值，未经核对。",
    )
