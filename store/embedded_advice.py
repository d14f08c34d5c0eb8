"""What to do when the embedded database cannot start. No advice may lead to an empty installation unawares."""

import errno
import shutil
from contextlib import suppress
from pathlib import Path

from carbonline.models.text import Text

_FULL_BELOW_BYTES = 32 * 2**20  # two of PostgreSQL's log segments


def is_full(home: Path) -> bool:
    with suppress(OSError):
        return shutil.disk_usage(home / "postgres" if (home / "postgres").exists() else home).free < _FULL_BELOW_BYTES
    return False


def make_room(home: Path) -> Text:
    return Text(
        f"The disk of {home} is full. What was stored is safe. Make room, but delete nothing in that folder. Or stop"
        " Carbonline, move the whole folder to a larger disk, and set CARBONLINE_HOME to its new place.",
        f"{home} 所在磁盘已满，已保存的数据不受影响。请清理空间，但不要删除该文件夹中的任何内容；"
        "也可先停止 Carbonline，将整个文件夹移到更大的磁盘，再将 CARBONLINE_HOME 设为其新位置。",
    )


def cannot_start(home: Path, error: Exception, *, is_new: bool) -> Text:
    cause = (error.strerror if isinstance(error, OSError) and error.strerror else str(error)).rstrip(".")
    failed = Text(f"The database in {home} cannot start: {cause}.", f"{home} 中的数据库无法启动：{cause}。")
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or "No space left" in cause or is_full(home):
        return Text.join([failed, make_room(home)])
    if is_new:
        remedy = Text(
            "There is no data in it yet. Make it writable, or set CARBONLINE_HOME to the folder that has your data;"
            " a new folder starts an empty installation.",
            "其中尚无数据。请使其可写，或将 CARBONLINE_HOME 设为存有数据的文件夹；使用新文件夹将得到一个空的系统。",
        )
    elif isinstance(error, PermissionError) or "ermission denied" in cause or "ownership" in cause:
        remedy = Text(
            "Run Carbonline as the user who owns that folder, or stop it and give the whole folder to this user"
            " with `chown -R`. Keep CARBONLINE_HOME as it is.",
            "请以该文件夹属主的身份运行 Carbonline，或先停止运行，再用 `chown -R` 将整个文件夹交给当前用户。"
            "请勿更改 CARBONLINE_HOME。",
        )
    else:
        remedy = Text(
            "Delete nothing there; postgres/log has more. If the folder is a copy, copy all of it again while"
            " Carbonline is stopped. Failing that, keep it and restore a backup into a new folder.",
            "请勿删除其中任何内容，详情见 postgres/log。如果该文件夹是副本，请在 Carbonline 停止后重新完整复制；"
            "仍不能解决时，请保留该文件夹，并将备份恢复到新的文件夹。",
        )
    return Text.join([failed, remedy])


def one_level_down(home: Path) -> Text:
    return Text(
        f"CARBONLINE_HOME names {home}, which is the database's own folder. That must be called `postgres`: set"
        " CARBONLINE_HOME to the folder that holds it.",
        f"CARBONLINE_HOME 指向的 {home} 是数据库自身的文件夹。该文件夹须命名为 postgres，请将 CARBONLINE_HOME"
        " 设为它的上一级文件夹。",
    )


def gone(home: Path, marker: Path) -> Text:
    return Text(
        f"The database that was in {home} is gone, or was copied only in part. Put its whole folder `postgres` back,"
        f" or set CARBONLINE_HOME to where that now is. To start empty instead, remove {marker} and `postgres`.",
        f"{home} 中原有的数据库已不存在或复制不完整。请放回完整的 postgres 文件夹，或将 CARBONLINE_HOME 设为其现在"
        f"所在的位置。如确需从空系统开始，请移走 {marker} 和 postgres。",
    )


def moved_away(home: Path) -> Text:
    return Text(
        f"{home} was moved or removed while in use. Stop this process, and start it with CARBONLINE_HOME set to the"
        " folder's new place.",
        f"{home} 在使用期间被移动或删除。请停止本进程，将 CARBONLINE_HOME 设为该文件夹的新位置后重新启动。",
    )
