import json
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from carbonline.labeling import selections
from carbonline.labeling.exchange import export as exporting
from carbonline.labeling.exchange import pact, supplied, suppliers
from carbonline.labeling.exchange.watch import watch
from carbonline.labeling.plant_scope import current_plant, plant_snapshot, plant_transaction
from carbonline.models.partners import checked_partner
from carbonline.models.rounding import display
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Refusal, Text
from carbonline.service.commands._partners import ClientId, SecretEnv, TokenAddress
from carbonline.service.console import (
    JsonFlag,
    PlantOption,
    RuleOption,
    complain,
    parse_day,
    print_indented,
    print_json,
    print_table,
    say,
)
from carbonline.service.wiring import local_actor, open_database
from carbonline.store.writing import write_whole

app = typer.Typer(help="Pass results to buyers, and take them from suppliers.", no_args_is_help=True)

_ITEM_HELP = "What it prices, as events name it."
_Supplier = Annotated[
    str | None, typer.Option("--supplier", metavar="NAME", help="Price only the events that name it.")
]
_From = Annotated[
    date | None,
    typer.Option(
        "--from", parser=parse_day, metavar="DAY", help="In force from; the result's first valid day by default."
    ),
]


@app.command()
def export(
    names: Annotated[list[str], typer.Argument(metavar="PRODUCT...", help="Products or families.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Standard output by default.")] = None,
    declaration: Annotated[str | None, typer.Option(metavar="ID", help="An earlier one than the latest.")] = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a declaration's cradle-to-gate part in the PACT v3 format, which is WBCSD's (see NOTICE)."""
    with open_database() as database:
        found = current_plant(database, plant)
        if len(names) > 1 or names[0] in found.families:
            if declaration:
                raise typer.BadParameter("--declaration goes with a single product.")
            _export_several(selections.pact_of(database, found, names, rule, local_actor()), out, as_json)
            return
        with database.transaction() as conn:
            name = exporting.chosen(conn, found, names[0], rule, declaration)
            content = exporting.export(conn, found, name, local_actor())
    pcf = content["pcf"]
    value = f"{display(float(pcf['pcfExcludingBiogenicUptake']))} kgCO2e/{pcf['declaredUnitOfMeasurement']}"
    said = Text(f"Wrote {out}: {value}, {content['status']}.", f"已写入 {out}：{value}，状态 {content['status']}。")
    _put(content, out, as_json, said)


def _export_several(found: selections.Exported, out: Path | None, as_json: bool) -> None:
    if count := len(found.footprints):
        said = Text(f"Wrote {out}. Footprints in it: {count}.", f"已写入 {out}，含 {count} 个产品的碳足迹。")
        _put({"data": found.footprints}, out, as_json, said)
    elif as_json:
        print_json({"data": []})
    for reason in dict.fromkeys(reason for reasons in found.refused.values() for reason in reasons):
        complain(reason)
    if found.refused:
        left = ", ".join(found.refused)
        complain(Text(f"Not exported: {left}.", f"未导出：{left}。"))
        raise typer.Exit(1)


def _put(content: dict[str, Any], out: Path | None, as_json: bool, said: Text) -> None:
    if out:
        write_whole(out, json.dumps(content, ensure_ascii=False, indent=2) + "\n")
    if as_json or out is None:
        print_json(content)
    else:
        say(said)


@app.command("import")
def import_pact(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A supplier's PACT file, of version 2 or 3.")],
    item: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"{_ITEM_HELP} A Deprecated file needs none.")
    ] = None,
    supplier: _Supplier = None,
    valid_from: _From = None,
    wanted: Annotated[str | None, typer.Option("--id", metavar="ID", help="Where the file holds several.")] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Take a supplier's footprint as a primary, dated factor, or learn that it has ended."""
    try:
        with file.open("rb") as opened:
            given = pact.read_footprint(opened.read(pact.MOST_BYTES + 1), wanted)
    except Refusal as refusal:
        raise refusal.at(str(file)) from None
    with open_database() as database:
        with plant_transaction(database, plant) as (conn, found):
            taken = suppliers.take_pact(
                conn, found, given, item, local_actor(), supplier=supplier, valid_from=valid_from
            )
        watch(database)
    _tell(taken, as_json)


@app.command()
def fetch(
    address: Annotated[str, typer.Argument(metavar="URL", help="The supplier's PACT server.")],
    client_id: ClientId,
    secret_env: SecretEnv,
    token_address: TokenAddress = "",
    item: Annotated[str | None, typer.Option(metavar="NAME", help=f"{_ITEM_HELP} Without it, only list.")] = None,
    wanted: Annotated[str | None, typer.Option("--id", metavar="ID", help="Where it offers several.")] = None,
    product_id: Annotated[str | None, typer.Option(metavar="URN", help="Only this product's footprints.")] = None,
    supplier: _Supplier = None,
    valid_from: _From = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Take a footprint from a supplier's server as a factor. It is then checked again daily."""
    from carbonline.streams.exchange import fetching

    partner = checked_partner(address, client_id, secret_env, token_address)
    if item is not None:
        with open_database() as database:
            taken = fetching.fetch(
                database,
                plant,
                partner,
                item=item,
                actor=local_actor(),
                wanted=wanted,
                product_id=product_id,
                supplier=supplier,
                valid_from=valid_from,
            )
        _tell(taken, as_json)
        return
    if wanted or supplier or valid_from:
        raise typer.BadParameter("--id, --supplier and --from go with --item.")
    found, faults = fetching.available(partner, product_id)
    if as_json:
        print_json(found)
    else:
        rows = [(one.id, one.company, one.product, f"{display(one.value)} {one.unit}") for one in found]
        print_table(["id", Text("Company", "企业"), Text("Product", "产品"), Text("Footprint", "碳足迹")], rows)
        say(Text("To take one as a factor, add --id and --item.", "如需用作因子，请加上 --id 和 --item。"))
    for fault in faults:
        complain(fault)


@app.command()
def check(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Ask the suppliers now whether each fetched result still holds."""
    from carbonline.streams.exchange import fetching

    with open_database() as database:
        checked = fetching.check_now(database, plant)
    if as_json:
        print_json([{"result": one.source.result, "ended": one.has_ended, "error": one.error} for one in checked])
    else:
        say(fetching.summary(checked))
    errors = [one.error.at(one.source.result) for one in checked if one.error]
    if errors:
        raise Refusal(*errors)


@app.command()
def link(
    declaration: Annotated[str, typer.Argument(metavar="DECLARATION", help="Its id, in any plant here.")],
    item: Annotated[str, typer.Option(metavar="NAME", help=_ITEM_HELP)],
    supplier: _Supplier = None,
    valid_from: _From = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Use a declaration of this installation as the factor of an item."""
    with open_database() as database, plant_transaction(database, plant) as (conn, found):
        taken = suppliers.link(conn, found, declaration, item, local_actor(), supplier=supplier, valid_from=valid_from)
    _tell(taken, as_json)


def _tell(taken: suppliers.Taken, as_json: bool) -> None:
    if as_json:
        print_json(taken)
    else:
        print_indented([taken.outcome, *taken.notes], "")


@app.command("list")
def list_suppliers(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Show the factors that come from suppliers' results, and how each result stands."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        found = supplied.supplied(conn, chosen)
    if as_json:
        print_json(found)
    elif not found:
        say(
            Text(
                "None yet. See `carbonline exchange fetch`, `import` and `link`.",
                "暂无。请参阅 `carbonline exchange fetch`、`import` 和 `link`。",
            )
        )
    else:
        print_table(
            [
                Text("Item", "项目"),
                Text("Factor", "因子"),
                Text("Term", "期间"),
                Text("Result", "来源结果"),
                Text("Status", "状态"),
            ],
            [
                (
                    one.item + (f" ({one.supplier})" if one.supplier else ""),
                    f"{display(one.value)} {one.unit}",
                    f"{one.valid_from or ''} – {one.valid_until or ''}",
                    Text.join([one.name, Text.same(one.upstream)], "\n", "\n"),
                    STATUSES[one.status],
                )
                for one in found
            ],
        )
