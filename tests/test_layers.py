"""Commands, routes and pages do not write to the database themselves.

import-linter sees modules only, and most modules of the store both read and write. This looks at their functions.
"""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
ADAPTERS = "commands", "routes", "pages", "scan", "mapping_forms", "plant_forms"
CHANGES = re.compile(r"^(?!\s*--).*?\b(INSERT INTO|DELETE FROM|(?<!FOR )(?<!KEY )UPDATE|CREATE|ALTER|GRANT)\b", re.M)


def names_in(node):
    """Such as `record`, `audit.record` and `_SQL.add`."""
    return {ast.unparse(one) for one in ast.walk(node) if isinstance(one, ast.Name | ast.Attribute)}


def writing_functions():
    """As `module.function`: those that use a statement which changes rows, and those that call one of them."""
    uses, found = {}, set()
    for path in (ROOT / "store").glob("*.py"):
        source, module = path.read_text("utf-8"), path.stem
        for topic in re.findall(r'^_SQL = Statements\("(\w+)"\)', source, re.M):
            parts = re.split(r"^-- name: (\w+)\n", (ROOT / f"store/sql/{topic}.sql").read_text("utf-8"), flags=re.M)
            statements = zip(parts[1::2], parts[2::2], strict=True)
            found |= {f"{module}._SQL.{name}" for name, text in statements if CHANGES.search(text)}
        for function in (one for one in ast.parse(source).body if isinstance(one, ast.FunctionDef)):
            named = names_in(function)
            uses[f"{module}.{function.name}"] = named | {f"{module}.{name}" for name in named}
    while callers := {name for name, used in uses.items() if used & found} - found:
        found |= callers
    return found


def store_names_in(source):
    tree, found = ast.parse(source), set()
    for node in (one for one in ast.walk(tree) if isinstance(one, ast.ImportFrom)):
        for alias in node.names:
            if node.module == "carbonline.store":
                prefix = f"{alias.asname or alias.name}."
                found |= {f"{alias.name}.{name[len(prefix) :]}" for name in names_in(tree) if name.startswith(prefix)}
            elif node.module.startswith("carbonline.store."):
                found.add(f"{node.module.removeprefix('carbonline.store.')}.{alias.name}")
    return found


def test_a_write_is_told_from_a_read():
    source = """
from carbonline.store import alerts as stored
from carbonline.store.tokens import all_tokens, revoke
stored.page(), stored.acknowledge()
"""
    assert store_names_in(source) & writing_functions() == {"alerts.acknowledge", "tokens.revoke"}


def test_no_command_route_or_page_calls_a_store_function_that_writes():
    writing = writing_functions()
    found = {
        (f"{folder}/{path.name}", name)
        for folder in ADAPTERS
        for path in (ROOT / "service" / folder).rglob("*.py")
        for name in store_names_in(path.read_text("utf-8")) & writing
    }
    assert found == {("commands/grafana.py", "roles.admit")}  # a role of the database server, and no plant's data
