"""Docker Compose itself, for reading the Compose file. That needs no container engine."""

import shutil
import subprocess

import pytest
from fasteners import InterProcessLock
from platformdirs import user_cache_path

_VERSION = "5.5.1"


def docker_compose():
    """The command. Where it is not installed and micromamba cannot fetch it, the calling test does not run."""
    for command in ["docker", "compose"], ["docker-compose"]:
        if shutil.which(command[0]) and _major_version(command) >= 2:
            return command
    if not shutil.which("micromamba"):
        pytest.skip("Docker Compose 2 or later is not installed. On Debian 13: apt-get install docker-compose")
    folder = user_cache_path("carbonline-tests", ensure_exists=True) / f"compose-{_VERSION}"
    program = folder / "bin/docker-compose"
    with InterProcessLock(folder.parent / "compose.lock"):
        if not program.exists():
            create = ["micromamba", "create", "--yes", "--prefix", folder, "--override-channels", "-c", "conda-forge"]
            done = subprocess.run([*create, f"docker-compose={_VERSION}"], capture_output=True, text=True)
            assert done.returncode == 0, f"Docker Compose could not be fetched:\n{done.stderr[-3000:]}"
    return [str(program)]


def _major_version(command):
    answer = subprocess.run([*command, "version", "--short"], capture_output=True, text=True)
    return int(answer.stdout.lstrip("v").partition(".")[0]) if answer.returncode == 0 else 0
