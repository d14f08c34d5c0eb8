from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from carbonline.labeling import analysis, selections, sheets
from carbonline.labeling.footprints import today
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.analysis.changes import parse_changes
from carbonline.models.analysis.checks import ASPECTS
from carbonline.models.analysis.hotspots import GROUPINGS, By, Node
from carbonline.models.analysis.uncertainty import DRAWS, MOST_DRAWS, ORIGINS, SEED
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import STAGES
from carbonline.models.text import Text
from carbonline.service.commands._changes import EXAMPLES, parse_change
from carbonline.service.commands._results import print_footprint
from carbonline.service.console import (
    PASSED,
    AsOf,
    JsonFlag,
    PlantOption,
    ProductArgument,
    RuleOption,
    language,
    print_indented,
    print_json,
    print_table,
    say,
    say_written,
    words,
)
from carbonline.service.wiring import open_database
from carbonline.store.writing import write_whole

app = typer.Typer(
    help="Hot spots, sensitivity, checks, uncertainty and what-if. Nothing is stored.", no_args_is_help=True
)

_Month = Annotated[str | None, typer.Option("--month", metavar="YYYY-MM", help="One month, in place of a year.")]
_Batch = Annotated[str | None, typer.Option("--batch", metavar="NAME", help="One batch, in place of a year.")]
_SHARE, _INPUT, _CHANGE = Text("Share", "占比"), Text("Input", "输入参数"), Text("Change", "变化率")


def _study(
    plant: str | None, product: str, day: date | None, month: str | None, batch: str | None, rule: str | None
) -> analysis.Studied:
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        return analysis.study(conn, chosen, product, day=day, month=month, batch=batch, rule=rule)


def _head(studied: analysis.Studied) -> None:
    result = studied.result
    say(f"{result.product}, {result.rule}, {result.period}: {display(result.value)} {result.unit}")
    if result.gaps:
        missing = ", ".join(result.missing)
        say(Text(f"Incomplete, so too low. Missing: {missing}.", f"结果不完整，数值偏低。缺少：{missing}。"))
    say("")


def _signed(share: float | None) -> str:
    return percent(share and round(share, 4), signed=True)


@app.command()
def footprint(
    product: ProductArgument,
    as_of: AsOf = None,
    month: _Month = None,
    batch: _Batch = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """The footprint of one month or one batch."""
    studied = _study(plant, product, as_of, month, batch, rule)
    if as_json:
        print_json(studied.summary())
        return
    print_footprint(studied.result, studied.rule, studied.books.plant.product(product).title, studied.books.plant)
    if studied.batch:
        say(studied.batch.explanation)


@app.command()
def compare(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[PRODUCT...]", help="Products or families; all by default.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="A table, as .xlsx or .csv.")] = None,
    as_of: AsOf = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """The footprints of a family or a selection, side by side."""
    if out and out.suffix.lower() not in (".xlsx", ".csv"):
        raise typer.BadParameter("--out must end in .xlsx or .csv.")
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        compared = selections.compare(conn, found, names or [], as_of or today(found))
    if out:
        sheet, is_csv = selections.sheet_of(found, compared, language()), out.suffix.lower() == ".csv"
        write_whole(out, sheets.csv_bytes(sheet.header, sheet.rows) if is_csv else sheets.xlsx_bytes([sheet]))
    if as_json:
        print_json([one.result.summary() for one in compared])
    elif out:
        say_written(out)
    else:
        rows = [(r.product, display(r.value), r.unit, ", ".join(r.missing)) for r, _ in compared]
        headers = [Text("Product", "产品"), Text("Footprint", "碳足迹"), Text("Unit", "单位"), Text("Missing", "缺少")]
        print_table(headers, rows, numeric=(1,))


