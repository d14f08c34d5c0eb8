from contextlib import closing

import pytest

from carbonline.labeling.labels import printer_asking, printers
from carbonline.labeling.labels.printer_replies import understood
from carbonline.labeling.labels.spooling import send_next
from carbonline.models.plant.printers import Printer
from carbonline.store import print_jobs
from carbonline.store.database import connect
from tests.labels.answers import ESC, only, tsc, zebra
from tests.labels.printer import LocalPrinter
from tests.station.line import Scanner
from tests.support.plants import PLANT, set_up
from tests.support.works import Works

TSPL = 'commands = "tspl"'
ZPL_QUESTIONS = [b"~HI", b"~HQES", b"~HS"]


@pytest.fixture(autouse=True)
def unacquainted(monkeypatch):
    """An earlier test's printer may have had the same port."""
    monkeypatch.setattr(printer_asking, "_habits", {})


@pytest.fixture
def patient(monkeypatch):
    """For printers that answer, however busy this machine is."""
    monkeypatch.setattr(printer_asking, "PATIENCE_S", 60)


def sent(works, count=1):
    return [send_next(works.database, "main", "line") for _ in range(count)]


@pytest.mark.parametrize(
    ("answers", "faults"),
    [
        (zebra(), ()),
        (only(zebra(paper_out=1, paused=1), b"~HS"), ("paper_out", "paused")),
        (only(zebra(head_up=1), b"~HI", b"~HS"), ("head_open",)),
        (zebra(ribbon_out=1), ("ribbon_out",)),
        (zebra(ribbon_out=1, with_ribbon=0), ()),
        (only(zebra("00000005"), b"~HQES"), ("paper_out", "head_open")),
        (zebra("00000011", paper_out=1), ("paper_out", "too_hot")),
        (zebra("00000040"), ()),  # one bad element of the head
        (only(tsc(0x20), ESC), ()),
        (only(tsc(0x02), ESC), ("paper_jam",)),
        (only(tsc(0x0D), ESC), ("head_open", "paper_out", "ribbon_out")),
        (only(tsc(0x80), ESC), ("other",)),
    ],
)
def test_answers_are_read(answers, faults):
    reply = understood(b"".join(answers.values()))
    assert (reply.speaks, reply.faults) == ("tspl" if ESC in answers else "zpl", faults)


@pytest.mark.parametrize("heard", [b"", b"\x11", b"OK\r\n", b"HTTP/1.1 400 Bad Request\r\n", b"\x02030,1,0,03"])
def test_other_bytes_are_no_answer(heard):
    assert understood(heard).speaks is None


@pytest.mark.parametrize(
    ("setting", "faulty", "sound", "said"),
    [
        ("", only(zebra("00000001"), b"~HI", b"~HQES"), zebra(), "Paper is out"),
        (TSPL, tsc(0x01), tsc(), "head is open"),
    ],
)
def test_a_fault_is_shown_and_holds_the_queue(cli, database, printer, patient, setting, faulty, sound, said):
    printer.answers = sound
    works = Works(database, PLANT + printer.switch_on().section(more=setting))
    station = Scanner(works, printer="line")
    assert (station("A1", "A2", "A3"), sent(works)) == (["printed"] * 3, ["done"])
    printer.answers = faulty
    assert (sent(works, 2), len(printer.received)) == (["trouble"] * 2, 1)
    [trouble] = station.state["troubles"]
    assert said in trouble["en"] and "Labels waiting: 2" in trouble["en"]
    assert all(said in station.client.get(page).text for page in ("/labels", "/printers"))
    assert said in cli("printers", "check", "--json", status=1).json[0]["problem"]

    printer.answers = sound
    assert (sent(works, 3), station.state["troubles"]) == (["done", "done", "idle"], [])
    assert printer.urls == [works.issue(serial).url for serial in ("A1", "A2", "A3")]


@pytest.mark.parametrize(("wrong", "answers", "right"), [("zpl", tsc(), "tspl"), ("tspl", zebra(), "zpl")])
def test_the_wrong_language_holds_the_queue_until_it_is_set(database, printer, wrong, answers, right):
    printer.answers = answers
    works = Works(database, PLANT + printer.switch_on().section(more=f'commands = "{wrong}"'))
    url = works.issue("A1", printer="line").url
    assert (sent(works, 2), printer.received) == (["trouble"] * 2, [])
    assert f'Set commands = "{right}"' in works.jobs[0].reason.en
    set_up(database, PLANT + printer.section(more=f'commands = "{right}"'))
    assert (sent(works), printer.urls) == (["done"], [url])


def test_a_silent_printer_is_waited_for_once_and_heard_when_it_begins_to_answer(database, printer, monkeypatch):
    works = Works(database, PLANT + printer.switch_on().section())
    works.issue(*"ABCDE", printer="line")
    assert (sent(works, 3), printer.questions) == (["done"] * 3, [*ZPL_QUESTIONS, ESC])
    monkeypatch.setattr(printer_asking, "ASK_AGAIN_S", 0)
    printer.answers = zebra(paper_out=1)
    assert (sent(works, 2), len(printer.urls)) == (["done", "trouble"], 4)


def test_a_printer_that_withholds_its_usual_status_has_a_fault_but_one_that_never_gave_any_has_none(printer):
    def faults(settings, answers):
        printer.answers = answers
        with printers.connect(settings) as link:
            return printer_asking.ask(link, settings).faults

    older, plain = (Printer(host="127.0.0.1", port=printer.port, dpi=dpi) for dpi in (203, 300))
    sound, withholding = only(zebra(), b"~HI", b"~HS"), only(zebra(), b"~HI")
    printer.switch_on()
    assert [faults(older, answers) for answers in (sound, withholding, sound, {})] == [(), ("other",), (), ()]
    assert [faults(plain, withholding) for _ in range(2)] == [(), ()]


def test_asking_can_be_switched_off(cli, database, printer):
    printer.answers = tsc(0x04)
    works = Works(database, PLANT + printer.switch_on().section(more="ask = false"))
    works.issue("A1", printer="line")
    cli("printers", "check")
    assert (sent(works), printer.questions) == (["done"], [])


def test_the_doctor_names_models_faults_and_a_wrong_resolution(cli, database, patient):
    with closing(LocalPrinter(zebra(dots_a_mm=12))) as fine, closing(LocalPrinter(tsc(0x04))) as empty:
        text = PLANT.replace('public_url = "https://carbon.example.com"', "")
        set_up(database, text + fine.switch_on().section("fine") + empty.switch_on().section("empty", TSPL))
        report = cli("doctor", status=1).out
    assert "ZT230-200dpi" in report and "has 300 dpi" in " ".join(report.split())
    assert "TTP-244 Pro" in report and "Paper is out" in " ".join(report.split())


def test_senders_hear_of_a_new_job(database, printer):
    works = Works(database, PLANT + printer.section())
    with connect(database.url) as conn:
        print_jobs.listen(conn)
        works.issue("A1", printer="line")
        with closing(print_jobs.announced(conn, 60)) as announced:
            assert next(announced) == ("main", "line")
