"""Finding the modules of a package. Commands, routes and jobs are one module each."""

import pkgutil
from importlib import import_module


def modules_of(package: str) -> dict[str, str]:
    """The public modules of a package, by short name. None of them is loaded."""
    found = pkgutil.iter_modules(import_module(package).__path__)
    return {info.name: f"{package}.{info.name}" for info in found if not info.name.startswith("_")}
