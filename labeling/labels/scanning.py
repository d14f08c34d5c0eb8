"""What a scan shows. It reads only through `store.scan`, so it can be served by a role that may read no table."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date, datetime

from carbonline.labeling.labels.links import is_sscc_link
from carbonline.labeling.labels.publishing import form_of
from carbonline.labeling.labels.signatures import Document
from carbonline.labeling.labels.wording import VOID, begins_with_production
from carbonline.models.declaration import End, Standing, end_in_force
from carbonline.models.periods import Period
from carbonline.models.rounding import display
from carbonline.models.rules.names import STATUSES
from carbonline.store import scan as public
from carbonline.store.database import Connection
from carbonline.store.labels import Label
from carbonline.store.scan import PublicLabel, PublicStanding

_SOUND = ("valid", "superseded")


def scan(conn: Connection, standing: Standing, label: Label | None, now: datetime) -> Document:
    """As `scan_of`, for a caller who holds the whole declaration."""
    return scan_of(conn, next(_from(conn, standing.declaration.id)), label and public.label(conn, label.link), now)


def scan_of(conn: Connection, standing: PublicStanding, label: PublicLabel | None, now: datetime) -> Document:
    """JSON values. The reasons for an end or a pause name materials and figures, so they stay out."""
    day = now.astimezone(standing.zone).date()
    shares = [next(_from(conn, share["declaration"])) for share in label.shares] if label else []
    # A pack is no better than the worst of its pieces.
    standing = next((one for one in shares if _status(one, day)["status"] not in _SOUND), standing)
    claim = standing.claim
    checked_at = standing.checked_at and standing.checked_at.astimezone(standing.zone)
    later = _from(conn, standing.successor)
    return {
        **(_void(label.voided_on) if label and label.voided_on else _status(standing, day)),
        "as_of": str(day),
        "checked_at": checked_at and checked_at.isoformat(timespec="seconds"),
        "example": standing.example or claim.example,
        "declaration": form_of(claim),
        "from_production_start": begins_with_production(Period(claim.period_start, claim.issued_on)),
        "signed": standing.signed is not None,
        "label": label and _label(label, _end(standing, day), shares, day),
        "successors": [{**_status(one, day), "declaration": form_of(one.claim)} for one in later],
    }


def _from(conn: Connection, declaration_id: str | None) -> Iterator[PublicStanding]:
    """A declaration and those that followed it."""
    while declaration_id and (standing := public.standing(conn, declaration_id)):
        yield standing
        declaration_id = standing.successor


def _end(standing: PublicStanding, day: date) -> End | None:
    return end_in_force(standing.end, standing.claim.valid_until, day)


def _status(standing: PublicStanding, day: date) -> Document:
    end = _end(standing, day)
    status = end.status if end else "valid"
    return {
        "status": status,
        "status_name": asdict(STATUSES[status]),
        "paused": standing.paused and end is None,
        "since": end and str(end.since),
        "trigger": end and end.trigger,
        "clause": end and end.clause,
    }


def _void(day: date) -> Document:
    said = {"status": "void", "status_name": asdict(VOID), "since": str(day)}
    return {**said, "paused": False, "trigger": None, "clause": None}


def _pack(label: PublicLabel, shares: list[PublicStanding], day: date) -> Document:
    each = zip(shares, (share["serials"] for share in label.shares), strict=True)
    return {
        "kind": "carton" if label.is_carton else "pallet",
        "sscc": is_sscc_link(label.link),
        "pieces": label.pieces,
        "total_kgco2e": display(label.total_kgco2e),
        "serials": label.contents,
        "void_serials": label.void_serials,
        "shares": [
            {"declaration": one.claim.id, "value": display(one.claim.value), "pieces": len(serials), "serials": serials}
            | _status(one, day)
            for one, serials in each
        ],
    }


def _label(label: PublicLabel, end: End | None, shares: list[PublicStanding], day: date) -> Document:
    return {
        "serial": label.serial or None,
        "batch": label.batch or None,
        "issued_on": str(label.issued_on),
        # Being followed by a newer declaration does not make an older one untrue.
        "valid_when_printed": end is None or end.status == "superseded" or label.issued_on < end.since,
        "low_carbon": label.low_carbon,
        "pallet": _pack(label, shares, day) if label.pieces is not None else None,
    }
