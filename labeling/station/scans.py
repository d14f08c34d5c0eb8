"""One scan, in one transaction. Its answer is kept under its id, so sending it again does nothing twice."""

from dataclasses import replace
from typing import NamedTuple

from carbonline.labeling.labels.issuing import Clock, Ended, Issued, NotYet, utc_now
from carbonline.labeling.pauses import Paused
from carbonline.labeling.station import codes, packing, wording
from carbonline.labeling.station.answers import Answer
from carbonline.labeling.station.bench import Bench
from carbonline.labeling.station.codes import Command, Thing
from carbonline.labeling.station.setup import Setup
from carbonline.models.text import Refusal
from carbonline.store import labels, packs, plants, stations
from carbonline.store.database import Database, lock
from carbonline.store.packs import OpenPack

DOUBLE_WITHIN_MS = 3000


class Scan(NamedTuple):
    id: str
    code: str
    at_ms: int | None = None  # by the station's clock, as a scan may wait there for its turn


class Handled(NamedTuple):
    answer: Answer
    for_browser: list[Issued]
    pack: OpenPack | None


def handle(database: Database, plant_id: str, setup: Setup, scan: Scan, actor: str, clock: Clock = utc_now) -> Handled:
    with database.transaction() as conn:
        lock(conn, "station", plant_id, setup.station)
        bench = Bench(conn=conn, plant=plants.get_plant(conn, plant_id), setup=setup, actor=actor, now=clock())
        if stored := stations.answer_to(conn, plant_id, setup.station, scan.id):
            answer = _again(bench, Answer.restored(stored))
        else:
            answer = _answer(bench, codes.cleaned(scan.code), scan.at_ms or int(1000 * bench.now.timestamp()))
            if answer.outcome not in ("wait", "passed"):
                stations.record(conn, plant_id, setup.station, scan.id, answer.stored())
        return Handled(answer, bench.for_browser, packing.current(conn, plant_id, setup))


def _again(bench: Bench, answer: Answer) -> Answer:
    """The first answer was lost, and with it any label for the browser. That one is checked again, as a reprint."""
    try:
        for label in answer.for_browser:
            bench.reprint(labels.get(bench.conn, bench.plant.id, label))
    except Refusal as refusal:
        return _refused(refusal, answer.name)
    return answer


def _answer(bench: Bench, code: str, at_ms: int) -> Answer:
    before = next(map(Answer.restored, stations.latest(bench.conn, bench.plant.id, bench.setup.station, 1)), None)
    is_double = before and before.code == code and abs(at_ms - before.at_ms) < DOUBLE_WITHIN_MS
    if before and is_double and before.outcome not in ("refused", "stopped"):
        return Answer("passed", wording.PASSED, before.name)
    try:
        command = codes.command_in(code)
        answer = _obey(bench, command, before) if command else _scanned(bench, code, before)
    except Refusal as refusal:
        answer = _refused(refusal, code)
    for_browser = tuple(issued.labels[0].record.id for issued in bench.for_browser)
    return replace(answer, code=code, at_ms=at_ms, for_browser=for_browser)


def _refused(refusal: Refusal, name: str) -> Answer:
    if isinstance(refusal, NotYet):
        return Answer("wait", refusal.text, name)
    return Answer("stopped" if isinstance(refusal, Ended | Paused) else "refused", refusal.text, name)


def _scanned(bench: Bench, code: str, before: Answer | None) -> Answer:
    if not code:
        raise Refusal(wording.NO_CODE)
    thing, kind = _thing(bench, code), bench.setup.pack
    try:
        if before and before.outcome == "removing":
            return packing.take_out(bench, thing)
        if kind and packing.fits_in(kind, thing.label):
            return packing.add(bench, kind, thing)
        if thing.label:
            bench.check(thing.label)
            return Answer("offered", wording.OFFER, thing.label.name, thing.label.id)
        issued = bench.label(thing)
        return Answer("printed", wording.figure(thing.product, issued), thing.serial, issued.labels[0].record.id)
    except Refusal as refusal:
        return replace(_refused(refusal, thing.serial), label=thing.label.id if thing.label else None)


def _thing(bench: Bench, code: str) -> Thing:
    return bench.locked(codes.identify(bench.conn, bench.plant, bench.setup.product, code))


def _obey(bench: Bench, command: Command, before: Answer | None) -> Answer:
    match command:
        case Command.CLOSE:
            return packing.close(bench, packing.locked_current(bench))
        case Command.REPRINT:
            if before is None or before.label is None:
                raise Refusal(wording.NOTHING_TO_REPRINT)
            label = labels.get(bench.conn, bench.plant.id, before.label)
            return Answer("reprinted", wording.figure(label.product, bench.reprint(label)), label.name, label.id)
        case Command.REMOVE:
            return Answer("removing", wording.SCAN_TO_REMOVE)
        case Command.EMPTY:
            return Answer("confirm_emptying", wording.confirm_emptying(packing.locked_current(bench)))
        case Command.YES:
            return _confirmed(bench, before)
        case Command.CANCEL:
            return Answer("cancelled", wording.NOTHING)


def _confirmed(bench: Bench, question: Answer | None) -> Answer:
    if question and question.outcome == "confirm_removal":
        return packing.take_out(bench, _thing(bench, question.code), is_confirmed=True)
    if question and question.outcome == "confirm_emptying":
        packs.refill(bench.conn, packing.locked_current(bench), [])
        return Answer("emptied", wording.NOTHING)
    raise Refusal(wording.NOTHING_TO_CONFIRM)
