"""The commands' names and summaries, found without loading them: loading all takes ten times as long."""

import ast
from importlib.resources import files

from carbonline.service.discovery import modules_of


def command_modules() -> dict[str, str]:
    """Each command's module, by the name that is typed."""
    found = modules_of("carbonline.service.commands")
    return {name.rstrip("_").replace("_", "-"): module for name, module in found.items()}


def summary_of(module: str) -> str:
    """The docstring of the module's `command`, or the `help` of its `app`, read from its source."""
    package, name = module.rsplit(".", 1)
    for node in ast.parse(files(package).joinpath(f"{name}.py").read_text("utf-8")).body:
        match node:
            case ast.FunctionDef(name="command"):
                return ast.get_docstring(node) or ""
            case ast.Assign(targets=[ast.Name(id="app")], value=ast.Call(keywords=keywords)):
                return next((str(ast.literal_eval(one.value)) for one in keywords if one.arg == "help"), "")
    return ""
