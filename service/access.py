"""Who may call a route. A token belongs to one plant, and has one role there.

Programs send their token. A browser sends its session's cookie, and picks among its plants with `?plant=`.
"""

import hmac
from collections.abc import Callable, Iterable
from typing import Annotated, get_args
from urllib.parse import urlencode

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from carbonline.models.text import Text, shown
from carbonline.service.errors import HttpRefusal
from carbonline.service.web import Db
from carbonline.store import sessions, tokens
from carbonline.store.tokens import Role, Token

SESSION_COOKIE = "carbonline_session"
HOMES: dict[Role, str] = {
    "admin": "/",
    "manager": "/",
    "verifier": "/",
    "view": "/",
    "print": "/labels",
    "ingest": "/docs",
}

_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]
_READS = ("GET", "HEAD")
_FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")
_CHALLENGE = {"WWW-Authenticate": "Bearer"}

FORGED = Text(
    "This request did not come from a current page of this site. Nothing was changed. Reload the page and try again.",
    "该请求并非来自本站的当前页面，未做任何更改。请刷新页面后重试。",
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


class Caller:
    """A dependency that gives the caller's token, if its role is or includes one of these."""

    def __init__(self, roles: tuple[Role, ...]) -> None:
        self.roles = roles

    def __call__(self, request: Request, database: Db, bearer: _Bearer, is_own: IsOwn) -> Token:
        with database.connection() as conn:
            if bearer:
                held = [token] if (token := tokens.find(conn, bearer.credentials)) else []
            else:
                secret = request.cookies.get(SESSION_COOKIE)
                held = sessions.tokens_of(conn, secret) if secret else []
        if not held:
            raise HTTPException(401, headers=_CHALLENGE)
        if not (bearer or is_own):
            raise HttpRefusal(403, FORGED)
        request.state.tokens = held
        chosen = _for_plant(request, held, is_browser=bearer is None)
        if not tokens.allows(chosen.role, self.roles):
            needed = [role for role in get_args(Role) if tokens.allows(role, self.roles)]
            raise HttpRefusal(
                403,
                Text(
                    f"This needs the role {' or '.join(needed)}, not {chosen.role}. Use a token with that role.",
                    f"此操作需要 {' 或 '.join(needed)} 角色，而当前为 {chosen.role}。请使用相应角色的令牌。",
                ),
            )
        return chosen


def require(*roles: Role) -> Callable[..., Token]:
    return Caller(roles)


def _for_plant(request: Request, held: list[Token], *, is_browser: bool) -> Token:
    plant_id = request.query_params.get("plant")
    if not plant_id and len(held) > 1 and request.method not in _READS:
        raise HttpRefusal(400, _WHICH_PLANT)
    if token := next((token for token in held if not plant_id or token.plant_id == plant_id), None):
        return token
    reason = Text(
        f"You have no token for the plant {shown(plant_id)}. Use one of that plant's tokens.",
        f"您没有工厂 {shown(plant_id)} 的令牌。请使用该工厂的令牌。",
    )
    raise HttpRefusal(401, reason, _CHALLENGE) if is_browser else HttpRefusal(403, reason)


Sender = Annotated[Token, Depends(require("ingest"))]
Labeller = Annotated[Token, Depends(require("print"))]
Viewer = Annotated[Token, Depends(require("view"))]
Manager = Annotated[Token, Depends(require("manager"))]
Administrator = Annotated[Token, Depends(require("admin"))]
Admin = Manager  # the name in version 0.1, when only an admin could change a plant's data
