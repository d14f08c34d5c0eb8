"""Which factor prices an item on a day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple, Protocol

from carbonline.models.days import DAY
from carbonline.models.factors import Factor
from carbonline.models.gases import gas_name, gwp_of
from carbonline.models.names import visible
from carbonline.models.plant import Plant

Versions = Mapping[int, Factor]
Sizes = tuple[tuple[str, float], ...]  # one unit of a quantity, in the other base units in which it may be priced


class Price(NamedTuple):
    """kgCO2e per base unit. Several rows stand behind a factor that is given per gas, and none behind a GWP."""

    value: float
    recycled: float | None
    rows: Versions
    size: float = 1  # how many of the factor's own unit that is, such as 25 kg in a piece

    def of(self, flow: str) -> float:
        """A recycled share without its own factor is priced as new material, which cannot understate it."""
        if flow == "recycled" and self.recycled is not None:
            return self.recycled
        return -self.value if flow == "byproduct" else self.value


class Need(NamedTuple):
    """What a quantity needs a price for."""

    item: str
    unit: str
    supplier: str = ""
    is_gas: bool = False
    sizes: Sizes = ()


class Prices(Protocol):
    def at(self, need: Need, day: date) -> Price | None: ...

    def changes(self, item: str) -> Sequence[date]:
        """The days, in order, on which an item's price may differ from the day before."""

    def group(self, item: str) -> str | None: ...


class FactorBook:
    """A plant's factor versions, each in force from its day. Version n is the nth row ever loaded."""

    def __init__(
        self,
        factors: Sequence[Factor] | Versions,
        gwp: Mapping[str, float] | None = None,
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        self.versions = dict(factors) if isinstance(factors, Mapping) else dict(enumerate(factors, 1))
        self.gwp, self.aliases = gwp or {}, aliases or {}
        self._rows: dict[str, list[tuple[int, Factor]]] = defaultdict(list)
        self._prices: dict[tuple[Need, date], Price | None] = {}
        self._changes: dict[str, Sequence[date]] = {}
        for version, factor in sorted(self.versions.items(), key=lambda row: (row[1].valid_from or date.min, row[0])):
            self._rows[self._own_name(factor.item)].append((version, factor))

    @classmethod
    def of(cls, plant: Plant, factors: Sequence[Factor] | Versions) -> "FactorBook":
        return cls(factors, plant.gwp, plant.aliases)

    def rows(self, item: str) -> list[tuple[int, Factor]]:
        return self._rows.get(self._own_name(item), [])

    def _own_name(self, item: str) -> str:
        """Names that were stored earlier may have invisible marks."""
        return visible(self.aliases.get(item) or self.aliases.get(visible(item), item))

    def at(self, need: Need, day: date) -> Price | None:
        """The supplier's own factor if one is in force, else the item's general one."""
        if (need, day) not in self._prices:
            self._prices[need, day] = self._look_up(need, day)
        return self._prices[need, day]

    def _look_up(self, need: Need, day: date) -> Price | None:
        if need.is_gas and (gwp := gwp_of(need.item, self.gwp)) is not None:
            return Price(gwp, None, {})
        own = self._in_any_unit(need, need.supplier, day) if need.supplier else None
        return own or self._in_any_unit(need, None, day)

    def _in_any_unit(self, need: Need, supplier: str | None, day: date) -> Price | None:
        if price := self._in_force(need, supplier, day):
            return price
        for unit, size in need.sizes:
            if price := self._in_force(need._replace(unit=unit), supplier, day):
                return Price(price.value * size, price.recycled and price.recycled * size, price.rows, size)
        return None

    def _in_force(self, need: Need, supplier: str | None, day: date) -> Price | None:
        by_gas: dict[str, tuple[int, Factor]] = {}
        for version, factor in self.rows(gas_name(need.item) if need.is_gas else need.item):
            gas, base, _ = factor.measure
            if factor.supplier == supplier and base == need.unit and (factor.valid_from or day) <= day:
                by_gas[gas] = version, factor
                if gas == "CO2":
                    by_gas.pop("CO2e", None)
        # A total in CO2e already holds every gas.
        rows = dict([by_gas["CO2e"]] if "CO2e" in by_gas else by_gas.values())
        if not rows or any((factor.valid_until or day) < day for factor in rows.values()):
            return None
        weighted = [(f, f.measure.scale * (gwp_of(f.measure.gas, self.gwp) or 0)) for f in rows.values()]
        recycled = sum((f.value if f.recycled_value is None else f.recycled_value) * weight for f, weight in weighted)
        has_recycled = any(f.recycled_value is not None for f in rows.values())
        return Price(sum(f.value * weight for f, weight in weighted), recycled if has_recycled else None, rows)

    def changes(self, item: str) -> Sequence[date]:
        if item not in self._changes:
            factors = [factor for _, factor in self.rows(item)]
            lapses = {f.valid_until + DAY for f in factors if f.valid_until and f.valid_until < date.max}
            self._changes[item] = sorted({f.valid_from for f in factors if f.valid_from} | lapses)
        return self._changes[item]

    def group(self, item: str) -> str | None:
        return next((factor.group for _, factor in reversed(self.rows(item)) if factor.group), None)


class _Versions(tuple[Factor, ...]):
    """Hashed by identity, which is quick, and enough as a plant's versions are parsed once."""

    def __hash__(self) -> int:
        return hash(tuple(map(id, self)))


def shared_book(
    factors: Sequence[Factor], gwp: Mapping[str, float] | None, aliases: Mapping[str, str], day: date
) -> FactorBook:
    """One book for all the products that are judged on a day, so that each price is looked up once."""
    return _shared_book(_Versions(factors), tuple((gwp or {}).items()), tuple(aliases.items()), day)


@lru_cache(maxsize=8)
def _shared_book(
    factors: _Versions, gwp: tuple[tuple[str, float], ...], aliases: tuple[tuple[str, str], ...], _day: date
) -> FactorBook:
    return FactorBook(factors, dict(gwp), dict(aliases))


class FixedPrices:
    """One price for an item, whatever the day of the activity: that of the first book and day that has one."""

    def __init__(self, *choices: tuple[FactorBook, date]) -> None:
        self._choices = choices
        self._found: dict[Need, Price | None] = {}

    def at(self, need: Need, day: date) -> Price | None:
        if need not in self._found:
            self._found[need] = next(filter(None, (book.at(need, on) for book, on in self._choices)), None)
        return self._found[need]

    def changes(self, item: str) -> Sequence[date]:
        return ()

    def group(self, item: str) -> str | None:
        return next(filter(None, (book.group(item) for book, _ in self._choices)), None)
