"""What a report or a workbook is about: a declaration's frozen data, or a draft of the day's window."""

from dataclasses import dataclass
from datetime import date

from carbonline.labeling import validity
from carbonline.labeling.checklists import Examiner
from carbonline.labeling.exchange import upstream
from carbonline.labeling.footprints import today
from carbonline.models import gates
from carbonline.models.cutoff import Excluded
from carbonline.models.declaration import Declaration, End
from carbonline.models.footprint import Books, Footprint
from carbonline.models.gates.check import reservations_in
from carbonline.models.gates.statements import Statement, statements
from carbonline.models.periods import window
from carbonline.models.plant import Plant
from carbonline.models.plant.products import Product
from carbonline.models.plant.report import ReportDetails
from carbonline.models.pricing import FactorBook
from carbonline.models.rules import RULES, Rule
from carbonline.models.text import Refusal, Text
from carbonline.store import artwork, declarations
from carbonline.store.database import Connection


@dataclass(frozen=True)
class Subject:
    books: Books
    prices: FactorBook
    rule: Rule
    result: Footprint
    checks: tuple[gates.Check, ...]
    excluded: tuple[Excluded, ...]
    low_carbon: bool | None
    said: ReportDetails  # from today's plant file, so that a blank can be filled after declaring
    day: date  # on which it is made
    example: bool
    picture: bytes | None = None
    declaration: Declaration | None = None
    end: End | None = None
    warnings: tuple[Text, ...] = ()
    statements: tuple[Statement, ...] = ()

    @property
    def status(self) -> str:
        return self.end.status if self.end else "valid" if self.declaration else "draft"

    @property
    def period_text(self) -> Text:
        """A declaration of the first release froze the whole window, although a new product has no data before."""
        real = self.spec.period_in(self.result.period)
        if real.start > window(real.end).start:
            return Text(f"{real}, from the start of production", f"{real}（自投产之日起）")
        return Text.same(str(real))

    @property
    def reservations(self) -> tuple[gates.Check, ...]:
        return reservations_in(self.checks)

    @property
    def was_examined(self) -> bool:
        """For reservations. A declaration of the first release was not."""
        return any(check.numbers for check in self.checks)

    @property
    def current_rule(self) -> Rule:
        """`rule` is as it was frozen, without the clauses that were added since."""
        return RULES.get(self.rule.id, self.rule)

    @property
    def plant(self) -> Plant:
        return self.books.plant

    @property
    def spec(self) -> Product:
        return self.plant.products[self.result.product]


def subject_of(
    conn: Connection,
    plant: Plant,
    product: str,
    *,
    rule: str | None = None,
    declaration_id: str | None = None,
    day: date | None = None,
    draft: bool = False,
) -> Subject:
    """The named declaration, else the latest by `day`, else a draft. Its status is always today's. Writes nothing."""
    if declaration_id and (draft or day):
        raise Refusal(Text("Name a declaration, or a day or draft, not both.", "声明编号不能与日期或草稿同时指定。"))
    chosen = plant.rule_of(product, rule)
    name = declaration_id or declarations.latest(conn, plant.id, product, day).get((product, chosen.id))
    named = plant.report.of(product).picture
    picture = artwork.find(conn, plant.id, named) if named else None
    if draft or name is None:
        examiner = Examiner(conn, plant, day or today(plant))
        found, books = examiner.examine(product, chosen)
        if found.result.value is None:
            raise Refusal(found.result.gaps[0].reason)
        return Subject(
            books=books,
            prices=examiner.prices,
            rule=chosen,
            result=found.result,
            checks=found.checks,
            excluded=found.excluded,
            low_carbon=found.low_carbon,
            said=plant.report,
            day=today(plant),
            example=plant.site.example,
            picture=picture,
            statements=tuple(found.statements(plant)),
        )
    standing = declarations.get(conn, plant.id, name)
    one = standing.declaration
    if one.product != product or (rule and one.rule.id != rule):
        raise Refusal(
            Text(
                f"{one.id} is of {one.product} under {one.rule.id}. Name those.",
                f"{one.id} 是 {one.product} 按 {one.rule.id} 作出的声明。请据此指定。",
            )
        )
    frozen, end = declarations.frozen(conn, one), standing.end or validity.assess_standing(conn, plant, standing).end
    return Subject(
        books=frozen.books,
        prices=frozen.prices,
        rule=one.rule,
        result=one.result,
        checks=one.shown_checks,
        excluded=one.excluded,
        low_carbon=one.low_carbon,
        said=plant.report,
        day=today(plant),
        example=one.example or plant.site.example,
        picture=picture,
        declaration=one,
        end=end,
        warnings=tuple(finding.detail for finding in upstream.findings(conn, one, today(plant))),
        statements=tuple(statements(frozen.plant, one.period, one.not_used, one.confirmations)),
    )
