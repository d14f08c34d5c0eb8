"""Getting issued labels out: a disk that fills, a long run over HTTP, and a short period."""

import asyncio
import errno
import json
import os
from dataclasses import replace
from datetime import timedelta

from carbonline.labeling.labels.render import zpl
from carbonline.labeling.labels.render.layout import compose
from carbonline.models.plant.labels import SIZES_MM
from carbonline.service.app import create_app
from tests.labels.drawn import from_zpl, scanned
from tests.labels.test_scan import visible
from tests.support.plants import PLANT, set_up
from tests.support.works import Works

BEFORE_START = [f"{kind}{days_ago}" for kind in ("o", "c", "supply") for days_ago in range(210, 391, 30)]


def test_labels_that_were_issued_but_not_written_say_so_and_can_be_had_again(cli, database, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    works, out = Works(database), tmp_path / "run.zpl"
    arguments = "label", "M1", "--range", "A1", "A3", "--out", out
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        said = " ".join(cli(*arguments, status=1).err.split())
        assert "were issued" not in cli("label", "M1", "--preview", "--out", out, status=1).err
    assert "the disk is full" in said and "were issued and are on record (3: A1 … A3)" in said
    assert "run the command again" in said
    assert (list(tmp_path.iterdir()), works.reprints) == ([], {"A1": 0, "A2": 0, "A3": 0})
    again = cli(*arguments, "--json").json
    assert (again["issued"], again["reprinted"]) == (0, 3)
    assert [scanned(image)[0] for image in from_zpl(out.read_bytes())] == [one["url"] for one in again["labels"]]


def test_zpl_over_http_leaves_while_the_rest_is_still_to_be_drawn(database, monkeypatch):
    works, drawn, sent, draw = Works(database), [], [], zpl.zpl
    monkeypatch.setattr(zpl, "zpl", lambda drawing: drawn.append(1) or draw(drawing))
    body = json.dumps({"product": "M1", "range": ["A001", "A100"], "format": "zpl", "dpi": 203}).encode()
    headers = {**works.headers("print"), "Content-Type": "application/json"}
    scope = {"type": "http", "method": "POST", "path": "/v1/labels", "query_string": b""}
    scope["headers"] = [(name.lower().encode(), value.encode()) for name, value in headers.items()]
    requests = [{"type": "http.request", "body": body}]

    async def receive():
        return requests.pop() if requests else await asyncio.Future()

    async def send(message):
        if chunk := message.get("body"):
            sent.append((len(drawn), chunk))

    asyncio.run(create_app(database)(scope, receive, send))
    assert sent[0][0] <= 20
    whole = works.issue(*(f"A{number:03}" for number in range(1, 101)), dpi=203).file("zpl")
    assert b"".join(chunk for _, chunk in sent) == whole


def test_a_period_that_begins_with_production_says_so(database):
    works = Works(database)
    assert "production start" not in next(works.issue("A1").drawings()).text
    assert "start of production" not in works.client().get(f"/d/{works.declaration.id}").text
    begun = works.today - timedelta(185)
    works.plant = set_up(database, PLANT + f"production_start = {begun}")
    works.send(*({"id": f"v{name}", "type": "void", "time": works.ago(0), "replaces": name} for name in BEFORE_START))
    works.declare()
    issued = works.issue("A2")
    assert f"{begun} – {works.today}, from the start of production" in visible(works.client().get(issued.url))
    for layout, size in SIZES_MM.items():
        for language, note in (("zh", "自投产起"), ("en", "from production start"), ("both", "自投产起")):
            style = replace(issued.style, layout=layout, width_mm=size[0], height_mm=size[1], language=language)
            text = compose(issued.claim, issued.labels[0].marking, style).text
            assert note in text and f"{begun} – {works.today}" in text and str(issued.claim.valid_until) in text
