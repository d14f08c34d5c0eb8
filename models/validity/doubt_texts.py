"""What people are told of a pause."""

from carbonline.models.alerts import Finding
from carbonline.models.declaration import Declaration
from carbonline.models.text import Text
from carbonline.models.validity.doubts import Doubt


def pause_of(doubt: Doubt, declaration: Declaration, patience_days: int) -> Finding:
    product, since = declaration.product, doubt.since
    if doubt.code == "plant_silent":
        why = Text("the plant sends no data", "工厂未上报数据")
        detail = Text(f"The plant's latest event is of {since}.", f"工厂最近一条数据的日期为 {since}。")
        action = Text("Send the data since that day.", "请补报该日之后的数据。")
    else:
        why = Text("labels were issued without output", "已签发标签但没有产量")
        detail = Text(f"No output is booked near the labels of {since}.", f"{since} 签发标签前后没有产量记录。")
        action = Text(
            "Send the output. If those pieces came from stock, confirm that month's output in the month view.",
            "请补报产量。若这些产品来自库存，请在月度视图中确认该月产量。",
        )
    title = Text(f"{product}: labels are paused, as {why.en}", f"{product}：标签暂停签发（{why.zh}）")
    return Finding(doubt.code, "", title, detail, action)
