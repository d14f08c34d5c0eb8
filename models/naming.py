"""What people read where the data hold an id: units, clauses and kinds of event."""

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

EVENT_TYPES = {
    "production": Text("Output", "产量"),
    "energy": Text("Energy", "能源"),
    "material": Text("Material", "物料"),
    "waste": Text("Waste", "废弃物"),
    "byproduct": Text("By-product", "副产品"),
    "emission": Text("Direct emission", "直接排放"),
    "shipment": Text("Transport", "运输"),
    "reading": Text("Meter reading", "计量表读数"),
    "stock": Text("Stock count", "库存盘点"),
    "change": Text("Change", "变更"),
    "void": Text("Void", "撤销"),
}


def unit_text(unit: str) -> Text:
    """Also of a factor: `kgCO2e/piece` is `kgCO2e/件`."""
    return Text(unit, _COUNT.sub(lambda found: _COUNTS[found[1]], unit))


def rule_text(rule: str) -> Text:
    return RULES[rule].name if rule in RULES else Text.same(rule)


def clause_text(cited: str) -> Text:
    """What `Rule.cite` gave, such as `led-luminaire 9.1`."""
    rule, _, clause = cited.partition(" ")
    if rule not in RULES:
        return Text.same(cited)
    name = RULES[rule].name
    return Text(f"{name.en}, clause {clause}", f"{name.zh}标准第 {clause} {'章' if clause.isdecimal() else '条'}")
