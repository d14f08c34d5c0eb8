"""Liveness and readiness, for supervisors. They tell nothing about a plant."""

import asyncio
from collections.abc import Callable

from fastapi import APIRouter, Request, Response

from carbonline.service.web import Db
from carbonline.store import data_flow
from carbonline.store.database import Database, Outage, connect

PUBLIC = True
router = APIRouter(tags=["health"])

# The pool waits far longer for a connection than a supervisor waits for us.
_ANSWER_WITHIN_S = 2


@router.get("/healthz", responses={503: {"description": "The embedded database is down."}})
async def healthz(request: Request, response: Response, database: Db) -> dict[str, str]:
    """The process is alive, and so is its embedded database. An outage elsewhere does not change that."""
    if database.is_embedded and not await _answers(request, database, _accepts_connections):
        response.status_code = 503
        return {"status": "the embedded database is down"}
    return {"status": "ok"}


@router.get("/readyz", responses={503: {"description": "A check failed."}})
async def readyz(request: Request, response: Response, database: Db) -> dict[str, bool]:
    """The database answers. On a worker, the broker answers too and the worker has joined its group."""
    checks = {"database": await _answers(request, database, _ping)}
    if progress := getattr(request.app.state, "progress", None):
        checks |= {"broker": progress.broker_answers, "group": progress.joined}
    response.status_code = 200 if all(checks.values()) else 503
    return checks


async def _answers(request: Request, database: Database, ask: Callable[[Database], bool]) -> bool:
    # Callers share one probe, so that they cannot pile up threads during an outage.
    probe: asyncio.Future[bool] | None = getattr(request.app.state, ask.__name__, None)
    if probe is None or probe.done() or probe.get_loop() is not asyncio.get_running_loop():
        probe = asyncio.ensure_future(asyncio.to_thread(ask, database))
        setattr(request.app.state, ask.__name__, probe)
    await asyncio.wait([probe], timeout=_ANSWER_WITHIN_S)
    return probe.done() and probe.result()


def _ping(database: Database) -> bool:
    try:
        with database.connection() as conn:
            data_flow.ping(conn)
    except Outage:
        return False
    return True


def _accepts_connections(database: Database) -> bool:
    """Past the pool, as a process whose connections are all busy is alive."""
    try:
        connect(database.url).close()
    except Outage:
        return False
    return True
