"""How the inputs that sensitivity and uncertainty vary are named."""

from carbonline.models.rules.names import STAGES
from carbonline.models.text import Text

OUTPUT = Text("Good output from the same inputs", "合格品产量（投入不变）")


def factor(item: Text, supplier: str = "") -> Text:
    whose = f" ({supplier})" if supplier else ""
    return Text(f"{item.en}{whose}: factor", f"{item.zh}{whose}：因子")


def quantity(item: Text) -> Text:
    return Text(f"{item.en}: quantity", f"{item.zh}：用量")


def quantity_in(item: Text, stage: str) -> Text:
    return Text(f"{item.en}: quantity in {STAGES[stage].en.lower()}", f"{item.zh}：{STAGES[stage].zh}阶段用量")


def quantity_or_factor(item: Text) -> Text:
    return Text(f"{item.en}: quantity or factor", f"{item.zh}：用量或因子")
