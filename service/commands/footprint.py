from typing import Annotated

import typer

from carbonline.labeling.footprints import footprint_json, footprint_of, today
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.periods import Period
from carbonline.service.commands._results import print_footprint
from carbonline.service.console import AsOf, JsonFlag, PlantOption, ProductArgument, RuleOption, print_json
from carbonline.service.wiring import open_database


def command(
    product: ProductArgument,
    as_of: AsOf = None,
    rule: RuleOption = None,
    month: Annotated[bool, typer.Option("--month", help="That day's month so far, in place of its year.")] = False,
    lines: Annotated[bool, typer.Option("--lines", help="With --json, add every line and factor.")] = False,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a product's footprint over the year that ends on a day."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        day = as_of or today(found)
        result = footprint_of(conn, found, product, Period(day.replace(day=1), day) if month else day, rule)
    if not as_json:
        print_footprint(result, found.rule_of(product, rule), found.product(product).title, found)
        return
    document = footprint_json(result)
    if lines:
        document["lines"] = [{**line._asdict(), "kgco2e": line.kgco2e, "value": line.value} for line in result.lines]
        document["factors"] = result.factors
    print_json(document)
