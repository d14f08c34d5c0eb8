"""A file is written whole or not at all."""

import os
import resource
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

from carbonline.store.writing import NotWritten, whole_file, write_together, write_whole


@contextmanager
def files_end_at(size):
    """The kernel refuses to let any file grow further, as on a full disk."""
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_the_name_appears_only_when_the_file_is_whole(tmp_path):
    with whole_file(tmp_path / "报告.pdf") as file:
        file.write(b"half")
        assert not (tmp_path / "报告.pdf").exists()
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"报告.pdf": b"half"}


def test_a_failed_write_keeps_the_earlier_file_and_leaves_nothing_else(tmp_path):
    (tmp_path / "old").write_text("earlier")
    with pytest.raises(NotWritten, match="large: was not written"), files_end_at(100):
        write_together({tmp_path / "old": "later", tmp_path / "new": "small", tmp_path / "large": "x" * 101})
    with pytest.raises(KeyError), whole_file(tmp_path / "old"):
        raise KeyError
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "earlier"}


@pytest.mark.parametrize(
    ("name", "cause"), [("missing/a", "folder does not exist"), (".", "it is a folder"), ("old", "replaces nothing")]
)
def test_a_wrong_place_is_refused_before_any_work(tmp_path, name, cause):
    (tmp_path / "old").touch()
    with pytest.raises(NotWritten, match=cause), whole_file(tmp_path / name, replace=name != "old"):
        pytest.fail("the block ran")


def test_a_full_disk_is_named():
    with pytest.raises(NotWritten, match="the disk is full"):
        write_whole(Path("/dev/full"), "x")


def test_links_pipes_and_permissions_stay_what_they_are(tmp_path):
    real, link, pipe = tmp_path / "real", tmp_path / "link", tmp_path / "pipe"
    real.touch(0o640)
    link.symlink_to(real)
    write_whole(link, "碳")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"\xe7\xa2\xb3", 0o640)
    os.mkfifo(pipe)
    with ThreadPoolExecutor() as pool:
        read = pool.submit(pipe.read_bytes)
        write_whole(pipe, b"^XA")
        assert (read.result(), pipe.is_fifo()) == (b"^XA", True)
