"""Completeness and consistency of one result. They inform; what blocks a declaration is in `gates`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from statistics import median
from typing import Literal

from carbonline.models.analysis.hotspots import item_name, process_name, share_of
from carbonline.models.footprint import Books, Footprint, monthly
from carbonline.models.footprint.renewables import grids
from carbonline.models.gates import inputs, inputs_sentences
from carbonline.models.gates.case import Case
from carbonline.models.ledger import MATERIALS
from carbonline.models.plant import Plant
from carbonline.models.pricing import Prices
from carbonline.models.rounding import comparable, display, percent
from carbonline.models.rules import Rule
from carbonline.models.rules.names import BASES, GATE_STAGES
from carbonline.models.text import Text

Aspect = Literal["completeness", "consistency"]
ASPECTS: dict[Aspect, Text] = {
    "completeness": Text("Completeness", "完整性"),
    "consistency": Text("Consistency", "一致性"),
}

_LEAST_COVERAGE = 0.95
_NOTABLE_ITEM = 0.01
_FEWEST_MONTHS = 3
_UNUSUAL_MONTH = 0.25
_TOO_FEW_MONTHS = Text("Fewer than three whole months had output.", "有产量的完整月份不足三个。")
_NO_METER = Text("No meter feeds this product.", "该产品没有关联的计量表。")


@dataclass(frozen=True)
class Examined:
    aspect: Aspect
    code: str
    title: Text
    passed: bool  # never true of a check that was not made
    remarks: tuple[Text, ...]
    made: bool = True

    @property
    def verdict(self) -> Text:
        if not self.made:
            return Text("Not checked", "未检查")
        return Text("Passed", "通过") if self.passed else Text("With remarks", "有待说明")


def examine(books: Books, prices: Prices, result: Footprint, rule: Rule) -> list[Examined]:
    plant, months = books.plant, monthly(books, prices, result.product, result.period, rule)
    gate = sum(values for stage, values in months.stages.items() if stage in GATE_STAGES) + 0 * months.value
    made = zip(months.periods, gate.tolist(), months.functional_units.tolist(), strict=True)
    # The days at a window's edges are too few to judge, as a month's bookings often fall on one day.
    whole = {f"{p.start:%Y-%m}": value for p, value, units in made if units > 0 and p == p.whole_months()}

    case = Case(plant, rule, result, books, prices)
    few = None if len(whole) >= _FEWEST_MONTHS else _TOO_FEW_MONTHS
    carried = inputs.inbound_transport(case)
    uncarried = [inputs_sentences.transport(fact, case) for fact in carried.facts if carried.state != "met"]

    def one(
        aspect: Aspect, code: str, en: str, zh: str, remarks: Iterable[Text], unmade: Text | None = None
    ) -> Examined:
        found = (unmade,) if unmade else tuple(remarks)
        return Examined(aspect, code, Text(en, zh), not found, found, made=unmade is None)

    return [
        one(
            "completeness",
            "gaps",
            "Every stage has data, and every item a factor",
            "各阶段均有数据，各项目均有因子",
            (gap.reason for gap in result.gaps),
        ),
        one(
            "completeness",
            "months",
            "Regular inputs appear in every month with output",
            "经常性投入在各生产月份均有记录",
            _missing_months(case, list(whole)),
            few,
        ),
        one(
            "completeness",
            "meters",
            "Meters cover at least 95% of the period",
            "计量覆盖率不低于 95%",
            _meters(result),
            None if result.coverage else _NO_METER,
        ),
        one(
            "completeness",
            "transport",
            "Materials have inbound transport",
            "原材料均有进厂运输记录",
            uncarried,
            None if carried.made else uncarried[0],
        ),
        one("completeness", "unallocated", "No shared burden is left over", "共用工序无未分配的消耗", _left(result)),
        one(
            "consistency",
            "units",
            "Each item is booked in one kind of unit",
            "同一项目的量纲一致",
            _units(plant, result),
        ),
        one(
            "consistency",
            "boundaries",
            "No factor is generation-only",
            "无仅含发电或产热环节的因子",
            _bounds(plant, result),
        ),
        one(
            "consistency",
            "allocation",
            "Shared processes use one basis",
            "共用工序的分配依据一致",
            _bases(plant, result),
        ),
        one(
            "consistency",
            "intensity",
            "No month is over 25% from the median, cradle to gate",
            "各月从摇篮到大门的结果偏离中位数不超过 25%",
            _unusual(whole, result.unit),
            few,
        ),
    ]


def _missing_months(case: Case, made: list[str]) -> Iterator[Text]:
    """An item is weighed as if every month had it, so that the more it lacks, the more surely it is named."""
    plant, result = case.plant, case.result
    booked: dict[str, set[str]] = defaultdict(set)
    values: dict[str, float] = defaultdict(float)
    # A part is made in months of its own, and evidence moves power from one item to another.
    grid_of = grids(plant)
    for line in result.lines:
        if line.month and line.stage in GATE_STAGES and line.flow in (*MATERIALS, "energy") and not line.path:
            booked[grid_of.get(line.item, line.item)].add(f"{line.month:%Y-%m}")
            values[grid_of.get(line.item, line.item)] += line.value
    for item, value in sorted(values.items(), key=lambda pair: -abs(pair[1])):
        stops = [entry for entry in case.not_used if plant.own_name(entry.item or "") == item]
        expected = [m for m in made if not any(stop.holds_on(date.fromisoformat(f"{m}-15")) for stop in stops)]
        absent = [month for month in expected if month not in booked[item]]
        if absent and abs(share_of(result, value) or 0) * len(expected) / len(booked[item]) >= _NOTABLE_ITEM:
            name = item_name(plant, result, item)
            yield Text(
                f"{name.en} is not booked in {', '.join(absent)}, although there was output.",
                f"{'、'.join(absent)} 有产量，但没有“{name.zh}”的记录。",
            )


def _meters(result: Footprint) -> Iterator[Text]:
    for meter, share in result.coverage.items():
        if comparable(share) < _LEAST_COVERAGE:
            yield Text(f"Meter {meter} covers {percent(share)}.", f"计量表 {meter} 的覆盖率为 {percent(share)}。")


def _left(result: Footprint) -> Iterator[Text]:
    for process, item, quantity, unit in result.unallocated:
        amount = f"{display(quantity)} {unit}"
        yield Text(
            f"{process} used {amount} of {item} and had no output.", f"{process} 消耗 {item} {amount}，但没有产量。"
        )


def _units(plant: Plant, result: Footprint) -> Iterator[Text]:
    units: dict[str, set[str]] = defaultdict(set)
    for line in result.lines:
        units[line.item].add(line.unit)
    for item, found in units.items():
        if len(found) > 1:
            name, listed = item_name(plant, result, item), sorted(found)
            yield Text(
                f"{name.en} is booked in {' and '.join(listed)}.", f"“{name.zh}”同时按 {'、'.join(listed)} 记录。"
            )


def _bounds(plant: Plant, result: Footprint) -> Iterator[Text]:
    for item in sorted({factor.item for factor in result.factors.values() if factor.is_generation_only}):
        name = item_name(plant, result, item)
        yield Text(
            f"The factor of {name.en} covers generation only, without fuel supply and delivery.",
            f"“{name.zh}”的因子仅含发电或产热环节，不含燃料供应和输配。",
        )


def _bases(plant: Plant, result: Footprint) -> Iterator[Text]:
    shared = sorted({line.process for line in result.lines if line.allocated and line.share < line.taken})
    bases = {process: BASES[plant.processes[process].allocate_by] for process in shared}
    if len(set(bases.values())) > 1:
        for process, basis in bases.items():
            name = process_name(plant, process)
            yield Text(f"{name.en} is split by {basis.en}.", f"“{name.zh}”按{basis.zh}分配。")


def _unusual(values: dict[str, float], unit: str) -> Iterator[Text]:
    usual = median(values.values()) if values else 0
    for month, value in values.items():
        if usual and abs(comparable(off := (value - usual) / abs(usual))) > _UNUSUAL_MONTH:
            found, moved = f"{display(value)} {unit}", percent(off, signed=True)
            yield Text(f"{month} is {found}, {moved} from the median.", f"{month} 为 {found}，偏离中位数 {moved}。")
