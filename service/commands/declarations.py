from collections.abc import Callable
from typing import Annotated

import typer

from carbonline.labeling import declarations as acts
from carbonline.labeling.declaration_records import record_of
from carbonline.labeling.plant_scope import plant_snapshot, plant_transaction
from carbonline.models.declaration import Standing
from carbonline.models.gates.statements import statements
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.rules.names import ASSURANCES, STATUSES
from carbonline.models.text import Text
from carbonline.service.commands._results import NOTHING_DECLARED, print_checks, print_footprint, print_statements
from carbonline.service.console import JsonFlag, PlantOption, print_indented, print_json, print_table, say, words
from carbonline.service.wiring import local_actor, open_database
from carbonline.store import declarations
from carbonline.store.database import Connection

app = typer.Typer(help="Declared results and their status.", no_args_is_help=True)

Id = Annotated[str, typer.Argument(metavar="ID", help="As `declarations list` shows it.")]
Reason = Annotated[str, typer.Option(help="Why. The audit log keeps it.")]


@app.command("list")
def list_declarations(
    product: Annotated[str | None, typer.Argument(metavar="[PRODUCT]", help="All products by default.")] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show every declaration with its recorded status, newest first. `check` judges them afresh."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        if product is not None:
            found.product(product)
        states = declarations.states(conn, found.id, product)
    if as_json:
        print_json([state._asdict() for state in states])
    elif not states:
        say(NOTHING_DECLARED)
    # One paragraph each, as a table would fold the ids in a narrow terminal.
    for state in () if as_json else states:
        status, value = STATUSES[state.status], f"{display(state.value)} {state.unit}"
        since = Text(f" since {state.since}", f"（自 {state.since} 起）") if state.since else Text.same("")
        say(f"{state.id}  {state.product}  {words(status)}{words(since)}")
        say(f"    {value}, {state.rule}, {state.issued_on} – {state.valid_until}")


@app.command()
def show(declaration: Id, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Show a declaration as it was frozen, its checklist and what has happened to it since."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        record = record_of(conn, found, declaration.strip().upper())
    standing, d = record.standing, record.standing.declaration
    if as_json:
        print_json(record.to_json())
        return
    assured = (words(ASSURANCES[d.assurance.kind]), d.assurance.body, d.assurance.number, d.assurance.on)
    facts = [
        (Text("Status", "状态"), STATUSES[standing.status_on(record.today)]),
        (Text("Standard", "依据标准"), d.cited),
        (Text("Term", "有效期"), f"{d.issued_on} – {d.valid_until}"),
        (Text("Assurance", "核证类型"), ", ".join(str(part) for part in assured if part)),
        (Text("Declared by", "声明人"), f"{d.declared_by}, {d.declared_at.astimezone(found.zone):%Y-%m-%d %H:%M}"),
        (Text("Follows", "上一份声明"), d.predecessor),
        (Text("Followed by", "下一份声明"), standing.successor),
    ]
    print_table([Text("Declaration", "声明"), d.id], [fact for fact in facts if fact[1]])
    say("")
    print_footprint(d.result, d.rule, d.product_name, found)
    say("")
    print_checks(d.shown_checks)
    print_statements(statements(found, d.period, d.not_used, d.confirmations))
    for _, end, at, by in record.history:
        status = STATUSES[end.status]
        what = Text(f"{status.en} since {end.since}", f"自 {end.since} 起{status.zh}")
        what = Text("Reinstated", "恢复有效") if end.status == "valid" else what
        say(f"\n{at.astimezone(found.zone):%Y-%m-%d %H:%M}  {by}  {words(what)}  {end.clause or ''}".rstrip())
        print_indented([end.detail, *end.causes])


def _act(
    act: Callable[[Connection, Plant, str, str, str], Standing],
    name: str,
    reason: str,
    plant: str | None,
    as_json: bool,
) -> None:
    with open_database() as database, plant_transaction(database, plant) as (conn, found):
        standing = act(conn, found, name.strip().upper(), reason, local_actor())
        record = record_of(conn, found, standing.declaration.id)
    if as_json:
        print_json(record.to_json())
    else:
        name, status = standing.declaration.id, standing.status
        say(Text(f"{name} is now {status}.", f"{name} 现在的状态为“{STATUSES[status].zh}”。"))


@app.command()
def withdraw(declaration: Id, reason: Reason, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """End a declaration for good. Its labels then say so when scanned."""
    _act(acts.withdraw, declaration, reason, plant, as_json)


@app.command()
def reinstate(declaration: Id, reason: Reason, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Undo an end, where corrected data show that its trigger never held."""
    _act(acts.reinstate, declaration, reason, plant, as_json)
