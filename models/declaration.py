"""A declaration, and how it ends."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Literal, Self

from pydantic import model_validator

from carbonline.models.attachments import Backing
from carbonline.models.cutoff import Excluded
from carbonline.models.days import DAY
from carbonline.models.fields import Name, Strict
from carbonline.models.footprint import Footprint
from carbonline.models.gates import Check, Checklist
from carbonline.models.gates.check import qualifications, reservations_in
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.naming import clause_text
from carbonline.models.periods import Period, add_months
from carbonline.models.plant import Plant
from carbonline.models.plant.not_used import NotUsed
from carbonline.models.plant.products import Product
from carbonline.models.rules import Rule
from carbonline.models.rules.names import STATUSES, TRIGGERS, Status
from carbonline.models.rules.rule import Trigger, TriggerName
from carbonline.models.text import Refusal, Text


class Assurance(Strict):
    """Who stands behind a result (polysilicon 13.2)."""

    kind: Literal["self", "other_party", "third_party"] = "self"
    body: Name | None = None
    number: Name | None = None
    on: date | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.kind == "self" and (self.body or self.number or self.on):
            raise ValueError(
                Text(
                    "A self-declared result has no body, number or date. Remove them, or name the kind of assurance.",
                    "自我声明不应填写机构、编号或日期。请删除，或指明核证类型。",
                )
            )
        if self.kind != "self" and not (self.body and self.on and (self.number or self.kind == "other_party")):
            raise ValueError(
                Text(
                    "Name the body and the date of its statement, and for a certification its number.",
                    "请填写核证机构及核证日期；第三方认证还须填写证书编号。",
                )
            )
        return self


@dataclass(frozen=True)
class Declaration:
    """Everything as it was on the day of issue. Its status is kept apart."""

    id: str
    plant_id: str
    product: str
    rule: Rule
    issued_on: date
    valid_until: date  # the last valid day
    declared_at: datetime  # the real time of the act
    declared_by: str
    value: float
    result: Footprint
    low_carbon: bool | None
    assurance: Assurance
    checks: tuple[Check, ...]
    excluded: tuple[Excluded, ...]
    triggers: tuple[Trigger, ...]  # the rule's, with the plant's own limits
    plant_name: str
    product_name: Text
    cited: Text
    units_per_piece: float
    example: bool
    predecessor: str | None
    plant_version: int
    factor_version: int  # how many factor versions were known
    gwp: dict[str, float]
    known_changes: tuple[str, ...]  # reported for the day of issue before it was declared
    not_used: tuple[NotUsed, ...] = ()
    confirmations: tuple[Confirmation, ...] = ()
    backing: Backing | None = None  # None in a declaration of the first release

    @classmethod
    def of(
        cls,
        plant: Plant,
        rule: Rule,
        found: Checklist,
        *,
        id: str,
        at: datetime,
        by: str,
        assurance: Assurance,
        predecessor: str | None,
        plant_version: int,
        factor_version: int,
        known_changes: tuple[str, ...],
        backing: Backing | None = None,
    ) -> "Declaration":
        """Issued on the window's last day, or refused with every reason."""
        result = found.result
        if not found.passed or result.value is None:
            raise Refusal(*found.reasons)
        product = plant.product(result.product)
        return cls(
            id=id,
            plant_id=plant.id,
            product=result.product,
            rule=rule,
            issued_on=result.period.end,
            valid_until=last_valid_day(product, rule, result.period.end),
            declared_at=at,
            declared_by=by,
            value=result.value,
            result=result,
            low_carbon=found.low_carbon,
            assurance=assurance,
            checks=found.checks,
            excluded=found.excluded,
            triggers=triggers_of(product, rule),
            plant_name=plant.site.name,
            product_name=product.title,
            cited=plant.cited(rule),
            units_per_piece=product.units_per_piece(rule),
            example=plant.site.example,
            predecessor=predecessor,
            plant_version=plant_version,
            factor_version=factor_version,
            gwp=dict(plant.gwp),
            known_changes=known_changes,
            not_used=found.not_used,
            confirmations=found.confirmations,
            backing=backing,
        )

    @property
    def unit(self) -> str:
        return self.rule.unit

    @property
    def period(self) -> Period:
        return self.result.period

    @property
    def boundary(self) -> Text:
        return self.rule.boundary_of(self.result.stages)

    @property
    def reservations(self) -> tuple[Check, ...]:
        return reservations_in(self.checks)

    @property
    def shown_checks(self) -> tuple[Check, ...]:
        """The first release recorded a coverage that no meter measured as passed. What is stored never changes."""
        return tuple(
            replace(check, passed=False, blocking=False, made=False)
            if check.code == "coverage" and not check.numbers and not self.result.coverage
            else check
            for check in self.checks
        )

    def summary(self) -> dict[str, Any]:
        """JSON values."""
        return {
            "id": self.id,
            **self.result.summary(),
            "issued_on": self.issued_on.isoformat(),
            "valid_until": self.valid_until.isoformat(),
            "declared_at": self.declared_at.isoformat(),
            "declared_by": self.declared_by,
            "low_carbon": self.low_carbon,
            "assurance": self.assurance.model_dump(mode="json"),
            "predecessor": self.predecessor,
            **qualifications(self.checks, self.not_used, self.confirmations),
        }