@app.command()
def hotspots(
    product: ProductArgument,
    by: Annotated[By | None, typer.Option(help="Every grouping by default.")] = None,
    as_of: AsOf = None,
    month: _Month = None,
    batch: _Batch = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Where the footprint comes from."""
    studied = _study(plant, product, as_of, month, batch, rule)
    if as_json:
        print_json(studied.hot_spots_json(by))
        return
    _head(studied)
    for key in [by] if by else studied.groupings:
        found = studied.hot_spots(key)
        rows = [(spot.name, display(spot.value), percent(spot.share and round(spot.share, 4))) for spot in found]
        print_table([GROUPINGS[key], studied.result.unit, _SHARE], rows, numeric=(1, 2))
        say("")
    if by is None and (studied.result.parts or studied.result.calculated_share):
        print_table([Text("Input", "投入"), studied.result.unit, _SHARE, ""], _opened(studied.tree()), numeric=(1, 2))


def _opened(nodes: Sequence[Node], depth: int = 0) -> Iterator[tuple[object, ...]]:
    for node in nodes:
        share, how = (
            percent(node.share and round(node.share, 4)),
            Text("calculated", "计算值") if node.calculated else "",
        )
        yield "· " * depth + words(node.name), display(node.value), share, how
        yield from _opened(node.children, depth + 1)


@app.command()
def sensitivity(
    product: ProductArgument,
    step: Annotated[int, typer.Option(min=1, max=90, metavar="PERCENT", help="How far each input moves.")] = 10,
    as_of: AsOf = None,
    month: _Month = None,
    batch: _Batch = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """The result with each input lowered and raised, and under other bases of allocation."""
    studied = _study(plant, product, as_of, month, batch, rule)
    if as_json:
        print_json(studied.sensitivity_json(step / 100))
        return
    swings, bases = studied.swings(step / 100), studied.other_bases()
    _head(studied)
    rows = [
        (s.name, display(s.lowered), _signed(s.lowered_change), display(s.raised), _signed(s.raised_change))
        for s in swings
    ]
    print_table([_INPUT, f"-{step}%", _CHANGE, f"+{step}%", _CHANGE], rows, numeric=(1, 2, 3, 4))
    if bases:
        say("")
        others = [(other.name, display(other.value), _signed(other.change)) for other in bases]
        print_table([Text("Allocated by", "分配依据"), studied.result.unit, _CHANGE], others, numeric=(1, 2))


@app.command()
def checks(
    product: ProductArgument,
    as_of: AsOf = None,
    month: _Month = None,
    batch: _Batch = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Check completeness and consistency."""
    studied = _study(plant, product, as_of, month, batch, rule)
    if as_json:
        print_json({**studied.summary(), "checks": studied.checks()})
        return
    _head(studied)
    for check in studied.checks():
        mark = PASSED if check.passed else Text("[look]", "[注意]") if check.made else Text("[--]  ", "[未查]")
        say(f"{words(mark)} {words(ASPECTS[check.aspect])}: {words(check.title)}")
        print_indented(check.remarks, " " * 7)


@app.command()
def uncertainty(
    product: ProductArgument,
    draws: Annotated[int, typer.Option(min=100, max=MOST_DRAWS, help="How many results to draw.")] = DRAWS,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="The same seed gives the same answer.")] = SEED,
    as_of: AsOf = None,
    month: _Month = None,
    batch: _Batch = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """The 95% interval of the result, by Monte Carlo."""
    studied = _study(plant, product, as_of, month, batch, rule)
    found = studied.spread(draws, seed)
    if as_json:
        print_json({**studied.summary(), "uncertainty": found})
        return
    _head(studied)
    spread, between = (
        percent(found.plus_minus and round(found.plus_minus, 3)),
        f"{display(found.low)} – {display(found.high)}",
    )
    say(
        Text(
            f"±{spread}: 95% of {draws:,} draws lie in {between}.\n",
            f"±{spread}：{draws:,} 次抽样中，95% 介于 {between}。\n",
        )
    )
    rows = [(one.name, f"±{one.spread:.1%}", ORIGINS[one.origin], f"{one.variance_share:.1%}") for one in found.inputs]
    headers = [_INPUT, Text("Spread", "离散程度"), Text("Basis", "依据"), Text("Share of variance", "方差贡献")]
    print_table(headers, rows, numeric=(1, 3))


@app.command()
def whatif(
    product: ProductArgument,
    factor: Annotated[list[str] | None, typer.Option(metavar="CHANGE", help=EXAMPLES["--factor"])] = None,
    supplier: Annotated[list[str] | None, typer.Option(metavar="CHANGE", help=EXAMPLES["--supplier"])] = None,
    quantity: Annotated[list[str] | None, typer.Option(metavar="CHANGE", help=EXAMPLES["--quantity"])] = None,
    renewable: Annotated[str | None, typer.Option(metavar="SHARE", help=EXAMPLES["--renewable"])] = None,
    grid: Annotated[str | None, typer.Option(metavar="ITEM", help="What --renewable replaces, if unclear.")] = None,
    as_of: AsOf = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """The footprint had these changes held all year, and whether the declaration would survive them."""
    changes = parse_changes(
        {
            "factors": [parse_change("--factor", text) for text in factor or ()],
            "suppliers": [parse_change("--supplier", text) for text in supplier or ()],
            "quantities": [parse_change("--quantity", text) for text in quantity or ()],
            "renewable": {**parse_change("--renewable", renewable), "grid": grid} if renewable else None,
        }
    )
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        outcome = analysis.suppose(conn, chosen, product, changes, day=as_of, rule=rule)
    if as_json:
        print_json(outcome.summary())
        return
    before, after = outcome.before, outcome.after
    say(f"{product}, {after.rule}, {after.period}, {after.unit}\n")
    rows = [(STAGES[stage], display(value), display(after.stages[stage]), "") for stage, value in before.stages.items()]
    rows.append((Text("Total", "合计"), display(before.value), display(after.value), _signed(outcome.change)))
    print_table([GROUPINGS["stage"], Text("Now", "当前"), Text("Supposed", "假设"), _CHANGE], rows, numeric=(1, 2, 3))
    say("")
    print_indented((gap.reason for gap in after.gaps), "")
    print_indented(
        outcome.declaration.reasons if outcome.declaration else [Text("Nothing is declared.", "尚无声明。")], ""
    )
    print_indented(outcome.low_carbon.reasons if outcome.low_carbon else (), "")
