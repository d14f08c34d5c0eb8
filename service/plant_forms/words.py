"""The labels, help and choices of the plant's keys. A key without words shows under its own name."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from carbonline.models.naming import rule_text, unit_text
from carbonline.models.rules import RULES, names
from carbonline.models.rules.groups import GROUPS
from carbonline.models.text import Text
from carbonline.service.plant_forms.shapes import Shape

YES_NO = {"true": Text("Yes", "是"), "false": Text("No", "否")}

_RULES = {rule.id: rule_text(rule.id) for rule in RULES.values()}
_REQUIREMENTS = {key: said for rule in RULES.values() for key, (_, said) in rule.requirements.items()}
# Texts that the models check against a list of their own.
LISTED: dict[str, Mapping[str, Text]] = {
    "Product.rule": _RULES,
    "Product.also_rules": _RULES,
    "Attestation.requirement": _REQUIREMENTS,
    "NotUsed.group": GROUPS,
}
_METHOD: dict[str, Mapping[str, Text]] = {
    "stage": names.STAGES,
    "include_stages": names.STAGES,
    "allocate_by": names.BASES,
    "treatment": names.TREATMENTS,
    "substance": names.SUBSTANCES,
}


class Words(NamedTuple):
    label: Text
    help: Text


@cache
def _book() -> dict[str, Any]:
    return tomllib.loads(files("carbonline.service.plant_forms").joinpath("words.toml").read_text("utf-8"))


def stated(name: str) -> Words | None:
    model, _, key = name.partition(".")
    found = _book().get(model, {}).get(key) or _book()["Any"].get(key)
    return Words(Text(*found[:2]), Text(*found[2:])) if found else None


def words_of(shape: Shape) -> Words:
    return stated(shape.name) or Words(Text.same(shape.key), Text.same(""))


def choice_name(shape: Shape, value: object) -> Text:
    if known := (LISTED.get(shape.name) or _METHOD.get(shape.key, {})).get(str(value)):
        return known
    if shape.key == "unit":
        return unit_text(str(value))
    found = _book()["choices"].get(value) if shape.kind == "choice" else None
    return Text(*found) if found else Text.same(str(value))
