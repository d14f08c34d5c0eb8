"""What people do with print jobs that did not print."""

from datetime import UTC, datetime

from carbonline.labeling.labels.orders import printer_of
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store import audit, declarations, labels, print_jobs
from carbonline.store.database import Connection
from carbonline.store.print_jobs import Job, State

STATES: dict[State, Text] = {
    "queued": Text("Queued", "排队中"),
    "sending": Text("Sending", "发送中"),
    "sent": Text("Sent", "已发送"),
    "unknown": Text("Fate unknown", "结果不明"),
    "refused": Text("Refused", "已拒绝"),
    "resent": Text("Queued again", "已重新排队"),
    "dismissed": Text("Dismissed", "已关闭"),
}


def resend(conn: Connection, plant: Plant, ids: list[int], actor: str, printer: str | None = None) -> list[int]:
    """Queue again, as reprints, jobs that were refused or whose fate is unknown. Returns the new jobs."""
    jobs, queued = _settle(conn, plant.id, ids, ("unknown", "refused"), "resent", actor), []
    for job in jobs:
        standing = declarations.get(conn, plant.id, job.declaration)
        if standing.status != "superseded" and (ended := standing.how_it_ended):
            raise Refusal(Text.join([ended, Text("Dismiss the job.", "请关闭该任务。")]).at(str(job.id)))
        name = printer or job.printer
        printer_of(plant, name)
        queued += print_jobs.add(conn, plant.id, name, [job.label], job.layout, job.language)
    labels.add_reprints(conn, plant.id, [job.label for job in jobs], datetime.now(UTC), actor)
    return queued


def dismiss(conn: Connection, plant_id: str, ids: list[int], actor: str) -> None:
    """Close jobs without printing them."""
    _settle(conn, plant_id, ids, ("queued", "unknown", "refused"), "dismissed", actor)


def _settle(
    conn: Connection, plant_id: str, ids: list[int], allowed: tuple[State, ...], new: State, actor: str
) -> list[Job]:
    """In a transaction, which a refusal rolls back."""
    moved = {number for old in allowed for number in print_jobs.move(conn, plant_id, ids, old, new)}
    if others := sorted(set(ids) - moved):
        states = Text.join((STATES[state] for state in allowed), " / ", "／")
        raise Refusal(
            Text(
                f"There is no job {others[0]} in the state {states.en}. Take one from the list of jobs.",
                f"没有状态为“{states.zh}”的任务 {others[0]}。请从打印任务列表中选择。",
            )
        )
    if moved:
        audit.record(conn, plant_id, actor, f"print_jobs.{new}", str(min(moved)), {"jobs": sorted(moved)})
    return print_jobs.find(conn, plant_id, ids=ids, oldest_first=True)
