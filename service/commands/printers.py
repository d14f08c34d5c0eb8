from typing import Annotated

import typer

from carbonline.labeling.labels import listing, unprinted
from carbonline.labeling.labels.printers import survey
from carbonline.labeling.labels.unprinted import STATES
from carbonline.labeling.plant_scope import current_plant, plant_snapshot, plant_transaction
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, complain, print_json, print_table, say
from carbonline.service.wiring import local_actor, open_database
from carbonline.store import print_jobs
from carbonline.store.database import Connection
from carbonline.store.print_jobs import State

app = typer.Typer(help="Label printers and their queues.", no_args_is_help=True)

Jobs = Annotated[list[int] | None, typer.Argument(metavar="[JOB]...", min=1, max=2**63 - 1)]
InState = Annotated[State | None, typer.Option("--state", help="Every job in this state.")]
OfPrinter = Annotated[str | None, typer.Option("--printer", help="Only this printer's.")]

_SOUND, _HELD = Text("ok", "正常"), Text("not printing", "无法打印")


@app.command()
def check(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Ask each printer what it is and how it is, and count its open jobs. Nothing is printed."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        counts = print_jobs.open_counts(conn, chosen.id)
    reports, states = survey(chosen), [state for state in STATES if state in ("queued", "unknown", "refused")]
    open_jobs = {one.name: {state: counts.get(one.name, {}).get(state, 0) for state in states} for one in reports}
    if as_json:
        print_json([{**one.check._asdict(), **one.reply._asdict(), **open_jobs[one.name]} for one in reports])
    elif not reports:
        say(Text("The plant file names no printer.", "工厂文件中没有打印机。"))
    else:
        headers = [Text("Printer", "打印机"), Text("Address", "地址"), Text("Model", "型号"), Text("State", "状态")]
        rows = [
            (one.name, one.address, one.reply.model, _HELD if one.problem else _SOUND, *open_jobs[one.name].values())
            for one in reports
        ]
        print_table([*headers, *(STATES[state] for state in states)], rows, numeric=[4, 5, 6])
        for one in reports:
            say(one.said.at(one.name))
    raise typer.Exit(1 if any(one.problem for one in reports) else 0)


@app.command()
def jobs(
    state: InState = None,
    printer: OfPrinter = None,
    limit: Annotated[int, typer.Option(min=1, max=10**6)] = 50,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show print jobs, newest first."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        found, _ = listing.jobs(conn, chosen.id, printer=printer, state=state, limit=limit)
    if as_json:
        print_json([job._asdict() for job in found])
        return
    headers = [("Job", "任务"), ("Printer", "打印机"), ("Product", "产品"), ("Serial", "序列号"), ("State", "状态")]
    rows = [(j.id, j.printer, j.product, j.serial or j.batch, STATES[j.state], j.reason) for j in found]
    print_table([*(Text(*header) for header in headers), Text("Reason", "原因")], rows)


@app.command()
def send(printer: OfPrinter = None, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Send what is queued now, where no `serve` or `worker` runs."""
    from carbonline.labeling.labels.spooling import send_queued

    with open_database() as database:
        sent, left = send_queued(database, current_plant(database, plant).id, printer)
    for reason in dict.fromkeys(job.reason.at(job.printer) for job in left if job.reason):
        complain(reason)
    if as_json:
        print_json({"sent": sent, "not_sent": len(left)})
    else:
        say(Text(f"Sent: {sent}. Not sent: {len(left)}.", f"已发送 {sent} 张，未发送 {len(left)} 张。"))
    raise typer.Exit(1 if left else 0)


@app.command()
def resend(
    ids: Jobs = None,
    state: InState = None,
    printer: OfPrinter = None,
    to: Annotated[str | None, typer.Option(metavar="PRINTER", help="Send them to this printer instead.")] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Queue again, as reprints, jobs that were refused or whose fate is unknown."""
    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        queued = unprinted.resend(conn, chosen, _chosen(conn, chosen.id, ids, state, printer), local_actor(), to)
    if as_json:
        print_json({"jobs": queued})
    else:
        say(Text(f"Jobs queued again: {len(queued)}.", f"已重新排队 {len(queued)} 个任务。"))


@app.command()
def dismiss(
    ids: Jobs = None,
    state: InState = None,
    printer: OfPrinter = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Close jobs without printing them."""
    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        ids = _chosen(conn, chosen.id, ids, state, printer)
        unprinted.dismiss(conn, chosen.id, ids, local_actor())
    if as_json:
        print_json({"dismissed": ids})
    else:
        say(Text(f"Jobs dismissed: {len(ids)}.", f"已关闭 {len(ids)} 个任务。"))


def _chosen(
    conn: Connection, plant_id: str, ids: list[int] | None, state: State | None, printer: str | None
) -> list[int]:
    if bool(ids) == bool(state):
        raise typer.BadParameter("Give the jobs' numbers, or --state.")
    return ids or [job.id for job in listing.jobs(conn, plant_id, printer=printer, state=state)[0]]
