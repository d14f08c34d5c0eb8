"""What people read where the data hold an id: units, rules and clauses."""

import re

from carbonline.models.rules import RULES
from carbonline.models.text import Text

_COUNTS = {
    "piece": "件",
    "pair": "对",
    "roll": "卷",
    "box": "箱",
    "bag": "袋",
    "pack": "包",
    "drum": "桶",
    "bottle": "瓶",
    "pallet": "托",
}
_COUNT = re.compile(rf"(?<![A-Za-z])({'|'.join(_COUNTS)})(?:e?s)?$")


def unit_text(unit: str) -> Text:
    """Also of a factor: `kgCO2e/piece` is `kgCO2e/件`."""
    return Text(unit, _COUNT.sub(lambda found: _COUNTS[found[1]], unit))


def rule_text(rule: str) -> Text:
    return RULES[rule].name if rule in RULES else Text.same(rule)


def under_clause(said: Text, cited: str | None) -> Text:
    """A reason, led by the clause that it rests on. In English that keeps the form in which programs know it."""
    return Text(f"{cited}: {said.en}", f"{clause_text(cited).zh}：{said.zh}") if cited else said


def clause_text(cited: str) -> Text:
    """What `Rule.cite` gave, such as `led-luminaire 9.1`."""
    rule, _, clause = cited.partition(" ")
    if rule not in RULES or not clause:
        return Text.same(cited)
    name = RULES[rule].name
    return Text(f"{name.en}, clause {clause}", f"{name.zh}标准第 {clause} {'章' if clause.isdecimal() else '条'}")
