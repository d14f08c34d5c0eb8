"""What reading a file of events needs to know about the plants."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from carbonline.models.plant import Plant
from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.plant.meters import Meter
from carbonline.models.plant.parts import Part
from carbonline.models.plant.products import Product
from carbonline.streams.files.grid import narrow, plain
from carbonline.streams.files.questions import EVERY_ROW, NO_ROW, Choices, by_column


def _key(name: str) -> str:
    return " ".join(plain(name).casefold().split())


class Spellings:
    """Known names in any letter case or width. A spelling that fits two of them fits none."""

    def __init__(self, names: Iterable[str], labels: Iterable[tuple[str | None, str]] = ()) -> None:
        self._exact = set(names)
        self._others = self._unique(labels) | self._unique((name, name) for name in self._exact)

    @staticmethod
    def _unique(pairs: Iterable[tuple[str | None, str]]) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for spelling, name in pairs:
            if spelling:
                found[_key(spelling)] = name if found.get(_key(spelling), name) == name else None
        return found

    def find(self, text: str) -> str | None:
        return text if text in self._exact else self._others.get(_key(text))


class Rules(NamedTuple):
    """Which rows count and with which sign: the mapping's rules and the user's answers, each by header."""

    keep: dict[str, tuple[str, ...]]
    skip: dict[str, tuple[str, ...]]
    negate: dict[str, tuple[str, ...]]
    negate_all: bool
    sign_is_settled: bool


@dataclass
class Context:
    plants: Mapping[str, Plant]
    plant: Plant | None  # of the rows that name none
    items: Mapping[str, Iterable[str]] = field(default_factory=dict)  # that have a factor or are booked, by plant
    mapping: ColumnMapping = field(default_factory=ColumnMapping)
    meter: str | None = None
    time_column: str | None = None
    value_column: str | None = None
    choices: Choices = field(default_factory=Choices)

    @cached_property
    def _names(self) -> dict[tuple[str, str], Spellings]:
        found = {}
        for key, plant in self.plants.items():
            makers: dict[str, Product | Part] = {**plant.products, **plant.parts}
            labels = [(label, name) for name, maker in makers.items() for label in (maker.name, maker.name_zh)]
            found[key, "product"] = Spellings(makers, labels)
            found[key, "process"] = Spellings(plant.processes, [(p.name, name) for name, p in plant.processes.items()])
            found[key, "meter"] = Spellings(plant.meters, [(m.name, name) for name, m in plant.meters.items()])
            billed = (line.item for line in plant.bills.lines)
            found[key, "item"] = found[key, "mode"] = Spellings(
                [*self.items.get(key, ()), *plant.items, *plant.aliases, *plant.parts, *billed],
                [(label, name) for label, name in labels if name in plant.parts],
            )
        return found

    @cached_property
    def rules(self) -> Rules:
        mapping, choices = self.mapping, self.choices
        by_value = [condition for condition in choices.negate if condition not in (EVERY_ROW, NO_ROW)]
        return Rules(
            keep=mapping.keep | by_column(choices.where),
            skip=_merged(mapping.skip, by_column(choices.skip)),
            negate=_merged(mapping.negate if isinstance(mapping.negate, dict) else {}, by_column(by_value)),
            negate_all=mapping.negate is True or EVERY_ROW in choices.negate,
            sign_is_settled=NO_ROW in choices.negate or ("negate" in mapping.model_fields_set and not mapping.negate),
        )

    @property
    def own_meter(self) -> Meter | None:
        return self.plant.meters.get(self.meter or "") if self.plant else None

    def plant_of(self, fields: Mapping[str, Any]) -> Plant | None:
        named = fields.get("plant")
        return self.plants.get(named) if isinstance(named, str) else self.plant

    def known(self, plant: Plant | None, kind: str, text: str) -> str | None:
        names = self._names.get((plant.id, kind)) if plant else None
        return names.find(text) if names else None

    def spell(self, plant: Plant | None, kind: str, text: str) -> str:
        return self.known(plant, kind, text) or narrow(text)


def _merged(one: dict[str, tuple[str, ...]], other: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    return {name: (*one.get(name, ()), *other.get(name, ())) for name in one | other}
