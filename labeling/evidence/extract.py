"""The part of the audit log that bears on one declaration."""

from collections.abc import Collection, Sequence
from datetime import UTC
from typing import Any

from carbonline.models.declaration import Declaration
from carbonline.store.audit import AuditEntry

# Logins, accounts, tokens and printing say nothing about a figure.
_BESIDE_THE_POINT = ("login", "account", "invitation", "password", "token", "alert", "print", "label", "artwork")


def extract(entries: Sequence[AuditEntry], declaration: Declaration, attached: Collection[int]) -> list[dict[str, Any]]:
    """Each entry comes with the hash before it, so that its own can be worked out without the rest of the log."""

    def bears(entry: AuditEntry) -> bool:
        if entry.action.startswith("declaration."):
            return entry.subject in (declaration.id, declaration.predecessor)
        if entry.action.startswith("attachment."):
            return int(entry.subject) in attached
        return not entry.action.startswith(_BESIDE_THE_POINT)

    before = ["", *(entry.hash for entry in entries)]
    return [
        {**entry._asdict(), "at": entry.at.astimezone(UTC).isoformat(), "previous": previous}
        for entry, previous in zip(entries, before, strict=False)
        if bears(entry)
    ]
