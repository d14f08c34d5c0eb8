"""Sending a page's form as a browser would."""

import lxml.html

from carbonline.store import plants


def text_of(page, element="main"):
    return " ".join(" ".join(lxml.html.fromstring(page.text).get_element_by_id(element).itertext()).split())


def send(browser, page, changes=None, *, having="save", files=None):
    """The form around the element with the id `having`, with these fields changed. `v.` may be left off a name."""
    element = lxml.html.fromstring(page.text).get_element_by_id(having)
    form, fields = next(element.iterancestors("form")), {}
    for name, value in form.form_values():
        fields.setdefault(name, []).append(value)
    known = set(form.inputs.keys())
    for name, value in (changes or {}).items():
        assert name == "grow" or {name, f"v.{name}"} & known, f"the form has no field {name}"
        fields[f"v.{name}" if f"v.{name}" in known else name] = value
    return browser.post(form.action, data=fields, files=files)


def edit(browser, *keys, **changes):
    return send(browser, browser.get("/settings/edit", params={"at": keys}), changes)


def add(browser, *keys, **fields):
    return send(browser, browser.get("/settings/new", params={"at": keys}), fields)


def stored(database):
    with database.snapshot() as conn:
        return plants.get_plant(conn)


def version(database):
    with database.snapshot() as conn:
        return plants.current_version(conn, "main")
