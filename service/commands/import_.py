from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from carbonline.models.text import Refusal, Text
from carbonline.service.commands._answers import Ignore, Negate, Period, Skip, Unit, Where
from carbonline.service.commands._files import (
    Dates,
    DecimalMark,
    Encoding,
    Mapping,
    Meter,
    Sheets,
    Source,
    TimeColumn,
    ValueColumn,
    progress_bar,
)
from carbonline.service.console import JsonFlag, PlantOption, complain, print_json, print_table, say, unopened
from carbonline.service.wiring import open_database
from carbonline.store.loading import loading

if TYPE_CHECKING:
    from carbonline.streams.files.importing import Imported


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="CSV, TSV, xlsx, xls or JSON Lines.")],
    meter: Meter = None,
    time_column: TimeColumn = None,
    value_column: ValueColumn = None,
    mapping: Mapping = None,
    source: Source = None,
    sheets: Sheets = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show how the files are read, and store nothing.")] = False,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
    where: Where = None,
    skip: Skip = None,
    negate: Negate = None,
    ignore: Ignore = None,
    unit: Unit = None,
    period: Period = None,
) -> None:
    """Import events or meter readings. Good rows are kept, and the others go to the quarantine."""
    from carbonline.streams.files.importing import Options, import_file

    options = Options(
        plant=plant,
        source=source,
        mapping=mapping,
        meter=meter,
        time_column=time_column,
        value_column=value_column,
        sheets=tuple(sheets or ()),
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        where=tuple(where or ()),
        skip=tuple(skip or ()),
        negate=tuple(negate or ()),
        ignore=tuple(ignore or ()),
        unit=unit,
        period=period,
    )
    results: list[Imported] = []
    refused: dict[Text, None] = {}
    # Across all the files, as one may hold the output and the next what it took.
    with open_database() as database, loading(database, plant):
        for path in files:
            try:
                with progress_bar(path.name) as progress:
                    results.append(import_file(database, path, options, dry_run=dry_run, progress=progress))
            except (Refusal, OSError) as error:
                for reason in error.reasons if isinstance(error, Refusal) else [unopened(error, str(path))]:
                    if reason not in refused:
                        refused[reason] = None
                        complain(reason)
            else:
                _tell(results[-1], dry_run, as_json)
    counts = {name: sum(getattr(result, name) for result in results) for name in ("accepted", "duplicates", "rejected")}
    if as_json:
        each = [vars(result) | {"parts": [part._asdict() for part in result.parts]} for result in results]
        print_json({**counts, "dry_run": dry_run, "files": each, "refused": list(refused)})
    if refused or counts["rejected"]:
        raise typer.Exit(1)


def _tell(result: "Imported", dry_run: bool, as_json: bool) -> None:
    if dry_run and not as_json:
        _show_parts(result)
    for line in [*([] if as_json else result.notes), *result.rejections]:
        complain(line)
    if (more := result.rejected - len(result.rejections)) > 0:
        complain(Text(f"and {more:,} more rejected.", f"另有 {more:,} 条被拒收。"))
    if as_json:
        return
    accepted, duplicates, rejected = (f"{n:,}" for n in (result.accepted, result.duplicates, result.rejected))
    counts = Text(
        f"{accepted} accepted, {duplicates} already there, {rejected} rejected.",
        f"接收 {accepted} 条，重复 {duplicates} 条，拒收 {rejected} 条。",
    )
    after = Text.same("")
    if dry_run:
        after = Text("This was a dry run: nothing is stored.", "这是试运行，未保存任何数据。")
    elif result.rejected:
        after = Text("See `carbonline quarantine list`.", "请查看 `carbonline quarantine list`。")
    say(Text.join([counts.at(result.file), after]))


def _show_parts(result: "Imported") -> None:
    for part in result.parts:
        facts = [
            (Text("sheet", "工作表"), part.sheet),
            (Text("format", "格式"), "JSON" if part.format == "json" else None),
            (Text("encoding", "编码"), part.encoding),
            (Text("delimiter", "分隔符"), part.delimiter and repr(part.delimiter)),
            (Text("header row", "表头行"), part.header_row),
            (Text("rows", "数据行"), f"{part.rows:,}"),
            (Text("dates", "日期顺序"), part.dates),
            (Text("decimal mark", "小数点"), part.decimal),
        ]
        told = [Text(f"{name.en} {value}", f"{name.zh} {value}") for name, value in facts if value]
        say(Text.join(told, ", ", "，").at(result.file))
        if part.columns:
            say("  " + ", ".join(f"{header} → {meaning}" for header, meaning in part.columns.items()))
    if result.sample:
        fields = list(dict.fromkeys(name for event in result.sample for name in event if name != "id"))
        print_table(fields, [[_sampled(event.get(name)) for name in fields] for event in result.sample])


def _sampled(value: object) -> object:
    if isinstance(value, list):
        return "; ".join(": ".join(map(str, v.values())) if isinstance(v, dict) else str(v) for v in value[:5])
    return value
