"""Warnings about labels that wait for a printer or a person. A pause has its own alert."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from carbonline.models.alerts import Finding
from carbonline.models.text import Text
from carbonline.store import findings, label_events, print_jobs
from carbonline.store.database import Connection

_PATIENCE = timedelta(minutes=2)


def report_troubles(conn: Connection, plant_id: str, now: datetime) -> None:
    findings.sync(conn, plant_id, "labels", [*_of_events(conn, plant_id), *_of_printers(conn, plant_id, now)])


def _of_events(conn: Connection, plant_id: str) -> Iterator[Finding]:
    for product, count in label_events.held_by_product(conn, plant_id, with_paused=False).items():
        yield Finding(
            "labels_held",
            product,
            Text(f"{product}: serials were refused their labels", f"{product}：部分序列号未能签发标签"),
            Text(f"Events with serials that have no label: {count:,}.", f"有 {count:,} 个事件的序列号尚无标签。"),
            Text(
                "The Labels page gives each reason. Mend it, then retry or dismiss them.",
                "请在“标签”页查看原因，解决后重试或关闭。",
            ),
        )


def _of_printers(conn: Connection, plant_id: str, now: datetime) -> Iterator[Finding]:
    for name, counts in print_jobs.open_counts(conn, plant_id).items():
        job = print_jobs.next_for(conn, plant_id, name)
        if job and job.reason and now - job.queued_at >= _PATIENCE:
            waiting = counts.get("queued", 1)
            yield Finding(
                "printer_offline",
                name,
                Text(f"Printer {name} is not printing", f"打印机 {name} 未在打印"),
                Text(f"Labels waiting for it: {waiting:,}. None is lost.", f"{waiting:,} 张标签在排队，不会丢失。"),
                job.reason,
            )
        unknown, refused = counts.get("unknown", 0), counts.get("refused", 0)
        if unknown or refused:
            yield Finding(
                "print_jobs_open",
                name,
                Text(f"Printer {name} has jobs that need a person", f"打印机 {name} 有任务需人工处理"),
                Text(
                    f"Fate unknown: {unknown:,}. Refused: {refused:,}.",
                    f"结果不明 {unknown:,} 个，被拒绝 {refused:,} 个。",
                ),
                Text(
                    "The Labels page gives each reason. Resend or dismiss them.",
                    "请在“标签”页查看原因，再重发或关闭。",
                ),
            )
