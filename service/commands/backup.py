import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, BinaryIO

import typer

from carbonline.models.text import Refusal, Text
from carbonline.service.commands._backups import STREAM, described, document
from carbonline.service.console import JsonFlag, complain, print_json, say
from carbonline.service.settings import Settings
from carbonline.service.wiring import database_url
from carbonline.store.backup.dump import dump
from carbonline.store.backup.encryption import encrypting, public_keys
from carbonline.store.database import connect
from carbonline.store.writing import NotWritten, whole_file

_GUARD_IT = Text(
    "It holds the private signing keys. Keep a copy on another machine, and guard it like a key.",
    "备份中含有签名私钥。请在另一台机器上保存副本，并像保管密钥一样妥善保管。",
)
_ENCRYPTED = Text(
    "It is encrypted, and only its key file opens it. Keep a copy on another machine.",
    "备份已加密，只有对应的密钥文件才能解开。请在另一台机器上保存副本。",
)


def command(
    target: Annotated[
        Path, typer.Argument(metavar="FILE", help="A new file; a folder, to name it by the time; or - for a pipe.")
    ],
    as_json: JsonFlag = False,
    encrypt_to: Annotated[
        list[str] | None,
        typer.Option(metavar="PUBLIC_KEY", help="From `backup-key`; CARBONLINE_BACKUP_PUBLIC_KEYS by default."),
    ] = None,
) -> None:
    """Write all plants, with their signing keys, as they stand at one moment. Everything may go on running."""
    if target == STREAM and (as_json or sys.stdout.isatty()):
        raise typer.BadParameter("With -, send the output to a pipe or a file, and leave out --json.")
    settings = Settings()
    stated = settings.backup_public_keys
    keys = public_keys(encrypt_to or ([stated.get_secret_value()] if stated else []))
    if target != STREAM and target.is_dir():
        target /= f"carbonline-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.backup{'.age' if keys else ''}"
    with _output(target, keys) as stream, database_url(settings) as url, connect(url) as conn:
        summary = dump(conn, stream)
    if as_json:
        print_json({"file": str(target), "encrypted": bool(keys), **document(summary)})
        return
    tell = complain if target == STREAM else say
    if target != STREAM:
        tell(Text(f"Wrote {target}.", f"已写入 {target}。"))
    tell(described(summary))
    tell(_ENCRYPTED if keys else _GUARD_IT)


@contextmanager
def _output(target: Path, keys: list[Any]) -> Iterator[BinaryIO]:
    place = nullcontext(sys.stdout.buffer) if target == STREAM else whole_file(target, private=True, replace=False)
    try:
        with place as file:
            with encrypting(file, keys) if keys else nullcontext(file) as stream:
                yield stream
            file.flush()
    except NotWritten as refusal:
        raise Refusal(*refusal.reasons, Text("No backup was written.", "未能生成备份。")) from None
