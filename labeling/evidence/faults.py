"""Whether every stored file still has its hash, and every declaration the files that were frozen with it."""

from collections.abc import Iterator

from carbonline.models.attachments import Backing, SourceFile
from carbonline.models.text import Text
from carbonline.store import attachments, imports, originals
from carbonline.store.database import Connection


def file_faults(conn: Connection, plant_id: str) -> Iterator[Text]:
    files = [
        *((Text("Import", "导入"), one.id, one.file, one.sha256) for one in imports.page(conn, plant_id)),
        *((Text("Attachment", "附件"), a.id, a.file, a.sha256) for a, _ in attachments.entries(conn, plant_id)),
    ]
    damaged = {sha256 for sha256 in {file[-1] for file in files} if not originals.is_intact(conn, plant_id, sha256)}
    for kind, number, name, sha256 in files:
        if sha256 in damaged:
            yield Text(
                f"{kind.en} {number} ({name}): the stored file does not match its hash.",
                f"{kind.zh} {number}（{name}）：存储的文件与其哈希值不符。",
            )


def backing_faults(conn: Connection, plant_id: str, declaration_id: str, backing: Backing) -> Iterator[Text]:
    stored = {
        *(SourceFile(one.id, one.file, one.sha256, one.size, one.is_shared) for one in imports.page(conn, plant_id)),
        *(entry.attachment for entry in attachments.entries(conn, plant_id)),
    }
    lost = [one.file for one in backing.sources if one not in stored]
    for name in lost + [one.file for one in backing.attachments if one not in stored]:
        yield Text(
            f"Declaration {declaration_id}: {name} is no longer on record as it was frozen.",
            f"声明 {declaration_id}：{name} 的记录已缺失，或与声明时锁定的不符。",
        )
