"""Put valid declarations on offer to buyers, ahead of their calls: the scan pages' role cannot make an export."""

from contextlib import suppress
from dataclasses import dataclass

from carbonline.labeling.exchange import export
from carbonline.labeling.exchange.pact import EXAMPLE_MARK
from carbonline.labeling.pauses import SYSTEM
from carbonline.models.plant import Plant
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Refusal, Text
from carbonline.store import buyers, declarations, plants
from carbonline.store.buyers import Unoffered
from carbonline.store.database import Connection, Database

_AT_ONCE = 20


@dataclass(frozen=True)
class OnOffer:
    product: str
    footprint: str | None  # the id of the Active one that buyers are given
    hindrances: tuple[Text, ...]  # why there is none


def publish(database: Database, plant_id: str) -> bool:
    """Offer some of what is new or changed. True where more is left."""
    with database.snapshot() as conn:
        if not (unoffered := buyers.unoffered(conn, plant_id)):
            return False
        plant, version = plants.get_plant(conn, plant_id), plants.current_version(conn, plant_id)
    due, made = [one for one in unoffered if _is_wanted(plant, one)], 0
    for one in due:
        if made == _AT_ONCE:
            return True
        # Within the transaction, so that a pause which the export's check found stays on record.
        with database.transaction() as conn, suppress(Refusal):
            content = export.export(conn, plant, one.declaration, SYSTEM)
            if content["status"] == "Active":
                is_stray = content["comment"].startswith(EXAMPLE_MARK) and not plant.site.example
                buyers.offer(conn, content["id"], plant_version=version, is_stray_example=is_stray)
                made += 1
    return False


def _is_wanted(plant: Plant, one: Unoffered) -> bool:
    """A result under a product's second rule is offered only once a person has exported it."""
    spec = plant.products.get(one.product)
    if spec is None or not (one.was_exported or one.rule == spec.rule):
        return False
    return not any(export.lacking(plant, one.product, spec.piece_mass_kg))


def on_offer(conn: Connection, plant: Plant) -> list[OnOffer]:
    """Each product, with its footprint or the reason why it has none."""
    offered = {one.declaration: one for one in reversed(buyers.footprints(conn, plant.id))}
    states = {(one.product, one.rule): one for one in declarations.states(conn, plant.id, latest_only=True)}
    found = []
    for product, spec in plant.products.items():
        state = states.get((product, spec.rule))
        last = offered.get(state.id) if state else None
        if last and last.is_usable:
            found.append(OnOffer(product, last.content["id"], ()))
            continue
        if state is None:
            why = [Text("Not declared.", "尚未声明。")]
        elif state.status != "valid":
            why = [Text(f"Its declaration is {state.status}.", f"其声明{STATUSES[state.status].zh}。")]
        elif state.paused:
            why = [Text("Held back while its labels are paused.", "标签暂停签发期间不对外提供。")]
        elif last and last.is_withheld:
            why = [Text("It was declared from example data. Declare again.", "该声明基于示例数据，请重新声明。")]
        else:
            soon = Text("It is offered as soon as there is a buyer.", "有采购方后即自动提供。")
            why = list(export.lacking(plant, product, spec.piece_mass_kg)) or [soon]
        found.append(OnOffer(product, None, tuple(why)))
    return found
