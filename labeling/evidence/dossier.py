"""All that a verifier needs of one declaration, as one zip."""

import hashlib
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, NamedTuple, Self
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from carbonline.labeling.evidence import contents
from carbonline.labeling.evidence.backing import backing_of
from carbonline.labeling.evidence.contents import Listed
from carbonline.labeling.evidence.extract import extract
from carbonline.labeling.reports.files import file_of
from carbonline.labeling.reports.subject import subject_of
from carbonline.models.attachments import Backing, Target
from carbonline.models.declaration import Declaration
from carbonline.models.plant import Plant
from carbonline.models.text import Lang, Text
from carbonline.store import attachments, audit, declarations, originals
from carbonline.store.database import Connection, Database

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_NOT_IN_A_NAME = re.compile(r'[<>:"/\\|?*]|[. ]+$')
_LONGEST_NAME = 60  # characters; a disk takes 255 bytes


class _Member(NamedTuple):
    listed: Listed
    content: bytes | None = None  # else it is read from the database while the zip is written


@dataclass(frozen=True)
class Dossier:
    database: Database
    plant: Plant
    name: str  # in ASCII
    members: tuple[_Member, ...]
    left_out: tuple[Listed, ...]

    @classmethod
    def of(
        cls,
        database: Database,
        plant: Plant,
        declaration_id: str,
        lang: Lang,
        *,
        actions: Mapping[str, Text],
        with_shared: bool,
    ) -> Self:
        """`actions` words the audit log. A file that holds other plants' rows is given only `with_shared`."""
        with database.snapshot() as conn:
            declaration = declarations.get(conn, plant.id, declaration_id).declaration
            subject = subject_of(conn, plant, declaration.product, declaration_id=declaration.id)
            stored, attached = _stored_files(conn, plant, declaration, with_shared)
            frozen, log = declarations.frozen(conn, declaration).to_json(), audit.entries(conn, plant.id)
        entries = extract(log, declaration, attached)
        report = file_of(subject, "pdf", lang)
        made = {
            "report.pdf": report.content,
            "workbook.xlsx": file_of(subject, "xlsx", lang).content,
            "declaration.json": _json({**declaration.summary(), "status": subject.status, "frozen": frozen}),
            "audit.xlsx": contents.audit_sheet(entries, actions, plant, lang),
            "audit.json": _json({"plant": plant.id, "head": log[-1].hash, "entries": entries}),
        }
        members = [_made(path, content) for path, content in made.items()]
        listed = [*(member.listed for member in members), *stored]
        members.insert(0, _made("index.xlsx", contents.index_sheet(declaration, listed, log[-1].hash, lang)))
        members += [_Member(one) for one in stored if one.is_given]
        sums = "".join(f"{member.listed.sha256}  {member.listed.path}\n" for member in members)
        members.append(_made("SHA256SUMS", sums.encode()))
        name = report.name.removesuffix(".pdf") + "-evidence.zip"
        return cls(database, plant, name, tuple(members), tuple(one for one in stored if not one.is_given))

    def chunks(self) -> Iterator[bytes]:
        """A piece of one file is in memory at a time."""
        spout, now = _Spout(), datetime.now(UTC).astimezone(self.plant.zone)
        with ZipFile(spout, "w") as archive:
            for listed, content in self.members:
                info = ZipInfo(listed.path, now.timetuple()[:6])
                info.compress_type, info.file_size, info.external_attr = ZIP_DEFLATED, listed.size, 0o644 << 16
                with archive.open(info, "w") as file:
                    for piece in [content] if content is not None else self._pieces(listed):
                        file.write(piece)
                        yield spout.drained()
        yield spout.drained()

    def _pieces(self, listed: Listed) -> Iterable[bytes]:
        return originals.pieces(self.database, self.plant.id, listed.sha256)


class _Spout(io.RawIOBase):
    """Takes what a zip writer gives, until it is fetched."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: "ReadableBuffer", /) -> int:
        self._held += data
        return memoryview(data).nbytes

    def drained(self) -> bytes:
        held, self._held = self._held, bytearray()
        return bytes(held)


def _stored_files(
    conn: Connection, plant: Plant, declaration: Declaration, with_shared: bool
) -> tuple[list[Listed], set[int]]:
    """Those that were frozen, and those attached since to the same records or to the declaration."""
    today = backing_of(conn, plant, declaration.result)
    frozen, own = declaration.backing or Backing((), ()), Target("declaration", declaration.id)
    sources = frozen.sources if declaration.backing else today.sources
    imported = {Target("import", str(source.id)) for source in sources}
    since = [
        *(one for one in today.attachments if one.kind != "import"),
        *(one for one in attachments.in_force(conn, plant.id) if one.target in imported or one.target == own),
    ]
    attached = sorted({*frozen.attachments, *since}, key=lambda one: one.id)
    removals = {one.id: removal for one, removal in attachments.entries(conn, plant.id) if removal}
    is_sound = {one.sha256: originals.is_intact(conn, plant.id, one.sha256) for one in sources}
    is_sound |= {one.sha256: originals.is_intact(conn, plant.id, one.sha256) for one in attached}

    def withheld(sha256: str, is_shared: bool = False) -> Text | None:
        return contents.SHARED if is_shared and not with_shared else None if is_sound[sha256] else contents.DAMAGED

    listed = [
        Listed(
            path=_path("sources", one.id, one.file),
            what=Text(f"Source file of import {one.id}", f"第 {one.id} 次导入的原始文件"),
            sha256=one.sha256,
            size=one.size,
            is_frozen=declaration.backing is not None,
            withheld=withheld(one.sha256, one.is_shared),
        )
        for one in sources
    ] + [
        Listed(
            path=_path("attachments", one.id, one.file),
            what=one.about,
            sha256=one.sha256,
            size=one.size,
            is_frozen=one in frozen.attachments,
            withheld=withheld(one.sha256),
            remark=contents.remark_on(one, removals.get(one.id), plant),
        )
        for one in attached
    ]
    return listed, {one.id for one in attached}


def _path(folder: str, number: int, name: str) -> str:
    """The number keeps equal names apart, and a device's name such as CON harmless."""
    safe = _NOT_IN_A_NAME.sub("_", name)
    if len(safe) > _LONGEST_NAME:
        safe = f"{safe[: _LONGEST_NAME - 16]}~{safe[-15:]}"
    return f"{folder}/{number:03}-{safe}"


def _made(path: str, content: bytes) -> _Member:
    return _Member(Listed(path, contents.MADE[path], hashlib.sha256(content).hexdigest(), len(content)), content)


def _json(document: Any) -> bytes:
    return json.dumps(document, ensure_ascii=False).encode(errors="backslashreplace")
