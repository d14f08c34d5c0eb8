from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from carbonline.models.text import Refusal, Text
from carbonline.service.commands._answers import Add, Ignore, Negate, Period, Replace, Skip, Unit, Where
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
from carbonline.service.commands._previews import show_preview
from carbonline.service.console import JsonFlag, PlantOption, complain, print_json, say, unopened
from carbonline.service.interpreter import tuned_for_batches
from carbonline.service.wiring import local_actor, open_database
from carbonline.store.loading import loading

if TYPE_CHECKING:
    from carbonline.streams.files.importing import Imported

_COUNTS = ("accepted", "duplicates", "rejected", "replaced", "waiting")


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
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how the files are read, their totals and effects. Store nothing.")
    ] = False,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
    where: Where = None,
    skip: Skip = None,
    negate: Negate = None,
    ignore: Ignore = None,
    unit: Unit = None,
    period: Period = None,
    replace: Replace = False,
    add: Add = False,
) -> None:
    """Import events or meter readings. Good rows are kept, and the others go to the quarantine."""
    from carbonline.streams.files.importing import Options, import_file
    from carbonline.streams.files.questions import Question
    from carbonline.streams.imports.wording import described

    if replace and add:
        raise typer.BadParameter("Give --replace or --add, and not both.")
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
        overlap="replace" if replace else "add" if add else None,
    )
    results: list[Imported] = []
    refused: dict[Text, None] = {}
    questions: list[dict[str, object]] = []
    # Across all the files, as one may hold the output and the next what it took.
    with open_database() as database, loading(database, plant), tuned_for_batches():
        for path in files:
            try:
                with progress_bar(path.name) as progress:
                    results.append(
                        import_file(database, path, options, dry_run=dry_run, progress=progress, actor=local_actor())
                    )
            except (Refusal, OSError) as error:
                for reason in error.reasons if isinstance(error, Refusal) else [unopened(error, str(path))]:
                    if reason not in refused:
                        refused[reason] = None
                        complain(reason)
                if isinstance(error, Question):
                    questions.append(described(error))
            else:
                _tell(results[-1], dry_run, as_json)
    counts = {name: sum(getattr(result, name) for result in results) for name in _COUNTS}
    if as_json:
        each = [result.to_json() for result in results]
        print_json({**counts, "dry_run": dry_run, "files": each, "refused": list(refused), "questions": questions})
    if refused or counts["rejected"]:
        raise typer.Exit(1)


def _tell(result: "Imported", dry_run: bool, as_json: bool) -> None:
    if dry_run and not as_json:
        show_preview(result)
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
    said = [counts.at(result.file)]
    if result.replaced:
        said.append(Text(f"Earlier rows replaced: {result.replaced:,}.", f"替换先前的 {result.replaced:,} 行。"))
    if len(result.imports) == 1:
        [number] = result.imports.values()
        said.append(Text(f"This is import {number}.", f"这是第 {number} 次导入。"))
    if dry_run:
        said.append(Text("This was a dry run: nothing is stored.", "这是试运行，未保存任何数据。"))
    elif result.rejected:
        said.append(Text("See `carbonline quarantine list`.", "请查看 `carbonline quarantine list`。"))
    say(Text.join(said))
