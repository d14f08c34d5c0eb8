from datetime import date
from typing import Annotated

import typer

from carbonline.labeling import confirmations as acts
from carbonline.labeling.plant_scope import plant_snapshot, plant_transaction
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, parse_day, print_json, say, words
from carbonline.service.wiring import local_actor, open_database
from carbonline.store.confirmations import Recorded, history

app = typer.Typer(help="Statements that set-aside or lacking data are right.", no_args_is_help=True)

Reason = Annotated[str, typer.Option(help="Why. The audit log and the report keep it.")]


def _print(plant: Plant, recorded: Recorded) -> None:
    one, back = recorded
    what = plant.item_name(one.item) if one.item else Text("output", "产量")
    say(f"{one.number:>4}  {one.owner}  {words(what)}  {one.period}")
    say(f"      {plant.day_of(one.at) if one.at else ''}  {one.by}: {one.reason}")
    if back:
        say(f"      {plant.day_of(back.at)}  {back.by}, {words(Text('taken back', '已撤销'))}: {back.reason}")


@app.command()
def add(
    start: Annotated[date, typer.Option(parser=parse_day, metavar="DAY", help="The first day.")],
    reason: Reason,
    end: Annotated[
        date | None, typer.Option(parser=parse_day, metavar="DAY", help="The last day; the first by default.")
    ] = None,
    product: Annotated[str | None, typer.Option(help="What the data are booked on.")] = None,
    process: Annotated[str | None, typer.Option(help="In place of --product.")] = None,
    item: Annotated[str | None, typer.Option(help="The material, energy or other item.")] = None,
    output: Annotated[bool, typer.Option("--output", help="The owner's output, in place of --item.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show which declarations it would end.")] = False,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Count these days as booked: what was set aside is real, and where the item lacks, none was used."""
    if bool(item) == output:
        raise typer.BadParameter("Give either --item or --output.")
    with open_database() as database, plant_transaction(database, plant) as (conn, found):
        outcome = acts.confirm_with_effects(
            conn,
            found,
            owner=acts.owner_of(found, product, process),
            item=item or acts.OUTPUT,
            days=Period(start, end or start),
            reason=reason,
            actor=local_actor(),
            dry_run=dry_run,
        )
    if as_json:
        print_json(outcome.to_json())
        return
    if dry_run:
        say(Text("Nothing was confirmed. With this confirmation:", "尚未确认。若作此确认："))
    else:
        _print(found, Recorded(outcome.made))
    for assessment in outcome.ending:
        say(assessment.explanation)
    if dry_run and not outcome.ending:
        say(Text("No declaration would end.", "不会有声明因此失效。"))


@app.command("list")
def list_confirmations(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Show every confirmation, oldest first, with those that were taken back."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        recorded = history(conn, found.id)
    if as_json:
        print_json([one.summary() for one in recorded])
        return
    if not recorded:
        say(Text("Nothing is confirmed.", "尚无确认记录。"))
    for one in recorded:
        _print(found, one)


@app.command()
def take_back(
    number: Annotated[int, typer.Argument(metavar="NUMBER", help="As `confirmations list` shows it.")],
    reason: Reason,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Judge those days as if they had never been confirmed."""
    with open_database() as database, plant_transaction(database, plant) as (conn, found):
        recorded = acts.take_back(conn, found, number, reason=reason, actor=local_actor())
    if as_json:
        print_json(recorded.summary())
    else:
        _print(found, recorded)
