"""The controls of a form, with the plant's own names to choose from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from carbonline.models.mistakes import Place, dotted
from carbonline.models.plant import Plant
from carbonline.models.rules import RULES
from carbonline.models.text import Text
from carbonline.service.plant_forms.filling import ROOT, Fields, as_text, row_count
from carbonline.service.plant_forms.shapes import Shape
from carbonline.service.plant_forms.telling import lines_of
from carbonline.service.plant_forms.words import LISTED, YES_NO, Words, choice_name, words_of

_MOST_OPTIONS = 300  # past that, names are typed
_HEADINGS = {
    "products": ("families", "products"),
    "processes": ("processes",),
    "product": ("products", "parts"),
    "process": ("processes",),
    "family": ("families",),
    "meter": ("meters",),
    "parent": ("meters",),
    "printer": ("printers",),
}
_WITH_PARTS = ("Process.products", "Evidence.products", "Source.products")
_SUGGESTED = {**dict.fromkeys(("item", "like", "use_electricity", "grid", "mode"), "items"), "unit": "units"}
# These forms are long. Their other keys are folded away while they are empty.
_FIRST = {
    "Site": ("id", "name", "timezone", "public_url", "language"),
    "Meter": ("name", "product", "process", "item", "unit", "kind", "multiplier", "max_per_hour", "interval_minutes"),
    "Product": ("name", "name_zh", "family", "rule", "mass_kg", "scenario"),
}


@dataclass
class Control:
    shape: Shape
    name: str
    words: Words
    texts: list[str]
    otherwise: Text | None = None  # what holds while it is empty
    inherited: list[Text] = field(default_factory=list)  # from the family
    overridden: int = 0  # by this many of a family's models
    options: dict[str, Text] | None = None
    suggested: str | None = None  # the list of names to offer
    parts: list["Control"] = field(default_factory=list)
    wrong: bool = False
    removed: bool = False
    folded: bool = False

    @property
    def is_filled(self) -> bool:
        return bool(any(self.texts) or self.wrong) or any(part.is_filled for part in self.parts)


@dataclass(frozen=True)
class Form:
    plant: Plant | None
    fields: Fields
    reasons: Collection[Text] = ()
    inherited: Mapping[str, Any] = field(default_factory=dict)
    models: Collection[Mapping[str, Any]] = ()  # of a family, as they are written
    grown: str = ""  # the rows that get one more

    def controls(self, shape: Shape, place: Place) -> list[Control]:
        whole = self._control(shape, ROOT, place)
        if shape.kind != "group":
            return [whole]
        first = self._first()
        for control in whole.parts:
            key, model = control.shape.key, control.shape.name.partition(".")[0]
            if key in self.inherited and key not in ("name", "name_zh"):
                control.inherited = lines_of(control.shape, self.inherited[key])
            if model == "Product" and control.shape.kind != "rows":
                control.overridden = sum(key in one for one in self.models)
            is_used = control.is_filled or control.inherited or self.grown.startswith(control.name)
            control.folded = model in _FIRST and key not in (*_FIRST[model], *first) and not is_used
        return whole.parts

    def _first(self) -> list[str]:
        """The keys that the chosen rule asks for; before one is chosen, those of every rule."""
        chosen = "".join(self.fields.get(f"{ROOT}.rule", [])) or str(self.inherited.get("rule"))
        rules = [RULES[chosen]] if chosen in RULES else list(RULES.values())
        powered = ("rated_power_w", "use_electricity") if any(rule.powered_use for rule in rules) else ()
        return [*(key for rule in rules for key in rule.specs), *powered]

    def _control(self, shape: Shape, name: str, place: Place) -> Control:
        control = Control(shape, name, words_of(shape), self.fields.get(name, []))
        control.wrong = any(reason.place == dotted(place) for reason in self.reasons)
        if shape.kind == "group":
            control.parts = [self._control(one, f"{name}.{key}", (*place, key)) for key, one in shape.fields.items()]
        elif shape.kind in ("rows", "pairs"):
            kept = 0
            for number in range(row_count(self.fields, name) + (self.grown == name)):
                removed = bool(self.fields.get(f"{name}.{number}.-"))
                row = self._control(shape.row, f"{name}.{number}", (*place, -2 if removed else kept))
                row.removed = removed
                kept += row.is_filled and not removed
                control.parts.append(row)
        else:
            if (options := self._options(shape)) is not None:
                control.options = options | {
                    text: Text.same(text) for text in control.texts if text and text not in options
                }
            control.suggested = _SUGGESTED.get(shape.key)
            if shape.default not in (None, "") and shape.kind not in ("list", "table"):
                control.otherwise = lines_of(shape, shape.default)[0]
        return control

    def _options(self, shape: Shape) -> dict[str, Text] | None:
        one = shape.entry if shape.kind == "list" else shape
        if one.kind == "yes_no":
            return YES_NO
        if values := one.options or LISTED.get(shape.name):
            return {as_text(value): choice_name(one, value) for value in values}
        if self.plant is None or one.kind != "text" or shape.key not in _HEADINGS:
            return None
        headings = (*_HEADINGS[shape.key], *(("parts",) if shape.name in _WITH_PARTS else ()))
        found = {
            name: Text(f"{name} (family)", f"{name}（整个系列）")
            if shape.kind == "list" and heading == "families"
            else Text.same(name)
            for heading in headings
            for name in getattr(self.plant, heading)
            if heading != "families" or shape.kind != "list" or self.plant.models_of(name)
        }
        return found if len(found) <= _MOST_OPTIONS else None
