import shlex
from pathlib import Path
from typing import Annotated

import typer

from carbonline.models.rules import RULES, get_rule
from carbonline.models.text import Lang, Refusal, Text
from carbonline.service.console import JsonFlag, print_json, say, words
from carbonline.store.writing import write_together


def _rule(name: str) -> str:
    try:
        return get_rule(name).id
    except Refusal as refusal:
        raise typer.BadParameter(words(refusal.text)) from None


def command(
    rule: Annotated[str, typer.Option("--rule", parser=_rule, metavar="RULE", help=f"One of {', '.join(RULES)}.")],
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where to write.")] = Path(),
    lang: Annotated[Lang, typer.Option(help="The language of the plant and of the comments.")] = "zh",
    as_json: JsonFlag = False,
) -> None:
    """Write a commented plant file and Excel sheets to start from. Nothing is overwritten."""
    from carbonline.service.starter import starter_files

    contents = {folder / name: content for name, content in starter_files(get_rule(rule), lang).items()}
    if taken := [path for path in contents if path.exists() or path.is_symlink()]:
        cause = Text("already exists. Move it, or name another folder.", "已存在。请移走，或指定其他文件夹。")
        raise Refusal(*(cause.at(str(path)) for path in taken))
    folder.mkdir(parents=True, exist_ok=True)
    write_together(contents, replace=False)
    if as_json:
        print_json({"rule": rule, "files": list(map(str, contents))})
        return
    plant, factors, data, products, bills = (shlex.quote(str(path)) for path in contents)
    say(
        Text(
            f"1. Describe the plant in {plant}. List its factors in {factors}, and further models in {products}.\n"
            f"2. carbonline apply {plant}\n"
            f"3. If materials follow bills of materials, fill in {bills}: carbonline bom import {bills}\n"
            f"4. Fill in {data}: carbonline import {data}",
            f"1. 在 {plant} 中填写工厂信息，在 {factors} 中填写排放因子，在 {products} 中填写其他型号。\n"
            f"2. carbonline apply {plant}\n"
            f"3. 若按物料清单计算用量，请填写 {bills}，然后运行：carbonline bom import {bills}\n"
            f"4. 填写 {data}，然后运行：carbonline import {data}",
        )
    )
