"""Who may call a route. A token has one role in one plant, and a person one in each of theirs.

Programs send their token. A browser sends its session's cookie, and picks among its plants with `?plant=`.
"""

import hmac
from collections.abc import Callable, Iterable
from typing import Annotated, get_args
from urllib.parse import parse_qsl, urlencode, urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from carbonline.models.callers import Account, Member, Role, Token, allows
from carbonline.models.people import NEEDS_GROUP_ADMIN, ROLE_NAMES
from carbonline.models.text import Text, shown
from carbonline.service.errors import HttpRefusal
from carbonline.service.web import Db
from carbonline.store import accounts, sessions, tokens
from carbonline.store.database import Connection, Database

SESSION_COOKIE = "carbonline_session"
HOMES: dict[Role, str] = {
    "admin": "/",
    "manager": "/",
    "verifier": "/",
    "view": "/",
    "print": "/labels",
    "ingest": "/docs",
}
GUIDE = "/guide"
_NEW_PLANT = "/guide/new"
_OWN_ACCOUNT = "/account"

_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]
_READS = ("GET", "HEAD")
_FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")
_CHALLENGE = {"WWW-Authenticate": "Bearer"}

FORGED = Text(
    "This request did not come from a current page of this site. Nothing was changed. Reload the page and try again.",
    "该请求并非来自本站的当前页面，未做任何更改。请刷新页面后重试。",
)
_NEEDS_ACCOUNT = Text(
    "This needs a person's account, not a token. Log in with your login and password.",
    "此操作需要个人账户，不能使用令牌。请用登录名和密码登录。",
)
_WHICH_PLANT = Text(
    "You are logged in to several plants. Name one with ?plant=.", "您已登录多个工厂。请用 ?plant= 指定其中之一。"
)


def login_link(address: str, secrets: Iterable[str], next_path: str = "/") -> str:
    """A link that logs a browser in with each token, one a plant, and opens `next_path` in the first one's plant."""
    return f"{address}/login?{urlencode([*(('token', secret) for secret in secrets), ('next', next_path)], safe='/')}"


def csrf_token(request: Request) -> str:
    """Another site can make a browser send the cookie, but cannot read it, and so cannot derive this."""
    secret = request.cookies.get(SESSION_COOKIE)
    return hmac.new(secret.encode(errors="replace"), b"csrf", "sha256").hexdigest() if secret else ""


async def _is_own(request: Request, bearer: _Bearer) -> bool:
    """Whether a browser's request only reads, or carries the session's CSRF token from one of our pages."""
    if request.method in _READS:
        return True
    expected = csrf_token(request)
    if not expected or request.headers.get("sec-fetch-site", "same-origin") != "same-origin":
        return False
    sent: object = request.headers.get("x-csrf-token")
    is_form = request.headers.get("content-type", "").lower().startswith(_FORMS)
    if sent is None and is_form and bearer is None:
        sent = (await request.form()).get("csrf")
    return isinstance(sent, str) and hmac.compare_digest(sent.encode(errors="replace"), expected.encode())


IsOwn = Annotated[bool, Depends(_is_own)]


def _held(conn: Connection, session: str | None) -> tuple[Account | None, list[Token]]:
    """Whose session it is, if a person's, and its role in each plant."""
    if not session:
        return None, []
    if account := sessions.account_of(conn, session):
        return account, accounts.memberships(conn, account)
    return None, sessions.tokens_of(conn, session)


def _identified(
    request: Request, database: Database, bearer: HTTPAuthorizationCredentials | None, is_own: bool
) -> tuple[Account | None, list[Token]]:
    with database.connection() as conn:
        if bearer:
            account, held = None, [token] if (token := tokens.find(conn, bearer.credentials)) else []
        else:
            account, held = _held(conn, request.cookies.get(SESSION_COOKIE))
    if not (held or account):
        raise HTTPException(401, headers=_CHALLENGE)
    if not (bearer or is_own):
        raise HttpRefusal(403, FORGED)
    return account, held


