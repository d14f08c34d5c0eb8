"""What a station says. It is read from a distance, so it is short."""

from collections.abc import Sequence

from carbonline.labeling.labels.issuing import Issued
from carbonline.labeling.labels.orders import KINDS
from carbonline.models.plant import Plant
from carbonline.models.rules import RULES
from carbonline.models.text import Text, shown
from carbonline.store.labels import Kind, Label
from carbonline.store.packs import OpenPack

NOTHING = Text.same("")
PASSED = Text("The same code twice. It counts once.", "同一条码连扫了两次，只计一次。")
OFFER = Text("It has its label. To print it again, scan Reprint.", "已有标签。如需补打，请扫“补打”指令码。")
IN_THIS_PACK = Text("It is in this pack already, and counts once.", "已在当前包装中，不重复计数。")
SCAN_TO_REMOVE = Text("Scan the piece or carton to take out.", "请扫描要取出的产品或包装箱。")
NOTHING_TO_REPRINT = Text("Scan the label or its serial first, then Reprint.", "请先扫描标签或序列号，再扫“补打”。")
NOTHING_TO_CONFIRM = Text("Nothing waits for a confirmation.", "当前没有需要确认的操作。")
NO_OPEN_PACK = Text("No carton or pallet is open here. Scan a piece first.", "本工位没有未封的包装，请先扫描产品。")
NOT_PACKING = Text(
    "This station is not set to pack. Choose cartons or pallets in its settings.",
    "本工位未启用包装。请在工位设置中选择装箱或装托。",
)
FULL = Text("The open pack is full. Scan Close first.", "当前包装已满，请先扫“封箱／封托”。")
NO_CODE = Text("The code is empty. Scan it again.", "条码内容为空，请重新扫描。")


def whom_to_call(plant: Plant) -> Text:
    whom = plant.label.call
    return Text(f"Call {whom or 'the carbon manager'}", f"请联系{f' {whom}' if whom else '碳管理专员'}")


def no_such_command(code: str) -> Text:
    return Text(f"{shown(code)} is not a command. Scan it again.", f"{shown(code)} 不是有效的指令码，请重新扫描。")


def foreign_address(code: str) -> Text:
    return Text(
        f"{shown(code)} is a web address, and no label of this plant. Scan the serial.",
        f"{shown(code)} 是网址，且不是本厂签发的标签。请扫描序列号。",
    )


def which_product(code: str, candidates: Sequence[str]) -> Text:
    if not candidates:
        return Text(
            f"{shown(code)} fits no product's serial pattern. Check the code, or choose the product in the settings.",
            f"{shown(code)} 不符合任何产品的序列号规则。请核对条码，或在工位设置中指定产品。",
        )
    names = ", ".join(candidates[:5])
    return Text(
        f"{shown(code)} could be any of {names}. Choose the product in the settings.",
        f"{shown(code)} 可能属于多个产品（{names}）。请在工位设置中指定产品。",
    )


def figure(product: str, issued: Issued) -> Text:
    claim = issued.claim
    return Text(f"{product} · {claim.value} {claim.unit.en}", f"{product} · {claim.value} {claim.unit.zh}")


def closed(issued: Issued) -> Text:
    label, total = issued.labels[0].record, issued.labels[0].marking.total_kg
    kind = KINDS[label.kind]
    return Text(
        f"{kind.en.capitalize()} of {label.product} · pieces: {label.pieces} · {total} kgCO2e",
        f"{label.product} {kind.zh} · {label.pieces} 件 · {total} kgCO2e",
    )


def not_closed(serial: str, cause: Text) -> Text:
    head = Text(f"{shown(serial)} is packed, but the pack did not close.", f"{shown(serial)} 已装入，但未能封包。")
    return Text.join([head, cause])


def holds_other(pack: OpenPack) -> Text:
    kind, rule = KINDS[pack.kind], RULES[pack.rule].name
    return Text(
        f"The open {kind.en} is for {pack.product} ({rule.en}). Close it first.",
        f"当前{kind.zh}装的是 {pack.product}（{rule.zh}），不能混装。请先封包。",
    )


def in_no_pack(serial: str) -> Text:
    return Text(f"{shown(serial)} is in no carton or pallet.", f"{shown(serial)} 不在任何包装箱或托盘中。")


def take_carton_first(serial: str, carton: Label) -> Text:
    return Text(
        f"{shown(serial)} is in carton {shown(carton.serial)}, which is on a pallet. Take the carton off first.",
        f"{shown(serial)} 在包装箱 {shown(carton.serial)} 中，该箱已装托。请先从托盘上取下该箱。",
    )


def needs_station_for(kind: Kind, pack: Label) -> Text:
    name = KINDS[kind]
    return Text(
        f"It is in {name.en} {shown(pack.serial)}. Open that at a station that is set to {name.en}s.",
        f"它在{name.zh} {shown(pack.serial)} 中。请将工位的包装方式设为{name.zh}后再拆包。",
    )


def confirm_removal(pack: Label) -> Text:
    kind, number = KINDS[pack.kind], shown(pack.serial)
    return Text(
        f"It is in the closed {kind.en} {number}, whose label would be voided. Scan Confirm or Cancel.",
        f"它在已封的{kind.zh} {number} 中，拆包后该{kind.zh}的标签将作废。请扫“确认”或“取消”。",
    )


def reopened(pack: Label) -> Text:
    kind, number = KINDS[pack.kind], shown(pack.serial)
    return Text(
        f"Tear off the label of {kind.en} {number}: it is void. What is left is open here, and gets a new number.",
        f"{kind.zh} {number} 的标签已作废，请撕下。其余产品转为本工位未封的包装，封包时取得新编号。",
    )


def confirm_emptying(pack: OpenPack) -> Text:
    count = len(pack.members)
    return Text(
        f"All {count} would be taken out. Scan Confirm or Cancel.", f"将取出全部 {count} 项。请扫“确认”或“取消”。"
    )


def removal_reason(plant: Plant, serial: str) -> str:
    return Text(f"{serial} was taken out", f"已取出 {serial}")(plant.site.language)
