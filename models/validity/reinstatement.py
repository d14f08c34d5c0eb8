"""Why the data do not show that an ended declaration held all along."""

from datetime import date

from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration, End
from carbonline.models.matching.doubted import Doubted, lacking_items, set_aside_items
from carbonline.models.matching.wording import doubted_texts
from carbonline.models.periods import Period, month_of, window
from carbonline.models.text import Text
from carbonline.models.validity import data_sentences as sentences
from carbonline.models.validity.breaches import in_force
from carbonline.models.validity.doubts import LEAST_LACK
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.inputs import ValidityInputs
from carbonline.models.validity.restatement import restatement
from carbonline.models.validity.triggers import first_end


def doubts_about(declaration: Declaration, inputs: ValidityInputs, day: date, end: End, through: date) -> list[Text]:
    """Empty where it held through `through`. Missing and set-aside data show nothing."""
    effects, plant = Effects(declaration, inputs, day), inputs.books.plant
    triggers, holds = in_force(declaration, plant), effects.holds
    found = first_end(effects, triggers, through, holds.allow, inputs.changes)
    if found and found.status == "invalid":
        return sentences.still_ended(found)
    if end.trigger not in ("drift", "sustained_drift"):
        return []
    judged = month_of(end.since).end if holds.month_ends_only else end.since
    period = window(judged) if end.trigger == "drift" else Period(judged.replace(day=1), judged)
    if not holds.allow(judged):
        return sentences.cannot_be_judged(judged, list(holds.silent))
    if restated := restatement(effects, triggers):
        return sentences.declared_result_moved(restated.effect)
    result = effects.footprint(period)
    # A month without output is passed over, so that alone is an answer.
    gaps = () if end.trigger == "sustained_drift" and result.value is None else result.gaps
    if gaps or not (unsettled := _unsettled(effects, judged)):
        return [gap.reason for gap in gaps]
    return sentences.not_settled(judged, doubted_texts(unsettled, plant, declaration.product, declaration.value))


def _unsettled(effects: Effects, judged: date) -> list[Doubted]:
    matching, year = effects.matched.matching, window(judged)
    since_issue = Period(max(effects.declaration.issued_on + DAY, year.start), judged)
    least = LEAST_LACK * effects.scale
    lacking = [gaps for gaps in lacking_items(matching, since_issue, year) if sum(gap.stake for gap in gaps) >= least]
    aside = list(set_aside_items(matching, year, year))
    matters = sum(abs(one.stake) for one in aside) >= least or any(one.key.flow == "output" for one in aside)
    return [*(gap for gaps in lacking for gap in gaps), *(aside if matters else ())]
