"""One request for a page: who asks, for which plant, in which language, and how to answer."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Annotated, Any
from urllib.parse import quote, unquote, urlencode

from fastapi import Depends, HTTPException, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from markupsafe import Markup

from carbonline.labeling.breakdown import name_of
from carbonline.models.callers import Role, Token, allows
from carbonline.models.plant import Plant
from carbonline.models.text import Lang, Text
from carbonline.service.access import HOMES, csrf_token, require
from carbonline.service.pages.templating import environment, html
from carbonline.service.web import Db, Language
from carbonline.store import comments, plants
from carbonline.store.database import Database
from carbonline.store.live_status import LiveStatus, live_status

COOKIE_AGE_S = 400 * 86_400  # the most that browsers allow
_NOTICE_COOKIE = "carbonline_notice"
_LONGEST_NOTICE = 300
_AGES = ((86_400, "d", "天"), (3600, "h", "小时"), (60, "min", "分钟"))


@dataclass(frozen=True)
class PageContext:
    request: Request
    database: Database
    lang: Lang
    token: Token
    plant: Plant
    logins: list[tuple[Plant, Role]]  # each plant that this browser is logged in to
    live_status: LiveStatus
    now: datetime

    @property
    def today(self) -> date:
        return self.plant.day_of(self.now)

    @property
    def pulse(self) -> LiveStatus:
        """Version 0.1's name."""
        return self.live_status

    @property
    def csrf(self) -> str:
        return csrf_token(self.request)

    @cached_property
    def comment_threads(self) -> dict[str, comments.Thread]:
        with self.database.connection() as conn:
            return comments.threads(conn, self.plant.id)

    def may(self, *roles: Role) -> bool:
        return allows(self.token.role, roles)

    def home(self, plant: Plant, role: Role) -> str:
        return self.url(HOMES[role], plant=plant.id)

    def url(self, path: str, /, **query: object) -> str:
        """Every address names its plant, so that two tabs on two plants cannot act on each other's."""
        named = {"plant": self.plant.id, **query}
        return f"{path}?{urlencode({key: value for key, value in named.items() if value is not None}, doseq=True)}"

    def product_url(self, product: str, under: str = "/products", /, **query: object) -> str:
        return self.url(f"{under}/{quote(product, safe='')}", **query)

    def here(self, **changes: object) -> str:
        query = self.request.query_params
        return self.url(
            path_of(self.request), **{**{key: query.getlist(key) for key in query}, "lang": None, **changes}
        )

    def local(self, moment: datetime | None) -> str:
        return f"{moment.astimezone(self.plant.zone):%Y-%m-%d %H:%M}" if moment else "–"

    def ago(self, when: datetime | date | None) -> Text:
        if when is None:
            return Text("no data", "无数据")
        if not isinstance(when, datetime):
            days = (self.today - when).days
            near = Text("yesterday", "昨天") if days == 1 else Text("today", "今天")
            return Text(f"{days} days ago", f"{days} 天前") if days > 1 else near
        for seconds, en, zh in _AGES:
            if (count := int((self.now - when).total_seconds() // seconds)) > 0:
                return Text(f"{count} {en} ago", f"{count} {zh}前")
        return Text("just now", "刚刚")

    def item(self, name: str) -> Text:
        return name_of(self.plant, name)

    def fragment(self, template: str, /, **context: Any) -> Markup:
        return Markup(environment(self.lang).get_template(template).render(page=self, **context))

    def render(self, template: str, /, status: int = 200, **context: Any) -> HTMLResponse:
        """`app.state.banner`, a function from this context to markup, tops every page."""
        banner: Callable[[PageContext], Markup] | None = getattr(self.request.app.state, "banner", None)
        notice = "" if "x-stamp" in self.request.headers else unquote(self.request.cookies.get(_NOTICE_COOKIE, ""))
        shared = {"page": self, "plant": self.plant, "notice": notice, "banner": banner(self) if banner else ""}
        response = html(self.lang, template, shared | context, status)
        if notice:
            response.delete_cookie(_NOTICE_COOKIE)
        remember_language(self.request, response, self.lang)
        return response

    def done(self, url: str, notice: Text | None = None, *, warn: bool = False) -> RedirectResponse:
        """After an action: go to a page, which says once what was done."""
        response = RedirectResponse(url, 303)
        if notice:
            said = f"{'warn' if warn else 'good'}:{quote(notice(self.lang)[:_LONGEST_NOTICE])}"
            response.set_cookie(_NOTICE_COOKIE, said, max_age=60, httponly=True, samesite="strict")
        return response


def path_of(request: Request) -> str:
    """As it was sent, with the slashes of an id still escaped."""
    raw: bytes = request.scope["raw_path"]
    return raw.partition(b"?")[0].decode("latin-1")


def local_path(target: str, otherwise: str = "/") -> str:
    """An address from a form or a link is followed only within this site."""
    is_local = target.startswith("/") and not target.startswith("//") and "\\" not in target and target.isprintable()
    return target if is_local else otherwise


def remember_language(request: Request, response: Response, lang: Lang) -> None:
    if request.query_params.get("lang") == lang:
        response.set_cookie("lang", lang, max_age=COOKIE_AGE_S, samesite="lax")


def context_for(*roles: Role) -> Callable[..., PageContext]:
    def context(
        request: Request, database: Db, lang: Language, token: Annotated[Token, Depends(require(*roles))]
    ) -> PageContext:
        with database.connection() as conn:
            status, known = live_status(conn, token.plant_id), plants.all_plants(conn)
        if request.headers.get("x-stamp") == status.stamp:
            raise HTTPException(204)
        held = sorted(request.state.tokens, key=lambda one: one.plant_id)
        logins = [(known[one.plant_id], one.role) for one in held]
        return PageContext(request, database, lang, token, known[token.plant_id], logins, status, datetime.now(UTC))

    return context


Viewing = Annotated[PageContext, Depends(context_for("view"))]
Printing = Annotated[PageContext, Depends(context_for("print"))]
Managing = Annotated[PageContext, Depends(context_for("manager"))]
Administering = Annotated[PageContext, Depends(context_for("admin"))]
