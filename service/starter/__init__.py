"""The files that a new plant starts from."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from carbonline.models.rules import Rule
from carbonline.models.text import Lang
from carbonline.service.starter.forms import ITEMS, PRODUCT, forms_of
from carbonline.service.starter.workbooks import bill_workbook, data_workbook, factor_workbook, product_workbook


def starter_files(rule: Rule, lang: Lang) -> dict[str, bytes]:
    """By file name."""
    templates = Environment(undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    template = templates.from_string(files(__name__).joinpath("plant.toml").read_text("utf-8"))
    items = {item: ITEMS[item] for form in forms_of(rule.id) for item in form.items if item in ITEMS}
    plant = template.render(rule=rule, lang=lang, product=PRODUCT, items=items)
    return {
        "plant.toml": plant.encode(),
        "factors.xlsx": factor_workbook(rule),
        "data.xlsx": data_workbook(rule, lang),
        "products.xlsx": product_workbook(rule, lang),
        "bills.xlsx": bill_workbook(rule, lang),
    }
