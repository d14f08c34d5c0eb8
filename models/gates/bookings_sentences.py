"""What the gates of `bookings` say."""

from carbonline.models.gates import bookings
from carbonline.models.gates.case import Case
from carbonline.models.matching.cover_sentences import refusal_of
from carbonline.models.text import Text


def cover(fact: bookings.Cover, case: Case) -> Text:
    if isinstance(fact, bookings.NothingToMatch):
        return Text("Without a result and its ledger, nothing can be matched.", "缺少结果或台账，无法比对。")
    if isinstance(fact, bookings.Matched):
        found = Text(
            "No item of 1% or more is lacking, and the booked value is within 2.5% of the matched one.",
            "占比达 1% 的项目均无缺漏，按记录计算的结果与按产量匹配的结果相差不超过 2.5%。",
        )
        count = fact.confirmations
        rests = Text(f"Confirmations by a person: {count}.", f"其中有 {count} 项经人工确认。")
        return Text.join([found, rests]) if count else found
    return refusal_of(fact, case.plant)
