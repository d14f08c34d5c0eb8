"""Verifiers' comments on a line of a breakdown, month view or declaration, and the plant's answers."""

from typing import NamedTuple

from carbonline.models.callers import Token
from carbonline.models.text import Refusal, Text, one_line
from carbonline.store import comments
from carbonline.store.comments import Comment, Thread
from carbonline.store.database import Connection

LONGEST = 4000
_LONGEST_TITLE = 300


class Discussion(NamedTuple):
    title: str
    comments: list[Comment]  # oldest first


def discussion_of(conn: Connection, plant_id: str, line: str, title: str = "") -> Discussion:
    """Without a title, it keeps that of its last comment."""
    found = comments.on_line(conn, plant_id, line)
    return Discussion(one_line(title)[:_LONGEST_TITLE] or (found[-1].title if found else line), found)


def listed(conn: Connection, plant_id: str, *, only_waiting: bool) -> list[Thread]:
    return [thread for thread in comments.threads(conn, plant_id).values() if thread.is_waiting or not only_waiting]


def add(conn: Connection, author: Token, *, line: str, title: str, body: str) -> int:
    body = "".join(c for c in body if c.isprintable() or c in "\n\t\u3000\u00a0").strip()
    if not 0 < len(body) <= LONGEST:
        raise Refusal(
            Text(f"Write a comment of up to {LONGEST:,} characters.", f"请填写意见，最多 {LONGEST:,} 个字符。")
        )
    title = discussion_of(conn, author.plant_id, line, title).title
    return comments.add(conn, author, line=line, title=title, body=body)
