"""What people are told about attachments."""

from collections.abc import Iterable, Sequence

from carbonline.models.attachments import KINDS, Target
from carbonline.models.declaration import Declaration
from carbonline.models.factors import Factor
from carbonline.models.naming import unit_text
from carbonline.models.plant.renewables import Evidence
from carbonline.models.text import Text, did_you_mean, shown
from carbonline.store.attachments import Entry
from carbonline.store.imports import Import

NO_FILE = Text("No file was chosen. Choose one to attach.", "尚未选择文件。请选择要添加的附件。")
EMPTY = Text(
    "the file is empty, so nothing was attached. Save or scan it again.", "文件为空，未添加任何附件。请重新保存或扫描。"
)


def too_large(most_bytes: int) -> Text:
    size = f"{most_bytes // 2**20} MiB"
    return Text(
        f"the file is larger than {size}, so nothing was attached. Split it, or scan it at a lower resolution.",
        f"文件超过 {size}，未添加任何附件。请拆分文件，或降低扫描分辨率。",
    )


def name_too_long(most: int) -> Text:
    return Text(f"the name has more than {most} characters. Shorten it.", f"文件名超过 {most} 个字符，请缩短。")


def note_too_long(most: int) -> Text:
    return Text(f"The note has more than {most} characters. Shorten it.", f"说明超过 {most} 个字符，请缩短。")


def give_a_reason(most: int) -> Text:
    return Text(
        f"Give a reason of 1 to {most} characters. The audit log keeps it.",
        f"请填写 1 至 {most} 个字符的理由，审计日志将予以保存。",
    )


def too_many(about: Text, most: int) -> Text:
    return Text(
        f"{about.en} can have at most {most} attachments, so nothing was attached. Put the files into one zip.",
        f"{about.zh} 最多可有 {most} 个附件，本次未添加。请将文件打包为一个压缩文件。",
    )


def no_such(target: Target) -> Text:
    kind, name = KINDS[target.kind], shown(target.subject)
    return Text(
        f"There is no {kind.en.lower()} {name} to attach a file to. Check it against the plant's list.",
        f"找不到{kind.zh} {name}，无法添加附件。请对照本工厂的列表核对。",
    )


def no_factor_for(item: str, supplier: str | None, known: Sequence[str]) -> Text:
    whose = Text(f" from {shown(supplier)}", f"（供应商 {shown(supplier)}）") if supplier else Text.same("")
    cause = Text(
        f"{shown(item)} has no factor{whose.en}. Load it first, or correct the item or its supplier.",
        f"{shown(item)}{whose.zh} 没有排放因子。请先加载，或更正项目或供应商名称。",
    )
    return cause if item in known else Text.join([cause, did_you_mean(item, known)])


def of_import(entry: Import) -> Text:
    return Text(f"Import {entry.id} ({entry.file})", f"第 {entry.id} 次导入（{entry.file}）")


def of_factor(factor: Factor) -> Text:
    figure, unit = " ".join(filter(None, (factor.supplier, f"{factor.value:.8g}"))), unit_text(factor.unit)
    return Text(
        f"Factor of {factor.name or factor.item} ({figure} {unit.en})",
        f"排放因子：{factor.name_zh or factor.item}（{figure} {unit.zh}）",
    )


def of_proof(proof: Evidence) -> Text:
    return Text(f"Renewable proof {proof.reference}", f"可再生电力凭证 {proof.reference}")


def of_declaration(declaration: Declaration) -> Text:
    one = declaration
    return Text(f"Declaration {one.id} ({one.product})", f"声明 {one.id}（{one.product}）")


def attached(entries: Iterable[Entry]) -> Text:
    files = [entry.attachment for entry in entries]
    names, about = [one.file for one in files], files[0].about
    return Text(f"Attached to {about.en}: {', '.join(names)}", f"已添加附件：{'、'.join(names)}。所属：{about.zh}")


def removed(entry: Entry) -> Text:
    return Text(
        f"Removed {entry.attachment.file}. Declarations that already rest on it keep it.",
        f"已移除 {entry.attachment.file}。此前已锁定该附件的声明仍予保留。",
    )
