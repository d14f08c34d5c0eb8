"""Keeps a wrong clock from doing lasting harm.

An end that is dated after today was recorded by a clock that was ahead, or is read by one that is behind. The plant's
events tell which, as their senders date them.
"""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from carbonline.labeling.pauses import SYSTEM
from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration, End, Standing
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.text import Text
from carbonline.models.validity.announcement import alert_of
from carbonline.store import alerts, clock, declarations, health, label_events, print_jobs, stale
from carbonline.store.database import Connection

# Events are admitted up to a day ahead, so only later ones speak against the clock.
_SLACK = 2 * DAY
# A few hours of a clock that is ahead can misdate events too. Real output comes on many days, and close together.
_WITNESS_DAYS = 3
_WITNESS_SPAN = timedelta(days=100)


def behind(conn: Connection, plant: Plant, now: datetime) -> Finding | None:
    """The proof, if there is any, that this machine's clock is behind. A caller's own earlier `now` is no clock."""
    today = plant.day_of(max(now, datetime.now(UTC)))
    to_come = clock.output_days(conn, plant, Period(today + _SLACK, date.max), _WITNESS_DAYS)
    if len(to_come) < _WITNESS_DAYS:
        return None
    if to_come[0] > today + _WITNESS_SPAN and clock.output_days(conn, plant, Period(date.min, today), 1):
        return None
    return _clock_pause(
        Text(
            f"This machine's clock says {today}, but the plant has booked output for {to_come[-1]}.",
            f"本机时钟显示 {today}，但工厂已有 {to_come[-1]} 的产量记录。",
        ),
        Text("If the clock is right, void the misdated events.", "若时钟无误，请作废日期有误的事件。"),
    )


def before_issue(declaration: Declaration, today: date) -> Finding | None:
    if declaration.issued_on < today + _SLACK:
        return None
    return _clock_pause(
        Text(
            f"This machine's clock says {today}, but the declaration was issued on {declaration.issued_on}.",
            f"本机时钟显示 {today}，但声明的签发日为 {declaration.issued_on}。",
        ),
        Text("If the clock is right, declare again.", "若时钟无误，请重新声明。"),
    )


def _clock_pause(detail: Text, otherwise: Text) -> Finding:
    action = Text.join([Text("Set the clock.", "请校准时钟。"), otherwise])
    return Finding(
        "clock_behind", "", Text("Labels are paused, as the clock is behind", "时钟落后，标签暂停签发"), detail, action
    )


def correct_early_ends(conn: Connection, plant: Plant, product: str, now: datetime) -> None:
    """Under the product's lock, and only where the clock is not known to be behind."""
    today = plant.day_of(now)
    for name in clock.ended_after(conn, plant.id, product, today):
        standing = declarations.get(conn, plant.id, name)
        if (end := standing.end) is None or _has_come(conn, plant, end.since, today):
            continue
        if end.status == "withdrawn":
            # A person meant it. Only its day was wrong.
            declarations.record(conn, standing.declaration, replace(end, since=today), SYSTEM)
        else:
            _take_back(conn, standing, end, today)
        stale.mark(conn, plant.id, [(today, "product", product)])


def _has_come(conn: Connection, plant: Plant, day: date, today: date) -> bool:
    """Whether the database's clock or the plant's events speak for a day that this machine has yet to reach."""
    if plant.day_of(health.clock(conn)) >= day:
        return True
    return clock.any_booking(conn, plant, Period(min(day, today + _SLACK), today + _WITNESS_SPAN))


def _take_back(conn: Connection, standing: Standing, end: End, today: date) -> None:
    declaration, plant_id = standing.declaration, standing.declaration.plant_id
    detail = Text(
        f"Its end was dated {end.since}, and today is {today}. A clock that was ahead recorded it. It is taken back.",
        f"记录的终止日为 {end.since}，而今天是 {today}。该记录由时钟超前所致，现已撤销。",
    )
    act = End("valid", today, detail)
    number = declarations.record(conn, declaration, act, SYSTEM)
    alerts.acknowledge_kind(conn, plant_id, declaration.id, end.trigger or end.status, SYSTEM)
    if standing.successor:
        successor = declarations.get(conn, plant_id, standing.successor).declaration
        declarations.record(conn, declaration, _superseded(declaration, successor), SYSTEM)
        return
    alerts.record(conn, plant_id, alert_of(declaration, act, number))
    label_events.resume(conn, declaration.id, "end")
    if refusal := standing.how_it_ended:
        print_jobs.queue_refused(conn, plant_id, refusal)


def _superseded(old: Declaration, new: Declaration) -> End:
    detail = Text(f"Declaration {new.id} took its place.", f"已由声明 {new.id} 取代。")
    return End("superseded", max(new.issued_on, old.issued_on), detail)
