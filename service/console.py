"""What commands share: options, language and output."""

import errno
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, is_dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from pydantic import BaseModel

from carbonline.models.text import Text
from carbonline.service.language import language as language

if TYPE_CHECKING:
    from rich.console import Console

out: "Console"
err: "Console"

PASSED, FAILED = Text("[ok]  ", "[通过]"), Text("[FAIL]", "[未过]")
_CAUSES_IN_CHINESE = {
    errno.ENOENT: "文件或文件夹不存在",
    errno.EACCES: "没有访问权限",
    errno.EISDIR: "这是文件夹，不是文件",
    errno.ENOTDIR: "路径中有一级不是文件夹",
    errno.EEXIST: "文件已存在",
    errno.ENOSPC: "磁盘已满",
}


@cache
def _console(*, stderr: bool) -> "Console":
    """Made on first use, as a command that prints JSON needs none."""
    from rich.console import Console

    # Markup is off, so a bracket in a user's name stays a bracket.
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr)


if not TYPE_CHECKING:  # or the type checker would let any name be imported from here

    def __getattr__(name: str) -> "Console":
        if name not in ("out", "err"):
            raise AttributeError(name)
        return _console(stderr=name == "err")


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 1990 <= day.year < 9000:
        raise typer.BadParameter(f"{text!r} is not a day from 1990 on. Write it as 2025-08-09.")
    return day


def parse_name(text: str) -> str:
    if not text.strip() or len(text) > 200 or not text.isprintable():
        raise typer.BadParameter("Give 1 to 200 printable characters.")
    return text.strip()


JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
PlantOption = Annotated[
    str | None, typer.Option("--plant", envvar="CARBONLINE_PLANT", help="The plant's id, where there are several.")
]
ProductArgument = Annotated[str, typer.Argument(metavar="PRODUCT", help="Its id in the plant file.")]
RuleOption = Annotated[str | None, typer.Option("--rule", metavar="RULE", help="For a PV product, the other PV rule.")]
AsOf = Annotated[
    date | None, typer.Option("--as-of", parser=parse_day, metavar="DAY", help="A local day; today by default.")
]


def words(value: object) -> str:
    if value is None:
        return ""
    return value(language()) if isinstance(value, Text) else str(value)


def say(text: Text | str) -> None:
    _console(stderr=False).print(words(text), soft_wrap=True)


def complain(text: Text | str) -> None:
    _console(stderr=True).print(words(text), soft_wrap=True)


def print_indented(texts: Iterable[Text], indent: str = "    ") -> None:
    for text in texts:
        say(indent + words(text))


def say_written(path: Path) -> None:
    say(Text(f"Wrote {path}.", f"已写入 {path}。"))


def unopened(error: OSError, name: str) -> Text:
    cause = error.strerror or str(error)
    chinese = _CAUSES_IN_CHINESE.get(error.errno or 0, cause)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return Text(
            f"{cause}. Make room on that disk, or in the temporary folder.",
            f"{chinese}。请清理该磁盘或临时文件夹的空间。",
        ).at(name)
    return Text(f"{cause}. Check the name and its permissions.", f"{chinese}。请检查名称及其访问权限。").at(name)


def print_table(
    headers: Sequence[Text | str], rows: Iterable[Sequence[object]], *, numeric: Sequence[int] = ()
) -> None:
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, header in enumerate(headers):
        table.add_column(words(header), justify="right" if index in numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(words, row))
    _console(stderr=False).print(table)


def print_json(document: object) -> None:
    """In UTF-8, whatever the locale. A `Text` becomes an object with `en` and `zh`."""
    typer.echo(json.dumps(document, ensure_ascii=False, indent=2, default=_jsonable).encode(errors="backslashreplace"))


def _jsonable(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")
