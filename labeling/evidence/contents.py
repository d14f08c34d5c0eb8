"""The sheets in which a verifier reads what the download holds."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from carbonline.labeling.sheets import Sheet, xlsx_bytes
from carbonline.models.attachments import Attachment
from carbonline.models.declaration import Declaration
from carbonline.models.plant import Plant
from carbonline.models.text import Lang, Text
from carbonline.store.attachments import Removal

MADE = {
    "index.xlsx": Text("This list", "本清单"),
    "report.pdf": Text("The report, full edition", "产品碳足迹报告（完整版）"),
    "workbook.xlsx": Text("The evidence workbook, with formulas", "证据工作簿（含计算公式）"),
    "declaration.json": Text("The declaration and its frozen data", "声明及其锁定的数据"),
    "audit.xlsx": Text("Extract of the audit log", "审计日志摘录"),
    "audit.json": Text("The same extract, for checking its hashes", "审计日志摘录（供校验哈希值）"),
    "SHA256SUMS": Text("Every file's hash", "各文件的哈希值"),
}
SHARED = Text(
    "Left out, as it holds other plants' rows too. Ask the administrator for it.",
    "该文件还含有其他工厂的数据，未予收录。请向系统管理员索取。",
)
DAMAGED = Text(
    "Left out, as the stored file no longer matches its hash. Ask the administrator to look in a backup.",
    "存储的文件与其哈希值不符，未予收录。请系统管理员从备份中查找。",
)
_FROZEN = {True: Text("yes", "是"), False: Text("no", "否"), None: Text.same("")}
_INDEX = (
    Text("File", "文件"),
    Text("What it is, or backs", "内容或佐证对象"),
    Text("Frozen with the declaration", "随声明锁定"),
    Text("Remark", "备注"),
    Text("Bytes", "字节数"),
    Text.same("SHA-256"),
)
_AUDIT = (
    Text("Number", "序号"),
    Text("When", "时间"),
    Text("Who", "操作人"),
    Text("Action", "操作"),
    Text("Subject", "对象"),
    Text("Details", "详情"),
    Text("Hash", "哈希值"),
)


class Listed(NamedTuple):
    path: str
    what: Text
    sha256: str
    size: int
    is_frozen: bool | None = None  # None for what is made at the time of the download
    withheld: Text | None = None  # why the zip lacks it
    remark: Text | None = None

    @property
    def is_given(self) -> bool:
        return self.withheld is None


def remark_on(one: Attachment, removal: Removal | None, plant: Plant) -> Text:
    day, by = plant.day_of(one.attached_at), one.attached_by
    said = [Text.same(one.note), Text(f"attached on {day} by {by}", f"{day} 由 {by} 添加")]
    if removal:
        day, by = plant.day_of(removal.removed_at), removal.removed_by
        said.append(Text(f"removed on {day} by {by}: {removal.reason}", f"{day} 由 {by} 移除：{removal.reason}"))
    return Text.join(said, "; ", "；")


def index_sheet(declaration: Declaration, files: Iterable[Listed], head: str, lang: Lang) -> bytes:
    name = declaration.product_name
    title = (
        Text(f"{name.en}: declaration {declaration.id}", f"{name.zh}：声明 {declaration.id} 核查资料清单"),
        Text(
            "Confidential. Data that systems sent have no source file.",
            "保密资料。由业务系统直接发送的数据没有原始文件。",
        ),
        Text(f"Head of the audit log: {head}", f"审计日志链头哈希值：{head}"),
    )
    rows = [
        (
            one.path,
            one.what(lang),
            _FROZEN[one.is_frozen](lang),
            Text.join(filter(None, (one.withheld, one.remark)))(lang),
            one.size,
            one.sha256,
        )
        for one in files
    ]
    header, lines = [one(lang) for one in _INDEX], [one(lang) for one in title]
    return xlsx_bytes([Sheet(Text("Contents", "资料清单")(lang), header, rows, lines)])


def audit_sheet(entries: Iterable[Mapping[str, Any]], actions: Mapping[str, Text], plant: Plant, lang: Lang) -> bytes:
    rows = (
        (
            entry["number"],
            datetime.fromisoformat(entry["at"]).astimezone(plant.zone),
            entry["actor"],
            actions.get(entry["action"], Text.same(entry["action"]))(lang),
            entry["subject"],
            "; ".join(f"{key}: {value}" for key, value in entry["detail"].items() if value is not None),
            entry["hash"],
        )
        for entry in entries
    )
    return xlsx_bytes([Sheet(Text("Audit log", "审计日志")(lang), [one(lang) for one in _AUDIT], rows)])
