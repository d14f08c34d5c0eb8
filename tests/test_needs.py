import os
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

from tests.support.midnight import wait_before_a_file

ABSENT = """
from tests.support.needs import program

def test_it():
    program("no-such-program", package="its-package")
"""


@pytest.mark.parametrize(("ci", "status", "said"), [("", 0, "did NOT run: 1"), ("true", 1, "must run in CI")])
def test_a_missing_program_is_named_and_fails_in_ci(tmp_path, ci, status, said):
    (tmp_path / "test_absent.py").write_text(ABSENT)
    environment = {"CI": ci, "PYTHONPATH": str(Path(__file__).parents[1]), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    command = [sys.executable, "-m", "pytest", "-p", "tests.support.needs"]
    ran = subprocess.run(command, cwd=tmp_path, env=inherited | environment, capture_output=True, text=True)
    assert ran.returncode == status, ran.stdout + ran.stderr
    assert said in ran.stdout
    assert "apt-get install its-package" in ran.stdout


@pytest.mark.parametrize(("now", "seconds"), [("15:57:59", 0), ("15:59:00", 61), ("16:00:01", 0), ("23:59:30", 31)])
def test_a_file_of_tests_waits_out_a_near_midnight(now, seconds):
    assert wait_before_a_file(datetime.fromisoformat(f"2025-08-09T{now}Z")).total_seconds() == seconds
