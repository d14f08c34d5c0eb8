"""Making and revoking the tokens of systems and screens."""

from carbonline.models.callers import Role, Token
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.store import tokens
from carbonline.store.database import Connection

_ONLY_INGEST = Text(
    "Only a token for sending data has a source. Leave the source empty, or choose that role.",
    "只有“数据上报”令牌可以限定来源。请将来源留空，或改选该角色。",
)
_OWN = Text(
    "You are logged in with this token. Log in another way to revoke it.",
    "您正以该令牌登录。请换一种方式登录后再吊销。",
)
_GONE = Text("This token is revoked already. Reload the page.", "该令牌已被吊销。请刷新页面。")


def create(conn: Connection, plant_id: str, *, name: str, role: Role, source: str | None, actor: str) -> str:
    """Returns the secret, which cannot be read again."""
    if source and role != "ingest":
        raise Refusal(_ONLY_INGEST)
    return tokens.create(conn, plant_id, name, role, actor, source)


def revoke(conn: Connection, plant_id: str, name: str, actor: str) -> None:
    """End a token, and every login made with it."""
    if any(one.name == name and one.actor == actor for one in tokens.all_tokens(conn, plant_id)):
        raise Refusal(_OWN)
    tokens.revoke(conn, plant_id, name, actor)


def active(conn: Connection, plant_id: str, number: int) -> Token:
    """By number, as a newer token can have the name of a revoked one."""
    token = next((one for one in tokens.all_tokens(conn, plant_id) if one.id == number), None)
    if token is None or token.revoked_at:
        raise NotFound(_GONE)
    return token
