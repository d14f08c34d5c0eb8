"""The station in Chromium, from the keyboard alone."""

from contextlib import contextmanager
from itertools import count
from threading import Event, Thread

import pytest
from playwright.sync_api import expect

from carbonline.service.access import login_link
from carbonline.service.jobs import printing
from carbonline.service.settings import Settings
from tests.labels.drawn import from_pdf, scanned
from tests.station.line import PATTERNED, label_of
from tests.support.works import Works

LINK = "https://carbon.example.com/01/09521234543213/21/"
WRONG = ["9521234543213", "B123", "https://www.example.com/", "A12?", "CMD-CLOS"]


@contextmanager
def spooler(database):
    stop = Event()
    thread = Thread(target=printing.run, args=(database, Settings(), stop))
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def start(page, secret, settings):
    page.goto(login_link("", [secret("print")], f"/station/scan?station=S1&claim=pv-export+M1&{settings}"))
    expect(page.locator("#code")).to_be_focused()


def scan(page, *codes):
    """With no pause between keys or codes, and without waiting for any answer."""
    page.keyboard.type("".join(f"{code}\n" for code in codes))


def settled(page):
    page.wait_for_function("() => localStorage.getItem('carbonline/station/main/S1') === '[]'", timeout=240_000)


def shift(day):
    """200 scans, and the labels that they must give: pallets of 36, of which the second is closed early."""
    codes, names, on_pallet, serials, pallets = [], [], 0, count(1), count(1)
    while len(codes) < 200:
        number = next(serials)
        serial = f"A{number:05}"
        codes += [serial] * (2 if number % 7 == 0 else 1)
        names.append(serial)
        on_pallet += 1
        if number == 50:
            codes.append("CMD-CLOSE")
        if on_pallet == 36 or number == 50:
            names.append(f"P{day:%y%m%d}-{next(pallets):04}")
            on_pallet = 0
        if number % 9 == 0:
            codes.append(WRONG[number // 9 % len(WRONG)])
        if number % 20 == 0:
            codes += [f"A{number - 3:05}", LINK + "A00001"]
    return codes, names, on_pallet


@pytest.mark.timeout(600)
def test_two_hundred_scans_give_each_right_label_once_and_in_order(database, page, secret, printer):
    works = Works(database, PATTERNED + printer.switch_on().section())
    codes, names, left = shift(works.today)
    assert len(codes) == 200 and sum(name.startswith("P") for name in names) == 4
    posts = count(1)

    def unreliable(route):
        """One scan never arrives, and the answer to another is lost."""
        number = next(posts)
        if number == 60:
            route.fetch()
        route.abort() if number in (30, 60) else route.continue_()

    page.route("**/v1/station/scans*", unreliable)
    with spooler(database):
        start(page, secret, "printer=line&pack=pallet&count=36&pack_printer=line&batch=L7")
        scan(page, *codes[:120])
        page.reload()
        scan(page, *codes[120:])
        settled(page)
        while any(job.state in ("queued", "sending") for job in works.jobs):
            page.wait_for_timeout(300)
    assert printer.urls == [LINK + name for name in names]
    assert set(works.reprints.values()) == {0}
    assert label_of(works, f"P{works.today:%y%m%d}-0002").contents == [f"A{number:05}" for number in range(37, 51)]
    page.reload()
    expect(page.locator("#count")).to_have_text(str(left))
    expect(page.locator("#recent li")).to_have_count(8)
    expect(page.locator("#code")).to_be_focused()


def test_an_input_method_signals_and_a_stop(database, page, secret, printer):
    works = Works(database, PATTERNED + printer.section())
    page.add_init_script(
        "window.notes = []; OscillatorNode.prototype.start = function () { notes.push(this.frequency.value) }"
    )
    page.add_init_script("OscillatorNode.prototype.stop = () => {}")
    start(page, secret, "printer=line")
    page.keyboard.press("Tab")
    page.click("#signal")
    # As Windows reports keys that an input method has taken.
    browser = page.context.new_cdp_session(page)
    for code, modifiers in (("KeyA", 8), ("Digit4", 0), ("Digit2", 0), ("Enter", 0)):
        browser.send("Input.imeSetComposition", {"text": "啊", "selectionStart": 1, "selectionEnd": 1})
        key = {"key": "Process", "code": code, "windowsVirtualKeyCode": 229, "modifiers": modifiers}
        browser.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", **key})
    signals = []
    for code, word in ((None, "Issued"), ("B1", "Refused")):
        if code:
            scan(page, code)
        expect(page.locator("#word")).to_have_text(word)
        signals.append(page.evaluate("[getComputedStyle(signal).backgroundColor, notes.splice(0)]"))
    assert works.reprints == {"A42": 0}
    assert all(good and bad and good != bad for good, bad in zip(*signals, strict=True))

    with database.transaction() as conn:
        works.withdraw(conn)
    expect(page.locator("#word")).to_have_text("Stop")
    expect(page.locator("#call")).to_be_visible()
    expect(page.locator("#call")).to_have_text("Call Duty engineer, extension 100")


def test_without_a_printer_the_browser_prints_at_true_size(database, page, secret):
    Works(database, PATTERNED)
    page.add_init_script("window.print = () => { window.isPrinting = true }")
    start(page, secret, "")
    scan(page, "A1")
    page.wait_for_function("() => window.isPrinting")
    [sheet] = from_pdf(page.pdf(prefer_css_page_size=True), dpi=254)
    assert sheet.size == pytest.approx((600, 400), abs=5) and scanned(sheet) == [LINK + "A1"]
    settled(page)
    expect(page.locator("#paper img")).to_have_count(0)
