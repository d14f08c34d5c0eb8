"""A command loads only what it uses, so that it starts quickly."""

import subprocess
import sys

import pytest
import typer

from carbonline.service.cli import build
from carbonline.service.command_index import command_modules, summary_of

PROGRAM = "import sys; from carbonline.service.cli import run; run(sys.argv[1:]); print(*sys.modules)"
WEB_AND_DOCUMENTS = {"fastapi", "faust", "fontTools", "PIL", "docx"}


def loaded_by(*arguments):
    done = subprocess.run([sys.executable, "-c", PROGRAM, *arguments], capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_the_overview_gives_each_commands_own_summary():
    commands = typer.main.get_command(build()).commands
    assert {name: summary_of(module) for name, module in command_modules().items()} == {
        name: command.help for name, command in commands.items()
    }


@pytest.mark.parametrize("argument", ["--help", "fotprint"])
def test_the_overview_loads_no_command(argument):
    loaded = loaded_by(argument)
    assert "typer" in loaded
    assert not loaded & {"psycopg", "numpy", *command_modules().values()}


def test_a_command_loads_no_other():
    loaded = loaded_by("footprint", "--help")
    assert loaded & set(command_modules().values()) == {"carbonline.service.commands.footprint"}
    assert not loaded & WEB_AND_DOCUMENTS


def test_a_misspelt_command_gets_a_hint(cli):
    assert "'footprint'" in cli("fotprint", status=2).err
