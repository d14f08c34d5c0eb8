"""The steps from an empty plant to a label. Each is judged from what is stored, so the guide resumes anywhere."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from carbonline.labeling import declaring_many
from carbonline.labeling.unpriced import needed, unpriced
from carbonline.models.gates.together import listed
from carbonline.models.ledger import MATERIALS
from carbonline.models.periods import month_of
from carbonline.models.rules import RULES
from carbonline.models.rules.names import GATE_STAGES, STAGES
from carbonline.models.text import Text
from carbonline.service.pages.page_context import PageContext
from carbonline.store import booked, declarations, labels
from carbonline.store.database import Connection

_MOST_CHECKED = 60
_MOST_LINES = 8
_STAGE_OF_FLOW = {"outbound": "distribution"}


class Link(NamedTuple):
    text: Text
    url: str


class Lack(NamedTuple):
    text: Text
    link: Link | None = None


@dataclass
class Step:
    key: str
    title: Text
    about: Text
    links: list[Link]
    missing: list[Lack]
    advice: list[Lack] = field(default_factory=list)  # worth doing, and no obstacle
    waits: bool = False  # for an earlier step, without which nothing can be said

    @property
    def is_done(self) -> bool:
        return not (self.missing or self.waits)


def _names(names: Iterable[str], noun: str = "个产品") -> Text:
    found = listed(list(names))
    return Text(found.en, found.zh.replace("个产品", noun))


def _lack(en: str, zh: str, names: Text, link: Link | None = None) -> Lack:
    return Lack(Text(en.format(names.en), zh.format(names.zh)), link)


class Guide:
    def __init__(self, conn: Connection, page: PageContext) -> None:
        self.conn, self.page, self.plant = conn, page, page.plant
        self.booked = booked.sorts(conn, self.plant.id, page.today)
        states = declarations.states(conn, self.plant.id, latest_only=True)
        self.declared = [one.product for one in states if one.status == "valid" and one.product in self.plant.products]

    def steps(self) -> list[Step]:
        steps = [self._plant(), self._products(), self._bills(), self._factors(), self._data()]
        for step in steps[2:]:
            step.waits = not self.plant.products
        return [*steps, self._checklist(), self._label()]

    @cached_property
    def last_day(self) -> date:
        """Of the month of the latest output, so that a plant that uploads last year is checked on that year."""
        made = max((one.last_day for one in self.booked if one.flow == "output"), default=self.page.today)
        return min(month_of(made).end, self.page.today)

    def _edit(self, en: str, zh: str, *keys: str, path: str = "/settings/edit") -> Link:
        return Link(Text(en, zh), self.page.url(path, at=keys, then="guide"))

    def _page(self, en: str, zh: str, path: str, **query: object) -> Link:
        return Link(Text(en, zh), self.page.url(path, **query))

    def _booking(self, *flows: str) -> set[str]:
        """The products that have such bookings, of their own or on a line that may be theirs."""
        owners = {(one.kind, one.owner) for one in self.booked if one.flow in flows}
        lines = (self.plant.processes.get(name) for kind, name in owners if kind == "process")
        shared = {name for line in lines if line for name in line.products or self.plant.products}
        return shared | {name for kind, name in owners if kind == "product"}

    def _no_address(self) -> list[Lack]:
        text = Text(
            "The address in QR codes is not set. No label is issued without it.",
            "尚未填写二维码网址，没有它不能签发标签。",
        )
        return [] if self.plant.site.public_url else [Lack(text, self._edit("Set it", "去填写", "plant"))]

    def _plant(self) -> Step:
        report, blanks = (
            self.plant.report,
            Text(
                "Reports have blanks for the address, contact or purpose.", "报告中的地址、联系人或量化目的尚未填写。"
            ),
        )
        is_said = report.address and report.contact and report.purpose
        return Step(
            "plant",
            Text("Plant", "工厂"),
            Text("Its name, and the address that a scanned label opens.", "工厂名称，以及扫描标签后打开的网址。"),
            [self._edit("Plant settings", "工厂信息", "plant")],
            self._no_address(),
            [] if is_said else [Lack(blanks, self._edit("Fill them in", "填写报告信息", "report"))],
        )

    def _products(self) -> Step:
        none = [] if self.plant.products else [Lack(Text("There is no product yet.", "还没有产品。"))]
        return Step(
            "products",
            Text("Products", "产品"),
            Text("Your own list of models will do, with its own headers.", "可直接上传您自己的型号表，表头不必修改。"),
            [
                self._page("Upload a product list", "上传产品表", "/settings/products", then="guide"),
                self._edit("Add one by hand", "手动添加", "products", path="/settings/new"),
            ],
            [*none, *self._later_stages()][:_MOST_LINES],
        )

    def _later_stages(self) -> Iterator[Lack]:
        have = {(one.owner, one.stage or _STAGE_OF_FLOW.get(one.flow)) for one in self.booked}
        lacking: dict[tuple[str, str], dict[str, None]] = {}
        for name, product in self.plant.products.items():
            covered = {*GATE_STAGES, *(one.stage for one in product.scenario), "use" if product.use_electricity else ""}
            for stage in product.stages(RULES[product.rule]):
                if stage not in covered and (name, stage) not in have and name not in self.declared:
                    keys = ("families", product.family) if product.family else ("products", name)
                    lacking.setdefault(keys, {})[stage] = None
        for keys, stages in lacking.items():
            said = Text.join((STAGES[stage] for stage in stages), ", ", "、")
            text = Text(
                f"{keys[1]} has neither data nor a scenario for: {said.en}.",
                f"{keys[1]} 的{said.zh}阶段既无数据，也无情景假设。",
            )
            yield Lack(text, self._edit("Add scenarios", "添加情景假设", *keys))

    def _bills(self) -> Step:
        have = self._booking(*MATERIALS)
        lacking = [name for name in self.plant.products if name not in have and not self.plant.bills.of(name)]
        return Step(
            "bills",
            Text("Bills of materials", "物料清单"),
            Text(
                "What goes into each model or family. Booked materials do instead.",
                "每个型号或系列用了哪些物料。已有领料数据的产品可以不传。",
            ),
            [self._page("Upload bills", "上传物料清单", "/bills")],
            [_lack("No bill and no booked materials: {}.", "既无物料清单，也无领料数据：{}。", _names(lacking))]
            if lacking
            else [],
        )

    def _factors(self) -> Step:
        items = needed(self.conn, self.plant, self.page.today)
        lacking = [self.page.item(item)(self.page.lang) for item in unpriced(self.conn, self.plant, self.page.today)]
        missing = [_lack("No factor yet for {}.", "尚无排放因子：{}。", _names(lacking, "项"))] if lacking else []
        return Step(
            "factors",
            Text("Emission factors", "排放因子"),
            Text(
                "One for each item, from the library or from its supplier.",
                "每种物料和能源各需一个，可取自因子库或供应商。",
            ),
            [self._page("Set factors", "设置排放因子", "/factors")],
            missing
            if items
            else [
                Lack(
                    Text(
                        "Items appear here once there are bills or data.",
                        "上传物料清单或数据后，这里会列出所需的因子。",
                    )
                )
            ],
        )

    def _data(self) -> Step:
        plant, missing = self.plant, []
        made, powered = self._booking("output"), self._booking("energy")
        powered |= {name for name in plant.products if any(flow == "energy" for flow, _ in plant.bills.of(name))}
        if lacking := [name for name in plant.products if name not in made]:
            missing.append(_lack("No output: {}.", "没有产量数据：{}。", _names(lacking)))
        if lacking := [name for name in plant.products if name not in powered]:
            missing.append(_lack("No energy: {}.", "没有能耗数据：{}。", _names(lacking)))
        return Step(
            "data",
            Text("Output and energy", "产量与能耗"),
            Text("Twelve months of both, by month or by day.", "连续 12 个月的产量和能耗，按月或按日均可。"),
            [self._page("Upload data", "上传数据", "/upload")],
            missing,
            [self._lines()] if lacking else [],
        )

    def _lines(self) -> Lack:
        if self.plant.processes:
            text = Text(
                "A line's energy goes only to the products that it lists.", "工序的能耗只分配给其中勾选的产品。"
            )
            return Lack(text, self._edit("Look at the lines", "查看工序", "processes"))
        text = Text(
            "If products share their electricity, add their line before uploading.",
            "如果多个产品共用电表，请先添加工序，再上传数据。",
        )
        return Lack(text, self._edit("Add a line", "添加工序", "processes", path="/settings/new"))

    def _checklist(self) -> Step:
        made = self._booking("output")
        ready = [name for name in self.plant.products if name in made]
        undeclared = [name for name in ready if name not in self.declared]
        chosen, missing = undeclared[:_MOST_CHECKED], []
        if chosen:
            selection = declaring_many.checklist(self.conn, self.plant, chosen, day=self.last_day)
            for one in (one for one in selection.checks if one.check.blocks):
                title, first = one.check.title, one.details[0].text if one.details else _names(one.products)
                missing.append(Lack(Text(f"Not met: {title.en}. {first.en}", f"未通过：{title.zh}。{first.zh}")))
            missing = [*missing[:_MOST_LINES], _lack("Not declared yet: {}.", "尚未发布声明：{}。", _names(undeclared))]
        whole = {name for name in self.plant.families if set(self.plant.models_of(name)) <= set(chosen)}
        names = dict.fromkeys(family if (family := self.plant.products[n].family) in whole else n for n in chosen)
        return Step(
            "checklist",
            Text("Checklist and declaration", "检查并发布声明"),
            Text(
                f"The year to {self.last_day} is held to the standard, and its result frozen. Reports follow.",
                f"按标准检查截至 {self.last_day} 的一年数据，通过后发布声明，并可下载报告。",
            ),
            [
                self._page(
                    "Open the checklist", "打开检查清单", "/declarations", name=list(names) or None, day=self.last_day
                )
            ],
            missing,
            waits=not ready,
        )

    def _label(self) -> Step:
        none = (
            []
            if labels.count(self.conn, self.plant.id)
            else [Lack(Text("No label has been issued yet.", "还没有签发过标签。"))]
        )
        return Step(
            "label",
            Text("Label", "标签"),
            Text("Issue one, and scan it with a phone.", "签发一张标签，并用手机扫码查看。"),
            [self._page("Issue a label", "签发标签", "/labels")],
            [*self._no_address(), *none],
            waits=not self.declared and bool(none),
        )
