"""Attach a file, or take one off. Each runs in the caller's `Database.transaction()`."""

import hashlib
import re
from collections.abc import Iterator, Sequence

from carbonline.labeling.evidence import sentences
from carbonline.models.attachments import Attachment, Kind, Target
from carbonline.models.plant import Plant
from carbonline.models.plant.renewables import Evidence
from carbonline.models.pricing import FactorBook
from carbonline.models.text import NotFound, Refusal, Text, one_line
from carbonline.models.uploads import Upload
from carbonline.store import attachments, declarations, factors, imports, originals
from carbonline.store.attachments import Entry
from carbonline.store.database import Connection, Database, lock

MOST_BYTES = 32 * 2**20
MOST_ON_ONE = 200
LONGEST_NAME = 200
LONGEST_NOTE = 500


def attach(
    conn: Connection, plant: Plant, target: Target, files: Sequence[Upload], actor: str, note: str = ""
) -> list[Entry]:
    """All or none. A content that is on the target already is not added again."""
    target, about = _resolved(conn, plant, target)
    note, named = one_line(note), [file._replace(name=_own_name(file.name)) for file in files]
    if not files:
        raise Refusal(sentences.NO_FILE)
    if len(note) > LONGEST_NOTE:
        raise Refusal(sentences.note_too_long(LONGEST_NOTE))
    if reasons := [reason.at(file.name[:LONGEST_NAME]) for file in named if (reason := _fault_of(file))]:
        raise Refusal(*reasons)
    lock(conn, "attachments", plant.id)
    kept = [entry for entry in attachments.entries(conn, plant.id) if entry.removal is None]
    there = {entry.attachment.sha256: entry for entry in kept if entry.attachment.target.key == target.key}
    given = {hashlib.sha256(file.content).hexdigest(): file for file in named}
    if len(there.keys() | given.keys()) > MOST_ON_ONE:
        raise Refusal(sentences.too_many(about, MOST_ON_ONE))
    return [
        there.get(sha256) or attachments.add(conn, plant.id, target, file, about=about, note=note, actor=actor)
        for sha256, file in given.items()
    ]


def remove(conn: Connection, plant_id: str, number: int, reason: str, actor: str) -> Entry:
    """Later declarations leave it out. Its content stays, as an earlier one may rest on it."""
    reason = one_line(reason)
    if not 0 < len(reason) <= LONGEST_NOTE:
        raise Refusal(sentences.give_a_reason(LONGEST_NOTE))
    lock(conn, "attachments", plant_id)
    entry = attachments.get(conn, plant_id, number)
    return entry if entry.removal else attachments.remove(conn, plant_id, number, reason, actor)


def listed(conn: Connection, plant_id: str, kind: Kind | None = None, subject: str | None = None) -> list[Entry]:
    """Newest first, with those that were taken off."""
    return [
        entry
        for entry in reversed(attachments.entries(conn, plant_id))
        if (own := entry.attachment.target).key == Target(kind or own.kind, subject or own.subject).key
    ]


def attached_file(database: Database, plant_id: str, number: int) -> tuple[Attachment, Iterator[bytes]]:
    """Byte for byte."""
    with database.connection() as conn:
        one = attachments.get(conn, plant_id, number).attachment
    return one, originals.pieces(database, plant_id, one.sha256)


def latest_factor(conn: Connection, plant: Plant, item: str, supplier: str | None = None) -> Target:
    """The row that was loaded last for an item."""
    book = FactorBook.of(plant, factors.all_factors(conn, plant.id))
    if rows := [number for number, factor in book.rows(item) if factor.supplier == supplier]:
        return Target("factor", str(max(rows)))
    raise NotFound(sentences.no_factor_for(item, supplier, [factor.item for factor in book.versions.values()]))


def proofs(plant: Plant) -> list[tuple[str, Evidence]]:
    """Each with the item that it backs."""
    return [(item, proof) for item, renewable in plant.renewables.items() for proof in renewable.evidence]


def _resolved(conn: Connection, plant: Plant, target: Target) -> tuple[Target, Text]:
    """The target as its own records spell it, and its name for people."""
    kind, subject = target.kind, target.subject.strip()
    number = int(subject) if re.fullmatch(r"[0-9]{1,9}", subject) else 0
    if kind == "import" and number:
        return Target(kind, str(number)), sentences.of_import(imports.get(conn, plant.id, number))
    if kind == "factor" and 0 < number <= len(rows := factors.all_factors(conn, plant.id)):
        return Target(kind, str(number)), sentences.of_factor(rows[number - 1])
    if kind == "declaration":
        declaration = declarations.get(conn, plant.id, subject.upper()).declaration
        return Target(kind, declaration.id), sentences.of_declaration(declaration)
    for _, proof in proofs(plant):
        if (own := Target("renewable", proof.reference)).key == target.key:
            return own, sentences.of_proof(proof)
    raise NotFound(sentences.no_such(target))


def _own_name(name: str) -> str:
    """Some browsers send the whole path."""
    return one_line(re.split(r"[/\\]", name)[-1]) or "file"


def _fault_of(file: Upload) -> Text | None:
    if len(file.name) > LONGEST_NAME:
        return sentences.name_too_long(LONGEST_NAME)
    if len(file.content) > MOST_BYTES:
        return sentences.too_large(MOST_BYTES)
    return None if file.content else sentences.EMPTY
