"""Logging in and out, and choosing a password. Whatever lets a person in returns the secret of a new session."""

from math import ceil
from typing import NamedTuple

from carbonline.models.callers import Account
from carbonline.models.people import check_password, is_login, login_of
from carbonline.models.text import Refusal, Text
from carbonline.service.accounts import passwords
from carbonline.store import accounts, audit, failed_logins, password_links, sessions, tokens
from carbonline.store.database import Connection, Database

_WRONG = Text(
    "The login or the password is wrong. If you forgot the password, ask an admin to reset it.",
    "登录名或密码不正确。如忘记密码，请联系管理员重置。",
)
_WRONG_CURRENT = Text("The current password is wrong. Type it again.", "当前密码不正确，请重新输入。")
_UNKNOWN = Text(
    "This token is unknown or revoked. Check that all of it was copied, or ask for a new one.",
    "令牌无效或已被吊销。请确认已完整复制，或申请新令牌。",
)
_BUYERS = Text("This is a buyer's token, for the PACT API alone.", "这是采购方的令牌，只能用于 PACT 接口。")
DEAD_LINK = Text(
    "This link was used already, has expired, or was not copied whole. Log in, or ask an admin for a new link.",
    "该链接已被使用、已过期或复制不完整。请直接登录，或联系管理员获取新链接。",
)


class Browser(NamedTuple):
    address: str
    session: str | None  # the one that it had until now, which ends


class TooManyFailures(Refusal):
    def __init__(self, seconds: int) -> None:
        minutes = ceil(seconds / 60)
        super().__init__(
            Text(
                f"Too many wrong passwords. Try again in {minutes} min, or ask an admin to reset yours.",
                f"密码错误次数过多。请 {minutes} 分钟后再试，或联系管理员重置密码。",
            )
        )
        self.seconds = seconds


def log_in(database: Database, typed_login: str, password: str, browser: Browser) -> str:
    account, hashed = _proven(database, login_of(typed_login), password, browser, _WRONG)
    renewed = passwords.hash_password(password) if passwords.is_outdated(hashed) else None
    with database.transaction() as conn:
        _require_unchanged(conn, account, hashed)
        if renewed:
            accounts.set_password_hash(conn, account, renewed)
        return _admit(conn, account, browser)


def log_in_by_tokens(database: Database, secrets: list[str], browser: Browser) -> str:
    with database.transaction() as conn:
        found = [token for secret in secrets if (token := tokens.find(conn, secret.strip()))]
        if len(found) < len(secrets):
            raise Refusal(_UNKNOWN)
        if any(token.role == "exchange" for token in found):
            raise Refusal(_BUYERS)
        session = sessions.begin(conn, found, browser.session)
        # Always in the order of the plants, so that two logins cannot wait for each other's log.
        for token in sorted(set(found), key=lambda token: token.plant_id):
            audit.record(conn, token.plant_id, token.actor, "login.succeeded", token.name, {"address": browser.address})
    return session


def log_out(database: Database, session: str) -> None:
    with database.connection() as conn:
        sessions.end(conn, session)


def use_link(database: Database, secret: str, password: str, again: str, browser: Browser) -> str:
    with database.connection() as conn:
        check_password(password, again, _holder(conn, secret).login)
    hashed = passwords.hash_password(password)
    with database.transaction() as conn:
        return set_password(conn, _holder(conn, secret), hashed, browser)


def change_password(
    database: Database, account: Account, browser: Browser, *, current: str, password: str, again: str
) -> str:
    check_password(password, again, account.login)
    _, before = _proven(database, account.login, current, browser, _WRONG_CURRENT)
    hashed = passwords.hash_password(password)
    with database.transaction() as conn:
        _require_unchanged(conn, account, before)
        return set_password(conn, account, hashed, browser)


def set_password(conn: Connection, account: Account, hashed: str, browser: Browser) -> str:
    """Whoever was logged in with the old one is logged out."""
    password_links.end(conn, account)
    accounts.set_password_hash(conn, account, hashed)
    sessions.end_all_of(conn, account)
    failed_logins.forget(conn, account.login)
    accounts.record(conn, account, account.actor, "account.password_set", {})
    return _admit(conn, account, browser)


def _holder(conn: Connection, secret: str) -> Account:
    if account := password_links.holder(conn, secret):
        return account
    raise Refusal(DEAD_LINK)


def _proven(database: Database, login: str, password: str, browser: Browser, wrong: Text) -> tuple[Account, str]:
    """The account and its hash. No connection is held while hashing."""
    with database.transaction() as conn:
        wait = failed_logins.count_attempt(conn, login, browser.address)
    if wait is not None:
        raise TooManyFailures(ceil(wait.total_seconds()))
    with database.connection() as conn:
        account = accounts.find(conn, login) if is_login(login) else None
        hashed = accounts.password_hash(conn, account) if account else None
    is_right = passwords.matches(hashed, password)
    with database.transaction() as conn:
        if account and hashed and is_right:
            failed_logins.forget(conn, login)
            return account, hashed
        if account:
            accounts.record(conn, account, "unknown", "login.failed", {"address": browser.address})
    raise Refusal(wrong)


def _require_unchanged(conn: Connection, account: Account, hashed: str) -> None:
    """A reset may have come while the password was being checked."""
    if accounts.password_hash(conn, account) != hashed:
        raise Refusal(_WRONG)


def _admit(conn: Connection, account: Account, browser: Browser) -> str:
    accounts.note_login(conn, account)
    secret = sessions.begin_as(conn, account, browser.session)
    accounts.record(conn, account, account.actor, "login.succeeded", {"address": browser.address})
    return secret
