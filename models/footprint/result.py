"""A footprint, with every line that it is the sum of."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple, TypeVar

from carbonline.models.factors import Factor
from carbonline.models.periods import Period
from carbonline.models.pricing import Need, Sizes
from carbonline.models.rules.names import GATE_STAGES
from carbonline.models.text import Text

K = TypeVar("K", bound=Hashable)


class Contribution(NamedTuple):
    """quantity × factor ÷ divisor, for one month and one factor version. An absent name is the empty string."""

    stage: str
    process: str
    flow: str  # a ledger flow, or `scenario`
    item: str
    supplier: str
    via: str  # the meter, or the material that a transport carried
    month: date | None  # its first day; None for a scenario
    quantity: float  # the product's part, after allocation
    unit: str
    share: float  # of what was booked; 1 unless allocated
    allocated: bool
    priced_as: str  # the item, or its stand-in
    versions: tuple[int, ...]  # keys of `Footprint.factors`: several for a factor per gas, none for a GWP
    factor: float | None  # kgCO2e per `unit`, negative for a credit; None where it is missing
    divisor: float  # functional units made, or shipped; zero without output
    group: str  # of raw materials, where the rule has groups
    calculated: bool = False  # from a bill of materials or a stated route, not from bookings
    path: tuple[str, ...] = ()  # the parts through which it comes, outermost first
    taken: float = 1  # of the innermost part's output; `share` includes it
    by_bill: bool = False  # split by what the bills call for, not on the process's basis
    sizes: Sizes = ()
    size: float = 1  # units of the factor in one `unit`; `factor` includes it

    @property
    def kgco2e(self) -> float:
        return self.quantity * (self.factor or 0)

    @property
    def value(self) -> float:
        """kgCO2e per functional unit."""
        return self.quantity * self.factor / self.divisor if self.factor and self.divisor else 0

    @property
    def is_shared(self) -> bool:
        """Whether others take some of what its process booked."""
        return self.allocated and self.share / self.taken < 1 - 1e-12

    @property
    def need(self) -> Need:
        return Need(self.priced_as, self.unit, self.supplier, self.flow == "emission", self.sizes)


class PartUse(NamedTuple):
    """How much of a part went into the product. It brings quantity ÷ made of the part's burdens over `period`."""

    path: tuple[str, ...]  # the part itself last
    quantity: float
    unit: str
    made: float
    period: Period
    stands_in: bool  # an earlier year, as the product's own had no output of the part
    calculated: bool
    value: float  # kgCO2e per functional unit of the product


class Unallocated(NamedTuple):
    """Booked on a process that had no output at all in the period."""

    process: str
    item: str
    quantity: float
    unit: str


@dataclass(frozen=True)
class Gap:
    """Why a result is incomplete."""

    name: str
    reason: Text


@dataclass(frozen=True)
class Footprint:
    product: str
    rule: str
    unit: str
    period: Period
    value: float | None  # None without output; too low while there are gaps
    stages: dict[str, float]
    functional_units: float
    pieces: float  # kilograms for a bulk product
    shipped_units: float
    first_output: date | None
    gaps: tuple[Gap, ...]
    lines: tuple[Contribution, ...]
    factors: dict[int, Factor]  # the versions used
    unallocated: tuple[Unallocated, ...]
    groups: dict[str, float]
    dqr: float | None  # None unless every secondary factor is rated
    primary_share: float
    clean_share: float  # of electricity, backed by evidence
    coverage: dict[str, float]  # by meter
    g_per_kwh: float | None  # over a PV module's generation
    notes: tuple[Text, ...]
    parts: tuple[PartUse, ...] = ()  # each before those inside it

    @property
    def complete(self) -> bool:
        return not self.gaps

    @property
    def missing(self) -> list[str]:
        return sorted({gap.name for gap in self.gaps})

    @property
    def cradle_to_gate(self) -> float:
        return sum(value for stage, value in self.stages.items() if stage in GATE_STAGES)

    @property
    def calculated_share(self) -> float:
        """Of the footprint, the part whose quantities come from bills of materials and stated routes."""
        sums = self.by(lambda line: (line.calculated, line.flow, line.item))
        total = sum(map(abs, sums.values()))
        return sum(abs(value) for key, value in sums.items() if key[0]) / total if total else 0

    def by(self, key: Callable[[Contribution], K]) -> dict[K, float]:
        """kgCO2e per functional unit under each key, largest first."""
        sums: dict[K, float] = defaultdict(float)
        for line in self.lines:
            sums[key(line)] += line.value
        return dict(sorted(sums.items(), key=lambda pair: -abs(pair[1])))

    def summary(self) -> dict[str, Any]:
        """JSON values, without the lines."""
        plain = ("product", "rule", "value", "unit", "stages", "functional_units", "complete", "missing", "groups")
        quality = ("primary_share", "calculated_share", "clean_share", "coverage")
        return {
            **{name: getattr(self, name) for name in (*plain, *quality)},
            "period": {"start": self.period.start.isoformat(), "end": self.period.end.isoformat()},
            "cradle_to_gate": None if self.value is None else self.cradle_to_gate,
            "unallocated": [line._asdict() for line in self.unallocated],
            **{name: getattr(self, name) for name in ("dqr", "g_per_kwh") if getattr(self, name) is not None},
        }
