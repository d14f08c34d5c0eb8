"""`[families.ID]`: keys that models share. They are written into each model before the file is validated."""

from collections.abc import Mapping
from typing import Any

from pydantic import ConfigDict

from carbonline.models.fields import Name
from carbonline.models.mistakes import enclosing
from carbonline.models.plant.section import Section
from carbonline.models.text import Text, unknown

# A model's entry takes the place of the family's entries that agree with it in these keys.
_LISTS = {"scenario": ("stage", "item"), "exclusion": ("item", "name"), "not_used": ("item", "group")}
_NAMES = ("name", "name_zh")
_LISTING_PRODUCTS = ("processes", "sources", "attestations", "printers", "channels")


class Family(Section):
    """Any other key is a product's, and is checked in the models that take it."""

    model_config = ConfigDict(extra="allow")

    name: Name | None = None
    name_zh: Name | None = None

    def title_or(self, family: str) -> Text:
        return Text(self.name or family, self.name_zh or self.name or family)


class Inheritance:
    """A plant file's content with its families written out, and where each inherited key came from."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data = dict(data)
        self._origins: dict[str, str] = {}
        self._strays: dict[str, Text] = {}  # the places of models whose family is unknown
        families, products = _tables(data.get("families")), _tables(data.get("products"))
        self._models: dict[str, list[str]] = {name: [] for name in families if name not in products}
        for name, own in products.items():
            family = str(own.get("family", "")).strip()
            if family in self._models:
                self._models[family].append(name)
                own = self._model(name, own, family, families[family])
            elif family and family not in families:
                self._strays[f"products.{name}"] = unknown(Text("family", "产品系列"), family, families)
            products[name] = _by_mass(own)
        if products:
            self.data["products"] = {**data["products"], **products}
        if self._models:
            self._list_models()

    def _model(self, name: str, own: dict[str, Any], family: str, shared: dict[str, Any]) -> dict[str, Any]:
        model = dict(own)
        if "name" not in own:
            model = {key: f"{shared[key]} {name}" for key in _NAMES if key in shared} | own
            model.setdefault("name", name)
        for key, value in shared.items():
            here, there = f"products.{name}.{key}", f"families.{family}.{key}"
            if key in _LISTS and _are_tables(value) and _are_tables(own.get(key)):
                taken, model[key] = [_identity(key, entry) for entry in own[key]], list(own[key])
                for number, entry in enumerate(value, 1):
                    if _identity(key, entry) not in taken:
                        model[key].append(entry)
                        self._origins[f"{here}[{len(model[key])}]"] = f"{there}[{number}]"
            elif key not in own and key not in _NAMES:
                model[key], self._origins[here] = value, there
        return model

    def _list_models(self) -> None:
        for heading in _LISTING_PRODUCTS:
            if sections := _tables(self.data.get(heading)):
                self.data[heading] = self.data[heading] | {name: self._listed(one) for name, one in sections.items()}
        for item, section in _tables(self.data.get("renewables")).items():
            if _are_tables(section.get("evidence")):
                evidence = [self._listed(one) for one in section["evidence"]]
                self.data["renewables"] = self.data["renewables"] | {item: section | {"evidence": evidence}}

    def _listed(self, section: dict[str, Any]) -> dict[str, Any]:
        """A family without models stays, and is refused: an empty list would mean every product."""
        names = section.get("products")
        if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
            return section
        return section | {"products": list(dict.fromkeys(m for n in names for m in self._models.get(n) or [n]))}

    def at_their_origin(self, reasons: list[Text]) -> list[Text]:
        """A mistake in a family's key is told once, where it was written. So is a misspelt family, not all it lacks."""
        own = [reason for reason in reasons if reason.place.rpartition(".")[0] not in self._strays]
        strays = [cause.at(f"{place}.family") for place, cause in self._strays.items()]
        return list(dict.fromkeys([*strays, *map(self._at_its_origin, own)]))

    def _at_its_origin(self, reason: Text) -> Text:
        for outer in enclosing(reason.place):
            if origin := self._origins.get(outer):
                return reason.cause.at(origin + reason.place.removeprefix(outer))
        return reason


def _tables(content: object) -> dict[str, dict[str, Any]]:
    return {name: one for name, one in content.items() if isinstance(one, dict)} if isinstance(content, dict) else {}


def _are_tables(content: object) -> bool:
    return isinstance(content, list | tuple) and all(isinstance(entry, dict) for entry in content)


def _identity(key: str, entry: dict[str, Any]) -> list[object]:
    if key == "exclusion":
        return [entry.get("item") or entry.get("name")]
    return [entry.get(field) for field in _LISTS[key]]


def _by_mass(product: dict[str, Any]) -> dict[str, Any]:
    """Scenarios that are stated for each kg of the product, as amounts for one piece."""
    mass_kg = product.get("mass_kg")
    if not _are_tables(product.get("scenario")) or not isinstance(mass_kg, int | float):
        return product
    scenarios = [
        one | {"quantity": one["quantity"] * mass_kg, "per_kg": False}
        if one.get("per_kg") is True and isinstance(one.get("quantity"), int | float)
        else one
        for one in product["scenario"]
    ]
    return product | {"scenario": scenarios}
