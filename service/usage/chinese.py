"""Run a Typer application so that it explains itself in Chinese."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from carbonline.service.usage.catalog import error_in_chinese, help_in_chinese

# Typer reads these from its own module, and has no other way to set them.
_HEADINGS = {
    "ARGUMENTS_PANEL_TITLE": "参数",
    "OPTIONS_PANEL_TITLE": "选项",
    "COMMANDS_PANEL_TITLE": "命令",
    "DEFAULT_STRING": "[默认：{}]",
    "ENVVAR_STRING": "[环境变量：{}]",
    "REQUIRED_LONG_STRING": "[必填]",
}
_USAGE_WORDS = {"[OPTIONS]": "[选项]", "COMMAND [ARGS]...": "命令 [参数]..."}


@contextmanager
def _chinese_headings() -> Iterator[None]:
    from typer import rich_utils

    english = {name: getattr(rich_utils, name) for name in _HEADINGS}
    vars(rich_utils).update(_HEADINGS)
    try:
        yield
    finally:
        vars(rich_utils).update(english)


class _Command(TyperCommand):
    """Translates only when help is shown, so that a command that just runs reads no catalog."""

    def format_usage(self, ctx: Any, formatter: Any) -> None:
        _write_usage(ctx, formatter)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _translate(self, *self.get_params(ctx))
        with _chinese_headings():
            super().format_help(ctx, formatter)


class _Group(TyperGroup):
    def format_usage(self, ctx: Any, formatter: Any) -> None:
        _write_usage(ctx, formatter)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _translate(self, *self.get_params(ctx), *self.commands.values())
        with _chinese_headings():
            super().format_help(ctx, formatter)


def _write_usage(context: Any, formatter: Any) -> None:
    pieces = [_USAGE_WORDS.get(piece, piece) for piece in context.command.collect_usage_pieces(context)]
    formatter.write_usage(context.command_path, " ".join(pieces), prefix="用法：")


def _translate(*described: Any) -> None:
    for one in described:
        if one.help:
            # Lines are broken only at spaces, and a table cuts off a sentence that has none.
            one.help = re.sub(r"(?<=[，。；：、])(?=\S)", " ", help_in_chinese(one.help))


def _use_our_classes(app: typer.Typer) -> typer.Typer:
    """A copy, since a command module's own `app` outlives this run."""
    copied = copy(app)
    copied.info = copy(app.info)
    copied.info.cls = _Group
    copied.registered_commands = [copy(command) for command in app.registered_commands]
    for command in copied.registered_commands:
        command.cls = _Command
    copied.registered_groups = [copy(group) for group in app.registered_groups]
    for group in copied.registered_groups:
        group.typer_instance = group.typer_instance and _use_our_classes(group.typer_instance)
    return copied


def run_in_chinese(app: typer.Typer, arguments: Sequence[str], program: str) -> int:
    """Run one command and return its exit status."""
    try:
        return int(_use_our_classes(app)(list(arguments), prog_name=program, standalone_mode=False) or 0)
    except typer.Abort:
        typer.echo("已中止。", err=True)
        return 1
    except typer.TyperException as error:
        # A group that was given no command has shown its help, and has nothing more to say.
        if message := error.format_message():
            if context := getattr(error, "ctx", None):
                typer.echo(f"{context.get_usage()}\n运行 '{context.command_path} --help' 可查看帮助。", err=True)
            typer.echo(f"错误：{error_in_chinese(message)}", err=True)
        return error.exit_code
