"""Run the background jobs. Any number of processes may run them at once."""

import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from threading import Event, Thread

from carbonline.models.text import Refusal, Text
from carbonline.service.settings import Settings
from carbonline.service.wiring import modules_of
from carbonline.store.database import Database

log = logging.getLogger(__name__)

Job = Callable[[Database, Settings, Event], None]

_GRACE_S = 20


@contextmanager
def background_jobs(
    database: Database, settings: Settings, on_failure: Callable[[], None], more: Mapping[str, Job] | None = None
) -> Iterator[None]:
    """A job that fails has met a bug. `on_failure` then ends the process, which must not go on half working."""
    stop, failed = Event(), []
    # A label makes some thirty queries, and after each would wait up to Python's usual 5 ms for a job's arithmetic.
    sys.setswitchinterval(0.001)

    def guarded(name: str, run: Job) -> None:
        try:
            run(database, settings, stop)
        except Exception:
            log.exception("job %s failed", name)
            failed.append(name)
            on_failure()

    jobs = {name: import_module(path).run for name, path in modules_of("carbonline.service.jobs").items()}
    threads = [Thread(target=guarded, args=job, name=job[0], daemon=True) for job in {**jobs, **(more or {})}.items()]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(_GRACE_S)
    if failed:
        raise Refusal(
            Text(
                f"Stopped because the job {failed[0]} failed. The log has the cause; start the process again.",
                f"后台任务 {failed[0]} 出错，进程已停止。原因见日志，请重新启动。",
            )
        )
