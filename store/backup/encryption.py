"""Backups as age files (age-encryption.org/v1). Making one needs only a public key, and neither way keeps a copy."""

import io
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import pyrage
from pyrage.x25519 import Identity, Recipient

from carbonline.models.text import Refusal, Text
from carbonline.store.backup.archive import DAMAGED

_STARTS = (b"age-encryption.org/", b"-----BEGIN AGE ENCR")
_SECRET = "AGE-SECRET-KEY-"
_LARGEST_KEY_FILE = 2**16

# None of these quotes what it was given, which may be a secret.
_NOT_PUBLIC = Text(
    "A backup's public key cannot be read. Give the one that `carbonline backup-key` printed: it starts with age1.",
    "无法识别备份公钥。请使用 `carbonline backup-key` 输出的公钥，它以 age1 开头。",
)
_NOT_A_FILE = Text(
    "That is the secret key itself. Give the name of its file, and clear the key from this shell's history.",
    "这是私钥本身。请提供密钥文件的名称，并从命令历史中清除该私钥。",
)
_NO_KEY = Text(
    "holds no secret key. Give the file that `carbonline backup-key` wrote.",
    "其中没有私钥。请提供 `carbonline backup-key` 生成的文件。",
)
_NEEDS_KEY = Text(
    "The backup is encrypted. Name its key file with --key or CARBONLINE_BACKUP_KEY_FILE.",
    "该备份已加密。请用 --key 或 CARBONLINE_BACKUP_KEY_FILE 指定其密钥文件。",
)
_WRONG_KEY = Text(
    "This key does not open the backup. Give the key file whose public key it was encrypted to.",
    "该密钥无法解开此备份。请提供与加密时所用公钥对应的密钥文件。",
)


def new_key() -> tuple[str, str]:
    """The text of a key file, and its public key."""
    secret = Identity.generate()
    return f"# public key: {secret.to_public()}\n{secret}\n", str(secret.to_public())


def public_keys(texts: Sequence[str]) -> list[Any]:
    """A text may have several, apart by commas or spaces."""
    try:
        keys = [Recipient.from_str(word) for text in texts for word in text.replace(",", " ").split()]
    except pyrage.RecipientError:
        raise Refusal(_NOT_PUBLIC) from None
    if texts and not keys:
        raise Refusal(_NOT_PUBLIC)
    return keys


def secret_keys(path: Path) -> list[Any]:
    if path.name.upper().startswith(_SECRET):
        raise Refusal(_NOT_A_FILE)
    with path.open("rb") as file:
        # Without its zeros, what Notepad saved as UTF-16 reads as well.
        words = file.read(_LARGEST_KEY_FILE).replace(b"\0", b"").decode("ascii", "ignore").split()
    with suppress(pyrage.IdentityError):
        if keys := [Identity.from_str(word) for word in words if word.startswith(_SECRET)]:
            return keys
    raise Refusal(_NO_KEY.at(str(path)))


class _Watched:
    """The library drops the error of its last write, and turns the others into text."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def write(self, data: bytes) -> int:
        try:
            return self._stream.write(data)
        except OSError as error:
            self.error = error
            raise

    def flush(self) -> None:
        """Left to the stream's owner."""


@contextmanager
def encrypting(stream: BinaryIO, keys: Sequence[Any]) -> Iterator[BinaryIO]:
    """The library reads where a dump writes, so a pipe and a thread stand between them."""
    (reading, writing), watched = os.pipe(), _Watched(stream)

    def encrypt() -> None:
        with os.fdopen(reading, "rb") as plain:
            pyrage.encrypt_io(plain, watched, list(keys))

    try:
        with ThreadPoolExecutor(1) as pool, os.fdopen(writing, "wb") as plain:
            encrypted = pool.submit(encrypt)
            yield plain
    finally:
        if watched.error:
            raise watched.error
    encrypted.result()


@contextmanager
def decrypting(stream: io.BufferedReader, key_file: Path | None) -> Iterator[BinaryIO]:
    """A plain backup passes as it is. Of an encrypted one, only what has proved to be unaltered comes through."""
    first = stream.peek(1)[: len(_STARTS[0])]
    if not (first and any(start.startswith(first) for start in _STARTS)):
        yield stream
        return
    if key_file is None:
        raise Refusal(_NEEDS_KEY)
    keys, (reading, writing) = secret_keys(key_file), os.pipe()

    def decrypt() -> None:
        with os.fdopen(writing, "wb") as plain:
            pyrage.decrypt_io(stream, plain, keys)

    try:
        with ThreadPoolExecutor(1) as pool, os.fdopen(reading, "rb") as plain:
            decrypted = pool.submit(decrypt)
            yield plain
    except Refusal:
        # The reader only saw its input end. A broken pipe means that it gave up first, for a reason of its own.
        if (error := decrypted.exception()) is None or "Broken pipe" in str(error):
            raise
        raise Refusal(_WRONG_KEY if "No matching keys" in str(error) else DAMAGED) from None
