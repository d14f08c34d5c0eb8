"""`--help` and usage errors follow the language."""

import ast
import re
from pathlib import Path

import pytest
import typer.main

from carbonline.service.cli import build, run
from carbonline.service.usage.catalog import catalog, error_in_chinese

SERVICE = Path(__file__).parents[2] / "service"


@pytest.fixture
def typed(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CARBONLINE_HOME", str(tmp_path / "home"))

    def call(line, status, lang="zh"):
        monkeypatch.setenv("CARBONLINE_LANG", lang)
        assert run(line.split()) == status
        return "".join(capsys.readouterr())

    return call


def help_texts(command):
    for described in command, *command.params:
        if described.help:
            yield " ".join(described.help.split())
    for subcommand in getattr(command, "commands", {}).values():
        yield from help_texts(subcommand)


def test_every_help_text_has_its_chinese_and_none_is_left_over():
    english = {"Show this message and exit.", *help_texts(typer.main.get_command(build()))}
    assert sorted(english - catalog("help").keys()) == [], "Add these to service/usage/help.toml"
    assert sorted(catalog("help").keys() - english) == [], "Take these out of service/usage/help.toml"


def raised_usage_errors():
    """The message of each `BadParameter` that is written out in English, with an x for each value in it."""
    for path in SERVICE.rglob("*.py"):
        source = path.read_text("utf-8")
        for node in ast.walk(ast.parse(source if "BadParameter" in source else "")):
            if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("BadParameter"):
                message = node.args[0]
                if not ast.unparse(message).startswith("words("):
                    yield "".join(
                        part.value if isinstance(part, ast.Constant) else "x"
                        for part in getattr(message, "values", [message])
                    )


def test_every_usage_error_of_ours_has_its_chinese():
    messages = list(raised_usage_errors())
    assert len(messages) > 20
    assert [one for one in messages if error_in_chinese(one) == one] == [], "Add these to service/usage/errors.toml"


@pytest.mark.parametrize(
    ("line", "status", "expected"),
    [
        ("--help", 0, ["用法：carbonline [选项] 命令", "─ 命令 ─", "显示版本号。", "物料清单。"]),
        ("", 2, ["─ 命令 ─"]),
        ("labels", 2, ["用法：carbonline labels", "永久作废标签。"]),
        ("labels void --help", 0, ["─ 参数 ─", "─ 选项 ─", "[必填]", "环境变量", "显示本帮助并退出。"]),
        ("serve --help", 0, ["监听地址。", "[默认：127.0.0.1]"]),
    ],
)
def test_help_is_in_chinese(typed, line, status, expected):
    shown = typed(line, status)
    assert [words for words in expected if words not in shown] == []
    assert not re.search("Usage|Options|Commands|Arguments|default|required|错误：|…", shown)


def test_english_is_untouched_by_a_chinese_run(typed):
    before = typed("labels void --help", 0, "en")
    typed("labels void --help", 0)
    assert typed("labels void --help", 0, "en") == before
    assert "Usage" in before and "─ Options ─" in before and before.count("Void a label") == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lable", "没有命令 'lable'。是否应为 'label'"),
        ("labels zzz", "没有命令 'zzz'。"),
        ("footprint", "缺少参数 'PRODUCT'。"),
        ("labels void M1", "缺少选项 '--reason'。"),
        ("token create gateway", "缺少选项 '--role'。可选值："),
        ("token create gateway --role boss", "'--role' 的值无效：'boss' 不在可选值之内："),
        ("footprint M1 --linse", "没有选项 --linse。是否应为 --lines"),
        ("footprint M1 --zzzzzzzz", "没有选项 --zzzzzzzz。"),
        ("footprint M1 M2", "多余的参数：M2"),
        ("footprint M1 --as-of", "选项 '--as-of' 后面需要一个值。"),
        ("label M1 --range A1", "选项 '--range' 后面需要 2 个值。"),
        ("footprint M1 --json=1", "选项 '--json' 不能带值。"),
        ("footprint M1 --as-of {昨天}", "'--as-of' 的值无效：'{昨天}' 不是 1990 年及以后的日期。"),
        ("serve --port http", "'--port' 的值无效：应为整数。"),
        ("serve --port 70000", "'--port' 的值无效：不得大于 65535。"),
        ("serve --port -1", "'--port' 的值无效：不得小于 0。"),
        ("label M1", "请至少指定 --out 和 --printer 中的一项。"),
        ("recall M1 --out list.txt", "--out 的值无效：文件名须以 .csv 或 .xlsx 结尾。"),
    ],
)
def test_a_usage_error_is_in_chinese(typed, line, message):
    assert f"错误：{message}" in typed(line, 2)


def test_an_error_shows_the_usage_and_the_way_to_help(typed):
    usage, hint, _ = typed("labels void", 2).splitlines()
    assert usage.startswith("用法：carbonline labels void [选项]")
    assert hint == "运行 'carbonline labels void --help' 可查看帮助。"


def test_the_locale_chooses_where_nothing_else_does(typed, monkeypatch):
    monkeypatch.setenv("LC_ALL", "zh_CN.UTF-8")
    assert "缺少参数" in typed("footprint", 2, lang="")
    assert "Missing argument" in typed("footprint", 2, lang="en")