def home_of(database: Database, session: str, target: str = "/") -> str:
    """Where a session goes that asked for `target`. Not every role may see the overview."""
    with database.connection() as conn:
        account, held = _held(conn, session)
    address = urlsplit(target)
    if address.path != "/":
        return target
    if not held:
        return GUIDE if account and account.is_group_admin else _OWN_ACCOUNT
    wanted = dict(parse_qsl(address.query)).get("plant")
    chosen = next((token for token in held if token.plant_id == wanted), held[0])
    return address._replace(path=HOMES[chosen.role]).geturl()


class Caller:
    """A dependency that gives the caller's token, if its role is or includes one of these."""

    def __init__(self, roles: tuple[Role, ...]) -> None:
        self.roles = roles

    def __call__(self, request: Request, database: Db, bearer: _Bearer, is_own: IsOwn) -> Token:
        account, held = _identified(request, database, bearer, is_own)
        if account and not held:
            raise HTTPException(303, headers={"Location": _NEW_PLANT if account.is_group_admin else _OWN_ACCOUNT})
        request.state.tokens, request.state.account = held, account
        chosen = _for_plant(request, held, is_browser=bearer is None)
        if not allows(chosen.role, self.roles):
            raise HttpRefusal(403, _lacking(chosen, self.roles))
        return chosen


def require(*roles: Role) -> Callable[..., Token]:
    return Caller(roles)


def _lacking(caller: Token, roles: tuple[Role, ...]) -> Text:
    needed = [role for role in get_args(Role) if allows(role, roles)]
    if isinstance(caller, Member):
        own, names = ROLE_NAMES[caller.role], Text.join((ROLE_NAMES[role] for role in needed), " or ", "或")
        return Text(
            f"Your role in this plant is {own}, and this needs {names}. Ask an admin.",
            f"您在本厂的角色是{own.zh}，此操作仅限{names.zh}。如需该权限，请联系管理员。",
        )
    return Text(
        f"This needs the role {' or '.join(needed)}, not {caller.role}. Use a token with that role.",
        f"此操作需要 {' 或 '.join(needed)} 角色，而当前为 {caller.role}。请使用相应角色的令牌。",
    )


def _for_plant(request: Request, held: list[Token], *, is_browser: bool) -> Token:
    plant_id = request.query_params.get("plant")
    if not plant_id and len(held) > 1 and request.method not in _READS:
        raise HttpRefusal(400, _WHICH_PLANT)
    if token := next((token for token in held if not plant_id or token.plant_id == plant_id), None):
        return token
    if isinstance(held[0], Member):
        raise HttpRefusal(
            403,
            Text(
                f"Your account has no role in the plant {shown(plant_id)}. Ask its admin to add you.",
                f"您的账户尚未加入工厂 {shown(plant_id)}。请联系该厂管理员添加。",
            ),
        )
    reason = Text(
        f"You have no token for the plant {shown(plant_id)}. Use one of that plant's tokens.",
        f"您没有工厂 {shown(plant_id)} 的令牌。请使用该工厂的令牌。",
    )
    raise HttpRefusal(401, reason, _CHALLENGE) if is_browser else HttpRefusal(403, reason)


def _person(request: Request, database: Db, bearer: _Bearer, is_own: IsOwn) -> Account:
    """For what belongs to no plant. A token always belongs to one, so none will do."""
    account, _ = _identified(request, database, bearer, is_own)
    if not account:
        raise HttpRefusal(403, _NEEDS_ACCOUNT)
    return account


Person = Annotated[Account, Depends(_person)]


def _group_admin(account: Person) -> Account:
    if not account.is_group_admin:
        raise HttpRefusal(403, NEEDS_GROUP_ADMIN)
    return account


GroupAdmin = Annotated[Account, Depends(_group_admin)]
Sender = Annotated[Token, Depends(require("ingest"))]
Labeller = Annotated[Token, Depends(require("print"))]
Viewer = Annotated[Token, Depends(require("view"))]
Manager = Annotated[Token, Depends(require("manager"))]
Admin = Annotated[Token, Depends(require("admin"))]
