"""Which line of a bill of materials is in force for a product or part on a day."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any, Literal, NamedTuple, get_args

from carbonline.models.days import DAY
from carbonline.models.gases import gas_name
from carbonline.models.units import parse_unit

LineType = Literal["material", "energy", "waste", "emission", "byproduct"]
LINE_TYPES: tuple[LineType, ...] = get_args(LineType)
Input = tuple[str, str]  # a line's type, and its item's own name


class BillLine(NamedTuple):
    """What one piece takes, or one base unit of a bulk product or a part. An absent name is the empty string."""

    product: str  # or a part, or a family
    item: str
    quantity: float
    unit: str
    loss: float = 0
    valid_from: date | None = None
    valid_until: date | None = None  # its last day
    type: LineType = "material"
    stage: str = ""
    supplier: str = ""
    recycled_share: float = 0
    always: bool = False  # it counts even where the item is booked

    @property
    def base_unit(self) -> str:
        return parse_unit(self.unit).base

    @property
    def gross(self) -> float:
        """quantity × (1 + loss), in the base unit."""
        return self.quantity * float(parse_unit(self.unit).size) * (1 + self.loss)

    def to_json(self) -> dict[str, Any]:
        stated = {key: value for key, value in self._asdict().items() if value != self._field_defaults.get(key)}
        return {key: value.isoformat() if isinstance(value, date) else value for key, value in stated.items()}

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> "BillLine":
        days: dict[str, Any] = {
            k: date.fromisoformat(content[k]) for k in ("valid_from", "valid_until") if k in content
        }
        return cls(**{**content, **days})


class BillPeriod(NamedTuple):
    """The days on which one line is in force, from `start` to before `stop`."""

    start: date
    stop: date
    line: BillLine


Recipe = tuple[BillPeriod, ...]


class Bills:
    """A plant's lines in the order loaded. A later one for the same parent, input and first day corrects the other."""

    def __init__(
        self,
        lines: Sequence[BillLine],
        *,
        family_of: Mapping[str, str],
        aliases: Mapping[str, str],
        grid_of: Mapping[str, str],
    ) -> None:
        self.lines, self._family_of, self._aliases, self._grid_of = lines, family_of, aliases, grid_of
        self._versions: dict[str, dict[Input, dict[date, BillLine]]] = defaultdict(lambda: defaultdict(dict))
        for line in lines:
            self._versions[line.product][self.input_of(line)][line.valid_from or date.min] = line
        self._recipes: dict[str, dict[Input, Recipe]] = {}

    def __bool__(self) -> bool:
        return bool(self.lines)

    def input_of(self, line: BillLine) -> Input:
        return self.key(line.type, line.item)

    def key(self, flow: str, item: str) -> Input:
        """As a bill lists what the ledger books. Power is grid power, as evidence backs only what is booked."""
        name = gas_name(item) if flow == "emission" else self._aliases.get(item, item)
        return "material" if flow == "recycled" else flow, self._grid_of.get(name, name) if flow == "energy" else name

    def slot(self, line: BillLine) -> tuple[str, Input, date | None]:
        return line.product, self.input_of(line), line.valid_from

    def stated(self, parent: str | None = None) -> list[BillLine]:
        """The versions that stand, of one parent or of all, without those that were corrected."""
        parents = sorted(self._versions) if parent is None else [parent]
        inputs = (versions for name in parents for _, versions in sorted(self._versions.get(name, {}).items()))
        return [line for versions in inputs for _, line in sorted(versions.items())]

    def of(self, maker: str) -> dict[Input, Recipe]:
        """A model's own line wins over its family's on the days that it has one. A quantity of zero is no use."""
        if maker not in self._recipes:
            own = self._versions.get(maker, {})
            shared = self._versions.get(self._family_of.get(maker, ""), {})
            recipes = {key: _recipe(own.get(key, {}), shared.get(key, {})) for key in sorted({*own, *shared})}
            self._recipes[maker] = {key: recipe for key, recipe in recipes.items() if recipe}
        return self._recipes[maker]

    def in_force(self, maker: str, day: date) -> list[BillLine]:
        return [line for recipe in self.of(maker).values() for start, stop, line in recipe if start <= day < stop]


def turning_days(lines: Iterable[BillLine]) -> list[date]:
    """The days on which one of these lines begins or has ended, between the first and last of all days."""
    days = {date.min, date.max}
    for line in lines:
        days |= {line.valid_from or date.min, line.valid_until + DAY if line.valid_until else date.max}
    return sorted(days)


def version_on(versions: Mapping[date, BillLine], day: date) -> BillLine | None:
    """The version that began last, unless it has ended."""
    begun = [first for first in versions if first <= day]
    return line if begun and day <= ((line := versions[max(begun)]).valid_until or day) else None


def _recipe(own: Mapping[date, BillLine], shared: Mapping[date, BillLine]) -> Recipe:
    periods: list[BillPeriod] = []
    for start, stop in pairwise(turning_days([*own.values(), *shared.values()])):
        line = version_on(own, start) or version_on(shared, start)
        if line and line.quantity:
            goes_on = periods and periods[-1].line is line and periods[-1].stop == start
            periods.append(BillPeriod(periods.pop().start if goes_on else start, stop, line))
    return tuple(periods)
