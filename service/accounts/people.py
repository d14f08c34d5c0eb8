"""Accounts and their roles, as a page or a command lists and changes them."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from carbonline.models.callers import Account, PersonRole
from carbonline.models.people import NEEDS_GROUP_ADMIN, checked_login, checked_name
from carbonline.models.plant import Plant
from carbonline.models.text import NotFound, Refusal, Text, shown
from carbonline.store import accounts, audit, failed_logins, password_links, plants, sessions
from carbonline.store.database import Connection, lock

INVITATION_LASTS = timedelta(days=7)
RESET_LASTS = timedelta(hours=24)

_OWN = Text(
    "You cannot change your own access, so that a plant is never left without an admin. Ask another admin.",
    "不能更改自己的权限，以免工厂没有管理员。请由其他管理员操作。",
)
_ELSEWHERE = Text(
    "This person also has a role in a plant that you do not administer. Ask a group admin to reset the password.",
    "该人员在您无权管理的工厂中也有角色。请联系集团管理员重置其密码。",
)
_IS_GROUP_ADMIN = Text(
    "A group admin is admin of every plant. End that first, and then give a role.",
    "集团管理员是所有工厂的管理员。请先取消其集团管理员身份，再设置角色。",
)


class Authority(NamedTuple):
    actor: str
    plants: Collection[str] | None = None  # that it administers; all of them for a group admin or a command

    def reaches(self, account: Account, roles: Collection[str]) -> bool:
        """Whoever resets a password can take the account over, and must gain nothing by that."""
        return self.plants is None or (not account.is_group_admin and set(roles) <= set(self.plants))


class AccountRoles(NamedTuple):
    account: Account
    roles: dict[str, PersonRole]  # by plant
    link_open_until: datetime | None  # of an invitation or a reset


def everyone(conn: Connection) -> list[AccountRoles]:
    links = password_links.open_until(conn)
    return [AccountRoles(one, accounts.roles(conn, one), links.get(one.id)) for one in accounts.all_accounts(conn)]


def plants_of(conn: Connection, account: Account) -> list[tuple[Plant, PersonRole]]:
    known = plants.all_plants(conn)
    return [(known[plant_id], role) for plant_id, role in accounts.roles(conn, account).items()]


def rename(conn: Connection, account: Account, name: str) -> None:
    """A person's own act."""
    if (name := checked_name(name)) != account.name:
        accounts.rename(conn, account, name)
        accounts.record(conn, account, account.actor, "account.renamed", {"name": name})


def link_to(address: str, secret: str) -> str:
    return f"{address}/password/{secret}"


def invite(
    conn: Connection, by: Authority, *, login: str, name: str, plant_id: str, role: PersonRole
) -> tuple[Account, str]:
    """Returns the new account, and the secret of its link."""
    account = accounts.create(conn, checked_login(login), checked_name(name))
    accounts.set_role(conn, account, plant_id, role)
    secret = password_links.make(conn, account, INVITATION_LASTS)
    audit.record(conn, plant_id, by.actor, "account.invited", account.login, {"name": account.name, "role": role})
    return account, secret


def invite_group_admin(conn: Connection, by: Authority, *, login: str, name: str) -> str:
    account = accounts.create(conn, checked_login(login), checked_name(name))
    secret = password_links.make(conn, account, INVITATION_LASTS)
    set_group_admin(conn, by, account.login, True)
    return secret


def set_role(conn: Connection, by: Authority, login: str, plant_id: str, role: PersonRole) -> Account:
    """Also how an account of another plant joins this one."""
    account = _other(conn, by, login)
    if account.is_group_admin:
        raise Refusal(_IS_GROUP_ADMIN)
    before = accounts.roles(conn, account).get(plant_id)
    if before is None:
        # Another plant's admin may hold a link to this account, which must not come to open this plant.
        password_links.end(conn, account)
    if role != before:
        accounts.set_role(conn, account, plant_id, role)
        audit.record(conn, plant_id, by.actor, "account.role_set", account.login, {"role": role, "before": before})
    return account


def remove(conn: Connection, by: Authority, login: str, plant_id: str) -> Account:
    account = _other(conn, by, login)
    if account.is_group_admin:
        raise Refusal(_IS_GROUP_ADMIN)
    roles = _roles_with(conn, account, plant_id)
    accounts.set_role(conn, account, plant_id, None)
    if len(roles) == 1:
        password_links.end(conn, account)
        sessions.end_all_of(conn, account)
    audit.record(conn, plant_id, by.actor, "account.removed", account.login, {"role": roles[plant_id]})
    return account


def reset(conn: Connection, by: Authority, login: str, plant_id: str | None = None) -> tuple[Account, str]:
    """Ends the password and every session at once. Returns the account as it was, and the secret of a new link."""
    account = _other(conn, by, login)
    roles = _roles_with(conn, account, plant_id) if plant_id else accounts.roles(conn, account)
    if not by.reaches(account, roles):
        raise Refusal(NEEDS_GROUP_ADMIN if account.is_group_admin else _ELSEWHERE)
    secret = password_links.make(conn, account, link_lasts(account))
    accounts.set_password_hash(conn, account, None)
    sessions.end_all_of(conn, account)
    failed_logins.forget(conn, account.login)
    accounts.record(conn, account, by.actor, "account.reset", {})
    return account, secret


def link_lasts(account: Account) -> timedelta:
    return RESET_LASTS if account.last_login_at else INVITATION_LASTS


def set_group_admin(conn: Connection, by: Authority, login: str, is_group_admin: bool) -> Account:
    """The roles that the account had in single plants hold again afterwards."""
    if by.plants is not None:
        raise Refusal(NEEDS_GROUP_ADMIN)
    account = _other(conn, by, login)
    if is_group_admin and not account.is_group_admin:
        if accounts.roles(conn, account):
            password_links.end(conn, account)  # a plant's admin may hold it
        accounts.set_group_admin(conn, account, True)
        accounts.record(conn, account, by.actor, "account.group_admin_made", {"name": account.name})
    elif account.is_group_admin and not is_group_admin:
        accounts.record(conn, account, by.actor, "account.group_admin_ended", {})
        accounts.set_group_admin(conn, account, False)
    return account


def _other(conn: Connection, by: Authority, login: str) -> Account:
    lock(conn, "accounts")
    account = accounts.get(conn, checked_login(login))
    if account.actor == by.actor:
        raise Refusal(_OWN)
    return account


def _roles_with(conn: Connection, account: Account, plant_id: str) -> dict[str, PersonRole]:
    if plant_id in (roles := accounts.roles(conn, account)):
        return roles
    login = shown(account.login)
    raise NotFound(
        Text(f"{login} has no role in this plant. Check the login.", f"{login} 不在本厂人员之中。请核对登录名。")
    )
