"""The public form of a declaration, and the keys that sign it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict

from carbonline.labeling.labels import signatures
from carbonline.labeling.labels.signatures import Document
from carbonline.models.declaration import Declaration
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.rules.names import ASSURANCES, STAGES
from carbonline.store import audit, declarations, signing
from carbonline.store.database import Connection, lock
from carbonline.store.scan import PublicClaim

FORMAT = "carbonline-declaration/1"


def public_form(declaration: Declaration) -> Document:
    """All that a buyer may see. It stops at stage totals: recipes, suppliers, energy and output are confidential."""
    d = declaration
    return form_of(
        PublicClaim(
            id=d.id,
            plant_id=d.plant_id,
            plant_name=d.plant_name,
            product=d.product,
            product_name=d.product_name,
            rule=d.rule,
            cited=d.cited,
            value=d.value,
            stages=public_stages(d.result.stages),
            period_start=d.period.start,
            issued_on=d.issued_on,
            valid_until=d.valid_until,
            assurance=d.assurance,
            low_carbon=bool(d.low_carbon),
            example=d.example,
        )
    )


def form_of(claim: PublicClaim) -> Document:
    d, assurance = claim, claim.assurance
    return {
        "format": FORMAT,
        "id": d.id,
        "example": d.example,
        "plant": {"id": d.plant_id, "name": d.plant_name},
        "product": {"id": d.product, "name": asdict(d.product_name)},
        "rule": d.rule.id,
        "standard": {"number": asdict(d.cited), "title": asdict(d.rule.standard)},
        "value": display(d.value),
        "unit": d.rule.unit,
        "unit_name": asdict(d.rule.unit_text),
        "functional_unit": asdict(d.rule.functional_unit),
        "boundary": asdict(d.rule.boundary_of(d.stages)),
        "stages": [
            {"stage": stage, "name": asdict(STAGES[stage]), "value": display(value)}
            for stage, value in d.stages.items()
        ],
        "period": {"start": str(d.period_start), "end": str(d.issued_on)},
        "issued_on": str(d.issued_on),
        "valid_until": str(d.valid_until),
        "verification": {**assurance.model_dump(mode="json"), "name": asdict(ASSURANCES[assurance.kind])},
        "low_carbon": d.low_carbon,
    }


def public_stages(stages: Mapping[str, float]) -> dict[str, float]:
    """Utilities count as production: alone they are often just grid power, and would give away the kWh a unit."""
    totals: dict[str, float] = defaultdict(float)
    for stage, value in stages.items():
        totals["production" if stage == "utilities" else stage] += value
    return dict(totals)


def declaration_url(plant: Plant, declaration_id: str) -> str | None:
    """The page that shows its status now."""
    return plant.site.public_url and f"{plant.site.public_url}/d/{declaration_id}"


def signed(conn: Connection, declaration: Declaration, actor: str) -> Document:
    """Its signed document, which is made on first use. Call it in a transaction."""
    plant_id = declaration.plant_id
    if document := signing.document(conn, plant_id, declaration.id):
        return document
    lock(conn, "signing", plant_id)
    document = signatures.sign(
        public_form(declaration), signing.private_key(conn, plant_id) or _new(conn, plant_id, actor)
    )
    signing.save(conn, plant_id, declaration.id, document)
    return document


def sign_new(conn: Connection, plant_id: str, actor: str) -> None:
    for declaration_id in signing.unsigned(conn, plant_id):
        signed(conn, declarations.get(conn, plant_id, declaration_id).declaration, actor)


def rotate(conn: Connection, plant_id: str, actor: str) -> None:
    """Sign everything again with a new key. The old one stays published, so earlier downloads still check."""
    lock(conn, "signing", plant_id)
    private = _new(conn, plant_id, actor)
    for declaration_id, document in signing.documents(conn, plant_id).items():
        signing.save(conn, plant_id, declaration_id, signatures.sign(document["declaration"], private))


def published_keys(conn: Connection, plant_id: str) -> Document:
    return signatures.key_set(
        (public, {"created_at": created.isoformat(), "retired_at": retired and retired.isoformat()})
        for public, created, retired in signing.public_keys(conn, plant_id)
    )


def _new(conn: Connection, plant_id: str, actor: str) -> bytes:
    private, public = signatures.new_key()
    signing.replace_key(conn, plant_id, private, public)
    audit.record(conn, plant_id, actor, "signing_key.created", signatures.key_id(public), {})
    return private
