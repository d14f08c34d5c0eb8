from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from carbonline.labeling.labels.links import serial_range
from carbonline.labeling.labels.orders import Order
from carbonline.labeling.labels.render.formats import format_of
from carbonline.models.plant.labels import LabelLanguage, Layout
from carbonline.models.text import Refusal, Text
from carbonline.service.console import JsonFlag, PlantOption, ProductArgument, RuleOption, print_json, say, say_written
from carbonline.service.wiring import local_actor, open_database
from carbonline.store.writing import NotWritten, whole_file

if TYPE_CHECKING:
    from carbonline.labeling.labels.issuing import Issued


def command(
    product: ProductArgument,
    serial: Annotated[list[str] | None, typer.Option("--serial", metavar="S", help="Can be repeated.")] = None,
    span: Annotated[
        tuple[str, str] | None, typer.Option("--range", metavar="FIRST LAST", help="Such as SN0001 SN0250.")
    ] = None,
    listed: Annotated[
        Path | None, typer.Option("--serials", metavar="FILE", help="A text file with one serial a line.")
    ] = None,
    batch: Annotated[str | None, typer.Option(help="Without serials, the label is for the batch itself.")] = None,
    pallet: Annotated[str | None, typer.Option(help="One label, for a pallet of these serials or cartons.")] = None,
    pieces: Annotated[int | None, typer.Option(help="In a pack whose pieces have no serials.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help=".png, .svg, .pdf, .zpl, .tspl, or .zip of PNGs.")
    ] = None,
    sheet: Annotated[bool, typer.Option("--sheet", help="Arrange a PDF's labels on A4.")] = False,
    printer: Annotated[str | None, typer.Option(help="Queue them for this printer of the plant file.")] = None,
    layout: Annotated[Layout | None, typer.Option()] = None,
    lang: Annotated[LabelLanguage | None, typer.Option()] = None,
    dpi: Annotated[Literal["203", "300", "600"] | None, typer.Option(help="Of the file.")] = None,
    preview: Annotated[bool, typer.Option("--preview", help="Write a specimen, and issue nothing.")] = False,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
    carton: Annotated[str | None, typer.Option(help="One label, for the carton that holds the serials.")] = None,
) -> None:
    """Check that the product's declaration holds, then issue labels. A serial that has one is reprinted."""
    from carbonline.labeling.labels.issuing import issue
    from carbonline.service.serial_files import read_serials

    if preview and (out is None or printer):
        raise typer.BadParameter("A preview goes to a file: give --out and no --printer.")
    if out is None and printer is None:
        raise typer.BadParameter("Give --out, --printer or both.")
    kind = format_of(out.suffix) if out else None
    if sheet and kind != "pdf":
        raise typer.BadParameter("Sheets are PDF: end --out with .pdf.", param_hint="--sheet")
    kind = "a4" if sheet else kind
    serials = [*(serial or ()), *(serial_range(*span) if span else ()), *(read_serials(listed) if listed else ())]
    order = Order(
        product=product,
        serials=serials,
        batch=batch,
        pallet=pallet,
        carton=carton,
        pieces=pieces,
        rule=rule,
        layout=layout,
        language=lang,
        dpi=int(dpi) if dpi else None,
        printer=printer,
        format=kind,
    )
    issued = None
    if out and (out.is_dir() or not out.parent.is_dir()):
        cause = Text("is not a file in an existing folder. Correct --out.", "不是现有文件夹中的文件，请更正 --out。")
        raise Refusal(cause.at(str(out)))
    with open_database() as database:
        try:
            # Opened first, so that nothing is issued for a place that cannot be written to.
            with whole_file(out) if out else nullcontext() as file:
                if preview and file:
                    from carbonline.labeling.labels.previews import preview_of_order

                    file.write(preview_of_order(database, plant, order))
                else:
                    issued = issue(database, plant, order, local_actor())
                    if file and kind:
                        file.writelines(issued.chunks(kind))
        except NotWritten as failure:
            if issued is None:
                raise
            raise NotWritten(*failure.reasons, _issued_anyway(issued, printer)) from None
    if as_json:
        print_json({**(issued.summary() if issued else {"url": None}), "file": out and str(out)})
        return
    if issued:
        _tell(issued, printer)
    if out:
        say_written(out)


def _issued_anyway(issued: "Issued", printer: str | None) -> Text:
    count, first, last = len(issued.labels), issued.labels[0].marking, issued.labels[-1].marking
    names = " … ".join(dict.fromkeys(marking.serial or marking.batch for marking in (first, last)))
    queued = Text(f"They are queued for {printer} too.", f"它们也已加入 {printer} 的队列。")
    again = Text(
        f"To get the file, run the command again{' without --printer' if printer else ''}:"
        " it reprints the same labels, with the same links.",
        f"如需文件，请{'去掉 --printer 后' if printer else ''}重新运行本命令：将补打同样的标签，链接不变。",
    )
    head = Text(
        f"The labels were issued and are on record ({count:,}: {names}), but their file was not written.",
        f"标签已签发并记录（共 {count:,} 张：{names}），但文件未能写入。",
    )
    return Text.join([head, *[queued] * bool(printer), again])


def _tell(issued: "Issued", printer: str | None) -> None:
    claim, reprints = issued.claim, sum(label.reprint for label in issued.labels)
    new = len(issued.labels) - reprints
    each = dict.fromkeys((one.value, one.valid_until) for one in (label.claim or claim for label in issued.labels))
    en = "; ".join(f"{value} {claim.unit.en}, valid until {day}" for value, day in each)
    zh = "；".join(f"{value} {claim.unit.zh}，有效期至 {day}" for value, day in each)
    say(Text(f"Issued {new:,}, reprinted {reprints:,}: {en}.", f"签发 {new:,} 张，补打 {reprints:,} 张：{zh}。"))
    if len(issued.labels) == 1:
        say(issued.url)
    if printer:
        say(
            Text(
                f"Queued for {printer}. A running `carbonline serve` or `worker` sends them, as does `printers send`.",
                f"已加入 {printer} 的队列，由运行中的 `carbonline serve` 或 `worker` 发送，也可运行 `printers send`。",
            )
        )
