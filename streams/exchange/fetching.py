"""Fetch a supplier's footprint from its PACT server, and ask each day whether it still holds."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from threading import Event
from typing import Any

from carbonline.labeling.exchange import pact, suppliers
from carbonline.labeling.exchange.supplied import Supplied, supplied
from carbonline.labeling.exchange.watch import watch
from carbonline.labeling.pauses import SYSTEM
from carbonline.models.alerts import Finding
from carbonline.models.partners import Partner
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store import exchange, findings, plants, supplier_sources
from carbonline.store.database import Database
from carbonline.store.supplier_sources import Source
from carbonline.streams.alerts.courier import Undelivered
from carbonline.streams.exchange.client import PactClient, Refused

_CHECK_EVERY = timedelta(days=1)
_RETRY_IN = timedelta(hours=1)
_WARN_AFTER = timedelta(days=2)


@dataclass(frozen=True)
class Available:
    """A footprint on a supplier's server."""

    id: str
    company: str
    product: str
    value: float
    unit: str
    is_example: bool


@dataclass(frozen=True)
class Checked:
    source: Source
    has_ended: bool = False
    error: Text | None = None


def available(partner: Partner, product_id: str | None = None) -> tuple[list[Available], list[Text]]:
    """The Active footprints that can be read, and why each of the others cannot."""
    found, faults = [], []
    with PactClient(partner) as client:
        for listed in client.footprints(product_id):
            try:
                one = pact.checked_footprint(listed)
            except Refusal as refusal:
                faults.append(refusal.reasons[0].at(pact.label_of(listed)))
                continue
            found.append(
                Available(
                    id=str(one.id),
                    company=one.company_name,
                    product=one.product_name_company,
                    value=one.pcf.pcf_excluding_biogenic_uptake / one.pcf.declared_unit_amount,
                    unit=f"kgCO2e/{pact.UNITS[one.pcf.declared_unit_of_measurement]}",
                    is_example=one.is_example,
                )
            )
    return found, faults


def fetch(
    database: Database,
    plant_id: str | None,
    partner: Partner,
    *,
    item: str,
    actor: str,
    wanted: str | None = None,
    product_id: str | None = None,
    supplier: str | None = None,
    valid_from: date | None = None,
) -> suppliers.Taken:
    """Take the footprint with the id `wanted`, or else the only Active one, as a factor, and follow it from now on."""
    with PactClient(partner) as client:
        listed = [client.footprint(wanted)] if wanted else client.footprints(product_id)
    if not listed:
        raise Refusal(
            Text(
                f"{partner.address} offers no such Active footprint. Ask the supplier to share it.",
                f"{partner.address} 未提供符合条件的有效碳足迹。请联系供应商开放。",
            )
        )
    given = pact.chosen_footprint(listed)
    with database.transaction() as conn:
        plant = plants.get_plant(conn, plant_id)
        done = suppliers.take_pact(conn, plant, given, item, actor, supplier=supplier, valid_from=valid_from)
        supplier_sources.save(conn, plant.id, done.upstream, partner, _CHECK_EVERY)
    watch(database)
    return done


def taken(database: Database, plant: Plant) -> list[tuple[Supplied, Source | None]]:
    """Each factor from a supplier's result, with where it is checked, if it still is."""
    with database.snapshot() as conn:
        sources = {source.result: source for source in supplier_sources.followed(conn, plant.id)}
        return [(one, sources.get(one.upstream)) for one in supplied(conn, plant)]


def summary(checked: list[Checked]) -> Text:
    ended, failed = sum(one.has_ended for one in checked), sum(bool(one.error) for one in checked)
    holding = len(checked) - ended - failed
    return Text(
        f"Still valid: {holding}. Ended: {ended}. Could not be checked: {failed}.",
        f"仍然有效 {holding} 项，不再有效 {ended} 项，未能核实 {failed} 项。",
    )


