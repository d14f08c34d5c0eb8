from typing import Annotated

import typer

from carbonline.labeling.plant_scope import plant_snapshot, plant_transaction
from carbonline.models.callers import Role
from carbonline.models.text import Text
from carbonline.service.accounts import tokens
from carbonline.service.console import JsonFlag, PlantOption, complain, parse_name, print_json, print_table, say
from carbonline.service.wiring import local_actor, open_database
from carbonline.store.tokens import all_tokens

app = typer.Typer(help="Access tokens for the API and the pages.", no_args_is_help=True)


Name = Annotated[str, typer.Argument(parser=parse_name, metavar="NAME", help="Who or what uses the token.")]


@app.command()
def create(
    name: Name,
    role: Annotated[Role, typer.Option(help="What the token may do.")],
    source: Annotated[
        str | None,
        typer.Option("--source", parser=parse_name, metavar="NAME", help="Limit an ingest token to one source."),
    ] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a token and print it, once."""
    if source and role != "ingest":
        raise typer.BadParameter("Only an ingest token has a source.", param_hint="--source")
    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        secret = tokens.create(conn, chosen.id, name=name, role=role, source=source, actor=local_actor())
    if as_json:
        print_json({"name": name, "role": role, "source": source, "token": secret})
    else:
        complain(Text("Keep this token; it cannot be shown again.", "请妥善保存此令牌，之后无法再次查看。"))
        say(secret)


@app.command("list")
def list_tokens(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Show the tokens, without their secrets."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        found = all_tokens(conn, chosen.id)
    if as_json:
        print_json([token._asdict() for token in found])
        return
    headers = [("Name", "名称"), ("Role", "角色"), ("Source", "来源"), ("Created", "创建"), ("Revoked", "吊销")]
    rows = [(t.name, t.role, t.source, t.created_at.date(), t.revoked_at and t.revoked_at.date()) for t in found]
    print_table([Text(*header) for header in headers], rows)


@app.command()
def revoke(name: Name, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """End a token, and every login made with it."""
    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        tokens.revoke(conn, chosen.id, name, local_actor())
    if as_json:
        print_json({"revoked": name})
    else:
        say(Text(f"Revoked {name}.", f"已吊销 {name}。"))
