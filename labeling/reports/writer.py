"""What the parts write with: one language, numbered tables and figures, and blanks for what nobody has said."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from carbonline.labeling.labels.publishing import public_stages
from carbonline.labeling.reports.document import BLANK, Block, Figure, Paragraph, Points, Shape, Table
from carbonline.labeling.reports.subject import Subject
from carbonline.models.analysis.hotspots import item_name, share_of
from carbonline.models.outlines import Outline
from carbonline.models.plant.report import ItemDetails, Wording
from carbonline.models.rounding import display, percent
from carbonline.models.text import Lang, Text

Cell = Text | str

STAGE = Text("Stage", "生命周期阶段")
ITEM = Text("Item", "项目")
UNIT = Text("Unit", "单位")
SHARE = Text("Share", "占比")
TOTAL = Text("Total", "总计")
RESULT = Text("Result", "结论")
NONE = "–"


class Writer:
    def __init__(self, subject: Subject, outline: Outline, lang: Lang, *, public: bool) -> None:
        self.subject, self.outline, self.lang, self.public = subject, outline, lang, public
        self.result, self.rule, self.plant = subject.result, subject.rule, subject.plant
        self.details = subject.said.of(subject.result.product)
        self.blocks: list[Block] = []
        self.blanks: list[str] = []
        self.chapter = ""
        self._counts: Counter[tuple[str, str]] = Counter()

    def t(self, en: str, zh: str) -> str:
        return Text(en, zh)(self.lang)

    def words(self, cell: Cell) -> str:
        return cell(self.lang) if isinstance(cell, Text) else cell

    def listed(self, cells: Iterable[Cell]) -> str:
        return self.t(", ", "、").join(dict.fromkeys(map(self.words, cells)))

    def sentences(self, cells: Iterable[Cell]) -> str:
        return self.t(" ", "").join(filter(None, map(self.words, cells)))

    def told(self, key: str) -> str:
        """A key of `[report]`."""
        return self._or_blank(getattr(self.subject.said, key), f"report.{key}")

    def told_of_product(self, key: str) -> str:
        return self._or_blank(getattr(self.details, key), f"report.products.{self.result.product}.{key}")

    def told_of_item(self, item: str, key: str) -> str:
        details = self.subject.said.items.get(item) or ItemDetails()
        return self._or_blank(getattr(details, key), f"report.items.{item}.{key}")

    def _or_blank(self, said: Wording | None, key: str) -> str:
        if said and (text := said.text(self.lang)):
            return text
        self.blanks.append(key)
        return BLANK

    @property
    def producer(self) -> str:
        said = self.subject.said.producer
        return (said and said.text(self.lang)) or self.plant.site.name

    @property
    def product(self) -> str:
        return self.subject.spec.title(self.lang)

    @property
    def unit(self) -> str:
        return self.rule.unit_text(self.lang)

    @property
    def per_piece(self) -> Text:
        return Text("Per piece", "单件用量") if self.rule.specs else Text("Per kg", "每千克用量")

    @property
    def value(self) -> str:
        return f"{display(self.result.value)} {self.unit}"

    @property
    def stages(self) -> dict[str, float]:
        return public_stages(self.result.stages) if self.public else self.result.stages

    @property
    def boundary(self) -> Text:
        return self.rule.boundary_of(self.result.stages)

    @property
    def issued(self) -> str:
        """The day of issue, and the real day of recording where that came later."""
        if (declaration := self.subject.declaration) is None:
            return BLANK
        day, recorded = declaration.issued_on, self.plant.day_of(declaration.declared_at)
        return str(day) if recorded == day else self.t(f"{day} (recorded on {recorded})", f"{day}（登记于 {recorded}）")

    @property
    def standard(self) -> str:
        number, title = self.plant.cited(self.rule), self.rule.standard
        return self.t(f"{number.en}, {title.en}", f"{number.zh}《{title.zh}》")

    def clause(self, number: str) -> str:
        return self.t(f"clause {number}", f"第 {number} {'条' if '.' in number else '章'}")

    def item(self, item: str) -> str:
        return item_name(self.plant, self.result, item)(self.lang)

    def share(self, value: float) -> str:
        """To a tenth of a percent, so that a column of them lines up."""
        share = share_of(self.result, value)
        if share is None:
            return percent(None)
        return "<0.1%" if 0 < share < 0.0005 else f"{round(100 * share, 1) + 0.0:.1f}%"

    def say(self, en: str, zh: str) -> None:
        self.blocks.append(Paragraph(self.t(en, zh)))

    def note(self, en: str, zh: str) -> None:
        self.blocks.append(Paragraph(self.t(en, zh), small=True))

    def paragraph(self, *cells: Cell, alarm: bool = False) -> None:
        self.blocks.append(Paragraph(self.sentences(cells), alarm=alarm))

    def points(self, cells: Iterable[Cell]) -> None:
        self.blocks.append(Points(tuple(map(self.words, cells))))

    def fields(self, rows: Iterable[Sequence[Cell]]) -> None:
        """They continue a form that stands just before them."""
        form, last = self.form(rows), self.blocks[-1]
        if isinstance(last, Table) and not last.header:
            self.blocks[-1] = Table("", (), last.rows + form.rows)
        else:
            self.blocks.append(form)

    def form(self, rows: Iterable[Sequence[Cell]]) -> Table:
        return Table("", (), self._rows(rows))

    def table(
        self,
        caption: Cell,
        header: Sequence[Cell],
        rows: Iterable[Sequence[Cell]],
        numeric: Iterable[int] = (),
        strong: Iterable[int] = (),
    ) -> None:
        """An empty table is left out."""
        if body := self._rows(rows):
            title, totals = self._caption(self.t("Table", "表"), caption), tuple(n % len(body) for n in strong)
            self.blocks.append(Table(title, tuple(map(self.words, header)), body, tuple(numeric), totals))

    def figure(self, caption: Cell, height: float, shapes: Iterable[Shape]) -> None:
        self.blocks.append(Figure(self._caption(self.t("Figure", "图"), caption), height, tuple(shapes)))

    def _rows(self, rows: Iterable[Sequence[Cell]]) -> tuple[tuple[str, ...], ...]:
        return tuple(tuple(map(self.words, row)) for row in rows)

    def _caption(self, kind: str, caption: Cell) -> str:
        self._counts[kind, self.chapter] += 1
        number = f"{self.chapter}.{self._counts[kind, self.chapter]}".lstrip(".")
        return f"{kind} {number}  {self.words(caption)}"


class Part(NamedTuple):
    write: Callable[[Writer], None]
    public: bool


PARTS: dict[str, Part] = {}


def part(*, public: bool = False) -> Callable[[Callable[[Writer], None]], Callable[[Writer], None]]:
    """Offer a function to outlines under its name. The public edition leaves it out unless it is marked as safe."""

    def register(write: Callable[[Writer], None]) -> Callable[[Writer], None]:
        PARTS[write.__name__] = Part(write, public)
        return write

    return register


def padded(name: str) -> str:
    """A name for a Chinese sentence, with a space at each end that is a Latin letter or a digit."""
    return " " * (name[:1].isascii()) + name + " " * (name[-1:].isascii())


def amount(quantity: float) -> str:
    return display(quantity, grouped=True)


def exact(value: float) -> str:
    """A factor or a rating of the product, with every figure that a table is likely to give."""
    return f"{Decimal(f'{value:.8g}'):f}"
