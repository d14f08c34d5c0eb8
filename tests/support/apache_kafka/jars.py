"""Fetch the jars that `pom.xml` names, once for each version of that file, and run Java on them."""

import hashlib
import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from fasteners import InterProcessLock
from platformdirs import user_cache_path

_POM = Path(__file__).with_name("pom.xml")
VERSION = re.search(r"<kafka.version>(.+?)<", _POM.read_text())[1]

# Several of these share a small machine, where a quick start counts for more than top speed.
_LIGHT = ("-Xmx320m", "-Xss512k", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData")
_LEAST_JAVA = 17


class NoKafka(Exception):
    """This machine lacks Java or Maven."""


def _check_java():
    said = subprocess.run(["java", "-version"], capture_output=True, text=True).stderr if shutil.which("java") else ""
    found = re.search(r'version "(\d+)', said)
    if not found or int(found[1]) < _LEAST_JAVA:
        raise NoKafka(
            f"Apache Kafka needs Java {_LEAST_JAVA} or later. On Debian: apt-get install default-jdk-headless"
        )


@cache
def jars():
    """The folder that holds them."""
    _check_java()
    digest = hashlib.sha256(_POM.read_bytes()).hexdigest()[:12]
    folder = user_cache_path("carbonline-tests", ensure_exists=True) / f"kafka-{VERSION}-{digest}"
    with InterProcessLock(folder.parent / "kafka.lock"):
        if not folder.exists():
            _fetch(folder)
    return folder


def _fetch(folder):
    if not shutil.which("mvn"):
        raise NoKafka("Apache Kafka is fetched by Maven, which is not installed. On Debian: apt-get install maven")
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        # Under its final name only when whole.
        partial = Path(scratch) / "jars"
        goal = ["dependency:copy-dependencies", f"-DoutputDirectory={partial}"]
        done = subprocess.run(["mvn", "--batch-mode", "--quiet", "--file", _POM, *goal], capture_output=True, text=True)
        assert done.returncode == 0, f"Maven could not fetch Apache Kafka:\n{done.stdout[-3000:]}{done.stderr[-1000:]}"
        partial.rename(folder)


def java(main, *arguments):
    """The command that runs a class of Kafka's, or a .java file against them. Raises `NoKafka`."""
    return ["java", *_LIGHT, "-Dlog4j2.level=WARN", "-cp", f"{jars()}/*", str(main), *map(str, arguments)]
