"""The database: whether it answers, keeps what it is given, and is being worked on."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.service.doctor.check import Check
from carbonline.service.outages import database_failure
from carbonline.service.settings import Settings
from carbonline.service.wiring import database_url
from carbonline.store import data_flow, health
from carbonline.store.database import Connection, Outage, connect
from carbonline.store.embedded import was_used
from carbonline.store.migrate import applied_migrations, pending_migrations

_OLDEST_MAJOR = 16
_LEAST_FREE_GIB = 1
_LONGEST_WAIT_S = 15 * 60

_START = Text(
    "Run `carbonline apply PLANT.toml` or `carbonline restore FILE`. If you expected data here, check"
    " CARBONLINE_DATABASE_URL and CARBONLINE_HOME.",
    "请运行 `carbonline apply PLANT.toml` 或 `carbonline restore FILE`。如果此处本应有数据，请检查"
    " CARBONLINE_DATABASE_URL 和 CARBONLINE_HOME。",
)
_READ_ONLY = Text(
    "It is read-only. Point CARBONLINE_DATABASE_URL at the primary server, with the role that owns the database.",
    "数据库为只读。请将 CARBONLINE_DATABASE_URL 指向主库，并使用数据库属主角色。",
)
_NO_RIGHT = Text(
    "This role may not create tables, which migrations do. Make it the owner of the database.",
    "当前角色无权建表，无法执行迁移。请将其设为数据库属主。",
)
_NOT_DURABLE = Text(
    "A power cut would lose events that were confirmed. Turn on fsync and synchronous_commit in postgresql.conf.",
    "断电会丢失已确认的事件。请在 postgresql.conf 中启用 fsync 和 synchronous_commit。",
)


def examine(settings: Settings, stack: ExitStack) -> tuple[Connection | None, list[Check]]:
    """The connection is given only if this program can read the database as it is. It is never migrated."""
    home = settings.home.expanduser()
    if settings.database_url is None and not was_used(home) and not (home / "PG_VERSION").exists():
        missing = Text(f"There is no database in {home} yet.", f"{home} 中尚无数据库。")
        return None, [Check("database", "warning", Text.join([missing, _START]))]
    try:
        conn = stack.enter_context(connect(stack.enter_context(database_url(settings))))
        found, pending = list(_of_server(health.server(conn))), pending_migrations(conn)
    except Refusal as refusal:
        return None, [Check("database", "failed", refusal.text)]
    except Outage as error:
        return None, [Check("database", "failed", database_failure(error, settings))]
    if settings.database_url is None:
        found.append(_disk(home))
    if not pending:
        return conn, found
    behind = Text(
        f"It lacks migration {pending[0]}. Run `carbonline backup`; the next command after that migrates it.",
        f"数据库尚未应用迁移 {pending[0]}。请先运行 `carbonline backup`，之后的任一命令都会执行迁移。",
    )
    empty = Text.join([Text("It is empty.", "数据库为空。"), _START])
    return None, [*found, Check("database", "warning", behind if applied_migrations(conn) else empty)]


def _of_server(server: health.Server) -> Iterator[Check]:
    version = server.version.split()[0]
    name = f"PostgreSQL {version}" + (f" + TimescaleDB {server.timescale}" if server.timescale else "")
    yield Check("database", "ok", Text(f"{name} answers.", f"{name} 连接正常。"))
    if server.major < _OLDEST_MAJOR:
        old = Text(
            f"Carbonline is not tested on this version. Use PostgreSQL {_OLDEST_MAJOR} or later.",
            f"Carbonline 未在该版本上测试过。请使用 PostgreSQL {_OLDEST_MAJOR} 或更高版本。",
        )
        yield Check("database", "warning", old)
    if server.encoding != "UTF8":
        encoding = Text(
            f"Its encoding is {server.encoding}. Create the database with ENCODING 'UTF8'.",
            f"数据库编码为 {server.encoding}。请以 ENCODING 'UTF8' 创建数据库。",
        )
        yield Check("database", "failed", encoding)
    if server.is_read_only or not server.may_create:
        yield Check("database", "failed", _READ_ONLY if server.is_read_only else _NO_RIGHT)
    if not server.is_durable:
        yield Check("database", "warning", _NOT_DURABLE)


def _disk(home: Path) -> Check:
    free_gib = shutil.disk_usage(home).free / 2**30
    free = Text(
        f"It is embedded in {home}, with {free_gib:,.1f} GiB free.", f"内置于 {home}，剩余空间 {free_gib:,.1f} GiB。"
    )
    if free_gib >= _LEAST_FREE_GIB:
        return Check("database", "ok", free)
    remedy = Text("Make room: a full disk stops it.", "请清理空间：磁盘写满后数据库将停止。")
    return Check("database", "warning", Text.join([free, remedy]))


def jobs(conn: Connection, plant: Plant) -> Check:
    waited_s = data_flow.backlog(conn, plant.id).unchecked_s
    if waited_s < _LONGEST_WAIT_S:
        return Check("jobs", "ok", Text("No data has waited long to be checked.", "没有长时间等待复核的数据。"))
    minutes = f"{waited_s // 60:,.0f}"
    late = Text(
        f"New data has waited {minutes} minutes to be checked, so an end would go unnoticed. Start `carbonline serve`"
        " or `carbonline worker`, or read its log.",
        f"新数据已等待复核 {minutes} 分钟，声明失效将无人察觉。请启动 `carbonline serve` 或 `carbonline worker`，"
        "或查看其日志。",
    )
    return Check("jobs", "warning", late)
