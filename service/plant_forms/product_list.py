"""A list of products, merged into the plant."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from pydantic_core import to_jsonable_python

from carbonline.models.gates.together import listed
from carbonline.models.plant import Plant
from carbonline.models.plant.written import Written
from carbonline.models.rules import RULES
from carbonline.models.text import Refusal, Text
from carbonline.service.plant_forms.shapes import Shape, shape_at
from carbonline.service.plant_forms.words import words_of
from carbonline.streams.files.product_table import KEYS

_ID = Text("Product id or model", "产品编号或型号")


def meanings() -> dict[str, Text]:
    """What a column can hold."""
    fields = shape_at(("products", "")).fields
    return {key: words_of(fields[key]).label if key in fields else _ID for key in KEYS}


def shared_shape() -> Shape:
    family = shape_at(("families", ""))
    return replace(family, fields={key: one for key, one in family.fields.items() if key not in ("name", "name_zh")})


def likely_rule(columns: Mapping[str, int]) -> str | None:
    """Only where a column belongs to one rule alone."""
    for key in columns:
        if len(rules := [rule.id for rule in RULES.values() if key in rule.specs]) == 1:
            return rules[0]
    return None


def picked_columns(picks: Mapping[int, str]) -> dict[str, int]:
    known = meanings()
    picked: dict[str, int] = {}
    for column, key in picks.items():
        if key in known and picked.setdefault(key, column) != column:
            name = known[key]
            raise Refusal(
                Text(f"Two columns are picked as “{name.en}”. Keep one.", f"有两列都选了“{name.zh}”，请只保留一列。")
            )
    if "product" not in picked:
        raise Refusal(Text(f"Pick the column that holds “{_ID.en}”.", f"请选出哪一列是“{_ID.zh}”。"))
    return picked


def merged(written: Written, rows: Mapping[str, dict[str, Any]], shared: Mapping[str, Any]) -> Written:
    """`shared` goes to each new family, and to each new product that has none."""
    if not rows:
        raise Refusal(
            Text("The list has no product. Check that it is the right file.", "表中没有产品，请确认文件无误。")
        )
    plant = deepcopy(written)
    products, families = plant.setdefault("products", {}), plant.setdefault("families", {})
    for name, row in to_jsonable_python(rows).items():
        if name in products:
            products[name] |= row
        elif "family" in row:
            products[name] = row
        else:
            products[name] = {"name": row.get("name_zh", name), **shared, **row}
        if "family" in row:
            families.setdefault(row["family"], {"name": row["family"], **shared})
    return {heading: table for heading, table in plant.items() if table != {}}


def whole_range(plant: Plant) -> list[str]:
    """What a new line makes until someone says otherwise. A family stands for its models."""
    return list(dict.fromkeys(one.family or name for name, one in plant.products.items()))


def on_no_line(plant: Plant, new: Collection[str]) -> list[Text]:
    """Their share of a line's energy would go to the other products."""
    listed_on_lines = {name for line in plant.processes.values() for name in line.products}
    if not listed_on_lines or not (left_out := [name for name in new if name not in listed_on_lines]):
        return []
    names = listed(left_out)
    return [
        Text(
            f"On no line yet: {names.en}. If they share a line's energy, tick them there after saving.",
            f"{names.zh}尚未列入任何工序。如与其他产品共用能耗，请在保存后到相应工序中勾选。",
        )
    ]