def check_due(database: Database, stop: Event) -> None:
    with database.connection() as conn:
        plant_ids = supplier_sources.plants_with_sources(conn)
    for plant_id in plant_ids:
        _check_plant(database, plant_id, stop)


def check_now(database: Database, plant_id: str | None) -> list[Checked]:
    with database.connection() as conn:
        plant = plants.get_plant(conn, plant_id)
        supplier_sources.make_due(conn, plant.id)
    return _check_plant(database, plant.id, Event())


def _check_plant(database: Database, plant_id: str, stop: Event) -> list[Checked]:
    by_partner = defaultdict(list)
    done: list[Checked] = []
    with database.connection() as conn:
        for source in supplier_sources.followed(conn, plant_id):
            if source.is_due:
                by_partner[source.partner].append(source)
    for partner, sources in by_partner.items():
        if not stop.is_set():
            with database.connection() as conn:
                claimed = [source for source in sources if supplier_sources.claim(conn, source, _RETRY_IN)]
            done += _ask(database, partner, claimed) if claimed else ()
    with database.connection() as conn:
        for one in done:
            if one.error:
                supplier_sources.mark_failed(conn, one.source, one.error)
            else:
                supplier_sources.mark_checked(conn, one.source, _CHECK_EVERY)
        findings.sync(conn, plant_id, "suppliers", _unconfirmed(supplier_sources.followed(conn, plant_id)))
    if any(one.has_ended for one in done):
        watch(database)
    return done


def _ask(database: Database, partner: Partner, sources: list[Source]) -> list[Checked]:
    """A server that is down is called once. No answer, and "not found", are no end."""
    done: list[Checked] = []
    try:
        with PactClient(partner) as client:
            client.log_in()
            for source in sources:
                try:
                    done.append(_judge(database, client, source))
                except Refused as error:
                    done.append(Checked(source, error=error.text))
    except Undelivered as error:
        done += [Checked(source, error=error.text) for source in sources[len(done) :]]
    return done


def _judge(database: Database, client: PactClient, source: Source) -> Checked:
    found = client.footprint(source.result)
    if found.get("status") == "Deprecated":
        successor = _successor(client, found, source.result)
        with database.transaction() as conn:
            suppliers.end(conn, plants.get_plant(conn, source.plant_id), source.result, SYSTEM, successor=successor)
        return Checked(source, has_ended=True)
    with database.connection() as conn:
        known = exchange.result(conn, source.plant_id, source.result)
    with suppress(Refusal):
        if known and known.fingerprint == suppliers.fingerprint(pact.checked_footprint(found)):
            return Checked(source)
    changed = Text(
        "The supplier now gives other content under the same id. Ask it for a new footprint.",
        "供应商在同一 id 下给出了不同的内容。请向其索取新的碳足迹。",
    )
    return Checked(source, error=changed)


def _successor(client: PactClient, ended: dict[str, Any], result: str) -> str | None:
    """It is only named. To change a factor is a person's act."""
    ids = ended.get("productIds")
    with suppress(Refusal):
        product_id = ids[0] if isinstance(ids, list) and ids and isinstance(ids[0], str) else None
        for listed in client.footprints(product_id if product_id and product_id.isprintable() else None):
            if result in str(listed.get("precedingPfIds")).lower():
                return str(pact.checked_footprint(listed).id)
    return None


def _unconfirmed(sources: list[Source]) -> Iterator[Finding]:
    for source in sources:
        if source.error and datetime.now(UTC) - source.checked_at > _WARN_AFTER:
            name = Text(f"{source.product} of {source.company}", f"{source.product}（{source.company}）")
            yield Finding(
                "supplier_unchecked",
                source.result,
                Text(f"The result for {name.en} cannot be checked", f"无法核实供应商结果：{name.zh}"),
                source.error,
                Text(
                    "Its end would go unnoticed. Ask the supplier, and fetch it again on the Suppliers page.",
                    "该结果即使不再有效也无法获知。请联系供应商，并在“供应商”页面重新获取。",
                ),
            )
