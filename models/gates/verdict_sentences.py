"""What the gates of `verdict` say."""

from carbonline.models.gates import verdict
from carbonline.models.gates.case import Case
from carbonline.models.rounding import display
from carbonline.models.rules import Rule
from carbonline.models.text import Text


def value(fact: verdict.Compared, case: Case) -> Text:
    if fact.value is None:
        return Text("An incomplete result cannot be judged.", "结果不完整，无法判定。")
    shown = f"{display(fact.value, limit=fact.limit)} {case.rule.unit}"
    return Text(f"The result is {shown}.", f"结果为 {shown}。")


def attestation(fact: verdict.Unattested | verdict.Attested, rule: Rule) -> Text:
    if isinstance(fact, verdict.Attested):
        return Text("All are attested and in date.", "各项均有证明且在有效期内。")
    key = fact.requirement
    clause, text = rule.requirements[key]
    return Text(
        f"{clause}, {text.en}: no attestation `{key}` is in date.", f"{clause} {text.zh}：缺少有效的证明 `{key}`。"
    )


def reservations(fact: verdict.Reserved, case: Case) -> Text:
    if not fact.codes:
        return Text("There is none.", "没有保留事项。")
    count = len(fact.codes)
    return Text(f"Reservations: {count}. Settle them before declaring.", f"有 {count} 项保留事项，请在声明前处理。")
