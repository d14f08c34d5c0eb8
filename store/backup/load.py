"""Fill an empty database from a backup, at the backup's own migration, and then migrate it."""

from collections.abc import Iterable
from typing import NamedTuple

import psycopg

from carbonline.models.text import Refusal, Text, shown
from carbonline.store.backup.archive import NEWER, Header, Reader, Summary
from carbonline.store.backup.catalogue import SQL, about, catalogue
from carbonline.store.database import Connection
from carbonline.store.migrate import applied_migrations, known_migrations, lock_migrations, migrate

_USE_A_NEW_ONE = Text(
    "Restore into a new database, or set CARBONLINE_HOME to a new folder, before any other command uses it.",
    "请恢复到新建的数据库，或将 CARBONLINE_HOME 设为新目录，并且在恢复之前不要运行其他命令。",
)


class Loaded(NamedTuple):
    summary: Summary
    left_out: list[str]  # tables that shared the old database, and that no migration makes
    migrated: list[int]


def refuse_if_newer(header: Header) -> None:
    if not known_migrations().keys() >= set(header.migrations):
        raise Refusal(NEWER)


def load(conn: Connection, reader: Reader) -> Loaded:
    """Call it in a transaction, which a refusal rolls back."""
    refuse_if_newer(reader.header)
    try:
        return _load(conn, reader)
    except (psycopg.DataError, psycopg.IntegrityError, psycopg.ProgrammingError) as error:
        if isinstance(error, psycopg.errors.InsufficientPrivilege):
            raise
        reader.finish()  # Damage is the likelier cause, and only the file's end can show it.
        raise Refusal(_misfit(reader.header, error)) from None


def _load(conn: Connection, reader: Reader) -> Loaded:
    header = reader.header
    conn.execute(SQL.spell_portably)
    lock_migrations(conn)
    _migrate_as_far_as(conn, header)
    tables, sequences = catalogue(conn)
    wanted = [table for table in header.tables if table in tables]
    _hold_empty(conn, wanted)
    conn.execute(SQL.set_restoring, ["on"])
    for table, blocks in reader.tables():
        if table in tables:
            _copy(conn, table, header.tables[table], blocks)
    conn.execute(SQL.set_restoring, ["off"])
    summary = reader.finish()
    for name in header.sequences.keys() & sequences:
        conn.execute(SQL.set_value, [name, header.sequences[name]])
    for table in wanted:
        conn.execute(about(SQL.analyse, table))
    migrate(conn)
    migrated = [number for number in known_migrations() if number not in header.migrations]
    return Loaded(summary, [table for table in header.tables if table not in tables], migrated)


def _migrate_as_far_as(conn: Connection, header: Header) -> None:
    if beyond := set(applied_migrations(conn)) - set(header.migrations):
        cause = Text(
            f"This database already has migration {max(beyond)}, and the backup is from before that.",
            f"该数据库已应用迁移 {max(beyond)}，而备份早于该迁移。",
        )
        raise Refusal(Text.join([cause, _USE_A_NEW_ONE]))
    migrate(conn, header.migrations)


def _hold_empty(conn: Connection, tables: list[str]) -> None:
    for table in tables:
        conn.execute(about(SQL.lock, table))
        if conn.execute(about(SQL.any_row, table)).rowcount:
            cause = Text(
                f"This installation is not empty: its table {table} has rows. Nothing was changed.",
                f"当前系统不是空的：数据表 {table} 中已有数据。未做任何更改。",
            )
            raise Refusal(Text.join([cause, _USE_A_NEW_ONE]))


def _copy(conn: Connection, table: str, columns: list[str], blocks: Iterable[bytes]) -> None:
    with conn.cursor().copy(about(SQL.copy_in, table, columns)) as copy:
        for block in blocks:
            copy.write(block)


def _misfit(header: Header, error: psycopg.Error) -> Text:
    # Not the whole message, which can quote a row.
    cause, made_by = error.diag.message_primary, shown(header.version)
    return Text(
        f"The backup does not fit this database: {cause}. Nothing was changed. Use a new database and the"
        f" Carbonline that made the backup, {made_by}. Tables that were altered by hand need the same alteration.",
        f"备份与当前数据库不匹配：{cause}。未做任何更改。请使用新建的数据库和生成该备份的 Carbonline 版本"
        f" {made_by}；手工改动过的数据表需先做同样的改动。",
    )
