from pathlib import Path
from typing import Annotated

import typer

from carbonline.models.text import Text
from carbonline.service.commands import _answers, _files
from carbonline.service.console import JsonFlag, PlantOption, complain, print_json, say
from carbonline.service.settings import Settings
from carbonline.service.wiring import open_database


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls or JSON Lines.")],
    meter: _files.Meter = None,
    time_column: _files.TimeColumn = None,
    value_column: _files.ValueColumn = None,
    mapping: _files.Mapping = None,
    source: _files.Source = None,
    sheets: _files.Sheets = None,
    dates: _files.Dates = None,
    decimal: _files.DecimalMark = None,
    encoding: _files.Encoding = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
    where: _answers.Where = None,
    skip: _answers.Skip = None,
    negate: _answers.Negate = None,
    ignore: _answers.Ignore = None,
    unit: _answers.Unit = None,
    period: _answers.Period = None,
) -> None:
    """Read a file as `import` does, and put its events on the Kafka topics for the workers to store."""
    from contextlib import closing

    from carbonline.streams.files.importing import Options
    from carbonline.streams.kafka.file_sending import send_file
    from carbonline.streams.kafka.publisher import Publisher
    from carbonline.streams.kafka.settings import kafka_settings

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
    with (
        closing(Publisher(kafka_settings(Settings().kafka))) as publisher,
        open_database() as database,
        _files.progress_bar(file.name) as progress,
    ):
        sent, rejected, rejections, notes = send_file(database, publisher, file, options, progress)
    for line in [*notes, *rejections]:
        complain(line)
    if as_json:
        print_json({"sent": sent, "rejected": rejected, "rejections": rejections})
    else:
        counts = Text(f"{sent:,} sent, {rejected:,} held back.", f"已发送 {sent:,} 条，未发送 {rejected:,} 条。")
        remedy = Text(
            "Correct those and send the file again; repeats add nothing.", "请更正后重新发送，重复内容不会再次入账。"
        )
        say(Text.join([counts.at(file.name), remedy] if rejected else [counts.at(file.name)]))
    if rejected:
        raise typer.Exit(1)
