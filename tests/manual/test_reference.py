"""The generated reference pages are current, and say what the models say."""

import pytest

from carbonline.models.plant import Plant
from carbonline.models.plant.descriptions import KEYS
from carbonline.models.schema import event_schema
from tools.reference import DOCS, pages
from tools.reference.values import models_in


@pytest.fixture(scope="module")
def written():
    return {str(path.relative_to(DOCS)): text for path, text in pages().items()}


def test_the_pages_are_current(written):
    stale = [name for name, text in written.items() if (DOCS / name).read_text("utf-8") != text]
    assert stale == [], "Run `make docs`"


@pytest.mark.parametrize(
    ("page", "heading", "row"),
    [
        ("reference/plant-file.md", "## `[plant]`", "| whole number ≥ 7, ≤ 90 | `90` |"),
        (
            "reference/plant-file.md",
            "### `[[products.ID.scenario]]`",
            "| `quantity` | Quantity | number ≥ 0 | required |",
        ),
        ("zh/reference/plant-file.md", "## `[meters.ID]`", "| `multiplier` | 倍率 | 数值 > 0 | `1` |"),
        ("reference/events.md", "## `material`", "| `recycled_share` | number ≥ 0, ≤ 1 |  |"),
        ("reference/events.md", "## `void`", "| `replaces` | text | yes |"),
        ("reference/commands.md", "### labels void", "carbonline labels void PRODUCT --reason REASON [OPTIONS]"),
        ("reference/commands.md", "## serve", "| `--host HOST` | `127.0.0.1` |"),
    ],
)
def test_a_row_stands_under_its_heading(written, page, heading, row):
    assert row in written[page].split(f"\n{heading}\n")[1].split("\n#")[0]


def keys_within(model):
    for attribute, field in model.model_fields.items():
        yield f"{model.__name__}.{field.alias or attribute}"
        for inner in models_in(field.annotation):
            yield from keys_within(inner)


def test_no_description_outlives_its_key():
    assert KEYS.keys() - set(keys_within(Plant)) == set()


def test_the_event_schema_describes_every_field():
    fields = [field for model in event_schema()["$defs"].values() for field in model.get("properties", {}).values()]
    assert fields and all(field["description"] for field in fields)
