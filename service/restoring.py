"""Restore a backup so that nothing is printed or sent twice, and so that the plant hears of it."""

from datetime import UTC, datetime
from typing import NamedTuple

from carbonline.labeling.labels.automatic import labelled_event
from carbonline.models.alerts import Alert
from carbonline.models.plant import Plant
from carbonline.models.text import Text
from carbonline.store import alerts, audit, label_events, labels, password_links, plants, sessions
from carbonline.store.backup import unsent
from carbonline.store.backup.archive import Reader, Summary
from carbonline.store.backup.load import Loaded, load
from carbonline.store.database import Connection
from carbonline.store.label_events import Waiting

_MAY_BE_PRINTED = Text(
    "Restored from a backup in which it was still waiting, so it may have been printed since. Look at the goods.",
    "从备份恢复时该项仍在等待，但备份之后可能已经打印。请先查看实物。",
)
_MAY_BE_SENT = Text(
    "Restored from a backup in which it was still waiting, so it may have been sent since.",
    "从备份恢复时该告警仍在等待，但备份之后可能已经发出。",
)
AFTERWARDS = Text(
    "Whatever happened after the backup is missing here. Send those events again before printing labels, and repeat"
    " any later declaration, withdrawal, plant file, factor import, token revocation or change of an account.",
    "备份之后发生的一切均不在其中。请先补发此后的事件再打印标签，并重做此后的声明、撤回、工厂文件应用、因子导入、"
    "令牌吊销和账户变更。",
)


class SetAside(NamedTuple):
    print_jobs: int
    label_events: int
    alerts: list[int]

    def explained(self) -> list[Text]:
        jobs, held, unsent_alerts = self.print_jobs, self.label_events, len(self.alerts)
        said = [
            jobs
            and Text(
                f"Print jobs that may have printed already: {jobs:,}. See `carbonline printers jobs --state unknown`.",
                f"{jobs:,} 个打印任务可能已经打印，请用 `carbonline printers jobs --state unknown` 查看。",
            ),
            held
            and Text(
                f"Events whose labels may have printed already: {held:,}. See `carbonline labels held`.",
                f"{held:,} 个事件的标签可能已经打印，请用 `carbonline labels held` 查看。",
            ),
            unsent_alerts
            and Text(
                f"Waiting alerts that will not be sent: {unsent_alerts:,}. Read them with `carbonline alerts list`.",
                f"{unsent_alerts:,} 条待发告警不再发送，请用 `carbonline alerts list` 查看。",
            ),
        ]
        return [text for text in said if isinstance(text, Text)]


def restore(conn: Connection, reader: Reader, actor: str) -> tuple[Loaded, dict[str, SetAside]]:
    """All or nothing. Returns what was set aside, by plant."""
    with conn.transaction():
        loaded = load(conn, reader)
        # One that ended after the backup must not come back.
        sessions.end_all_of_people(conn)
        password_links.end_all(conn)
        found = plants.all_plants(conn).values()
        return loaded, {plant.id: _resume(conn, plant, loaded.summary, actor) for plant in found}


def _resume(conn: Connection, plant: Plant, backup: Summary, actor: str) -> SetAside:
    prints_by_itself = any(printer.automatic for printer in plant.printers.values())
    paused = label_events.leave_to_a_person(conn, plant.id, _MAY_BE_PRINTED) if prints_by_itself else 0
    aside = SetAside(
        unsent.doubt_print_jobs(conn, plant.id, _MAY_BE_PRINTED),
        paused + sum(_hold_if_printed(conn, plant, waiting) for waiting in unsent.waiting_events(conn, plant.id)),
        unsent.drop_deliveries(conn, plant.id, plant.channels, _MAY_BE_SENT),
    )
    unsent.end_logins(conn, plant.id)
    taken_at = backup.header.taken_at
    detail = {"sha256": backup.sha256, **aside._asdict()}
    audit.record(conn, plant.id, actor, "backup.restored", taken_at.isoformat(timespec="seconds"), detail)
    moment = f"{taken_at.astimezone(plant.zone):%Y-%m-%d %H:%M}"
    state = Text(f"The data is as it was on {moment}, plant time.", f"数据已回到工厂时间 {moment} 的状态。")
    title, key = Text("Restored from a backup", "已从备份恢复"), f"restored/{datetime.now(UTC).isoformat()}"
    said = Text.join([state, *aside.explained()])
    alerts.record(conn, plant.id, Alert(key, "restored", "warning", title, said, AFTERWARDS, data=detail))
    return aside


def _hold_if_printed(conn: Connection, plant: Plant, waiting: Waiting) -> bool:
    """An event that no printer takes stays in the queue."""
    if (found := labelled_event(conn, waiting)) is None:
        return False
    timed, event, product = found
    printed = any(printer.takes(event.type, product, event.process) for printer in plant.printers.values())
    if not printed or event.type not in plant.label.automatic:
        return False
    # Recall lists need these even if a person then dismisses the event.
    labels.add_sightings(conn, plant.id, timed, event)
    unsent.hold_event(conn, waiting, product, len(event.serials), _MAY_BE_PRINTED)
    return True
