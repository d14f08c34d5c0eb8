"""Sending queued jobs to a printer.

A job is marked `sending` before its first byte leaves, so a crash leaves a trace and never a second print.
The bytes leave under the product's lock, after a fresh check, so none follows a recorded end.
"""

import socket
from typing import Literal

from carbonline.labeling import validity
from carbonline.labeling.footprints import today
from carbonline.labeling.labels import cover, printer_asking, printer_wording, printers, wording
from carbonline.labeling.labels.issuing import Clock, NotYet, utc_now
from carbonline.labeling.labels.orders import printer_of
from carbonline.labeling.labels.render.formats import encode
from carbonline.labeling.labels.render.layout import compose
from carbonline.models.plant import Plant
from carbonline.models.plant.printers import Printer
from carbonline.models.text import Refusal, Text
from carbonline.store import declarations, labels, plants, print_jobs
from carbonline.store.database import Connection, Database
from carbonline.store.print_jobs import Job

Outcome = Literal["idle", "done", "trouble"]

_SEE_PRINTER = Text("Look at the printer, then resend or dismiss the job.", "请查看打印机，再重发或关闭该任务。")
_BUSY = Text(
    "The printer closed the connection at once. Check whether another program holds it.",
    "打印机随即断开了连接。请检查是否被其他程序占用。",
)
_INTERRUPTED = Text("Sending was interrupted by a stop or a database outage.", "发送因进程停止或数据库故障而中断。")


def send_next(
    database: Database, plant_id: str, name: str, *, clock: Clock = utc_now, is_monitored: bool = False
) -> Outcome:
    """Deal with a printer's oldest job that no pause holds. `idle` also where another process is serving the printer.

    Unless a monitor runs to lift pauses, it looks at them itself when nothing else is left to send.
    """
    with database.connection() as conn, print_jobs.sole_sender(conn, plant_id, name) as is_sole:
        if not is_sole:
            return "idle"
        # Whoever marked these held the printer, and has lost it.
        orphans = [job.id for job in print_jobs.find(conn, plant_id, printer=name, state="sending")]
        print_jobs.move(conn, plant_id, orphans, "sending", "unknown", Text.join([_INTERRUPTED, _SEE_PRINTER]))
        job = print_jobs.next_for(conn, plant_id, name)
        if job is None and not is_monitored:
            for declaration in print_jobs.queued_by_declaration(conn, plant_id, name):
                _check_again(conn, plant_id, declaration, clock)
            job = print_jobs.next_for(conn, plant_id, name)
        if job is None:
            return "idle"
        plant = plants.get_plant(conn, plant_id)
        if _how_it_ended(conn, plant_id, job):
            # The end may be one that a wrong clock recorded.
            _check_again(conn, plant_id, job.declaration, clock)
        if ended := _how_it_ended(conn, plant_id, job):
            doomed = print_jobs.queued_by_declaration(conn, plant_id, name).get(job.declaration, [])
            print_jobs.move(conn, plant_id, doomed, "queued", "refused", ended)
            return "done"
        try:
            printer = printer_of(plant, name)
            link = printers.connect(printer)
        except (OSError, Refusal) as error:
            print_jobs.move(conn, plant_id, [job.id], "queued", "queued", _offline(error))
            return "trouble"
        with link:
            if hindrance := printer_wording.hindrance(printer, printer_asking.ask(link, printer)):
                print_jobs.move(conn, plant_id, [job.id], "queued", "queued", hindrance)
                return "trouble"
            return _send(conn, plant, printer, job, link, clock)


def send_queued(database: Database, plant_id: str, printer: str | None) -> tuple[int, list[Job]]:
    """Send what is queued now, to one printer or to all. Returns how many were sent, and the jobs that were not."""
    with database.connection() as conn:
        ids = [job.id for job in print_jobs.find(conn, plant_id, printer=printer, state="queued")]
        for owner, name in print_jobs.printers_with_work(conn):
            while owner == plant_id and printer in (None, name) and send_next(database, plant_id, name) == "done":
                pass
        left = [job for job in print_jobs.find(conn, plant_id, ids=ids) if job.state != "sent"]
    return len(ids) - len(left), left


def _how_it_ended(conn: Connection, plant_id: str, job: Job) -> Text | None:
    """Stock that was labelled under a superseded declaration still prints."""
    standing = declarations.get(conn, plant_id, job.declaration)
    return None if standing.status == "superseded" else standing.how_it_ended


def _check_again(conn: Connection, plant_id: str, declaration_id: str, clock: Clock) -> None:
    plant, declaration = plants.get_plant(conn, plant_id), declarations.get(conn, plant_id, declaration_id).declaration
    if declaration.product in plant.products:
        with conn.transaction():
            validity.recheck(conn, plant, declaration.product, rule=declaration.rule.id, now=clock())


def _offline(error: OSError | Refusal) -> Text:
    return error.text if isinstance(error, Refusal) else printer_wording.unreachable(printers.cause_of(error))


def _send(conn: Connection, plant: Plant, printer: Printer, job: Job, link: socket.socket, clock: Clock) -> Outcome:
    if not print_jobs.move(conn, plant.id, [job.id], "queued", "sending"):
        return "done"
    try:
        with conn.transaction():
            try:
                data = _checked_label(conn, plant, printer, job, clock)
            except NotYet as refusal:
                print_jobs.move(conn, plant.id, [job.id], "sending", "queued", refusal.text)
                return "trouble"
            except Refusal as refusal:
                print_jobs.move(conn, plant.id, [job.id], "sending", "refused", refusal.text)
                return "done"
            if data is None:
                print_jobs.move(conn, plant.id, [job.id], "sending", "queued")
                return "done"
            if printers.has_hung_up(link):
                print_jobs.move(conn, plant.id, [job.id], "sending", "queued", _BUSY)
                return "trouble"
            printers.hand_over(link, printer_asking.question_in_passing(printer) + data)
        printer_asking.overhear(printer, printers.await_close(link, printer.timeout_s))
    except OSError as error:
        printers.abandon(link)
        cause = printers.cause_of(error)
        broke = Text(f"The printer did not confirm the label ({cause}).", f"打印机未确认收到标签（{cause}）。")
        print_jobs.move(conn, plant.id, [job.id], "sending", "unknown", Text.join([broke, _SEE_PRINTER]))
        return "trouble"
    print_jobs.move(conn, plant.id, [job.id], "sending", "sent")
    return "done"


def _checked_label(conn: Connection, plant: Plant, printer: Printer, job: Job, clock: Clock) -> bytes | None:
    """None where the job stays queued: labels are paused, or midnight has passed since the check."""
    validity.lock_product(conn, plant.id, job.product)
    declaration = declarations.get(conn, plant.id, job.declaration).declaration
    assessment = validity.recheck(conn, plant, job.product, rule=declaration.rule.id, now=clock())[0]
    if ended := _how_it_ended(conn, plant.id, job):
        raise Refusal(ended)
    if assessment.provisional:
        raise NotYet(assessment)
    if assessment.paused:
        return None
    label = labels.get(conn, plant.id, job.label)
    claim = cover.claim_today(conn, plant, label, assessment)
    style = wording.style_of(conn, plant, job.product, assessment.day, job.layout, job.language, printer.dpi)
    data = encode([compose(claim, wording.marking_of(plant, label), style)], printer.commands)
    return data if today(plant, clock()) == assessment.day else None
