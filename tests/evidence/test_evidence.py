"""Attachments: on each kind of record, frozen with a declaration, checked, backed up and handed to a verifier."""

import hashlib
import io
import json
import re
import zlib
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

from carbonline.labeling import declarations as declaring
from carbonline.labeling.evidence import attaching
from tests.ops.conftest import blank, use
from tests.reports.reading import pages, squeezed
from tests.reports.works import MONTHS, TODAY, declared
from tests.support.api import client_as
from tests.support.plants import factor, set_up

__all__ = ["blank", "use"]

PLANT = f"""
[plant]
name = "Example Works"
public_url = "https://carbon.example.com"

[products.P]
name = "Polysilicon"
rule = "polysilicon"
route = "siemens"

[renewables.wind]
grid = "grid"
evidence = [
    {{ kind = "certificate", reference = "GEC 0042", start = {MONTHS[0]}, end = {TODAY}, kwh = 1000 }},
    {{ kind = "certificate", reference = "GEC 0007", start = 2019-01-01, end = 2019-12-31, kwh = 1000 }},
]
"""
FACTORS = [
    factor("grid", 0.6, "kgCO2e/kWh"),
    factor("silicon", 10, "kgCO2e/kg"),
    factor("paint", 3, "kgCO2e/kg"),
    factor("wind", 0.03, "kgCO2e/kWh"),
]
HEADER = "type,time,product,item,quantity,unit\n"
YEAR = HEADER + "".join(
    f"production,{month},P,,10,t\nmaterial,{month},P,silicon,11,t\nenergy,{month},P,grid,500,MWh\n" for month in MONTHS
)
LONG_AGO = HEADER + "energy,2019-03-05,P,grid,1,kWh\n"


def sha(content):
    return hashlib.sha256(content).hexdigest()


@pytest.fixture
def attach(cli, database, tmp_path):
    """Import 1 is this year's data and import 2 lies years back. A file's content is its name."""
    set_up(database, PLANT, FACTORS)
    for name, text in (("year.csv", YEAR), ("old.csv", LONG_AGO)):
        (tmp_path / name).write_text(text)
        cli("import", tmp_path / name)

    def call(name, *options, status=0):
        (tmp_path / name).write_text(name)
        return cli("evidence", "attach", tmp_path / name, *options, status=status)

    return call


def tamper(database, table, statement, *values):
    with database.transaction() as conn:
        conn.execute(f"ALTER TABLE {table} DISABLE TRIGGER append_only")
        conn.execute(statement, values or None)


def test_a_verifier_gets_what_backs_the_declaration_and_nothing_else(cli, attach, database):
    attach("电费发票.pdf", "--import", 1, "--note", "=March")
    attach("old invoice.pdf", "--import", 2)
    attach("supplier.pdf", "--factor", "silicon")
    attach("paint.pdf", "--factor", "paint")
    attach("gec.pdf", "--renewable", "gec0042")
    attach("old gec.pdf", "--renewable", "GEC 0007")
    attach("wrong.pdf", "--import", 1)
    cli("evidence", "remove", 7, "--reason", "Another plant's")
    one = declared(database, "P")
    assert [(a.file, a.sha256) for a in one.backing.attachments] == [
        (name, sha(name.encode())) for name in ("电费发票.pdf", "supplier.pdf", "gec.pdf")
    ]
    cli("evidence", "remove", 3, "--reason", "Superseded")
    attach("statement.pdf", "--declaration", one.id)
    attach("late.pdf", "--import", 1)

    answer = client_as(database, "verifier").get(f"/v1/evidence/{one.id}?lang=en")
    assert answer.headers["content-disposition"] == f'attachment; filename="P-{one.id}-en-evidence.zip"'
    packed = ZipFile(io.BytesIO(answer.content))
    frozen = {
        "sources/001-year.csv": "yes",
        "attachments/001-电费发票.pdf": "yes",
        "attachments/003-supplier.pdf": "yes",
        "attachments/005-gec.pdf": "yes",
        "attachments/008-statement.pdf": "no",
        "attachments/009-late.pdf": "no",
    }
    made = ["index.xlsx", "report.pdf", "workbook.xlsx", "declaration.json", "audit.xlsx", "audit.json"]
    assert packed.namelist() == [*made, *frozen, "SHA256SUMS"]
    assert packed.read("sources/001-year.csv").decode() == YEAR and packed.read("report.pdf").startswith(b"%PDF")
    sums = [f"{sha(packed.read(name))}  {name}" for name in [*made, *frozen]]
    assert packed.read("SHA256SUMS").decode().splitlines() == sums
    index = CalamineWorkbook.from_filelike(io.BytesIO(packed.read("index.xlsx"))).get_sheet_by_index(0).to_python()
    rows = {row[0]: row for row in index}
    assert {name: rows[name][2] for name in frozen} == frozen
    assert rows["attachments/001-电费发票.pdf"][3].startswith("=March; attached on")
    assert rows["attachments/003-supplier.pdf"][3].endswith(": Superseded")

    report = squeezed("".join(pages(packed.read("report.pdf"))))
    assert sha(b"gec.pdf")[:16] in report and "late.pdf" not in report

    entries = json.loads(packed.read("audit.json"))["entries"]
    assert [e["subject"] for e in entries if e["action"] == "attachment.added"] == ["1", "3", "5", "8", "9"]
    actions = {e["action"] for e in entries}
    assert {"plant.applied", "factors.loaded", "import.loaded", "declaration.issued"} <= actions
    assert "token.created" not in actions
    for e in entries:
        fields = [e["previous"], "main", *(e[key] for key in ("number", "at", "actor", "action", "subject", "detail"))]
        assert sha(json.dumps(fields, sort_keys=True, separators=(",", ":")).encode()) == e["hash"]
    cli("verify")


