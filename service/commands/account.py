from typing import Annotated

import typer

from carbonline.labeling.plant_scope import current_plant
from carbonline.models.callers import PersonRole
from carbonline.models.text import Text
from carbonline.service.accounts import people
from carbonline.service.accounts.people import Authority
from carbonline.service.console import JsonFlag, PlantOption, complain, print_json, print_table, say
from carbonline.service.wiring import local_actor, open_database
from carbonline.streams.alerts.settings import alert_settings

app = typer.Typer(help="People's accounts for the pages.", no_args_is_help=True)

Login = Annotated[str, typer.Argument(metavar="LOGIN", help="The name that the person logs in with.")]
RoleOption = Annotated[PersonRole | None, typer.Option(help="What the person may do in the plant.")]
GroupAdminFlag = Annotated[bool, typer.Option("--group-admin", help="Admin of every plant, in place of a role.")]


@app.command()
def invite(
    login: Login,
    role: RoleOption = None,
    group_admin: GroupAdminFlag = False,
    name: Annotated[str, typer.Option(help="The person's name; the login by default.")] = "",
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Make an account, and print the link at which its person chooses a password."""
    _require_one(role, group_admin)
    by, address = Authority(local_actor()), alert_settings().pages_url
    with open_database() as database, database.transaction() as conn:
        if role:
            plant_id = current_plant(database, plant).id
            _, secret = people.invite(conn, by, login=login, name=name or login, plant_id=plant_id, role=role)
        else:
            secret = people.invite_group_admin(conn, by, login=login, name=name or login)
    _print_link(people.link_to(address, secret), people.INVITATION_LASTS.days, as_json)


@app.command()
def reset(login: Login, as_json: JsonFlag = False) -> None:
    """End a password and its sessions, and print the link at which to choose a new one."""
    address = alert_settings().pages_url
    with open_database() as database, database.transaction() as conn:
        account, secret = people.reset(conn, Authority(local_actor()), login)
    _print_link(people.link_to(address, secret), people.link_lasts(account).days, as_json)


@app.command()
def grant(
    login: Login,
    role: RoleOption = None,
    group_admin: GroupAdminFlag = False,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Give an account a role in a plant, or make it a group admin."""
    _require_one(role, group_admin)
    by = Authority(local_actor())
    with open_database() as database, database.transaction() as conn:
        if role:
            account = people.set_role(conn, by, login, current_plant(database, plant).id, role)
        else:
            account = people.set_group_admin(conn, by, login, True)
    _print_accounts(as_json, account.login)


@app.command()
def remove(
    login: Login,
    group_admin: Annotated[bool, typer.Option("--group-admin", help="End its being a group admin instead.")] = False,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Take an account out of a plant."""
    by = Authority(local_actor())
    with open_database() as database, database.transaction() as conn:
        if group_admin:
            account = people.set_group_admin(conn, by, login, False)
        else:
            account = people.remove(conn, by, login, current_plant(database, plant).id)
    _print_accounts(as_json, account.login)


@app.command("list")
def list_accounts(as_json: JsonFlag = False) -> None:
    """Show every account with its roles."""
    _print_accounts(as_json)


def _require_one(role: PersonRole | None, group_admin: bool) -> None:
    if bool(role) == group_admin:
        raise typer.BadParameter("Give either --role or --group-admin.")


def _print_link(link: str, days: int, as_json: bool) -> None:
    if as_json:
        print_json({"link": link, "valid_days": days})
        return
    lasts = "24 hours" if days == 1 else f"{days} days"
    complain(Text(f"Pass this link on. It works once, for {lasts}.", f"请转发此链接。{days} 天内有效，只能使用一次。"))
    say(link)


def _print_accounts(as_json: bool, only: str | None = None) -> None:
    with open_database() as database, database.snapshot() as conn:
        found = [(one, roles) for one, roles, _ in people.everyone(conn) if only in (None, one.login)]
    if as_json:
        print_json([{**account._asdict(), "roles": roles} for account, roles in found])
        return
    headers = [Text("Login", "登录名"), Text("Name", "姓名"), Text("Roles", "角色"), Text("Last login", "上次登录")]
    rows = [
        (
            account.login,
            account.name,
            Text("group admin", "集团管理员") if account.is_group_admin else ", ".join(map(": ".join, roles.items())),
            account.last_login_at and account.last_login_at.date(),
        )
        for account, roles in found
    ]
    print_table(headers, rows)
