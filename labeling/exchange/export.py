"""A declaration as a PACT v3 ProductFootprint.

Based on WBCSD's Technical Specifications for PCF Data Exchange; NOTICE has the attribution.
"""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any
from urllib.parse import quote, urlsplit
from uuid import UUID, uuid5

from carbonline.labeling import pauses, validity
from carbonline.labeling.exchange.gate import at_gate
from carbonline.labeling.exchange.pact import EXAMPLE_MARK
from carbonline.labeling.footprints import today
from carbonline.models.days import DAY, midnight
from carbonline.models.declaration import Declaration
from carbonline.models.footprint import Footprint
from carbonline.models.plant import Plant
from carbonline.models.rules.names import ASSURANCES, BASES, GATE_STAGES, STAGES
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.store import audit, declarations, exchange
from carbonline.store.database import Connection

SPEC_VERSION = "3.0.3"
_NAMESPACE = UUID("6f1d2c0e-8a53-4b6e-9c47-3e5a1b7d90f2")


def footprint_id(declaration_id: str, number: int) -> str:
    return str(uuid5(_NAMESPACE, f"{declaration_id}/{number}"))


def chosen(conn: Connection, plant: Plant, product: str, rule: str | None, declaration_id: str | None) -> str:
    """The named declaration if it is this product's, else its latest."""
    key = product, plant.rule_of(product, rule).id
    name = declaration_id or declarations.latest(conn, plant.id, product).get(key)
    if name is None or declarations.get(conn, plant.id, name).declaration.product != product:
        raise NotFound(
            Text(
                f"{product} has no such declaration. Only a declared result is sent, so declare it first.",
                f"{product} 没有该声明。只有已声明的结果才能导出，请先发布声明。",
            )
        )
    return name


def export(conn: Connection, plant: Plant, declaration_id: str, actor: str) -> dict[str, Any]:
    """In `Database.transaction()`. It checks validity first, so an unnoticed end is not sent as Active."""
    declaration = declarations.get(conn, plant.id, declaration_id).declaration
    validity.lock_product(conn, plant.id, declaration.product)
    assessments = []
    if declaration.product in plant.products:
        assessments = validity.recheck(conn, plant, declaration.product, rule=declaration.rule.id)
    standing = declarations.get(conn, plant.id, declaration_id)
    is_active = standing.end is None and standing.status_on(today(plant)) == "valid"
    sent = exchange.exports(conn, declaration.id)
    if sent and not is_active:
        return {**sent[-1].content, "status": "Deprecated"}
    body = _body(declaration, declarations.frozen(conn, declaration).plant, plant)
    # Deprecated is for good in PACT, so a reinstated declaration goes out as a new footprint.
    revivals = sum(act.end.status == "valid" for act in declarations.acts(conn, declaration.id))
    fingerprint = audit.digest([body, revivals])
    if sent and sent[-1].fingerprint == fingerprint:
        return sent[-1].content
    # A pause is no end, so what was sent stays Active. Only a new footprint waits.
    for assessment in assessments:
        if is_active and assessment.paused and assessment.declaration.id == declaration.id:
            raise pauses.Paused(assessment)
    preceding = [one.content["id"] for one in sent]
    if before := declaration.predecessor:
        count = max(len(exchange.exports(conn, before)), 1)
        preceding = [*(footprint_id(before, number + 1) for number in range(count)), *preceding]
    content = {
        "id": footprint_id(declaration.id, len(sent) + 1),
        "specVersion": SPEC_VERSION,
        **({"precedingPfIds": preceding} if preceding else {}),
        "created": _stamp(datetime.now(UTC)),
        "status": "Active" if is_active else "Deprecated",
        **body,
    }
    exchange.add_export(conn, plant.id, declaration.id, len(sent) + 1, exchange.Export(fingerprint, content))
    audit.record(conn, plant.id, actor, "declaration.exported", declaration.id, {"pact_id": content["id"]})
    return content


def _stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _number(value: float) -> str:
    """PACT's decimals are strings without an exponent."""
    return f"{Decimal(f'{value + 0.0:.10g}'):f}"


def lacking(plant: Plant, product: str, mass_kg: float | None) -> Iterator[Text]:
    """What PACT requires and only the plant can say."""
    needed = Text("PACT requires it.", "PACT 要求提供此项。")
    if not plant.report.company_ids and not plant.site.public_url:
        remedy = Text(
            "Add a URN for the company, or set plant.public_url.", "请填写企业的 URN，或设置 plant.public_url。"
        )
        yield Text.join([needed, remedy]).at("report.company_ids")
    if mass_kg is None:
        remedy = Text("Add the mass of one piece.", "请填写单件质量。")
        yield Text.join([needed, remedy]).at(f"products.{product}.mass_kg")
    if plant.report.of(product).fossil_carbon_kg is None:
        remedy = Text(
            "Add the kilograms of fossil carbon in one piece (in 1 kg of a bulk product), as in its plastics, or 0.",
            "请填写单件产品（散装产品为每千克）所含化石碳的千克数，如塑料中的碳；不含则填 0。",
        )
        yield Text.join([needed, remedy]).at(f"report.products.{product}.fossil_carbon_kg")


