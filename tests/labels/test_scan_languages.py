import re
import tomllib
from datetime import timedelta
from importlib.resources import files

import pytest

from carbonline.labeling.labels.wording import VOID
from carbonline.models.rules import RULES
from carbonline.models.rules.names import ASSURANCES, STAGES, STATUSES
from carbonline.service.scan.languages import LANGUAGES
from tests.labels.silent import SilentWorks
from tests.labels.test_scan import visible
from tests.station.line import declare_again, void
from tests.support.works import Works

FOLDER = files("carbonline.service.scan")
TRANSLATIONS = tomllib.loads(FOLDER.joinpath("translations.toml").read_text("utf-8"))
EXPORTED = ("de", "fr", "es")


def headings(client, url):
    return [re.search("<h1>(.*)</h1>", client.get(url, params={"lang": lang}).text)[1] for lang in EXPORTED]


def test_every_text_is_translated_and_keeps_its_blanks():
    templates = "".join(FOLDER.joinpath(f"{name}.html").read_text("utf-8") for name in ("frame", "missing", "status"))
    shown = {found[2] for found in re.finditer(r"""\bt\(\s*(["'])(.*?)\1,""", templates)}
    stages = [text for stage, text in STAGES.items() if stage != "utilities"]
    shown |= {text.en for text in (VOID, *STATUSES.values(), *ASSURANCES.values(), *stages)}
    for rule in RULES.values():
        shown |= {
            rule.functional_unit.en,
            rule.boundary.en,
            *(rule.boundary_of([one]).en for one in rule.optional_stages),
        }
    assert len(shown) > 70 and shown - TRANSLATIONS.keys() == set()
    for english, translated in TRANSLATIONS.items():
        blanks = [sorted(re.findall(r"{\w*}", text)) for text in (english, *(translated[lang] for lang in EXPORTED))]
        assert blanks == blanks[:1] * 4, english


@pytest.mark.parametrize(
    ("shown", "written"),
    [("210.8", "210,8"), ("0.01235", "0,01235"), ("8610", "8610"), ("-1234", "-1234"), ("1234567", "1 234 567")],
)
def test_numbers_keep_their_digits(shown, written):
    assert {LANGUAGES[lang].number(shown).replace("\u202f", " ") for lang in EXPORTED} == {written}
    assert {LANGUAGES[lang].number(shown) for lang in ("zh", "en")} == {shown}


def test_the_browser_or_the_switch_chooses(database):
    works = Works(database)
    client, url, last = works.client(), works.issue("A1").url, works.declaration.valid_until
    german = client.get(url, headers={"Accept-Language": "nl,de-AT;q=0.8,en;q=0.5"})
    assert '<html lang="de">' in german.text and "<b>210,8</b>" in german.text and "210.8" not in visible(german)
    assert f"Ihre Laufzeit endet am {last.day:02}.{last.month:02}.{last.year}." in visible(german)
    assert not re.search(r"\d{4}-\d\d-\d\d", visible(german).replace(works.declaration.id, ""))
    assert re.findall(r'href="\?lang=(\w+)"', german.text) == ["zh", "en", *EXPORTED]
    french = client.get(url + "?lang=fr", headers={"Accept-Language": "de"})
    assert f"jusqu’au {last.day:02}/{last.month:02}/{last.year}." in visible(french)
    assert "<h1>Valid</h1>" in client.get(url + "?lang=xx", headers={"Accept-Language": "it"}).text
    assert client.get(url + "?format=json&lang=de").json()["declaration"]["value"] == "210.8"
    assert headings(client, "/c/nothing")[2] == "Esta etiqueta no ha sido emitida."
    works.drift()
    works.recheck()
    assert headings(client, url) == ["Ungültig", "Non valide", "No válida"]


def test_a_void_label_a_mixed_pallet_and_an_end(database):
    works = Works(database)
    client, older, torn = works.client(), works.issue("A1").url, works.issue("A2").url
    works.declaration = declare_again(works)
    newer, pallet = works.issue("A3").url, works.issue("A1", "A2", "A3", pallet="P1").url
    void(works, "A2")
    assert headings(client, torn) == ["Annulliert", "Annulée", "Anulada"]
    assert all("210" not in visible(client.get(torn, params={"lang": lang})) for lang in LANGUAGES)
    assert headings(client, older) == ["Ersetzt", "Remplacée", "Sustituida"]
    packed = visible(client.get(pallet + "?lang=es"))
    # 0.6 × (2 × 210.8 + 211.8)
    assert all(part in packed for part in ("2 × 210,8", "1 × 211,8", "Total del palé380 kg", "anulada: A2"))
    with database.transaction() as conn:
        works.withdraw(conn)
    assert headings(client, newer) == ["Zurückgezogen", "Retirée", "Retirada"]


def test_under_review(database):
    works = SilentWorks(database)
    url, printed = works.issue("A1", at=works.ago(119)).url, works.today - timedelta(119)
    works.recheck()
    assert headings(works.client(), url) == ["In Prüfung", "En cours d’examen", "En revisión"]
    assert f"am {printed:%d.%m.%Y} gedruckt, vor Beginn" in visible(works.client().get(url + "?lang=de"))
