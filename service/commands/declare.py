from datetime import date
from typing import Annotated, Literal

import typer
from pydantic import ValidationError

from carbonline.labeling import declarations
from carbonline.models.declaration import Assurance, Declaration
from carbonline.models.gates import Checklist
from carbonline.models.mistakes import explain
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.text import Refusal, Text
from carbonline.service.commands._results import print_checks, print_statements
from carbonline.service.console import (
    AsOf,
    JsonFlag,
    PlantOption,
    ProductArgument,
    RuleOption,
    parse_day,
    print_json,
    say,
)
from carbonline.service.wiring import local_actor, open_database
from carbonline.store import plants


def command(
    product: ProductArgument,
    as_of: AsOf = None,
    rule: RuleOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the checklist and store nothing.")] = False,
    assurance: Annotated[
        Literal["self", "other_party", "third_party"],
        typer.Option(help="Self-declared, verified by another party, or certified by a third party."),
    ] = "self",
    body: Annotated[str | None, typer.Option(help="Who verified or certified it.")] = None,
    number: Annotated[str | None, typer.Option(help="The number of their statement or certificate.")] = None,
    assured_on: Annotated[date | None, typer.Option(parser=parse_day, metavar="DAY", help="Its date.")] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Freeze the year that ends on a day as the product's declared result."""
    try:
        assured = Assurance(kind=assurance, body=body, number=number, on=assured_on)
    except ValidationError as error:
        raise Refusal(*explain(error, Assurance)) from None
    with open_database() as database:
        if dry_run:
            with database.snapshot() as conn:
                site = plants.get_plant(conn, plant)
                found = declarations.checklist(conn, site, product, as_of, rule, assurance=assured)
            _print_checklist(site, found, as_json)
            raise typer.Exit(0 if found.passed else 1)
        with database.transaction() as conn:
            plant_id, actor = plants.get_plant(conn, plant).id, local_actor()
            declaration = declarations.declare(conn, plant_id, product, actor, day=as_of, rule=rule, assurance=assured)
    if as_json:
        print_json(declaration.summary())
    else:
        _print_declared(declaration)


def _print_checklist(plant: Plant, found: Checklist, as_json: bool) -> None:
    result = found.result
    if as_json:
        print_json(found.summary())
        return
    say(f"{result.product}, {result.rule}, {result.period}: {display(result.value)} {result.unit}")
    print_checks(found.checks)
    print_statements(found.statements(plant))
    verdict = (
        Text("It can be declared.", "可以声明。")
        if found.passed
        else Text("It cannot be declared yet.", "暂不能声明。")
    )
    say(Text.join([verdict, Text("Nothing was stored.", "未保存任何内容。")]))


def _print_declared(declaration: Declaration) -> None:
    d, value = declaration, display(declaration.value)
    say(
        Text(
            f"Declared {d.product} at {value} {d.rule.unit_text.en} under {d.rule.id}, valid until {d.valid_until}.",
            f"已按 {d.rule.id} 声明 {d.product}：{value} {d.rule.unit_text.zh}，有效期至 {d.valid_until}。",
        )
    )
    say(Text(f"Its id is {d.id}.", f"声明编号为 {d.id}。"))
    if d.reservations:
        say(Text("It has these reservations, which its report prints:", "声明附有下列保留事项，报告将予以列出："))
        print_checks(d.reservations)
    if d.low_carbon:
        say(Text("It has the low-carbon verdict.", "符合低碳产品评价要求。"))
    elif d.low_carbon is not None:
        say(Text("It has no low-carbon verdict; --dry-run shows why.", "未获得低碳评价，可用 --dry-run 查看原因。"))
