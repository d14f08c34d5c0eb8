"""What reading a file of events needs to know about the plants."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from carbonline.models.plant import Plant
from carbonline.models.plant.mappings import ColumnMapping
from carbonline.streams.files.grid import narrow, plain
from carbonline.streams.files.questions import Choices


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
            labels = [(label, name) for name, p in plant.products.items() for label in (p.name, p.name_zh)]
            found[key, "product"] = Spellings(plant.products, labels)
            found[key, "process"] = Spellings(plant.processes, [(p.name, name) for name, p in plant.processes.items()])
            found[key, "meter"] = Spellings(plant.meters, [(m.name, name) for name, m in plant.meters.items()])
            found[key, "item"] = found[key, "mode"] = Spellings(
                [*self.items.get(key, ()), *plant.items, *plant.aliases]
            )
        return found

    def plant_of(self, fields: Mapping[str, Any]) -> Plant | None:
        named = fields.get("plant")
        return self.plants.get(named) if isinstance(named, str) else self.plant

    def known(self, plant: Plant | None, kind: str, text: str) -> str | None:
        names = self._names.get((plant.id, kind)) if plant else None
        return names.find(text) if names else None

    def spell(self, plant: Plant | None, kind: str, text: str) -> str:
        return self.known(plant, kind, text) or narrow(text)