@dataclass(frozen=True)
class End:
    """Why a declaration stopped being valid. `since` is the first day on which that held."""

    status: Status
    since: date
    detail: Text
    trigger: TriggerName | None = None
    clause: str | None = None
    causes: tuple[Text, ...] = ()  # largest first
    effect: float | None = None

    @property
    def grounds(self) -> str:
        """Such as `drift, led-luminaire 9.1`. Empty for the act of a person."""
        return ", ".join(filter(None, (self.trigger, self.clause)))

    @property
    def grounds_text(self) -> Text:
        trigger = TRIGGERS[self.trigger].zh if self.trigger else None
        return Text(self.grounds, "，".join(filter(None, (trigger, self.clause and clause_text(self.clause).zh))))


@dataclass(frozen=True)
class Standing:
    """A declaration with what is on record about it."""

    declaration: Declaration
    end: End | None
    recorded_at: datetime | None  # of the end
    successor: str | None

    @property
    def status(self) -> Status:
        return self.end.status if self.end else "valid"

    def status_on(self, day: date) -> Status:
        """The term runs out whether or not anyone recorded it."""
        if self.end and self.end.since <= day:
            return self.end.status
        return "expired" if expiry_on(self.declaration.valid_until, day) else "valid"

    def end_on(self, day: date) -> End | None:
        """The recorded end, or else the end of the term, which needs no job to have run."""
        return end_in_force(self.end, self.declaration.valid_until, day)

    @property
    def how_it_ended(self) -> Text | None:
        if (end := self.end) is None:
            return None
        why, name = end.grounds_text, self.declaration.id
        return Text(
            f"Declaration {name} is {end.status} since {end.since}{f' ({why.en})' if why.en else ''}.",
            f"声明 {name} 自 {end.since} 起{STATUSES[end.status].zh}{f'（{why.zh}）' if why.zh else ''}。",
        )


def expiry_on(valid_until: date, day: date, clause: str | None = None) -> End | None:
    """The end of a term, once it has come. The view `declaration_states` is its twin for SQL readers."""
    detail = Text(f"Its last valid day was {valid_until}.", f"其有效期至 {valid_until}。")
    return End("expired", valid_until + DAY, detail, "expiry", clause) if day > valid_until else None


def end_in_force(recorded: End | None, valid_until: date, day: date) -> End | None:
    """The calendar alone decides expiry: it needs no record, and a record that a wrong clock made adds nothing."""
    if recorded and recorded.status != "expired":
        return recorded
    expiry = expiry_on(valid_until, day)
    return (recorded or expiry) if expiry else None


def last_valid_day(product: Product, rule: Rule, issued_on: date) -> date:
    longest = 12 * rule.term_years
    return add_months(issued_on, min(product.valid_months or longest, longest)) - DAY


def triggers_of(product: Product, rule: Rule) -> tuple[Trigger, ...]:
    """A plant may set the limits of drift only where they are ours, not a standard's."""
    return tuple(
        replace(trigger, up=product.drift_limit_up or trigger.up, down=product.drift_limit_down or trigger.down)
        if trigger.name == "drift" and trigger.clause is None
        else trigger
        for trigger in rule.triggers
    )
