"""`EVENT_TYPES` is the one list of types. Each table that has words or a place for them must keep up with it."""

import pytest

from carbonline.grafana.dashboards import pipeline
from carbonline.models import event_descriptions
from carbonline.models.events import EVENT_TYPES
from carbonline.streams.files.words import KEYWORDS
from carbonline.streams.imports.wording import KINDS
from carbonline.streams.kafka.topics import topic_for

TABLES = {
    "descriptions": event_descriptions.TYPES,
    "words in tables": KEYWORDS["type"],
    "dashboard": pipeline._TYPES,
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_every_type_and_no_other(name):
    assert set(TABLES[name]) == set(EVENT_TYPES)


def test_an_import_can_name_every_type_with_an_amount():
    amounts = {"quantity", "value"}
    assert {name for name, model in EVENT_TYPES.items() if amounts & model.model_fields.keys()} <= set(KINDS)


def test_every_type_has_its_topic():
    own = {name: name for name in ("energy", "material", "shipment", "production")}
    others = dict.fromkeys(("waste", "byproduct", "emission", "stock", "reading", "change", "void"), "plant")
    assert {name: topic_for(name) for name in EVENT_TYPES} == own | others
