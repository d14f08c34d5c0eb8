from rich.cells import cell_len

from carbonline.labeling.month_cells import to_chase
from carbonline.labeling.months import Months, months_of
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.matching.months import Cell, CellState
from carbonline.models.plant import Plant
from carbonline.models.text import Text
from carbonline.service.console import (
    AsOf,
    JsonFlag,
    PlantOption,
    ProductArgument,
    RuleOption,
    out,
    print_indented,
    print_json,
    print_table,
    say,
    words,
)
from carbonline.service.pages import month_words
from carbonline.service.pages.months import document
from carbonline.service.wiring import open_database

_MARKS: dict[CellState, str] = {"calculated": "=", "awaited": "?", "missing": "!", "set_aside": "x"}
_MONTH_WIDTH = 10
_WIDEST_NAME = 36


def command(
    product: ProductArgument,
    as_of: AsOf = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a product's output and items month by month, and which data to chase."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        months = months_of(conn, found, product, as_of, rule)
    if as_json:
        print_json(document(months))
    elif not any(cell.state != "none" for row in months.view.rows for cell in row.cells):
        say(Text(f"Nothing is booked for {product} in these months.", f"{product} 在这些月份没有数据。"))
    else:
        _print_grid(found, months)
        _print_chases(found, months)


def _print_grid(plant: Plant, months: Months) -> None:
    """In as many tables as the terminal's width needs."""
    rows, names = months.view.rows, []
    for row in rows:
        parts = month_words.name_of(plant, row), month_words.place_of(plant, months.product, row)
        names.append(words(Text.join([*parts, month_words.unit_of(row)], ", ", "，")))
    across = max((out.width - min(max(map(cell_len, names)), _WIDEST_NAME)) // _MONTH_WIDTH, 1)
    for first in range(0, len(months.view.months), across):
        shown = slice(first, first + across)
        headers = [months.product, *(f"{month.start:%Y-%m}" for month in months.view.months[shown])]
        lines = [[name, *map(_written, row.cells[shown])] for name, row in zip(names, rows, strict=True)]
        print_table(headers, lines, numeric=range(1, len(headers)))
        say("")
    legend = (f"{mark} {words(month_words.STATES[state])}" for state, mark in _MARKS.items())
    say("   ".join([*legend, words(Text("(no mark) Measured", "（无标记）实测"))]))


def _written(cell: Cell) -> str:
    mark, figure = _MARKS.get(cell.state, ""), words(month_words.figure(cell))
    return mark + figure.replace("–", "") or "-"


def _print_chases(plant: Plant, months: Months) -> None:
    chases = to_chase(months)
    say(Text("\nTo chase:", "\n待跟进：") if chases else Text("\nThere is nothing to chase.", "\n没有需要跟进的数据。"))
    for row, cell in chases:
        what = Text.join([Text.same(row.owner), month_words.name_of(plant, row)], ", ", "，")
        say(f"  {words(what)} ({row.item or 'output'}): {words(month_words.STATES[cell.state])}")
        print_indented([Text.join([month_words.finding(row, cell), month_words.remedy(row, cell)])])
    if chases:
        say(Text("`carbonline confirmations add` confirms data.", "可用 `carbonline confirmations add` 确认数据。"))