def test_a_declaration_from_before_attachments_gets_todays_files(cli, attach, database, monkeypatch, tmp_path):
    monkeypatch.setattr(declaring, "backing_of", lambda *_: None)
    one = declared(database, "P")
    attach("invoice.pdf", "--import", 1)
    tamper(database, "import_files", "DELETE FROM import_files WHERE sha256 = %s", sha(b"invoice.pdf"))
    said = cli("evidence", "pack", one.id, "--out", tmp_path / "pack.zip").err
    assert "attachments/001-invoice.pdf: Left out, as the stored file no longer matches its hash" in said
    assert [name for name in ZipFile(tmp_path / "pack.zip").namelist() if "/" in name] == ["sources/001-year.csv"]


def test_a_file_with_other_plants_rows_is_given_only_on_the_server(cli, attach, database, tmp_path):
    with database.transaction() as conn:
        conn.execute("UPDATE imports SET is_shared = true")
    one = declared(database, "P")
    packed = ZipFile(io.BytesIO(client_as(database, "manager").get(f"/v1/evidence/{one.id}").content))
    assert not [name for name in packed.namelist() if "/" in name]
    cli("evidence", "pack", one.id, "--shared", "--out", tmp_path / "pack.zip")
    assert "sources/001-year.csv" in ZipFile(tmp_path / "pack.zip").namelist()


@pytest.mark.parametrize(
    ("table", "statement", "values", "fault"),
    [
        ("import_files", "UPDATE import_files SET content = %s", [zlib.compress(b"x")], "(a.pdf): the stored file"),
        ("import_files", "UPDATE import_files SET content = %s", [b"x"], "Import 1 (year.csv): the stored file"),
        ("attachments", "UPDATE attachments SET subject = '2'", [], "Attachment 1 differs from what the audit log"),
        ("attachments", "DELETE FROM attachments", [], "a.pdf is no longer on record as it was frozen"),
        ("attachments", "INSERT INTO attachments_removed VALUES ('main', 1, 'r', now(), 'x')", [], "not in the audit"),
    ],
)
def test_verify_finds_a_changed_file_or_record(cli, attach, database, table, statement, values, fault):
    attach("a.pdf", "--import", 1)
    declared(database, "P")
    tamper(database, table, statement, *values)
    assert fault in cli("verify", status=1).out


def test_files_of_several_pieces_survive_a_backup(cli, attach, blank, use, tmp_path):
    content = b"".join(hashlib.sha512(b"%d" % n).digest() for n in range(20_000))
    (tmp_path / "scan.tif").write_bytes(content)
    cli("evidence", "attach", tmp_path / "scan.tif", "--factor", "grid")
    cli("backup", tmp_path / "backup")
    use(blank())
    cli("restore", tmp_path / "backup")
    cli("evidence", "download", 1, "--out", tmp_path / "again.tif")
    assert (tmp_path / "again.tif").read_bytes() == content
    cli("verify")


