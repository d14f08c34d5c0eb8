"""The one-time link at which an installation gets its first group admin."""

import hmac
import secrets
import time

from carbonline.models.people import check_password, checked_login, checked_name
from carbonline.models.text import Refusal, Text
from carbonline.service.accounts import logins, passwords
from carbonline.store import accounts
from carbonline.store.database import Connection, Database, lock

# The link stays in the service's log, also where an upgraded plant goes on with tokens alone. So it must run out.
LASTS_S = 24 * 3600
CLOSED = Text(
    "This setup link is no longer valid. If the first account is made, log in. If not, start the service again: it"
    " prints a new link.",
    "该初始设置链接已失效。如已创建首个账户，请直接登录；否则请重启服务，启动时会显示新的链接。",
)

# Kept in the process, so that an installation that was only started is still empty and can take a backup.
_ends_at: dict[str, float] = {}


def setup_link(database: Database, address: str) -> str | None:
    """None once there is a group admin. An earlier link of this process ends."""
    with database.connection() as conn:
        if accounts.has_group_admin(conn):
            return None
    secret = secrets.token_urlsafe(32)
    _ends_at.clear()
    _ends_at[secret] = time.time() + LASTS_S
    return f"{address}/setup/{secret}"


def is_open(conn: Connection, secret: str) -> bool:
    sent = secret.encode(errors="replace")
    is_ours = any(hmac.compare_digest(sent, known.encode()) and time.time() < end for known, end in _ends_at.items())
    return is_ours and not accounts.has_group_admin(conn)


def make_first_account(
    database: Database, secret: str, browser: logins.Browser, *, login: str, name: str, password: str, again: str
) -> str:
    """Returns the secret of its session."""
    login, name = checked_login(login), checked_name(name)
    check_password(password, again, login)
    hashed = passwords.hash_password(password)
    with database.transaction() as conn:
        lock(conn, "first account")
        if not is_open(conn, secret):
            raise Refusal(CLOSED)
        account = accounts.create(conn, login, name)
        accounts.set_group_admin(conn, account, True)
        session = logins.set_password(conn, account, hashed, browser)
        accounts.record(conn, account, account.actor, "account.group_admin_made", {"name": name})
    _ends_at.clear()
    return session
