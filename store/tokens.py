"""Access tokens. Only their hashes are stored; 256 random bits need no slow hash."""

import hashlib
import secrets

from carbonline.models.callers import Role as Role
from carbonline.models.callers import Token as Token
from carbonline.models.callers import allows as allows
from carbonline.models.text import NotFound, Refusal, Text, shown
from carbonline.store import audit
from carbonline.store.database import Connection, Statements

_SQL = Statements("tokens")


def hashed(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def create(conn: Connection, plant_id: str, name: str, role: Role, actor: str, source: str | None = None) -> str:
    """Returns the secret, which cannot be read again."""
    secret = f"cl_{secrets.token_urlsafe(32)}"
    if not conn.execute(_SQL.create, [plant_id, name, role, source, hashed(secret)]).rowcount:
        raise Refusal(
            Text(
                f"There is already a token {shown(name)}. Revoke it, or choose another name.",
                f"令牌 {shown(name)} 已存在。请先吊销，或使用其他名称。",
            )
        )
    audit.record(conn, plant_id, actor, "token.created", name, {"role": role, "source": source})
    return secret


def find(conn: Connection, secret: str) -> Token | None:
    row = conn.execute(_SQL.by_hash, [hashed(secret)]).fetchone()
    return Token(*row) if row else None


def all_tokens(conn: Connection, plant_id: str) -> list[Token]:
    return [Token(*row) for row in conn.execute(_SQL.all, [plant_id])]


def revoke(conn: Connection, plant_id: str, name: str, actor: str) -> None:
    if not conn.execute(_SQL.revoke, [plant_id, name]).rowcount:
        raise NotFound(
            Text(
                f"There is no active token {shown(name)}. Take its name from the list of tokens.",
                f"没有名为 {shown(name)} 的有效令牌。请在令牌列表中查看名称。",
            )
        )
    audit.record(conn, plant_id, actor, "token.revoked", name, {})