def test_a_file_is_only_ever_a_download_of_its_own_plant(attach, database):
    manager, page = client_as(database, "manager"), b"<html><script>alert(1)</script>"
    sent = {"params": {"kind": "factor", "subject": 2}, "files": {"file": ("C:\\scans\\证书.html", page, "text/html")}}
    first = manager.post("/v1/attachments", **sent).json()
    assert (first["id"], first["file"], first["about"]["en"]) == (1, "证书.html", "Factor of silicon (10 kgCO2e/kg)")
    assert manager.post("/v1/attachments", **sent).json() == first
    answer = manager.get("/v1/attachments/1/file")
    assert answer.content == page and answer.headers["content-type"] == "application/octet-stream"
    assert answer.headers["content-disposition"] == "attachment; filename*=UTF-8''%E8%AF%81%E4%B9%A6.html"
    assert answer.headers["x-content-type-options"] == "nosniff"
    assert [manager.get(f"/v1/attachments?kind={kind}").json()["total"] for kind in ("factor", "import")] == [1, 0]
    assert manager.post("/v1/attachments/1/remove", json={"reason": " "}).status_code == 409
    assert manager.post("/v1/attachments/1/remove", json={"reason": "Wrong"}).json()["removal"]["reason"] == "Wrong"
    set_up(database, PLANT.replace("[plant]", '[plant]\nid = "other"'), FACTORS)
    assert client_as(database, "admin", "other").get("/v1/attachments/1/file").status_code == 404


def test_mistakes_and_limits_are_refused_and_store_nothing(cli, attach, tmp_path, monkeypatch):
    assert "There is no import 9" in attach("a.pdf", "--import", 9, status=1).err
    assert "There is no import 'x'" in attach("a.pdf", "--import", "x", status=1).err
    assert "Did you mean 'silicon'?" in attach("a.pdf", "--factor", "silcon", status=1).err
    assert "no renewable proof 'GEC 1'" in attach("a.pdf", "--renewable", "GEC 1", status=1).err
    assert "There is no declaration" in attach("a.pdf", "--declaration", "ABC", status=1).err
    assert "more than 200 characters" in attach("a" * 201, "--import", 1, status=1).err
    assert "more than 500 characters" in attach("a.pdf", "--import", 1, "--note", "n" * 501, status=1).err
    attach("a.pdf", "--import", 1, "--factor", "grid", status=2)
    (tmp_path / "empty.pdf").touch()
    assert "empty.pdf: the file is empty" in attach("a.pdf", tmp_path / "empty.pdf", "--import", 1, status=1).err
    with (tmp_path / "big.pdf").open("wb") as big:
        big.truncate(32 * 2**20 + 1)
    assert "larger than 32 MiB" in attach("a.pdf", tmp_path / "big.pdf", "--import", 1, status=1).err
    assert cli("evidence", "list", "--json").json == []
    monkeypatch.setattr(attaching, "MOST_ON_ONE", 1)
    attach("a.pdf", "--import", 1)
    assert "at most 1 attachments" in attach("b.pdf", "--import", 1, status=1).err


def test_the_control_on_a_page(attach, database):
    one, manager = declared(database, "P"), client_as(database, "manager")
    assert f'data-attachments="declaration {one.id}"' in manager.get("/declare/P").text
    form = {"kind": "declaration", "subject": one.id, "back": "/declare/P"}
    page = manager.post("/evidence", data=form, files=[("files", (n, n.encode())) for n in ("<b>.pdf", "2.pdf")])
    assert page.url.path == "/declare/P"
    assert re.findall(r'class="attachment"[^>]*>([^<]*)', page.text) == ["&lt;b&gt;.pdf", "2.pdf"]
    assert "No file was chosen" in manager.post("/evidence", data=form).text
    assert "Removed 2.pdf" in manager.post("/evidence/2/remove", data={"reason": "A draft"}).text
    seen = client_as(database, "verifier").get("/evidence").text
    assert "A draft" in seen and "GEC 0042" in seen and f"/v1/evidence/{one.id}" in seen
    assert 'type="file"' not in seen
