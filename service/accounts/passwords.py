"""Passwords, hashed with Argon2id at the library's defaults, which follow RFC 9106."""

import secrets
from functools import cache
from threading import BoundedSemaphore

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from carbonline.models.people import LONGEST_PASSWORD, folded

_HASHER = PasswordHasher()
# Each hash takes 64 MiB, and the server has forty threads.
_AT_ONCE = BoundedSemaphore(2)


def hash_password(password: str) -> str:
    with _AT_ONCE:
        return _HASHER.hash(_encoded(password))


def matches(hashed: str | None, password: str) -> bool:
    """Takes as long without a hash as with one, so that the time does not tell which logins exist."""
    against = hashed or _decoy()
    try:
        with _AT_ONCE:
            return _HASHER.verify(against, _encoded(password))
    except (VerificationError, InvalidHashError):
        return False


def is_outdated(hashed: str) -> bool:
    return _HASHER.check_needs_rehash(hashed)


def _encoded(password: str) -> bytes:
    return folded(password[: LONGEST_PASSWORD + 1]).encode(errors="backslashreplace")


@cache
def _decoy() -> str:
    return hash_password(secrets.token_urlsafe())
