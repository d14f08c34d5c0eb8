"""The product that a page is about, with the heading and tabs that its pages share."""

from dataclasses import dataclass
from urllib.parse import quote

from carbonline.models.plant.products import Product
from carbonline.models.rules import Rule
from carbonline.models.text import Text
from carbonline.service.pages.page_context import PageContext
from carbonline.store import declarations, findings
from carbonline.store.database import Connection
from carbonline.store.declarations import State
from carbonline.store.findings import OpenFinding

_TABS = (
    ("/products", Text("Footprint", "碳足迹")),
    ("/months", Text("Months", "月度数据")),
    ("/trace", Text("Breakdown", "明细溯源")),
    ("/declare", Text("Declaration", "声明")),
    ("/analysis", Text("Analysis", "分析")),
    ("/whatif", Text("What if", "情景模拟")),
    ("/reports", Text("Reports", "报告与交换")),
)


@dataclass(frozen=True)
class ProductContext:
    page: PageContext
    id: str
    spec: Product
    rule: Rule
    states: list[State]  # its declarations under this rule, newest first
    warnings: list[OpenFinding]
    unrecorded: str | None = None  # an end that has been found, and may not be on record yet
    is_paused: bool = False

    tabs = _TABS

    @property
    def visit(self) -> PageContext:
        """Version 0.1's name."""
        return self.page

    @property
    def state(self) -> State | None:
        return self.states[0] if self.states else None

    @property
    def status(self) -> str:
        """That of its latest declaration, or `paused`, `warned` or `undeclared`."""
        if self.state is None:
            return "undeclared"
        if self.unrecorded:
            return self.unrecorded
        if self.state.status != "valid":
            return self.state.status
        return "paused" if self.is_paused else "warned" if self.warnings else "valid"

    def url(self, under: str = "/products", /, **query: object) -> str:
        rule = None if self.rule.id == self.spec.rule else self.rule.id
        return self.page.product_url(self.id, under, **{"rule": rule, **query})

    def api(self, part: str, /, **query: object) -> str:
        path = f"/v1/products/{quote(self.id, safe='')}/{part}"
        return self.page.url(path, rule=self.rule.id, lang=self.page.lang, **query)


def product_context(conn: Connection, page: PageContext, product: str, rule: str | None = None) -> ProductContext:
    plant = page.plant
    chosen = plant.rule_of(product, rule or None)
    states = [state for state in declarations.states(conn, plant.id, product) if state.rule == chosen.id]
    own = (None, *(state.id for state in states[:1]))
    warnings = [found for found in findings.open_findings(conn, plant.id, product=product) if found.declaration in own]
    is_paused = any(state.paused for state in states[:1])
    return ProductContext(page, product, plant.product(product), chosen, states, warnings, is_paused=is_paused)
