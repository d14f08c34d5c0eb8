"""The history of imported files."""

from pathlib import Path
from typing import Annotated

import typer

from carbonline.labeling.plant_scope import current_plant, plant_snapshot
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, print_json, print_table, say, say_written
from carbonline.service.wiring import local_actor, open_database
from carbonline.store import imports
from carbonline.store.writing import whole_file
from carbonline.streams.imports.listing import import_history, original_file

app = typer.Typer(help="See who imported which file, get the original, or undo an import.", no_args_is_help=True)

_MOST_AWAITED = 10
_HEADERS = (
    "ID",
    Text("When", "时间"),
    Text("By", "操作人"),
    Text("File", "文件"),
    Text("New", "新增"),
    Text("Known", "重复"),
    Text("Rejected", "拒收"),
    Text("Replaced", "替换"),
    Text("State", "状态"),
)
Which = Annotated[str, typer.Argument(metavar="ID|last", help="Its number in the list, or the latest not undone.")]


def _number(which: str) -> int | None:
    if which != "last" and not (which.isascii() and which.isdigit() and len(which) < 10):
        raise typer.BadParameter(f"{which!r} names no import. Give a number from `carbonline imports list`, or last.")
    return None if which == "last" else int(which)


@app.command("list")
def list_(
    limit: Annotated[int, typer.Option(min=1, max=10**9, help="How many to show.")] = 100,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """List the imports, newest first."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        entries, total, awaited = import_history(conn, found.id, limit=limit)
    if as_json:
        print_json([entry.to_json() for entry in entries])
        return
    rows = [
        (
            entry.id,
            f"{entry.imported_at.astimezone(found.zone):%Y-%m-%d %H:%M}",
            entry.imported_by,
            entry.file,
            *(f"{count:,}" for count in (entry.accepted, entry.duplicates, entry.rejected, entry.replaced)),
            imports.STATES[entry.state],
        )
        for entry in entries
    ]
    if rows:
        print_table(_HEADERS, rows, numeric=(0, 4, 5, 6, 7))
    else:
        say(Text("No file has been imported yet.", "尚未导入任何文件。"))
    if (older := total - len(entries)) > 0:
        say(
            Text(
                f"And {older:,} older ones. Raise --limit to see them.",
                f"另有 {older:,} 条较早的记录，可增大 --limit 查看。",
            )
        )
    if awaited:
        names = ", ".join("/".join(filter(None, one)) for one in awaited[:_MOST_AWAITED])
        names += ", …" * (len(awaited) > _MOST_AWAITED)
        say(Text(f"Voids or corrections are waiting for: {names}", f"有撤销或更正事件正在等待以下事件：{names}"))


@app.command()
def undo(which: Which, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Take an import's events out of the ledger, and bring back those that it replaced."""
    from carbonline.streams.imports.undo import undo_import

    number = _number(which)
    with open_database() as database:
        undone = undo_import(database, plant, number, local_actor())
    if as_json:
        print_json(undone.to_json())
    else:
        say(undone.text)


@app.command()
def download(
    which: Which,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")],
    plant: PlantOption = None,
) -> None:
    """Write an import's original file, byte for byte."""
    number = _number(which)
    with open_database() as database:
        _, pieces = original_file(database, current_plant(database, plant).id, number)
        with whole_file(out) as file:
            file.writelines(pieces)
    say_written(out)
