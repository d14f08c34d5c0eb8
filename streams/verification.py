"""Whether a plant's audit log, records, declarations and ledger still agree with each other."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from carbonline.labeling.integrity import chain_faults, recomputation_faults, record_faults
from carbonline.models.plant import Plant
from carbonline.models.postings import Sums
from carbonline.models.text import Text
from carbonline.store import audit, declarations
from carbonline.store.database import Connection
from carbonline.streams.rebuild import differences

_MOST_SHOWN = 20

Part = Literal["chain", "records", "declarations", "ledger"]


class Verification(NamedTuple):
    plant: str
    head: str | None  # the hash of the latest audit entry
    audit_entries: int
    declarations: int
    wrong_ledger_lines: int  # `faults` names only the first few
    faults: dict[Part, list[Text]]

    @property
    def is_sound(self) -> bool:
        return not any(self.faults.values())

    @property
    def is_altered(self) -> bool:
        """Whether anything is wrong that rebuilding the ledger cannot mend."""
        return any(found for part, found in self.faults.items() if part != "ledger")

    def to_json(self) -> dict[str, Any]:
        return {"plant": self.plant, "ok": self.is_sound, **self._asdict()}


def verify(conn: Connection, plant: Plant, head: str | None = None) -> Verification:
    """Changes nothing. Call it in a snapshot. `head` is a hash noted earlier, which must still be in the log."""
    entries = audit.entries(conn, plant.id)
    ids = [state.id for state in declarations.states(conn, plant.id)]
    wrong = differences(conn, plant)
    return Verification(
        plant=plant.id,
        head=entries[-1].hash if entries else None,
        audit_entries=len(entries),
        declarations=len(ids),
        wrong_ledger_lines=len(wrong),
        faults={
            "chain": list(chain_faults(plant.id, entries, head)),
            "records": list(record_faults(conn, plant.id, entries)),
            "declarations": [fault for name in ids for fault in recomputation_faults(conn, plant.id, name)],
            "ledger": list(_ledger_faults(wrong)),
        },
    )


def _ledger_faults(wrong: Sums) -> Iterator[Text]:
    for (day, _, owner, _, flow, _, item, unit, _, _), quantity in sorted(wrong.items())[:_MOST_SHOWN]:
        line, off = " ".join(filter(None, (str(day), owner, flow, item))), f"{-quantity.normalize():+f} {unit}"
        yield Text(f"{line}: the ledger is off by {off}.", f"{line}：台账偏差 {off}。")
