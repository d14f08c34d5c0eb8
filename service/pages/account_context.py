"""A request for a page that belongs to a person and to no plant. There may be no plant yet."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse

from carbonline.models.callers import Account
from carbonline.models.text import Lang
from carbonline.service.access import SESSION_COOKIE, GroupAdmin, Person, csrf_token, home_of
from carbonline.service.pages.page_context import remember_language
from carbonline.service.pages.templating import html
from carbonline.service.web import Db, Language
from carbonline.store.database import Database


@dataclass(frozen=True)
class AccountPageContext:
    request: Request
    database: Database
    lang: Lang
    account: Account

    @property
    def actor(self) -> str:
        return self.account.actor

    @property
    def csrf(self) -> str:
        return csrf_token(self.request)

    @property
    def home(self) -> str:
        return home_of(self.database, self.request.cookies[SESSION_COOKIE])

    def render(self, template: str, /, status: int = 200, **context: Any) -> HTMLResponse:
        """The template extends `account_base.html`, and knows this as `page`."""
        response = html(self.lang, template, {"page": self} | context, status)
        remember_language(self.request, response, self.lang)
        return response

    def done(self, url: str) -> RedirectResponse:
        return RedirectResponse(url, 303)


def _of_person(request: Request, database: Db, lang: Language, account: Person) -> AccountPageContext:
    return AccountPageContext(request, database, lang, account)


def _of_group_admin(request: Request, database: Db, lang: Language, account: GroupAdmin) -> AccountPageContext:
    return AccountPageContext(request, database, lang, account)


Personal = Annotated[AccountPageContext, Depends(_of_person)]
Founding = Annotated[AccountPageContext, Depends(_of_group_admin)]
