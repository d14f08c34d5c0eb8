"""What the gate of `bill` says."""

from carbonline.models.gates import bill
from carbonline.models.gates.case import Case
from carbonline.models.gates.wording import amount, months_text, named
from carbonline.models.rounding import percent
from carbonline.models.text import Text


def comparison(fact: bill.Bill, case: Case) -> Text:
    match fact:
        case bill.Compared(owner, item, months, booked, on_bill, unit):
            what, when, off = named(case, item), months_text(months), percent(booked / on_bill - 1, signed=True)
            used, billed = amount(booked, unit), amount(on_bill, unit)
            return Text(
                f"In {when.en}, {used.en} of {what.en} are booked on {owner}, and the bill calls for {billed.en}"
                f" ({off}). Correct the bookings, or the bill and its loss.",
                f"{when.zh} 期间，{owner} 记录了 {used.zh} {what.zh}，而按物料清单应为 {billed.zh}（{off}）。"
                "请更正记录，或更正物料清单及其损耗率。",
            )
        case bill.Near(count):
            most = percent(bill.FAR_FROM_THE_BILL)
            return Text(
                f"Items compared, each within {most}: {count}.", f"已比对 {count} 个项目，偏差均不超过 {most}。"
            )
    return Text(
        "No item of the bill is booked, so its quantities are calculated and unchecked.",
        "物料清单中的项目均无用量记录，其用量为计算值，未经核对。",
    )
