"""Questions about an ERP export's rows: which of them count, and with which sign."""

import json

from carbonline.models.text import Text, shown
from carbonline.streams.files.questions import EVERY_ROW, MOST_ANSWERS, NO_ROW, Answer, Question


def as_toml(rule: dict[str, list[str]]) -> str:
    pairs = (" = ".join(json.dumps(part, ensure_ascii=False) for part in pair) for pair in rule.items())
    return f"{{ {', '.join(pairs)} }}"


def unknown_values(column: str, values: list[str]) -> Question:
    listed = ", ".join(map(shown, values[:MOST_ANSWERS]))
    asked = Text(
        f"column {shown(column)} has {listed}, which may be returns or slips that do not count. Which rows count?",
        f"列 {shown(column)} 的取值有 {listed}，其中可能有退回或不应计入的单据。哪些行应计入？",
    )
    answers = [Answer.where(column, value) for value in values[:MOST_ANSWERS]]
    for value in values if len(values) == 2 else ():
        returns = Text(f"the rows with {value} are returns", f"{value} 的行是退回")
        answers.append(Answer.of("negate", f"{column}={value}", returns))
    answers.append(Answer.of("ignore", column, Text("every row counts as it stands", "所有行均按原数计入")))
    return Question(asked, answers, f"keep = {as_toml({column: values[:1]})}")


def mostly_negative(*, negated: bool) -> Question:
    as_they_are = Answer.of("negate", NO_ROW, Text("they are returns", "它们是退回"))
    if negated:
        asked = Text(
            "with every sign changed, most quantities are negative. Are they returns? If not, do not change the signs.",
            "正负号取反后，多数数量为负数。它们是退回吗？如果不是，请不要取反。",
        )
        return Question(asked, [as_they_are])
    asked = Text(
        "most quantities are negative. Are they issues from stock, which count as use, or returns?",
        "多数数量为负数。它们是出库（应计为耗用），还是退回？",
    )
    return Question(
        asked, [Answer.of("negate", EVERY_ROW, Text("they are use", "它们是耗用")), as_they_are], "negate = true"
    )


def all_returns(title: str) -> Question:
    asked = Text(
        f"is headed {shown(title)}, and its quantities are positive. Are they returns, to be taken off the use?",
        f"标题为 {shown(title)}，而数量均为正数。它们是应从耗用中扣除的退料吗？",
    )
    answers = [
        Answer.of("negate", EVERY_ROW, Text("they are returns", "它们是退料")),
        Answer.of("negate", NO_ROW, Text("they are use", "它们是耗用")),
    ]
    return Question(asked, answers, "negate = true")
