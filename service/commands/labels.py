from typing import Annotated

import typer

from carbonline.labeling.labels import listing
from carbonline.labeling.plant_scope import current_plant, plant_snapshot, plant_transaction
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, ProductArgument, print_json, print_table, say
from carbonline.service.wiring import local_actor, open_database

app = typer.Typer(help="Issued labels, and events whose serials were refused theirs.", no_args_is_help=True)

Numbers = Annotated[
    list[int] | None, typer.Argument(metavar="[NUMBER]...", min=1, max=2**63 - 1, help="As `labels held` shows them.")
]
All = Annotated[bool, typer.Option("--all", help="Every held event.")]
Limit = Annotated[int, typer.Option(min=1, max=10**6, help="How many to show.")]


@app.command("list")
def list_labels(
    product: Annotated[str | None, typer.Argument(metavar="[PRODUCT]", help="All products by default.")] = None,
    serial: Annotated[str | None, typer.Option(help="Only this serial.")] = None,
    limit: Limit = 50,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show issued labels, newest first."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        if product is not None:
            chosen.product(product)
        found = listing.issued(conn, chosen, product=product, serial=serial, limit=limit)
    if as_json:
        print_json(found.summaries())
        return
    headers = [("Product", "产品"), ("Serial", "序列号"), ("Batch", "批次"), ("Issued", "签发日期")]
    headers += [("Declaration", "声明"), ("Reprints", "补打次数"), ("Voided", "作废日期")]
    voided = {key: void.on for key, void in found.voided.items()}
    rows = [
        (one.product, one.serial, one.batch, one.issued_on, one.declaration, reprints, voided.get(one.id, ""))
        for one, reprints in found.rows
    ]
    print_table([Text(*header) for header in headers], rows, numeric=[5])


@app.command()
def void(
    product: ProductArgument,
    reason: Annotated[str, typer.Option(help="For the audit log. It is not public.")],
    serial: Annotated[str | None, typer.Option(help="Or the number of a carton or a pallet.")] = None,
    batch: Annotated[str | None, typer.Option(help="Instead, for a batch's own label.")] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Void a label for good. Its scan page says so, and it can be neither printed nor packed."""
    from carbonline.labeling.labels import voiding

    if (serial is None) == (batch is None):
        raise typer.BadParameter("Give either --serial or --batch.")
    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        voided = voiding.void(conn, chosen, product, serial=serial, batch=batch, reason=reason, actor=local_actor())
    if as_json:
        print_json(voided.summary())
    else:
        say(voided.text)


@app.command()
def held(limit: Limit = 50, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Show the events whose serials were refused their labels, oldest first."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        found, _ = listing.held_events(conn, chosen.id, limit=limit)
    if as_json:
        print_json([event._asdict() for event in found])
        return
    headers = [("No.", "编号"), ("Event", "事件"), ("Product", "产品"), ("Serials", "序列号数"), ("Reason", "原因")]
    print_table(
        [Text(*header) for header in headers], [(e.number, e.id, e.product, e.serials, e.reason) for e in found]
    )


@app.command()
def retry(numbers: Numbers = None, every: All = False, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Issue held events' labels under today's declaration."""
    from carbonline.labeling.labels import automatic

    _either(numbers, every)
    with open_database() as database:
        plant_id = current_plant(database, plant).id
        done, still = automatic.retry(database, plant_id, numbers or None)
    if as_json:
        print_json({"done": done, "held": still})
    else:
        say(Text(f"Events labelled: {done}. Still held: {still}.", f"已签发 {done} 个事件，仍搁置 {still} 个。"))
    raise typer.Exit(1 if still else 0)


@app.command()
def dismiss(numbers: Numbers = None, every: All = False, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Leave held events without labels."""
    from carbonline.labeling.labels import automatic

    _either(numbers, every)
    with open_database() as database:
        plant_id = current_plant(database, plant).id
        count = automatic.dismiss(database, plant_id, numbers or None, local_actor())
    if as_json:
        print_json({"dismissed": count})
    else:
        say(Text(f"Events dismissed: {count}.", f"已关闭 {count} 个事件。"))


def _either(numbers: list[int] | None, every: bool) -> None:
    if bool(numbers) == every:
        raise typer.BadParameter("Give the events' numbers, or --all.")
