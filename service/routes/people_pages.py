"""A plant's people: invitations, roles and resets."""

from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Form
from fastapi.responses import Response
from pydantic import BaseModel

from carbonline.models.callers import Account, PersonRole
from carbonline.models.people import ROLE_NAMES
from carbonline.models.text import Refusal, Text
from carbonline.service.accounts import people
from carbonline.service.accounts.people import Authority
from carbonline.service.pages.page_context import Administering, PageContext
from carbonline.store.database import Connection
from carbonline.streams.alerts.settings import alert_settings

router = APIRouter(include_in_schema=False)

Act = Literal["invite", "add", "role", "reset", "remove", "promote", "demote"]


class Entry(BaseModel):
    login: str = ""
    name: str = ""
    role: PersonRole = "view"


@router.get("/people")
def people_page(page: Administering) -> Response:
    return _page(page)


@router.post("/people/{act}")
def change(page: Administering, act: Act, entry: Annotated[Entry, Form()]) -> Response:
    by, plant_id = _authority(page), page.plant.id
    try:
        with page.database.transaction() as conn:
            if act == "invite":
                account, secret = people.invite(
                    conn, by, login=entry.login, name=entry.name, plant_id=plant_id, role=entry.role
                )
            elif act == "reset":
                account, secret = people.reset(conn, by, entry.login, plant_id)
            else:
                return page.done(page.url("/people"), _change_access(conn, by, plant_id, act, entry))
    except Refusal as refusal:
        return _page(page, 409, reasons=refusal.reasons, typed={act: entry})
    link = people.link_to(_address(page), secret)
    return _page(page, made={"account": account, "link": link, "until": page.now + people.link_lasts(account)})


def _change_access(conn: Connection, by: Authority, plant_id: str, act: Act, entry: Entry) -> Text:
    if act == "remove":
        name = people.remove(conn, by, entry.login, plant_id).name
        return Text(f"{name} can no longer enter this plant.", f"已将{name}移出本厂。")
    if act == "promote":
        name = people.set_group_admin(conn, by, entry.login, True).name
        return Text(f"{name} is now admin of every plant.", f"{name}现在是所有工厂的管理员。")
    if act == "demote":
        name = people.set_group_admin(conn, by, entry.login, False).name
        return Text(f"{name} is no longer a group admin.", f"已取消{name}的集团管理员身份。")
    name, role = people.set_role(conn, by, entry.login, plant_id, entry.role).name, ROLE_NAMES[entry.role]
    return Text(f"{name} now has the role {role.en} here.", f"{name}在本厂的角色现为{role.zh}。")


def _authority(page: PageContext) -> Authority:
    account: Account | None = page.request.state.account
    if account and account.is_group_admin:
        return Authority(page.token.actor)
    return Authority(page.token.actor, [plant.id for plant, role in page.logins if role == "admin"])


def _address(page: PageContext) -> str:
    """Where staff open the pages, if the settings say; else where this admin did."""
    settings = alert_settings()
    return settings.pages_url if "pages_url" in settings.model_fields_set else str(page.request.base_url).rstrip("/")


def _page(page: PageContext, status: int = 200, **told: Any) -> Response:
    by = _authority(page)
    with page.database.snapshot() as conn:
        rows = [
            (account, roles[page.plant.id], open_until, by.reaches(account, roles))
            for account, roles, open_until in people.everyone(conn)
            if page.plant.id in roles
        ]
    context = {"rows": rows, "by": by, "roles": get_args(PersonRole), "role_names": ROLE_NAMES, "blank": Entry()}
    return page.render("people.html", status, **{**context, "reasons": (), "typed": {}, "made": None, **told})
