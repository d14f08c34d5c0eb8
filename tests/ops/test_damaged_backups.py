"""A backup that is not as it was written is refused, and leaves the database untouched."""

import gzip
import io
import random
from contextlib import suppress

import pytest

from carbonline.models.text import Refusal
from carbonline.store.backup.archive import Reader
from tests.ops.checks import tables_of
from tests.support.plants import monthly, send, set_up


@pytest.fixture
def backup(cli, database, tmp_path):
    set_up(database)
    send(database, *monthly(2024))
    cli("backup", tmp_path / "good")
    return (tmp_path / "good").read_bytes()


def edited(old, new):
    def edit(backup):
        text = gzip.decompress(backup)
        assert old in text
        return gzip.compress(text.replace(old, new, 1))

    return edit


DAMAGES = {
    "empty": (lambda backup: b"", "not a Carbonline backup"),
    "unpacked": (gzip.decompress, "not a Carbonline backup"),
    "another gzip file": (lambda backup: gzip.compress(b"id,type\n"), "not a Carbonline backup"),
    "redirected as UTF-16": (lambda backup: backup.decode("latin-1").encode("utf-16"), "not a Carbonline backup"),
    "copied as text": (lambda backup: backup.replace(b"\n", b"\r\n"), "damaged"),
    "half": (lambda backup: backup[: len(backup) // 2], "damaged"),
    "last byte missing": (lambda backup: backup[:-1], "damaged"),
    "two in one file": (lambda backup: backup + backup, "damaged"),
    "no checksum": (lambda backup: gzip.compress(gzip.decompress(backup)[:-65]), "damaged"),
    "a quantity changed": (edited(b"72000", b"27000"), "damaged"),
    "a date unreadable": (edited(b"\t2024-01-05\t", b"\t2024-01-xx\t"), "damaged"),
    "a column renamed": (edited(b'"timezone"', b'"zone\\"); --"'), "damaged"),
    "a table renamed": (edited(b'"ledger"', b'"ledger; --"'), "damaged"),
    "no columns": (edited(b'["plant_id","source","id"]', b"[]"), "damaged"),
    "header unreadable": (edited(b'"tables":', b'"tables"'), "damaged"),
    "a migration missing": (edited(b'"migrations":[1,', b'"migrations":['), "damaged"),
    "a later format": (edited(b"carbonline-backup 1", b"carbonline-backup 2"), "Upgrade Carbonline"),
}


def test_damage_is_named_and_nothing_is_restored(cli, backup, blank, use, tmp_path):
    target, file = use(blank()), tmp_path / "damaged"
    for name, (damage, expected) in DAMAGES.items():
        file.write_bytes(damage(backup))
        for options in [], ["--check"]:
            assert expected in cli("restore", file, *options, status=1).err, name
        assert tables_of(target) == [], name
    assert "is whole" in cli("restore", tmp_path / "good", "--check").out
    assert tables_of(target) == []
    assert "Events: 36." in cli("restore", tmp_path / "good").out


def test_no_cut_or_flipped_bit_goes_unnoticed(backup):
    chance, text = random.Random(9), gzip.decompress(backup)

    def flipped(data):
        place = chance.randrange(len(data))
        return data[:place] + bytes([data[place] ^ 1 << chance.randrange(8)]) + data[place + 1 :]

    for _ in range(200):
        cut = chance.randrange(len(backup))
        for damaged in backup[:cut], gzip.compress(text[:cut], 1), gzip.compress(flipped(text), 1):
            with pytest.raises(Refusal):
                Reader(io.BytesIO(damaged)).finish()
        # A few bits of a gzip file mean nothing.
        damaged = flipped(backup)
        with suppress(Refusal):
            Reader(io.BytesIO(damaged)).finish()
            assert gzip.decompress(damaged) == text


def test_a_byte_added_near_the_start_is_damage_and_not_another_kind_of_file(backup):
    for place in range(10, 200):  # after the gzip header
        with pytest.raises(Refusal, match="damaged"):
            Reader(io.BytesIO(backup[:place] + b"\r" + backup[place:])).finish()
