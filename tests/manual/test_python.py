"""What the manual offers to other programs."""

import re
import subprocess
import sys
from datetime import date
from importlib import import_module
from pathlib import Path

import pytest

from carbonline.models.from_events import footprint_from_events
from carbonline.models.text import Refusal
from tests.support.plants import FACTORS, energy, monthly, plant_of

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/developer/python.md").read_text("utf-8")


def test_the_example_prints_its_result_without_a_database_driver():
    [example] = re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S)
    program = f"import sys; sys.modules['psycopg'] = None\n{example}"
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed == "210.8 kgCO2e/kWp, complete: True\n"


def test_every_offered_name_is_there():
    rows = re.findall(r"^\| `(carbonline[\w.]+)` \| (.*?) \|", PAGE, re.M)
    offered = [(module, name) for module, names in rows for name in re.findall(r"\w+", names)]
    assert len(offered) == 12
    assert [(module, name) for module, name in offered if not hasattr(import_module(module), name)] == []


@pytest.mark.parametrize(
    ("event", "said"),
    [
        (energy("x", 1, product="M9"), "product 'M9' is not in the plant file"),
        (energy("x", "many"), "quantity: must be a number"),
        (energy("x", 1, replaces="y"), "Readings, voids and corrections"),
        ({"type": "reading", "meter": "E1", "time": "2024-05-01T00:00", "value": 1}, "Readings, voids and corrections"),
    ],
)
def test_an_event_that_cannot_be_counted_is_refused_with_its_number(event, said):
    with pytest.raises(Refusal, match=re.escape(f"events[2]: {said}")):
        events = [next(iter(monthly(2024))), event]
        footprint_from_events(plant_of(), FACTORS, events, product="M1", day=date(2024, 12, 31))
