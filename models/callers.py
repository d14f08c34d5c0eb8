"""Who calls: a token or a person's account, and what each role may do."""

from datetime import datetime
from typing import Literal, NamedTuple

Role = Literal["ingest", "print", "view", "verifier", "manager", "admin", "exchange"]
PersonRole = Literal["print", "view", "verifier", "manager", "admin"]

# What a role may do besides its own work. A buyer's `exchange` stands apart: it includes none, and none includes it.
_INCLUDES: dict[Role, tuple[Role, ...]] = {
    "verifier": ("view",),
    "manager": ("ingest", "print", "view"),
    "admin": ("ingest", "print", "view", "verifier", "manager"),
}


def allows(role: Role, needed: tuple[Role, ...]) -> bool:
    """Whether `role` is or includes one of the needed. Naming none asks for a manager."""
    return not {role, *_INCLUDES.get(role, ())}.isdisjoint(needed or ("manager",))


class Token(NamedTuple):
    id: int
    plant_id: str
    name: str
    role: Role
    source: str | None
    created_at: datetime
    revoked_at: datetime | None

    @property
    def actor(self) -> str:
        return f"token:{self.name}"


def _actor(login: str) -> str:
    return f"user:{login}"


class Account(NamedTuple):
    id: int
    login: str
    name: str
    has_password: bool
    is_group_admin: bool
    created_at: datetime
    last_login_at: datetime | None

    @property
    def actor(self) -> str:
        return _actor(self.login)


class Member(Token):
    """A person in one plant, in the shape that routes take a caller. `id` and `name` are the account's id and login."""

    __slots__ = ()

    @property
    def actor(self) -> str:
        return _actor(self.name)
