from pathlib import Path
from typing import Annotated

import typer

from carbonline.labeling.labels.recall import GROUP_COLUMNS, last_ended, recall_list
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.text import Lang
from carbonline.service.console import JsonFlag, PlantOption, language, print_json, print_table, say, say_written
from carbonline.service.wiring import open_database
from carbonline.store.writing import write_whole


def command(
    name: Annotated[str, typer.Argument(metavar="PRODUCT|DECLARATION", help="A product means its last ended one.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write every label to a .csv or .xlsx.")] = None,
    lang: Annotated[Lang | None, typer.Option(help="Of the file's headings.")] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """List the labels issued since a declaration ended, by batch and shipment."""
    if out and out.suffix.lower() not in (".csv", ".xlsx"):
        raise typer.BadParameter("End the name with .csv or .xlsx.", param_hint="--out")
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        found = recall_list(conn, chosen, last_ended(conn, chosen, name) if name in chosen.products else name)
    if out:
        write_whole(out, (found.csv if out.suffix.lower() == ".csv" else found.xlsx)(lang or language()))
    if as_json:
        print_json(found.summary())
        return
    say(found.title)
    if found.rows:
        print_table(GROUP_COLUMNS, found.groups, numeric=[2])
    if out:
        say_written(out)
