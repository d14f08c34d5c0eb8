"""The product shows its own manual, in the reader's language and without any other server."""

import html
import re
from urllib.parse import unquote, urlsplit

import pytest
from fastapi.testclient import TestClient

from carbonline.service.app import create_app
from carbonline.service.manual.rendering import FOLDER, manual_files
from carbonline.service.manual.topics import TOPICS
from tests.access.test_routes import table
from tests.support.api import client_as
from tests.support.plants import PLANT, set_up

READERS = ("manager", "operator", "it", "verifier", "rules")
NOT_PAGES = {"v1", "3", "00", "docs", "openapi.json", "metrics", "blanks", "blank-bills", "wall"}


@pytest.fixture(scope="module")
def without_database():
    return create_app(None)


@pytest.fixture
def reader(without_database):
    return TestClient(without_database)


def test_every_page_of_the_product_has_a_topic():
    pages = {path.split("/")[1] for (method, path), who in table().items() if method == "GET" and "anyone" not in who}
    assert pages - NOT_PAGES == TOPICS.keys(), "Bring TOPICS in service/manual/topics.py up to date"
    assert {f"{topic}.md" for topic in TOPICS.values()} <= manual_files()


def facts(name):
    """What a page has in any language: its figures, its names in code, and how many headings and table rows."""
    text = re.sub(r"\]\([^)]*\)", "", (FOLDER / name).read_text("utf-8"))
    counts = (f"{len(re.findall(f'^[{mark}]', text, re.M))} lines that begin with {mark}" for mark in "#|")
    return {*re.findall(r"\d+(?:[.,]\d+)*", text), *re.findall(r"`[^`\n]+`", text), *counts}


def test_each_readers_page_has_its_facts_in_chinese_too():
    english = [name for name in manual_files() if name.split("/")[0] in READERS]
    assert len(english) > 30
    lacking = {f"docs/zh/{name}": facts(name) - facts(f"zh/{name}") for name in english}
    assert {name: lost for name, lost in lacking.items() if lost} == {}


@pytest.mark.parametrize(
    ("path", "lang", "title"),
    [
        ("/bills", "en", "Load bills of materials"),
        ("/bills", "zh", "导入物料清单"),
        ("/labels", "zh", "打印、补打和作废标签"),
    ],
)
def test_a_page_links_to_its_own_topic(database, reader, path, lang, title):
    set_up(database, PLANT)
    page = client_as(database, "manager").get(path, params={"lang": lang}).text
    [link] = re.findall(r'href="([^"]*)"[^>]* rel="help"', page)
    assert f">{title}</h1>" in reader.get(link).text


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_every_link_and_picture_is_served_from_here(reader, lang):
    reader.cookies.set("lang", lang)
    pages, waiting, anchors = {}, ["/manual/"], set()
    while waiting:
        if (path := waiting.pop()) in pages:
            continue
        answer = reader.get(path)
        assert answer.status_code == 200, path
        pages[path] = answer.text if "html" in answer.headers["content-type"] else ""
        assert "**" not in re.sub(r"<code.*?</code>", "", pages[path], flags=re.S), f"{path} has stray asterisks"
        for link in re.findall(r'<(?:a|img|link|script)\b[^>]* (?:href|src)="([^"]*)"', pages[path]):
            address = urlsplit(html.unescape(link))
            assert not address.netloc, link
            if address.path.startswith("/manual/"):
                waiting.append(address.path)
            if address.fragment:
                anchors.add((address.path or path, unquote(address.fragment)))
    assert ("碳管理专员手册" in pages["/manual/manager/README"]) == (lang == "zh")
    assert len(pages) > 35 and len(anchors) > 30
    # A page that is only in English names English headings, which the Chinese page opens at its top.
    english_only = {("/manual/" + name[:-3]) for name in manual_files() if f"zh/{name}" not in manual_files()}
    lost = {(path, anchor) for path, anchor in anchors if f'id="{anchor}"' not in pages[path]}
    assert {one for one in lost if lang == "en" or not one[1].isascii() or one[0] in english_only} == set()


def test_a_page_without_chinese_is_shown_in_english(reader):
    page = reader.get("/manual/developer/architecture", headers={"Accept-Language": "zh-CN"}).text
    assert "使用手册" in page and '<article class="card" lang="en">' in page


def test_a_picture_is_sent_as_it_is(reader):
    answer = reader.get("/manual/images/label.png")
    assert (answer.headers["content-type"], answer.content) == ("image/png", (FOLDER / "images/label.png").read_bytes())


@pytest.mark.parametrize(
    "topic", ["nothing", "manager", "%2E%2E/README", "%2E%2E/service/pages/static/logo.svg", "%00"]
)
def test_nothing_but_the_manual_is_served(reader, topic):
    assert reader.get(f"/manual/{topic}").status_code == 404


def test_the_public_server_has_no_manual():
    assert TestClient(create_app(None, public_only=True)).get("/manual/").status_code == 404
