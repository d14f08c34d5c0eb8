"""The reference of commands: what `--help` says, on one page."""

from collections.abc import Iterator
from enum import Enum
from typing import Any, Literal, get_args, get_origin

import typer.main

from carbonline.models.text import Lang, Text
from carbonline.service.cli import build
from carbonline.service.usage.catalog import help_in_chinese
from tools.reference.markdown import MEANING, document, table
from tools.reference.values import DEFAULT

_HEADERS = (Text("Argument or option", "参数或选项"), DEFAULT, MEANING)
_INTRODUCTION = Text(
    "The exit status is 0 when a command is done, 1 when it was refused or some data were rejected, and 2 for wrong "
    "usage. Errors go to standard error. Two options are shown only in the usage lines: `--plant ID` names the plant "
    "where there are several, and `--json` prints one JSON document in place of text.",
    "命令完成时退出状态为 0，被拒绝或部分数据被拒收时为 1，用法错误时为 2。错误信息写入标准错误。"
    "有两个选项只在用法行中列出：`--plant ID` 在有多家工厂时指定工厂，`--json` 改为输出一个 JSON 文档。",
)
_COMMON = {"--plant": "[--plant ID]", "--json": "[--json]"}


def page(lang: Lang) -> str:
    root: Any = typer.main.get_command(build())
    commands = sorted(root.commands.items())
    index = [(f"[`{name}`](#{name})", _help(command, lang)) for name, command in commands]
    blocks = [_INTRODUCTION, table((Text("Command", "命令"), MEANING), index, lang)]
    blocks += [block for name, command in commands for block in _command(command, [name], lang)]
    return document(Text("Command reference", "命令参考"), blocks, lang)


def _help(described: Any, lang: Lang) -> str:
    english = " ".join((described.help or "").split())
    return help_in_chinese(english) if lang == "zh" else english


def _command(command: Any, path: list[str], lang: Lang) -> Iterator[str]:
    yield f"{'#' * (len(path) + 1)} {' '.join(path)}"
    yield _help(command, lang)
    if subcommands := getattr(command, "commands", None):
        for name, subcommand in subcommands.items():
            yield from _command(subcommand, [*path, name], lang)
        return
    shown = sorted((one for one in command.params if not one.hidden), key=lambda one: not _is_argument(one))
    own = [one for one in shown if one.opts[0] not in _COMMON]
    usage = [_spelt(one) for one in own if _is_argument(one) or one.required]
    usage += ["[OPTIONS]"] * (len(usage) < len(own)) + [_COMMON[one.opts[0]] for one in shown if one not in own]
    yield f"```text\n{' '.join(['carbonline', *path, *usage])}\n```"
    if own:
        yield table(_HEADERS, [(f"`{_spelt(one)}`", _default(one), _help(one, lang)) for one in own], lang)


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _spelt(parameter: Any) -> str:
    """As it is typed, such as `--as-of DAY`."""
    if _is_argument(parameter):
        name = parameter.metavar or parameter.name.upper()
        return name if parameter.required or name.startswith("[") else f"[{name}]"
    name = ", ".join([*parameter.opts, *parameter.secondary_opts])
    if parameter.is_flag:
        return name
    value = parameter.metavar or _choices(parameter.type_descriptor.annotation) or name.lstrip("-").upper()
    return f"{name} {value}"


def _choices(annotation: Any) -> str:
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return "|".join(str(choice.value) for choice in annotation)
    return "|".join(map(str, get_args(annotation))) if get_origin(annotation) is Literal else ""


def _default(parameter: Any) -> Text | str:
    if parameter.required:
        return Text("required", "必填")
    default = parameter.default.value if isinstance(parameter.default, Enum) else parameter.default
    return "" if default is None or default is False or default in ((), [], "") else f"`{default}`"
