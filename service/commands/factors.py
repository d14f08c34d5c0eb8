from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from carbonline.labeling.plant_scope import plant_snapshot, plant_transaction
from carbonline.models.factors import Factor
from carbonline.models.text import Text
from carbonline.service.commands._files import Dates, DecimalMark, Encoding, Sheets
from carbonline.service.console import JsonFlag, PlantOption, complain, parse_day, print_json, print_table, say
from carbonline.service.wiring import local_actor, open_database

app = typer.Typer(help="Emission factors: the plant's own, and the starter library.", no_args_is_help=True)

_ITEM, _VALUE, _UNIT = Text("Item", "项目"), Text("Value", "因子值"), Text("Unit", "单位")
_BOUNDARY, _SOURCE = Text("Boundary", "边界"), Text("Source", "来源")
_PUBLISHED = {"name", "name_zh", "value", "unit", "boundary", "region", "year", "source", "licence", "evidence", "note"}


@app.command("import")
def import_factors(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A factor table: CSV, TSV, xlsx or xls.")],
    sheets: Sheets = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
    mapping: Annotated[str | None, typer.Option(metavar="ID", help="A saved mapping of its columns.")] = None,
) -> None:
    """Add a table's factors as new versions. With any mistake, nothing changes."""
    from carbonline.models.plant.mappings import saved_mapping
    from carbonline.streams.factor_loading import load_factors
    from carbonline.streams.files.factor_table import read_factors
    from carbonline.streams.files.tables import Style

    style = Style(encoding, dates, decimal, tuple(sheets or ()))
    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        table, notes = read_factors(file, style=style, mapping=saved_mapping(chosen.mappings, mapping, "factors"))
        new, doubts, _ = load_factors(conn, chosen, table, local_actor())
    notes += [doubt.text for doubt in doubts]
    if as_json:
        print_json({"rows": len(table), "new_factors": new, "notes": notes})
        return
    for note in notes:
        complain(note)
    say(Text(f"Factors read: {len(table)}. New versions: {new}.", f"读取因子 {len(table)} 个，新增版本 {new} 个。"))


@app.command("list")
def list_factors(
    item: Annotated[str | None, typer.Argument(metavar="[ITEM]", help="Only this item's factors.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Also the versions that were corrected later.")] = False,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the plant's factors."""
    from carbonline.labeling.factor_changes import versions

    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        found = [
            one
            for one in versions(conn, chosen.id)
            if item in (None, one.factor.item) and (every or not one.is_corrected)
        ]
    if as_json:
        print_json([{"version": v, "corrected": corrected, **f.model_dump(mode="json")} for v, f, corrected in found])
    elif not found:
        say(
            Text(
                "No factors. Add some with `carbonline factors import`.",
                "没有因子。请用 `carbonline factors import` 添加。",
            )
        )
    else:
        headers = [_ITEM, _VALUE, _UNIT, Text("From", "生效日期"), _BOUNDARY, _SOURCE, Text("Version", "版本")]
        rows = [
            (
                f.item + (f" ({f.supplier})" if f.supplier else ""),
                f.value,
                f.unit,
                f.valid_from,
                f.boundary,
                f.source,
                v,
            )
            for v, f, _ in found
        ]
        print_table(headers, rows, numeric=(1, 6))


@app.command()
def search(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD...]", help="In Chinese or English; none shows all.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Look in the starter library. A plant uses nothing from it until `factors use`."""
    from carbonline.streams.files import library

    found = library.search(words or [])
    if as_json:
        print_json([{"id": f.item, **f.model_dump(include=_PUBLISHED)} for f in found])
        return
    # A line each rather than a table, so that a narrow terminal never breaks an id that is to be copied.
    for f in found:
        say(f"{f.item}  {f.value} {f.unit}  {f.name} / {f.name_zh}")
        evidence = Text(f"evidence {f.evidence}", f"证据等级 {f.evidence}")
        facts = [Text.same(str(fact or "")) for fact in (f.boundary, f.region, f.year, f.source)]
        say(Text.join([Text.same("   "), Text.join([*facts, evidence, Text.same(f.note or "")], "; ", "；")], " ", " "))
    if found:
        say(Text("To use one: carbonline factors use ITEM ID", "选用方法：carbonline factors use 项目 编号"))
    else:
        say(Text("Nothing found. Try fewer or other words.", "没有找到。请减少或更换关键词。"))


_Rating = Annotated[float | None, typer.Option(min=1, max=5, help="Your rating for this use, from 1 (best) to 5.")]


@app.command()
def use(
    item: Annotated[str, typer.Argument(metavar="ITEM", help="The item, as your events name it.")],
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="An entry; or a fuel's combustion and upstream.")],
    valid_from: Annotated[
        date | None, typer.Option(parser=parse_day, metavar="DAY", help="Its first day; always by default.")
    ] = None,
    group: Annotated[str | None, typer.Option(metavar="NAME", help="Its group of raw materials.")] = None,
    tir: _Rating = None,
    ter: _Rating = None,
    ger: _Rating = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Price one item with an entry of the starter library."""
    from carbonline.streams.factor_loading import load_library_copy
    from carbonline.streams.files import library

    entry = library.choose(ids)
    own = {"valid_from": valid_from, "group": group, "tir": tir, "ter": ter, "ger": ger}
    factor = library.copy_for(item, entry, own)
    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        new, corrects, later = load_library_copy(conn, chosen.id, factor, local_actor())
    notes = [*library.cautions(entry), *_effects(corrects, later)]
    if as_json:
        print_json({"factor": factor, "new_factors": new, "notes": notes})
        return
    figure = f"{factor.value} {factor.unit}"
    say(Text(f"{factor.item}: {figure}, from {factor.source}.", f"{factor.item}：{figure}，来源：{factor.source}。"))
    for caution in notes:
        complain(caution)


def _effects(old: Factor | None, later: date | None) -> Iterator[Text]:
    if old:
        yield Text(
            f"It corrects {old.value} {old.unit}, also for past days. For a change from some day on, use --valid-from.",
            f"它将更正原因子 {old.value} {old.unit}，对以往日期同样生效。若只想从某日起变更，请使用 --valid-from。",
        )
    if later:
        yield Text(f"From {later} on, another version stays in force.", f"自 {later} 起仍适用另一个版本。")
