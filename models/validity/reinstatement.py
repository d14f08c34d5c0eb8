"""Why the data do not show that an ended declaration held all along."""

from datetime import date

from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration, End
from carbonline.models.matching.doubted import Doubted, lacking_items, set_aside_items
from carbonline.models.matching.wording import doubted_texts
from carbonline.models.periods import Period, month_of, window
from carbonline.models.rounding import percent
from carbonline.models.text import Text
from carbonline.models.validity.breaches import in_force
from carbonline.models.validity.doubts import LEAST_LACK
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.restatement import restatement
from carbonline.models.validity.situation import Situation
from carbonline.models.validity.triggers import first_end


def doubts_about(declaration: Declaration, situation: Situation, day: date, end: End, through: date) -> list[Text]:
    """Empty where it held through `through`. Missing and set-aside data show nothing."""
    effects, plant = Effects(declaration, situation, day), situation.books.plant
    triggers, holds = in_force(declaration, plant), effects.holds
    found = first_end(effects, triggers, through, holds.allow, situation.changes)
    if found and found.status == "invalid":
        head = Text(
            f"The data still show {found.trigger} since {found.since}. Correct them first, or declare again.",
            f"数据仍表明自 {found.since} 起触发了 {found.trigger}。请先更正数据，或重新声明。",
        )
        return [head, found.detail, *found.causes]
    if end.trigger not in ("drift", "sustained_drift"):
        return []
    judged = month_of(end.since).end if holds.month_ends_only else end.since
    period = window(judged) if end.trigger == "drift" else Period(judged.replace(day=1), judged)
    if not holds.allow(judged):
        quiet = ", ".join(holds.silent) or "–"
        return [
            Text(
                f"Drift on {judged} cannot be judged yet (silent: {quiet}). Wait until its data are in and settled.",
                f"尚无法判定 {judged} 的偏离（数据中断：{quiet}）。请待数据齐全且满等待天数后再试。",
            )
        ]
    if restated := restatement(effects, triggers):
        moved = percent(restated.effect, signed=True)
        return [
            Text(
                f"The declared window's own result has moved by {moved}. Correct its data first, or declare again.",
                f"已声明核算期的结果已变化 {moved}。请先更正该期间的数据，或重新声明。",
            )
        ]
    result = effects.footprint(period)
    # A month without output is passed over, so that alone is an answer.
    gaps = () if end.trigger == "sustained_drift" and result.value is None else result.gaps
    if gaps or not (unsettled := _unsettled(effects, judged)):
        return [gap.reason for gap in gaps]
    head = Text(
        f"The data up to {judged} are not all there, or not all believable. Send or correct them, or confirm them in"
        " the month view.",
        f"截至 {judged} 的数据不全或存疑。请补报、更正，或在月度数据页确认。",
    )
    return [head, *doubted_texts(unsettled, plant, declaration.product, declaration.value)]


def _unsettled(effects: Effects, judged: date) -> list[Doubted]:
    matching, year = effects.matched.matching, window(judged)
    since_issue = Period(max(effects.declaration.issued_on + DAY, year.start), judged)
    least = LEAST_LACK * effects.scale
    lacking = [gaps for gaps in lacking_items(matching, since_issue, year) if sum(gap.stake for gap in gaps) >= least]
    aside = list(set_aside_items(matching, year, year))
    matters = sum(abs(one.stake) for one in aside) >= least or any(one.key.flow == "output" for one in aside)
    return [*(gap for gaps in lacking for gap in gaps), *(aside if matters else ())]
