"""Verifiers' comments on a line of a breakdown, month view or declaration, and the answers. None is ever changed."""

from datetime import datetime
from typing import NamedTuple

from carbonline.models.callers import Role, Token
from carbonline.store import audit
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("comments")


class Comment(NamedTuple):
    id: int
    line: str
    title: str
    body: str
    author: str
    role: Role
    at: datetime


class Thread(NamedTuple):
    last: Comment
    size: int

    @property
    def is_waiting(self) -> bool:
        """For the plant's answer."""
        return self.last.role == "verifier"


def add(conn: Connection, author: Token, *, line: str, title: str, body: str) -> int:
    number: int = scalar(conn.execute(_SQL.add, [author.plant_id, line, title, body, author.actor, author.role]))
    audit.record(conn, author.plant_id, author.actor, "comment.added", str(number), {"title": title, "comment": body})
    return number


def on_line(conn: Connection, plant_id: str, line: str) -> list[Comment]:
    return [Comment(*row) for row in conn.execute(_SQL.on_line, [plant_id, line])]


def threads(conn: Connection, plant_id: str) -> dict[str, Thread]:
    """By line, the one last written to first."""
    found = (Thread(Comment(*row[:-1]), row[-1]) for row in conn.execute(_SQL.threads, [plant_id]))
    return {thread.last.line: thread for thread in found}
