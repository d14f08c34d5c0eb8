"""Write a file whole or not at all, so that a failure leaves no empty file and spoils no earlier one."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from carbonline.models.text import Refusal, Text

_FULL = Text("the disk is full. Make room, or write to another disk.", "磁盘已满。请清理空间，或改写到其他磁盘。")
_NO_FOLDER = Text("its folder does not exist. Correct the name.", "所在文件夹不存在。请更正名称。")
_NO_RIGHT = Text(
    "permission is denied. Close any program that has it open, or choose another folder.",
    "没有写入权限。请关闭正在使用该文件的程序，或改用其他文件夹。",
)
_CAUSES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.ENOENT: _NO_FOLDER,
    errno.ENOTDIR: _NO_FOLDER,
    errno.EACCES: _NO_RIGHT,
    errno.EPERM: _NO_RIGHT,
    errno.EROFS: Text("the disk is read-only. Choose another folder.", "磁盘为只读。请改用其他文件夹。"),
    errno.EISDIR: Text("it is a folder. Name a file.", "这是文件夹。请指定文件名。"),
    errno.EEXIST: Text(
        "it exists, and this replaces nothing. Give a new name.", "文件已存在，不会覆盖。请换一个名称。"
    ),
}


class NotWritten(Refusal):
    """Whatever had the name before still has it."""


@contextmanager
def whole_file(path: Path, *, private: bool = False, replace: bool = True) -> Iterator[BinaryIO]:
    """The name appears only once the block has ended well and all of it is on the disk.

    A place that cannot be written to is refused before the block runs. Only its owner can read a `private` file.
    """
    try:
        if not replace and os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, "")
        # A pipe or a printer's device must stay what it is.
        is_special = path.exists() and not path.is_file()
        with path.open("wb") if is_special else _drafted(Path(os.path.realpath(path)), private) as file:
            yield file
    except OSError as error:
        raise NotWritten(_not_written(error).at(str(path))) from None


def write_whole(path: Path, content: bytes | str) -> None:
    """Text is written as UTF-8."""
    write_together({path: content})


def write_together(contents: Mapping[Path, bytes | str], *, replace: bool = True) -> None:
    """No file gets its name until all are on the disk."""
    with ExitStack() as drafts:
        for path, content in contents.items():
            file = drafts.enter_context(whole_file(path, replace=replace))
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()


@contextmanager
def _drafted(path: Path, private: bool) -> Iterator[BinaryIO]:
    draft = path.with_name(f".carbonline-{secrets.token_hex(6)}.partial")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if private else 0o666)) as file:
            if path.exists() and not private:
                if not os.access(path, os.W_OK):
                    raise PermissionError(errno.EACCES, "")
                # Not every disk keeps permissions.
                with suppress(OSError):
                    shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
    # Not every system can open a folder.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _not_written(error: OSError) -> Text:
    said = error.strerror or str(error)
    other = Text(f"{said}. Check the name and its disk.", f"{said}。请检查文件名及其所在磁盘。")
    cause = _CAUSES.get(error.errno or 0, other)
    return Text(f"was not written: {cause.en}", f"未能写入：{cause.zh}")
