from typing import Annotated

import typer

from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.service.console import JsonFlag, PlantOption, print_json, say
from carbonline.service.wiring import open_database
from carbonline.store import audit


def _printable(text: str) -> str:
    if not text.isprintable():
        raise typer.BadParameter("Give printable characters only.")
    return text


def command(
    about: Annotated[
        str, typer.Option(parser=_printable, metavar="NAME", help="Only this product, declaration or other subject.")
    ] = "",
    action: Annotated[
        str, typer.Option(parser=_printable, metavar="NAME", help="Only actions that begin so, such as `declaration`.")
    ] = "",
    limit: Annotated[int, typer.Option(min=0, max=10**9, help="The newest so many; 0 for all.")] = 50,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show who changed a plant file, factor, declaration or status, and when. `verify` checks the log."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        entries = audit.page(conn, found.id, action=action, about=about, limit=limit or None)[::-1]
    if as_json:
        print_json([entry._asdict() for entry in entries])
        return
    for entry in entries:
        at = f"{entry.at.astimezone(found.zone):%Y-%m-%d %H:%M:%S}"
        say(f"{entry.number:>4}  {at}  {entry.actor}  {entry.action}  {entry.subject}")
        if told := [f"{key}: {value}" for key, value in entry.detail.items() if key != "sha256" and value is not None]:
            say(" " * 6 + "; ".join(told))
