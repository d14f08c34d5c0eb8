from datetime import date
from typing import Annotated, Any, Literal

import typer
from pydantic import ValidationError

from carbonline.labeling import declarations, declaring_many
from carbonline.labeling.declaration_records import record_of
from carbonline.labeling.plant_scope import current_plant
from carbonline.models.declaration import Assurance, Declaration
from carbonline.models.gates import Checklist
from carbonline.models.mistakes import explain
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.text import Refusal, Text
from carbonline.service.commands._results import print_check, print_checks, print_statements
from carbonline.service.commands._selections import AllFlag, FirstName, MoreNames, names_given, one_product
from carbonline.service.console import (
    AsOf,
    JsonFlag,
    PlantOption,
    RuleOption,
    parse_day,
    print_json,
    print_table,
    say,
)
from carbonline.service.wiring import local_actor, open_database


def command(
    product: FirstName = None,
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
    more: MoreNames = None,
    everything: AllFlag = False,
    skip_refused: Annotated[
        bool, typer.Option("--skip-refused", help="Of several, declare those that pass. Otherwise it is all or none.")
    ] = False,
    follows: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID|none", help="Declare only if this is still the latest declaration. One for each product."
        ),
    ] = None,
) -> None:
    """Freeze the year that ends on a day as the declared result of a product, a family or several."""
    try:
        assured = Assurance(kind=assurance, body=body, number=number, on=assured_on)
    except ValidationError as error:
        raise Refusal(*explain(error, Assurance)) from None
    names = names_given(product, more, everything)
    expected = {name.strip().upper() for name in follows} - {"NONE"} if follows else None
    with open_database() as database:
        site = current_plant(database, plant)
        if (product := one_product(site, names)) is None:
            asked: dict[str, Any] = {"day": as_of, "rule": rule, "assurance": assured}
            names = names or list(site.products)
            with database.snapshot() if dry_run else database.transaction() as conn:
                if dry_run:
                    selection = declaring_many.checklist(conn, site, names, **asked)
                else:
                    selection = declaring_many.declare(
                        conn,
                        site.id,
                        names,
                        local_actor(),
                        skip_refused=skip_refused,
                        follows=None if expected is None else declaring_many.fingerprint(expected),
                        **asked,
                    )
            _print_selection(site, selection, as_json)
            raise typer.Exit(1 if selection.refused else 0)
        if dry_run:
            with database.snapshot() as conn:
                found = declarations.checklist(conn, site, product, as_of, rule, assurance=assured)
            _print_checklist(site, found, as_json)
            raise typer.Exit(0 if found.passed else 1)
        with database.transaction() as conn:
            declaration = declarations.declare(
                conn,
                site.id,
                product,
                local_actor(),
                day=as_of,
                rule=rule,
                assurance=assured,
                follows=None if expected is None else " ".join(expected),
            )
            record = record_of(conn, site, declaration.id)
    if as_json:
        print_json(record.to_json())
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


def _print_selection(plant: Plant, selection: declaring_many.Selection, as_json: bool) -> None:
    if as_json:
        print_json(selection.summary())
        return
    total, made = len(selection.checklists), {one.product: one for one in selection.declared}
    for one in selection.checks:
        if not made or one.check.state in ("failed", "reservation", "unmet"):
            print_check(one.check, (detail.text for detail in one.details), f"{len(one.products)}/{total}")
    stated = {one: None for found in selection.checklists for one in found.statements(plant)}
    print_statements(list(stated))
    say("")

    def row(found: Checklist) -> list[object]:
        result, state = found.result, Text("can be declared", "可以声明") if found.passed else Text("refused", "未通过")
        outcome = made[result.product].id if result.product in made else state
        return [result.product, display(result.value), result.unit, len(found.reservations), outcome]

    header = [Text("Product", "产品"), Text("Result", "结果"), Text("Unit", "单位"), Text("Reservations", "保留事项")]
    print_table([*header, Text("Declaration", "声明")], [row(found) for found in selection.checklists], numeric=(1, 3))
    passing = total - len(selection.refused)
    if made:
        say(Text(f"Declared {passing} of {total}.", f"已为 {total} 个产品中的 {passing} 个发布声明。"))
    else:
        say(
            Text(
                f"{passing} of {total} can be declared. Nothing was stored.",
                f"{total} 个产品中有 {passing} 个可以声明。未保存任何内容。",
            )
        )
