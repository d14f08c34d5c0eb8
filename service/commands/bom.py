import sys
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from carbonline.labeling import bills
from carbonline.labeling.bill_wording import outcome_of
from carbonline.labeling.plant_scope import current_plant, plant_snapshot
from carbonline.models.rounding import percent
from carbonline.models.text import Refusal, Text
from carbonline.service.commands._files import Dates, DecimalMark, Encoding, Sheets
from carbonline.service.console import JsonFlag, PlantOption, complain, parse_day, print_json, print_table, say, words
from carbonline.service.wiring import local_actor, open_database

app = typer.Typer(help="Bills of materials.", no_args_is_help=True)

_HEADERS = (
    Text("Parent", "父项"),
    Text("Item", "子项"),
    Text("Quantity", "用量"),
    Text("Unit", "单位"),
    Text("Loss", "损耗率"),
    Text("From", "生效日期"),
    Text("Until", "失效日期"),
    Text("Supplier", "供应商"),
    Text("Always", "始终按清单"),
)


@app.command("import")
def import_bills(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Flat or indented by level: CSV, TSV, xlsx or xls.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would happen, and store nothing.")] = False,
    valid_from: Annotated[
        date | None, typer.Option(parser=parse_day, metavar="DAY", help="The first day of rows that state none.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="At a terminal, do not ask before ending a declaration.")] = False,
    sheets: Sheets = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
    mapping: Annotated[str | None, typer.Option(metavar="ID", help="A saved mapping of its columns.")] = None,
) -> None:
    """Show which declarations a table would end, then add its lines as versions. With any mistake, nothing changes."""
    from carbonline.streams.bill_loading import BillFile, preview_bill_file
    from carbonline.streams.files.tables import Style

    style = Style(encoding, dates, decimal, tuple(sheets or ()))
    sent, stored = BillFile(file, name=None, style=style, mapping=mapping, valid_from=valid_from), None
    with open_database() as database:
        with plant_snapshot(database, plant) as (conn, chosen):
            found = preview_bill_file(conn, chosen, sent)
        if not as_json:
            _show(found.effects, found.table.notes, may_ask=not (dry_run or yes))
        if not dry_run:
            with database.transaction() as conn:
                stored = bills.load(conn, chosen.id, found.table.lines, local_actor())
    said = found.to_json(stored)
    if as_json:
        print_json({**said, "dry_run": dry_run})
        return
    lines, new = said["lines"], said["new_lines"]
    counts = Text(f"Lines read: {lines}. New versions: {new}.", f"读取 {lines} 行，新增版本 {new} 个。")
    say(Text.join([counts, Text("Nothing was stored.", "未保存任何内容。")]) if dry_run else counts)


def _show(found: bills.Preview, notes: list[Text], *, may_ask: bool) -> None:
    for note in (*notes, *found.notes):
        complain(note)
    for impact in found.impacts:
        say(outcome_of(impact))
    is_grave = any(impact.end or impact.pauses for impact in found.impacts)
    if is_grave and may_ask and sys.stdin.isatty() and not typer.confirm(words(Text("Load it?", "是否导入？"))):
        raise Refusal(Text("Nothing was loaded.", "未导入任何内容。"))


@app.command("list")
def list_bills(
    parent: Annotated[str | None, typer.Argument(metavar="[PARENT]", help="A product, part or family.")] = None,
    as_of: Annotated[
        date | None, typer.Option(parser=parse_day, metavar="DAY", help="Only the lines in force on this day.")
    ] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the lines of the bills, in every version that stands."""
    with open_database() as database:
        lines = bills.listed(current_plant(database, plant), parent, as_of)
    if as_json:
        print_json([line._asdict() for line in lines])
    elif not lines:
        say(Text("No lines. Add some with `carbonline bom import`.", "没有清单行。请用 `carbonline bom import` 导入。"))
    else:
        rows = [
            (
                line.product,
                line.item,
                f"{line.quantity:.10g}",
                line.unit,
                percent(line.loss) if line.loss else "",
                line.valid_from,
                line.valid_until,
                line.supplier,
                Text("yes", "是") if line.always else "",
            )
            for line in lines
        ]
        shown = [column for column in range(len(_HEADERS)) if any(row[column] for row in rows)]
        print_table([_HEADERS[n] for n in shown], [[row[n] for n in shown] for row in rows], numeric=(2,))
