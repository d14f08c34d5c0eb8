from pathlib import Path
from typing import Annotated

import typer

from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, print_json, say
from carbonline.store.backup.encryption import new_key
from carbonline.store.writing import whole_file


def command(
    target: Annotated[Path, typer.Argument(metavar="FILE", help="A new file for the secret key.")],
    as_json: JsonFlag = False,
) -> None:
    """Make a key for encrypted backups. Needs no database."""
    secret, public = new_key()
    with whole_file(target, private=True, replace=False) as file:
        file.write(secret.encode())
    if as_json:
        print_json({"file": str(target), "public_key": public})
        return
    say(
        Text(
            f"Wrote {target}. No encrypted backup can be restored without it: keep two copies, away from this machine"
            " and from the backups. To encrypt backups, set:",
            f"已写入 {target}。没有它就无法恢复加密备份：请保存两份副本，不要放在本机，也不要与备份放在一起。"
            "如需加密备份，请设置：",
        )
    )
    say(f"CARBONLINE_BACKUP_PUBLIC_KEYS={public}")
