import html
import json
import re
from base64 import urlsafe_b64decode
from datetime import timedelta

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from fastapi.testclient import TestClient
from psycopg.conninfo import make_conninfo

from carbonline.labeling.labels import signatures
from carbonline.models.text import Refusal
from carbonline.service.app import create_app
from carbonline.store.database import Database
from tests.support.plants import PLANT, energy
from tests.support.works import GTIN, Works

JSON = {"Accept": "application/json"}


def visible(page):
    return html.unescape(re.sub(r"<[^>]*>", "", page.text.partition("<body>")[2]))


def test_the_page_follows_the_status_and_says_whether_the_label_was_true(database):
    works = Works(database)
    client, early, late = (
        works.client(),
        works.issue("A1", at=works.ago(11)).url,
        works.issue("A2", at=works.ago(10)).url,
    )
    page = client.get(early)
    assert "<h1>Valid</h1>" in page.text and "210.8" in page.text and "<script" not in page.text
    assert f"Its term runs until {works.declaration.valid_until}." in visible(page)
    assert page.headers["cache-control"] == "no-store"
    assert "<h1>有效</h1>" in client.get(early, headers={"Accept-Language": "zh-CN,en;q=0.5"}).text

    works.drift(days_ago=10)
    works.recheck()
    successor = works.declare()
    assert "<h1>Invalid</h1>" in client.get(early).text
    assert f"held when this label was printed, on {works.today - timedelta(11)}." in visible(client.get(early))
    assert f"此声明自 {works.today - timedelta(10)} 起失效。" in visible(client.get(early + "?lang=zh"))
    assert "<" not in visible(client.get(late))
    assert "Do not rely on its figure" in client.get(late).text
    found = client.get(late, headers=JSON).json()
    assert (found["status"], found["trigger"], found["since"]) == ("invalid", "drift", str(works.today - timedelta(10)))
    assert found["label"]["valid_when_printed"] is False
    assert [(later["declaration"]["id"], later["status"]) for later in found["successors"]] == [(successor.id, "valid")]
    assert f'href="../d/{successor.id}' in client.get(late).text
    assert client.get(f"/d/{successor.id}?format=json").json()["status"] == "valid"


def test_it_shows_stage_totals_and_nothing_finer(database):
    works = Works(database)
    client, url = works.client(), works.issue("A1").url
    works.drift()
    assert "grid" in works.recheck().explanation.en + str(works.recheck().end.causes)
    stages = client.get(url, headers=JSON).json()["declaration"]["stages"]
    assert {stage["stage"]: stage["value"] for stage in stages} == {"raw_materials": "190.8", "production": "20"}
    with database.transaction() as conn:
        shown = [client.get(url + query).text.split("</style>")[-1] for query in ("", "?format=json", "?format=signed")]
        works.withdraw(conn)
    shown += [client.get(url + query).text.split("</style>")[-1] for query in ("", "?format=json")]
    # Random ids and signatures can spell a short word by chance.
    shown = [re.sub(rf"{works.declaration.id}|{url.rpartition('/')[2]}|[\w-]{{43,}}", "", text) for text in shown]
    for secret in ("grid", "cell", "kWh", "7200", "7800", "secret reason", "test"):
        assert not any(secret in text for text in shown), secret


def test_polysilicon_keeps_its_power_use_to_itself_and_counts_a_pallet_in_packs(database):
    works = Works(database, PLANT.replace("pv-export", "polysilicon").replace("mass_kg = 32", "mass_kg = 10"))
    works.send(*(energy(f"boiler{n}", 10_000, works.ago(n), stage="utilities") for n in range(30, 361, 30)))
    works.declare()
    found = works.client().get(works.issue(pallet="P1", pieces=50).url, headers=JSON).json()
    # 12 × 10,000 kg: 12 × 114,480 from cells, 12 × 12,000 from the line and 12 × 6,000 from the boiler.
    assert [(stage["stage"], stage["value"]) for stage in found["declaration"]["stages"]] == [
        ("raw_materials", "11.45"),
        ("production", "1.8"),
    ]
    assert found["label"]["pallet"]["total_kgco2e"] == "6624"  # 500 kg × 13.248


def test_an_expired_claim_shows_as_such_on_a_public_server_that_cannot_write(database):
    works = Works(database, PLANT + "valid_months = 1", declared_days_ago=60)
    url = works.issue("A1", at=works.ago(55)).url
    with Database(make_conninfo(database.url, options="-c default_transaction_read_only=on")) as read_only:
        client = TestClient(create_app(read_only, public_only=True))
        found = client.get(url, headers=JSON).json()
        assert (found["status"], found["label"]["valid_when_printed"]) == ("expired", True)
        assert "<h1>已过期</h1>" in client.get(url).text
        assert client.get(url + "?format=signed").json()["declaration"]["value"] == "210.8"
        assert client.get("/keys/main.json").status_code == 200
        assert client.get("/v1/labels").status_code == 404
    assert works.status == "valid"  # nothing recorded it


