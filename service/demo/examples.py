"""The example plants: a plant file each, with an `[example]` table that says how the plant behaves."""

import re
import tomllib
from collections.abc import Sequence
from datetime import date, timedelta
from importlib.resources import as_file, files
from typing import Any, Literal, NamedTuple
from zlib import crc32

from carbonline.models.factors import Factor
from carbonline.models.fields import Strict
from carbonline.models.plant import Plant, parse_plant
from carbonline.models.recipes.bills import BillLine
from carbonline.streams.files import library
from carbonline.streams.files.bill_table import read_bills
from carbonline.streams.files.product_table import read_products

PLANT_IDS = ("solar", "silicon", "lighting", "insulators")


class Use(Strict):
    """What one piece takes."""

    type: Literal["material", "energy", "waste", "byproduct", "emission"] = "material"
    item: str
    quantity: float
    unit: str = "kg"
    supplier: str | None = None
    recycled_share: float | None = None
    truck_km: float | None = None
    rise: float = 0
    rise_days_ago: int = 0
    stage: str | None = None
    booked: Literal["with_output", "month_end", "monthly_bill", "deliveries"] = "with_output"
    late_days: int = 0  # after a month's end, until its posting, bill or stock count arrives
    every_days: int = 21  # from one delivery to the next
    stopped_days_ago: int = 0  # since when no booking has arrived, though it is still used


class Recipe(Strict):
    per_day: int
    unit: str = "piece"
    declared_days_ago: int | None = None
    days: int | None = None  # of history, where that is less than the plant's
    by_month: bool = False  # output is reported once a month
    labelled: bool = True
    route: dict[str, float] = {}  # km by mode, for what is shipped
    uses: tuple[Use, ...] = ()


class Behaviour(Strict):
    days: int  # of history
    step_days: int = 7
    meters: dict[str, float] = {}  # use a day
    factors: tuple[dict[str, Any], ...]
    products: dict[str, Recipe]  # and parts. A family's entry stands for each of its models that has none
    bills: str | None = None  # a table beside the plant file
    processes: dict[str, tuple[Use, ...]] = {}  # for one piece of any of its products


class Example(NamedTuple):
    plant: Plant
    factors: list[Factor]
    behaviour: Behaviour
    bills: Sequence[BillLine] = ()


def read_example(plant_id: str, public_url: str, today: date) -> Example:
    folder = files("carbonline.service.demo") / "plants"
    text = (folder / f"{plant_id}.toml").read_text("utf-8")
    content = tomllib.loads(re.sub(r'"@(-?\d+)"', lambda days: str(today + timedelta(int(days[1]))), text))
    behaviour = Behaviour.model_validate(content.pop("example"))
    content["plant"]["public_url"] = public_url
    if table := content["plant"].get("products"):
        with as_file(folder / table) as path:
            content["products"] = read_products(path).products
    plant, factors = parse_plant(content), [_factor(dict(row), today) for row in behaviour.factors]
    example = Example(plant, factors, _for_each_model(behaviour, plant))
    if behaviour.bills is None:
        return example
    with as_file(folder / behaviour.bills) as path:
        return example._replace(bills=read_bills(path, plant, factors).lines)


def _for_each_model(behaviour: Behaviour, plant: Plant) -> Behaviour:
    recipes = {name: recipe for name, recipe in behaviour.products.items() if plant.makes(name)}
    for name, product in plant.products.items():
        if name not in recipes:
            shared = behaviour.products[product.family or name]
            # Some models sell three times as well as others.
            recipes[name] = shared.model_copy(
                update={"per_day": shared.per_day * (5 + crc32(name.encode()) % 11) // 10}
            )
    return behaviour.model_copy(update={"products": recipes})


def _factor(row: dict[str, Any], today: date) -> Factor:
    """A published figure from the library, or one that is marked as an example. The ratings are examples too."""
    if "library" not in row:
        ratings = {"tir": _time_rating(row.get("year", today.year), today), "ter": 2, "ger": 1}
        return Factor.model_validate({"source": "示例值 Example value", **ratings, **row})
    entry = library.choose(row.pop("library"))
    ratings = {"tir": _time_rating(entry.year, today), "ter": 2, "ger": 1 if entry.region == "CN" else 4}
    return Factor.model_validate({**entry.model_dump(), **ratings, **row})


def _time_rating(year: int | None, today: date) -> int:
    return min(max(today.year - (year or 0), 1), 5)
