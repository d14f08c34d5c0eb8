"""The package says what it needs."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]


def canonical(name):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", name)[0]).lower()


def test_every_library_that_the_source_imports_is_declared():
    config = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    extras = [wanted for name, wanted in config["project"]["optional-dependencies"].items() if name != "dev"]
    declared = {canonical(name) for wanted in (config["project"]["dependencies"], *extras) for name in wanted}
    imported = set()
    for folder in config["tool"]["setuptools"]["package-dir"].values():
        for node in (n for file in (ROOT / folder).rglob("*.py") for n in ast.walk(ast.parse(file.read_bytes()))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                imported.update(name.partition(".")[0] for name in names)
    libraries = imported - {*sys.stdlib_module_names, "carbonline", "_typeshed"}
    providers = packages_distributions()
    assert "fastapi" in libraries
    assert {name for name in libraries if declared.isdisjoint(map(canonical, providers[name]))} == set()