def _allocation(result: Footprint, plant: Plant) -> str:
    bases = {
        "bills of materials" if line.by_bill else BASES[plant.processes[line.process].allocate_by].en
        for line in result.lines
        if line.is_shared
    }
    said = [f"Shared processes are split month by month, by {' and '.join(sorted(bases))}."] * bool(bases)
    said += ["Parts made in the plant carry their average burden for one unit."] * bool(result.parts)
    return " ".join(said) or "None."


def _body(declaration: Declaration, then: Plant, now: Plant) -> dict[str, Any]:
    """Figures are those frozen. Names and identifiers are today's. No quantity, item or supplier is sent."""
    product, gate, details = declaration.product, at_gate(declaration), now.report.of(declaration.product)
    spec = now.products.get(product) or then.products[product]
    mass_kg = then.products[product].piece_mass_kg or spec.piece_mass_kg
    if reasons := list(lacking(now, product, mass_kg)):
        raise Refusal(*reasons)

    def start_of(day: date) -> str:
        return _stamp(midnight(day, then.zone))

    host = urlsplit(now.site.public_url or "").hostname
    company_ids = list(now.report.company_ids) or [f"urn:pact:{host}:company-id:{now.id}"]
    own_id = quote(f"{now.id}-{product}", safe="")
    own_id = f"urn:pact:{host}:supplier-id:{own_id}" if host else f"{company_ids[0]}:supplier-id:{own_id}"
    stages = [STAGES[stage].en.lower() for stage in declaration.result.stages if stage in GATE_STAGES]
    sources = sorted(
        {(factor.source, str(factor.year or "not stated")) for factor in gate.secondary if not factor.supplier}
    )
    sources += [("Supplier-specific secondary data", "not stated")] * any(factor.supplier for factor in gate.secondary)
    ratings = {"temporalDQR": "tir", "technologicalDQR": "ter", "geographicalDQR": "ger"}
    assurance, standard = declaration.assurance, f"{declaration.cited.en} {declaration.rule.standard.en}"
    pcf: dict[str, Any] = {
        "declaredUnitOfMeasurement": "piece" if gate.unit == "piece" else "kilogram",
        "declaredUnitAmount": "1",
        "productMassPerDeclaredUnit": _number(mass_kg or 0),
        "referencePeriodStart": start_of(declaration.period.start),
        "referencePeriodEnd": start_of(declaration.period.end + DAY),
        "geographyCountry": now.report.country,
        "boundaryProcessesDescription": f"Cradle to gate: {', '.join(stages)}.",
        "pcfExcludingBiogenicUptake": _number(gate.kgco2e),
        "pcfIncludingBiogenicUptake": _number(gate.kgco2e),
        "fossilGhgEmissions": _number(max(gate.kgco2e, 0)),
        "fossilCarbonContent": _number(details.fossil_carbon_kg or 0),
        "packagingEmissionsIncluded": details.packaging_included,
        "ccsTechnologicalCO2CaptureIncluded": False,
        "ipccCharacterizationFactors": ["AR6"],
        "crossSectoralStandards": ["ISO14067"],
        "productOrSectorSpecificRules": [
            {"operator": "Other", "otherOperatorName": declaration.cited.en, "ruleNames": [standard]}
        ],
        "exemptedEmissionsPercent": _number(round(100 * gate.exempted_share, 4)),
        "exemptedEmissionsDescription": declaration.rule.cut_off.text.en if gate.exempted_share else "",
        "allocationRulesDescription": _allocation(declaration.result, then),
        "secondaryEmissionFactorSources": [{"name": name, "version": year} for name, year in sources] or None,
        "primaryDataShare": _number(round(100 * gate.primary_share, 4)),
        "dqi": {key: _number(round(gate.ratings[name], 2)) for key, name in ratings.items() if gate.ratings} or None,
    }
    if assurance.kind == "third_party" and assurance.on:
        pcf["verification"] = {
            "coverage": "product level",
            "providerName": assurance.body,
            "completedAt": start_of(assurance.on),
            "standardName": standard,
            "comments": f"Certificate {assurance.number}.",
        }
    comment = (
        f"{EXAMPLE_MARK if declaration.example or now.site.example else ''}"
        f"The cradle-to-gate part of declaration {declaration.id}. {ASSURANCES[assurance.kind].en}. Calculated under"
        " the product rule named, not the PACT Methodology. Biogenic flows are not told apart: no uptake is credited,"
        " and all emissions are given as fossil."
    )
    return {
        "validityPeriodStart": pcf["referencePeriodEnd"],
        "validityPeriodEnd": start_of(declaration.valid_until + DAY),
        "companyName": (now.report.producer and now.report.producer.text.en) or declaration.plant_name,
        "companyIds": list(dict.fromkeys(company_ids)),
        "productDescription": details.description.text.en if details.description else declaration.product_name.en,
        "productIds": list(dict.fromkeys([*details.product_ids, *[f"urn:gtin:{spec.gtin}"] * bool(spec.gtin), own_id])),
        "productNameCompany": declaration.product_name.en,
        "comment": comment,
        "pcf": {key: value for key, value in pcf.items() if value is not None},
    }
