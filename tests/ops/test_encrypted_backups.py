"""Backups that only a key file opens."""

import gzip
import io
import random
import subprocess
import sys

import pyrage
import pytest

from carbonline.store.backup.encryption import encrypting, new_key, public_keys
from tests.ops.checks import contents, rows, tables_of
from tests.support.plants import energy, send, set_up


@pytest.fixture
def key(cli, tmp_path):
    """The key file, and its public key."""
    return tmp_path / "key", cli("backup-key", tmp_path / "key", "--json").json["public_key"]


@pytest.fixture
def file(cli, database, key, tmp_path):
    """Several of age's 64 KiB chunks long."""
    set_up(database)
    chance = random.Random(1)
    send(database, *(energy(f"e{n}", 1, note=chance.randbytes(1900).hex()) for n in range(150)))
    cli("backup", tmp_path / "file", "--encrypt-to", key[1])
    return tmp_path / "file"


def test_it_is_an_age_file_and_restores_whole(cli, database, blank, use, file, key):
    secret = pyrage.x25519.Identity.from_str(key[0].read_text().splitlines()[1])
    assert gzip.decompress(pyrage.decrypt(file.read_bytes(), [secret])).startswith(b"carbonline-backup 1\n")
    assert key[0].stat().st_mode & 0o777 == 0o600
    assert "replaces nothing" in cli("backup-key", key[0], status=1).err
    assert "is not empty" in cli("restore", file, "--key", key[0], status=1).err
    target = use(blank())
    cli("restore", file, "--key", key[0])
    assert contents(target)["events"] == contents(database.url)["events"]


def test_settings_encrypt_to_several_keys_and_through_a_pipe(cli, database, blank, use, key, tmp_path, monkeypatch):
    set_up(database)
    plain = cli("backup", tmp_path, "--json").json["file"]
    monkeypatch.setenv("CARBONLINE_BACKUP_PUBLIC_KEYS", f"{new_key()[1]}, {key[1]}")
    monkeypatch.setenv("CARBONLINE_BACKUP_KEY_FILE", str(key[0]))
    key[0].write_text(key[0].read_text().replace("\n", "\r\n"), "utf-16")
    assert cli("backup", tmp_path, "--json").json["file"].endswith(".backup.age")
    assert "whole" in cli("restore", "--check", plain).out
    command = [sys.executable, "-m", "carbonline.service"]
    piped = subprocess.run([*command, "backup", "-"], capture_output=True, check=True).stdout
    assert piped.startswith(b"age-encryption.org/v1\n")
    target = use(blank())
    subprocess.run([*command, "restore", "-"], input=piped, check=True)
    assert rows(target, "SELECT id FROM plants") == [("main",)]


def test_a_missing_key_a_wrong_one_and_damage_are_told_apart(cli, blank, use, file, key, tmp_path):
    target, whole = use(blank()), file.read_bytes()
    (other := tmp_path / "other").write_text(new_key()[0])
    secret = other.read_text().split()[-1]
    assert "is encrypted" in cli("restore", file, status=1).err
    assert "does not open" in cli("restore", file, "--key", other, status=1).err
    assert "holds no secret key" in cli("restore", file, "--key", file, status=1).err
    for pasted in (("restore", file, "--key", secret), ("backup", tmp_path, "--encrypt-to", secret)):
        assert secret not in cli(*pasted, status=1).err
    for damaged in (whole[:30], whole[:-1], whole[:200_000], whole[:-9] + bytes([whole[-9] ^ 1]) + whole[-8:]):
        file.write_bytes(damaged)
        assert "damaged or cut short" in cli("restore", file, "--key", key[0], status=1).err
    assert tables_of(target) == []


@pytest.mark.parametrize("size", [10, 10**6])
def test_a_write_that_fails_is_not_taken_for_a_backup(size):
    with (
        pytest.raises(OSError, match="No space left"),
        io.FileIO("/dev/full", "w") as full,
        encrypting(full, public_keys([new_key()[1]])) as stream,
    ):
        stream.write(bytes(size))


def test_doctor_tries_the_keys(cli, key, monkeypatch):
    def verdict(public, status):
        monkeypatch.setenv("CARBONLINE_BACKUP_PUBLIC_KEYS", public)
        checks = cli("doctor", "--json", status=status).json["checks"]
        return next(f"{check['status']}: {check['said']['en']}" for check in checks if check["part"] == "backups")

    monkeypatch.setenv("CARBONLINE_BACKUP_KEY_FILE", str(key[0]))
    assert verdict(key[1], 0) == f"ok: They are encrypted to {key[1]}."
    assert "cannot open new backups" in verdict(new_key()[1], 1)
    assert "public key cannot be read" in verdict(key[1][:-1], 1)
    assert "not encrypted" in verdict("", 0)
