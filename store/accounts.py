"""People's accounts, and the role that each has in a plant. A group admin is admin of every plant, later ones too."""

from typing import Any

from carbonline.models.callers import Account, Member, PersonRole, Token
from carbonline.models.text import NotFound, Refusal, Text, shown
from carbonline.store import audit
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("accounts")


def create(conn: Connection, login: str, name: str) -> Account:
    if not conn.execute(_SQL.create, [login, name]).rowcount:
        raise Refusal(
            Text(
                f"The login {shown(login)} is taken. Choose another, or add that account if it is the same person.",
                f"登录名 {shown(login)} 已被使用。请换一个；如果是同一个人，请改为添加已有账户。",
            )
        )
    return get(conn, login)


def _select(conn: Connection, account_id: int | None = None, login: str | None = None) -> list[Account]:
    return [Account(*row) for row in conn.execute(_SQL.find, {"id": account_id, "login": login})]


def all_accounts(conn: Connection) -> list[Account]:
    return _select(conn)


def by_id(conn: Connection, account_id: int) -> Account:
    return _select(conn, account_id)[0]


def find(conn: Connection, login: str) -> Account | None:
    return next(iter(_select(conn, login=login)), None)


def get(conn: Connection, login: str) -> Account:
    if account := find(conn, login):
        return account
    raise NotFound(
        Text(f"There is no account {shown(login)}. Check the login.", f"没有账户 {shown(login)}。请核对登录名。")
    )


def any_exists(conn: Connection) -> bool:
    return bool(conn.execute(_SQL.any).rowcount)


def has_group_admin(conn: Connection) -> bool:
    return bool(conn.execute(_SQL.any_group_admin).rowcount)


def roles(conn: Connection, account: Account) -> dict[str, PersonRole]:
    """By plant."""
    return dict(conn.execute(_SQL.roles, [account.id]).fetchall())


def memberships(conn: Connection, account: Account) -> list[Token]:
    return [
        Member(account.id, plant_id, account.login, role, source=None, created_at=account.created_at, revoked_at=None)
        for plant_id, role in roles(conn, account).items()
    ]


def set_role(conn: Connection, account: Account, plant_id: str, role: PersonRole | None) -> None:
    if role:
        conn.execute(_SQL.set_role, [account.id, plant_id, role])
    else:
        conn.execute(_SQL.drop_role, [account.id, plant_id])


def set_group_admin(conn: Connection, account: Account, is_group_admin: bool) -> None:
    conn.execute(_SQL.set_group_admin, [is_group_admin, account.id])


def password_hash(conn: Connection, account: Account) -> str | None:
    """In a transaction, it cannot change until that ends."""
    found: str | None = scalar(conn.execute(_SQL.password_hash, [account.id]))
    return found


def set_password_hash(conn: Connection, account: Account, hashed: str | None) -> None:
    conn.execute(_SQL.set_password_hash, [hashed, account.id])


def rename(conn: Connection, account: Account, name: str) -> None:
    conn.execute(_SQL.rename, [name, account.id])


def note_login(conn: Connection, account: Account) -> None:
    conn.execute(_SQL.note_login, [account.id])


def record(conn: Connection, account: Account, actor: str, action: str, detail: dict[str, Any]) -> None:
    """In the audit log of each plant that the account can enter."""
    for plant_id in roles(conn, account):
        audit.record(conn, plant_id, actor, action, account.login, detail)
