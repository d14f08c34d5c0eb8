"""A carbon manager in a browser without scripts, at a plant of two luminaires."""

import html
import io
import re
from html.parser import HTMLParser

import openpyxl

from carbonline.store import factors, plants
from tests.imports.test_web import browser_as
from tests.support.plants import factor, set_up

PLANT = """
[plant]
name = "Example Lighting"
timezone = "Asia/Shanghai"

[products.L100]
name = "Street light 100"
rule = "pv-export"
rated_power_w = 100
mass_kg = 4

[products.L110]
name = "Street light 110"
rule = "pv-export"
rated_power_w = 110
mass_kg = 5
"""
FACTORS = (factor("grid", 0.6, "kgCO2e/kWh"), factor("aluminium", 20, "kgCO2e/kg"))


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


class _Form(HTMLParser):
    """What a browser would send for one form, untouched."""

    def __init__(self, page, wanted):
        super().__init__()
        self.wanted, self.inside, self.select, self.action, self.fields, self.names = (
            wanted,
            False,
            None,
            None,
            {},
            set(),
        )
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "form":
            self.inside = given.get("id") == self.wanted
            self.action = given["action"] if self.inside else self.action
        elif not self.inside and given.get("form") != self.wanted:
            return
        elif tag == "option" and self.select and ("selected" in given or self.select not in self.fields):
            self.fields[self.select] = given.get("value", "")
        elif "name" in given:
            self.names.add(given["name"])
            self.select = given["name"] if tag == "select" else None
            if tag == "input" and (given.get("type") != "checkbox" or "checked" in given):
                self.fields[given["name"]] = given.get("value", "")


class Manager:
    def __init__(self, database):
        self.database = database
        set_up(database, PLANT, FACTORS)
        self.browser = browser_as(database, "manager")

    def upload(self, path, content, name="表.csv"):
        return self.browser.submit(path, files={"file": (name, content)})

    def fields(self, page, form):
        return _Form(page.text, form).fields

    def send(self, page, form, changes=()):
        found = _Form(page.text, form)
        assert found.action and set(changes) <= found.names, (set(changes) - found.names, page.url, page.text[-3000:])
        return self.browser.post(found.action, data=found.fields | dict(changes))

    def confirm(self, page, **changes):
        assert 'id="confirm"' in page.text, page.text[-4000:]
        return self.send(page, "confirming", changes)

    def follow(self, page, marker):
        return self.browser.get(html.unescape(re.search(rf'{marker}.*?href="([^"]+)"', page.text, re.DOTALL)[1]))

    @property
    def plant(self):
        with self.database.connection() as conn:
            return plants.get_plant(conn, "main")

    @property
    def factors(self):
        """Those that were added."""
        with self.database.connection() as conn:
            return factors.all_factors(conn, "main")[len(FACTORS) :]

    @property
    def ledger(self):
        query = "SELECT owner, item, unit, sum(quantity) FROM ledger GROUP BY 1, 2, 3 HAVING sum(quantity) <> 0"
        with self.database.connection() as conn:
            return {(owner, item, unit): round(float(total), 6) for owner, item, unit, total in conn.execute(query)}
