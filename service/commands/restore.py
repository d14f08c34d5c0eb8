import sys
from contextlib import nullcontext
from io import BufferedReader
from pathlib import Path
from typing import Annotated, cast

import typer

from carbonline.models.text import Text
from carbonline.service.commands._backups import STREAM, described, document
from carbonline.service.console import JsonFlag, print_json, say
from carbonline.service.restoring import AFTERWARDS, restore
from carbonline.service.settings import Settings
from carbonline.service.wiring import database_url, local_actor
from carbonline.store.backup.archive import Reader
from carbonline.store.backup.encryption import decrypting
from carbonline.store.backup.load import refuse_if_newer
from carbonline.store.database import connect

_LAST_WITHOUT_POSITIONS = 11
_REWIND = Text(
    "Before starting a worker, take `automatic` off the printers: it reads the events after this backup again, and"
    " their labels would print again.",
    "启动工作进程之前，请先删除打印机的 automatic 设置：它会重新读取本备份之后的事件，这些事件的标签将再次打印。",
)
_SAME_GROUP = Text("The workers need no new CARBONLINE_KAFKA_GROUP.", "无需设置新的 CARBONLINE_KAFKA_GROUP。")
_NEW_GROUP = Text(
    "This backup has no Kafka positions, so give the workers a new CARBONLINE_KAFKA_GROUP.",
    "本备份中没有 Kafka 消费位点，请为工作进程设置新的 CARBONLINE_KAFKA_GROUP。",
)


def command(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="What `carbonline backup` wrote, or - for a pipe.")],
    check: Annotated[bool, typer.Option("--check", help="Only test the file's checksum. Needs no database.")] = False,
    as_json: JsonFlag = False,
    key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For an encrypted one; CARBONLINE_BACKUP_KEY_FILE by default.")
    ] = None,
) -> None:
    """Fill an empty installation from a backup: all of it, or nothing."""
    if source == STREAM and sys.stdin.isatty():
        raise typer.BadParameter("With -, give the backup through a pipe.")
    with (
        nullcontext(cast(BufferedReader, sys.stdin.buffer)) if source == STREAM else source.open("rb") as file,
        decrypting(file, key or Settings().backup_key_file) as stream,
    ):
        reader = Reader(stream)
        refuse_if_newer(reader.header)
        (_check if check else _restore)(reader, as_json)


def _check(reader: Reader, as_json: bool) -> None:
    summary = reader.finish()
    if as_json:
        print_json(document(summary))
    else:
        say(Text.join([Text("The backup is whole.", "备份完好。"), described(summary)]))


def _restore(reader: Reader, as_json: bool) -> None:
    settings = Settings()
    with database_url(settings) as url, connect(url) as conn:
        loaded, set_aside = restore(conn, reader, local_actor())
    if as_json:
        aside = {plant_id: found._asdict() for plant_id, found in set_aside.items()}
        more = {"migrated": loaded.migrated, "left_out": loaded.left_out, "set_aside": aside}
        print_json({**document(loaded.summary), **more})
        return
    say(Text.join([Text("Restored.", "已恢复。"), described(loaded.summary)]))
    if names := ", ".join(loaded.left_out):
        say(
            Text(
                f"Left out, as they are not Carbonline's tables: {names}.",
                f"以下数据表不属于 Carbonline，未恢复：{names}。",
            )
        )
    for plant_id, found in set_aside.items():
        for text in found.explained():
            say(text.at(plant_id))
    say(AFTERWARDS)
    if settings.kafka:
        say(_REWIND)
        say(_NEW_GROUP if max(loaded.summary.header.migrations) <= _LAST_WITHOUT_POSITIONS else _SAME_GROUP)
