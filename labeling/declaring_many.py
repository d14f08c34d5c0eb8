"""Declaring a family, or any selection of products, at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Any

from carbonline.labeling import validity
from carbonline.labeling.checklists import Examiner
from carbonline.labeling.declarations import check_assurance, day_of_issue, issue
from carbonline.models.declaration import Assurance, Declaration
from carbonline.models.frozen import Frozen
from carbonline.models.gates import Checklist
from carbonline.models.gates.together import SharedCheck, refusals, shared_checks
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store import audit, plants
from carbonline.store.database import Connection, lock

# Declaring holds a lock on each product until it is done.
MOST_AT_ONCE = 500
_OVERTAKEN = Text(
    "One of these products was declared meanwhile, or those named are not their latest declarations. Look at the list"
    " before declaring again.",
    "其中已有产品发布了新的声明，或所指定的声明不是最新的。请先查看列表，再决定是否重新声明。",
)


@dataclass(frozen=True)
class Selection:
    checklists: tuple[Checklist, ...]
    declared: tuple[Declaration, ...] = ()

    @cached_property
    def checks(self) -> list[SharedCheck]:
        return shared_checks(self.checklists)

    @property
    def refused(self) -> list[str]:
        return [one.result.product for one in self.checklists if not one.passed]

    def summary(self) -> dict[str, Any]:
        def product(one: Checklist) -> dict[str, Any]:
            facts = {name: getattr(one.result, name) for name in ("product", "rule", "value", "unit", "period")}
            codes = [check.code for check in one.reservations]
            return {**facts, "passed": one.passed, "low_carbon": one.low_carbon, "reservations": codes}

        return {
            "passed": not self.refused,
            "products": [product(one) for one in self.checklists],
            "checks": [one.summary() for one in self.checks],
            "declared": [one.summary() for one in self.declared],
            "refused": self.refused,
        }


def products_of(plant: Plant, names: Sequence[str], most: int | None = MOST_AT_ONCE) -> list[str]:
    """Of products and families."""
    products = plant.selection(names)
    if not products:
        raise Refusal(
            Text(
                "No product is selected. Name a product, or a family that has models.",
                "未选中任何产品。请指定产品，或指定含有型号的产品系列。",
            )
        )
    if most is not None and len(products) > most:
        raise Refusal(
            Text(
                f"{len(products)} products are selected, and {most} can be done at once. Select fewer.",
                f"已选中 {len(products)} 个产品，一次最多处理 {most} 个。请分批进行。",
            )
        )
    return products


def fingerprint(declaration_ids: Iterable[str]) -> str:
    """Stands for a set of declarations, so that a form need not carry hundreds of ids."""
    return audit.digest(sorted(set(declaration_ids)))


def checklist(
    conn: Connection,
    plant: Plant,
    names: Sequence[str],
    *,
    day: date | None = None,
    rule: str | None = None,
    assurance: Assurance | None = None,
) -> Selection:
    """What `declare` would find. Writes nothing."""
    rules = {product: plant.rule_of(product, rule) for product in products_of(plant, names)}
    examiner = Examiner(conn, plant, day_of_issue(plant, day), assurance.on if assurance else None)
    return Selection(tuple(examiner.examine(product, chosen)[0] for product, chosen in rules.items()))


def declare(
    conn: Connection,
    plant_id: str,
    names: Sequence[str],
    actor: str,
    *,
    day: date | None = None,
    rule: str | None = None,
    assurance: Assurance | None = None,
    skip_refused: bool = False,
    now: datetime | None = None,
    follows: str | None = None,
) -> Selection:
    """All of them or none, unless those that are refused are to be skipped. Each gets a declaration of its own.

    `follows` is the `fingerprint` of the declarations that the caller expects to supersede. If it is wrong, nothing is
    declared.
    """
    lock(conn, "plants", shared=True)
    plant, now, assurance = plants.get_plant(conn, plant_id), now or datetime.now(UTC), assurance or Assurance()
    rules = {product: plant.rule_of(product, rule) for product in products_of(plant, names)}
    check_assurance(plant, assurance, now)
    examiner = Examiner(conn, plant, day_of_issue(plant, day, now), assurance.on)
    # All are examined before any is locked, so that labels wait only while the declarations are stored.
    checklists, ready = [], {}
    for product, chosen in rules.items():
        found, books = examiner.examine(product, chosen)
        checklists.append(found)
        if found.passed:
            ready[product] = found, Frozen.of(books, examiner.prices, found.result)
    selection = Selection(tuple(checklists))
    if not ready or (selection.refused and not skip_refused):
        count, total = len(selection.refused), len(rules)
        head = Text(
            f"Nothing was declared: {count} of the {total} products cannot be.",
            f"未发布任何声明：{total} 个产品中有 {count} 个暂不能声明。",
        )
        raise Refusal(head, *refusals(selection.checks))
    # In one order, and all before the audit log's lock, which whoever holds one of them may be about to need.
    for product in sorted(ready):
        validity.lock_product(conn, plant.id, product)
    if follows is not None:
        latest = (validity.latest_under(conn, plant, product, rules[product].id) for product in ready)
        if follows != fingerprint(one.declaration.id for one in latest if one):
            raise Refusal(_OVERTAKEN)
    made = {
        product: issue(
            conn,
            plant,
            found,
            frozen,
            factor_version=len(examiner.prices.versions),
            assurance=assurance,
            actor=actor,
            now=now,
        )
        for product, (found, frozen) in ready.items()
    }
    return replace(selection, declared=tuple(made.values()))
