from pathlib import Path
from typing import Annotated

import typer

from carbonline.labeling.labels.recall import GROUP_COLUMNS, recall_list
from carbonline.models.plant import Plant
from carbonline.models.text import Lang, Refusal, Text
from carbonline.service.console import JsonFlag, PlantOption, language, print_json, print_table, say, say_written
from carbonline.service.wiring import open_database
from carbonline.store import declarations, plants
from carbonline.store.database import Connection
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
    with open_database() as database, database.snapshot() as conn:
        chosen = plants.get_plant(conn, plant)
        found = recall_list(conn, chosen, _last_ended(conn, chosen, name) if name in chosen.products else name)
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


def _last_ended(conn: Connection, plant: Plant, product: str) -> str:
    """One that was merely followed by a newer one comes last, as its labels were true."""
    ended = [state for state in declarations.states(conn, plant.id, product) if state.status != "valid"]
    if not ended:
        raise Refusal(
            Text(
                f"No declaration of {product} has a recorded end, so there is nothing to recall.",
                f"{product} 没有不再有效的声明，无需召回。",
            )
        )
    return min(ended, key=lambda state: state.status == "superseded").id