def test_unknown_labels(database):
    works = Works(database, PLANT + GTIN)
    works.issue("A1", batch="B1")
    client = works.client()
    assert client.get("/01/9521234543213/10/B1/21/A1").status_code == 200
    for path in (
        "/01/09521234543213/21/A2",
        "/01/09521234543213/21/%00",
        "/01/09521234543213/",
        "/c/nothing",
        "/c/%00",
    ):
        page = client.get(path)
        assert page.status_code == 404 and "No such label was issued." in page.text
    assert client.get("/c/nothing", headers=JSON).json()["refused"][0]["zh"] == "未签发过此标签。"
    assert [client.get(path).status_code for path in ("/d/%00", "/keys/%00.json", "/keys/other.json")] == [404] * 3


@pytest.mark.parametrize("gtin", ["", GTIN])
def test_links_find_their_plant_with_or_without_the_path_of_public_url(database, gtin):
    one = Works(database, PLANT + gtin)
    text = PLANT.replace('"Example Works"', '"<b>North</b>"\nid = "north"\nexample = true').replace(
        ".com", ".com/c/north"
    )
    other, client = Works(database, text + gtin), one.client(public_only=True)
    first, second = one.issue("A/1").url, other.issue("A/2").url
    assert client.get(first, headers=JSON).json()["declaration"]["plant"]["id"] == "main"
    assert "Example data" not in client.get(first).text
    for url in (second, second.replace("/c/north", "")):
        page = client.get(url)
        assert "&lt;b&gt;North" in page.text and "Example data" in page.text
        link = page.text.split('">Public keys')[0].rsplit('"')[-1]
        assert client.get(page.url.join(link)).json() == client.get("/keys/north.json").json()
        assert page.url.join(link).path == ("/c/north" if url == second else "") + "/keys/north.json"
    if gtin:
        with pytest.raises(Refusal, match="already labelled under this GTIN"):
            other.issue("A/3", "A/1")
        assert other.reprints == {"A/2": 0}
    else:
        assert other.issue("A/1").url.rsplit("/")[-1] != first.rsplit("/")[-1]


def test_a_pallet_page_lists_its_serials(database):
    works = Works(database)
    page = works.client().get(works.issue("A1", "<i>", pallet="P1").url).text
    assert "<li>A1</li><li>&lt;i&gt;</li>" in page and "253 kgCO₂e" in page


def test_a_download_checks_offline_also_after_the_key_is_rotated(cli, database, tmp_path, monkeypatch):
    works = Works(database)
    client, url = works.client(), works.issue("A1").url
    old, new, old_keys, keys = (tmp_path / name for name in ("old", "new", "old-keys", "keys"))
    old.write_bytes(client.get(url + "?format=signed").content)
    cli("signature", "keys", "--out", old_keys)
    key = cli("signature", "rotate", "--json").json["key"]
    cli("signature", "export", "M1", "--out", new)
    keys.write_bytes(client.get("/keys/main.json").content)

    # By the documented recipe alone.
    document, (current, retired) = json.loads(new.read_bytes()), json.loads(keys.read_bytes())["keys"]
    assert document["signature"]["key"] == current["kid"] == key and retired["retired_at"] and "d" not in current
    message = json.dumps(document["declaration"], sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()
    public = Ed25519PublicKey.from_public_bytes(urlsafe_b64decode(current["x"] + "="))
    public.verify(urlsafe_b64decode(document["signature"]["value"] + "=="), message)

    monkeypatch.setenv("CARBONLINE_DATABASE_URL", "no database")
    for file in (old, new):
        assert "210.8 kgCO2e/kWp" in cli("signature", "check", file, "--keys", keys).out
    assert "not among these keys" in cli("signature", "check", new, "--keys", old_keys, status=1).err
    assert "key file cannot be read" in cli("signature", "check", new, "--keys", new, status=1).err
    text = new.read_text("utf-8")
    for changed, cause in [
        (text.replace("210.8", "110.8"), "was changed"),
        (text.replace('"value": "210.8"', '"value": "110.8", "value": "210.8"'), "not a signed declaration"),
        ("[]", "not a signed declaration"),
    ]:
        new.write_text(changed, "utf-8")
        assert cause in cli("signature", "check", new, "--keys", keys, status=1).err


def test_a_key_is_named_by_its_thumbprint():
    # The worked example of RFC 8037, A.3.
    public = urlsafe_b64decode("11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo=")
    assert signatures.key_id(public) == "kPrK_qmxVWaYVA9wwBF6Iuo3vVzz7TxHCTwXBygrS4k"
