"""What people are told about a printer."""

from carbonline.labeling.labels.printer_replies import Fault, Reply
from carbonline.models.plant.printers import Printer
from carbonline.models.text import Text

_FAULTS: dict[Fault, Text] = {
    "paper_out": Text("Paper is out. Load labels.", "缺纸，请装入标签纸。"),
    "head_open": Text("The print head is open. Close it.", "打印头未合上，请合上。"),
    "paper_jam": Text("Paper is jammed. Clear it.", "卡纸，请清理。"),
    "ribbon_out": Text("The ribbon is out. Load a new one.", "碳带用尽，请更换。"),
    "cutter": Text("The cutter has a fault. Clear it.", "切刀故障，请清理。"),
    "too_hot": Text("The printer is too hot. Let it cool.", "打印机过热，请等待冷却。"),
    "buffer_full": Text("The printer's memory is full. Let it print.", "打印机缓存已满，请等待其打印。"),
    "paused": Text("The printer is paused. Press its pause or feed key.", "打印机已暂停，请按暂停键或走纸键恢复。"),
    "other": Text(
        "The printer has a fault. Check its paper, ribbon and head.", "打印机故障，请检查标签纸、碳带和打印头。"
    ),
}
READY = Text("It is ready.", "打印机就绪。")
SILENT = Text(
    "It takes a connection and gives no status, so paper out will not show here.",
    "连接正常，但打印机不报告状态，缺纸时此处不会提示。",
)


def hindrance(printer: Printer, reply: Reply) -> Text | None:
    """Why labels must wait, if they must."""
    if reply.speaks and reply.speaks != printer.commands:
        speaks, is_sent = reply.speaks.upper(), printer.commands.upper()
        return Text(
            f"The printer answers in {speaks}, but is set to get {is_sent}."
            f' Set commands = "{reply.speaks}" in its settings.',
            f"打印机使用 {speaks} 指令，但当前设置为 {is_sent}。"
            f'请在打印机设置中将指令集（commands）改为 "{reply.speaks}"。',
        )
    return Text.join(_FAULTS[fault] for fault in reply.faults) if reply.faults else None


def other_resolution(printer: Printer, reply: Reply) -> Text | None:
    if reply.dpi in (None, printer.dpi):
        return None
    return Text(
        f"Its head has {reply.dpi} dpi, but it is set to {printer.dpi}, so labels have the wrong size. Correct dpi.",
        f"打印头为 {reply.dpi} dpi，但当前设置为 {printer.dpi}，标签尺寸将不正确。请更正分辨率（dpi）。",
    )


def unreachable(cause: str) -> Text:
    return Text(
        f"The printer cannot be reached ({cause}). Check its power, cable and address.",
        f"无法连接打印机（{cause}）。请检查电源、网线和地址。",
    )
