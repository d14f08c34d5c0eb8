"""Read a plant file with its tables of factors and products, or refuse with the mistakes of all."""

import re
import tomllib
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from unicodedata import normalize

from carbonline.models.factors import Factor
from carbonline.models.plant import Plant, parse_plant
from carbonline.models.polling.health import copied_polls
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files import limits
from carbonline.streams.files.factor_table import FactorTable, read_factors
from carbonline.streams.files.product_table import ProductTable, read_products
from carbonline.streams.files.questions import Question
from carbonline.streams.files.text import detect_encoding, encoding_note, is_damaged, lines
from carbonline.streams.files.toml_lines import line_at, places, tidy

_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
_MOST_SYNTAX_MISTAKES = 20

T = TypeVar("T")


class PlantFile(NamedTuple):
    plant: Plant
    factors: list[Factor]
    notes: list[Text]


def read_plant_file(path: Path) -> PlantFile:
    text, note = _lines(path)
    data, mistakes = _parse(text, path.name)
    plant = None
    listed = _table(path, text, data, "products", read_products, mistakes) or ProductTable({}, {}, [])
    if not mistakes:
        try:
            plant = parse_plant(_with_products(data, listed))
        except Refusal as refusal:
            mistakes += _with_rows(refusal, data, listed, text, path.name)
    if plant and (plant.label.logo or plant.label.certificates):
        from carbonline.labeling.labels.artwork import read_artwork

        try:
            read_artwork(plant, path.parent)
        except Refusal as refusal:
            mistakes += _with_lines(refusal, text, path.name)
    table = _table(path, text, data, "factors", read_factors, mistakes) or FactorTable([], [])
    if plant is None or mistakes:
        raise Refusal(*mistakes)
    notes = [*([note.at(path.name)] if note else []), *listed.notes, *table.notes, *_advice(plant)]
    return PlantFile(plant, table.factors, notes)


def _table(
    path: Path, text: list[str], data: dict[str, Any], key: str, read: Callable[[Path], T], mistakes: list[Text]
) -> T | None:
    """The table that `[plant]` names under this key, if it can be read."""
    site = data.get("plant")
    if not (isinstance(site, dict) and isinstance(named := site.get(key), str) and named.strip().isprintable()):
        return None
    try:
        return read(path.parent / named.strip().replace("\\", "/"))
    except Refusal as refusal:
        mistakes += refusal.reasons
    except OSError as error:
        cause = Text(
            f"cannot read {shown(named)} ({error.strerror}). Give its path relative to the plant file.",
            f"无法读取 {shown(named)}（{error.strerror}）。请填写相对于工厂文件的路径。",
        )
        mistakes += _with_lines(Refusal(cause.at(f"plant.{key}")), text, path.name)
    return None


def _with_products(data: dict[str, Any], listed: ProductTable) -> dict[str, Any]:
    """A section of the file adds keys to a row of the table, such as scenarios."""
    sections = data.get("products", {})
    if not listed.products or not isinstance(sections, dict):
        return data
    products, clashes = listed.products | sections, []
    for name, row in listed.products.items():
        if isinstance(own := sections.get(name), dict):
            products[name], where = row | own, listed.places[name]
            cause = Text(f"is given otherwise in {where}. Keep one.", f"与 {where} 中的取值不同，请只保留一处。")
            clashes += [cause.at(f"products.{name}.{key}") for key in row if own.get(key, row[key]) != row[key]]
        if isinstance(merged := products[name], dict) and "family" not in merged:
            products[name] = {"name": merged.get("name_zh", name)} | merged
    if clashes:
        raise Refusal(*clashes)
    return data | {"products": products}


def _with_rows(refusal: Refusal, data: dict[str, Any], listed: ProductTable, text: list[str], name: str) -> list[Text]:
    """A mistake in a product of the table is told with its row, unless the file's own section has that key."""
    sections = data["products"] if isinstance(data.get("products"), dict) else {}
    in_file, in_table = [], []
    for reason in refusal.reasons:
        product, _, key = reason.place.removeprefix("products.").rpartition(".")
        own = sections.get(product)
        if product in listed.places and not (isinstance(own, dict) and key.partition("[")[0] in own):
            in_table.append(reason.at(listed.places[product]))
        else:
            in_file.append(reason)
    return [*_with_lines(Refusal(*in_file), text, name), *in_table]


def _lines(path: Path) -> tuple[list[str], Text | None]:
    try:
        if path.stat().st_size > limits.PLANT_FILE_BYTES:
            raise limits.exceeded(Text("the size", "文件大小"), f"{limits.PLANT_FILE_BYTES >> 20} MiB")
        encoding = detect_encoding(path)
        return tidy([normalize("NFC", line) for line in lines(path, encoding)]), encoding_note(encoding, None)
    except Question:
        cause = Text("is neither UTF-8 nor Chinese in GBK. Save it as UTF-8.", "编码无法识别。请另存为 UTF-8。")
        raise Refusal(cause.at(path.name)) from None
    except Refusal as refusal:
        raise refusal.at(path.name) from None


def _parse(text: list[str], name: str) -> tuple[dict[str, Any], list[Text]]:
    """TOML stops at its first mistake, so each faulty line is taken out to find the next."""
    text = list(text)
    mistakes: list[Text] = []
    for number, line in enumerate(text, 1):
        if is_damaged(line):
            cause = Text("is not UTF-8, GBK or UTF-16. Save the file as UTF-8.", "编码无法识别。请将文件另存为 UTF-8。")
            return {}, [cause.at(f"{name}:{number}")]
    while len(mistakes) < _MOST_SYNTAX_MISTAKES:
        try:
            return tomllib.loads("\n".join([*text, ""])), mistakes
        except tomllib.TOMLDecodeError as error:
            found = _POSITION.fullmatch(str(error))
            number = int(found[2]) if found and found[2] else len(text)
            line, said = text[number - 1], found[1] if found else str(error)
        except (RecursionError, ValueError):
            cause = Text("is nested too deeply, or has an endless number. Correct it.", "嵌套过深或数字过长，请更正。")
            return {}, [cause.at(name)]
        cause = Text(
            f"{shown(line.strip())} is not TOML ({said}).", f"{shown(line.strip())} 不符合 TOML 语法（{said}）。"
        )
        mistakes.append(Text.join([cause, _remedy(line, said)]).at(f"{name}:{number}"))
        # Without its heading or the rest of its list, later lines would be blamed wrongly.
        if (
            "=" not in line.replace("＝", "=")
            or "array" in said
            or line.rstrip().endswith("[")
            or not (found and found[2])
        ):
            break
        text[number - 1] = ""
    return {}, mistakes


def _remedy(line: str, said: str) -> Text:
    if "twice" in said or "overwrite" in said:
        return Text("It is given twice. Keep one.", "该项重复出现，请只保留一处。")
    if re.search("[“”‘’＝，：［］【】＃]", line):
        return Text('Use plain " = , [ ] instead of full-width or curly ones.', '请使用半角的 " = , [ ] 等符号。')
    if "\\" in line:
        return Text("Write / in a path, or use 'single quotes'.", "路径中请使用 /，或改用单引号。")
    if not line.partition("=")[0].isascii():
        return Text('Put a Chinese key in quotes, as in [items."玻璃"].', '中文键名须加引号，例如 [items."玻璃"]。')
    return Text(
        'Write key = "text", key = 1.5 or key = true, and close each quote and bracket.',
        '请写成 key = "文本"、key = 1.5 或 key = true，并确保引号和括号成对。',
    )


def _with_lines(refusal: Refusal, text: list[str], name: str) -> list[Text]:
    known = places(text)
    found = sorted(((line_at(reason.place, known), reason) for reason in refusal.reasons), key=lambda entry: entry[0])
    return [reason.at(f"{name}:{line}" if line else name) for line, reason in found]


def _advice(plant: Plant) -> Iterator[Text]:
    meters = {name: meter for name, meter in plant.meters.items() if not meter.retired}
    if names := _some([name for name, meter in meters.items() if meter.max_per_hour is None]):
        yield Text(
            f"Advice: set max_per_hour for {names}. Without it, a false jump or a wrong unit is booked as use.",
            f"建议：为 {names} 设置 max_per_hour，否则异常跳变或单位错误会被计为用量。",
        )
    if names := _some([name for name, meter in meters.items() if meter.interval_minutes is None]):
        yield Text(
            f"Advice: set interval_minutes for {names}. Without it, a gap or a silent meter goes unnoticed.",
            f"建议：为 {names} 设置 interval_minutes，否则无法发现数据缺口或计量表中断。",
        )
    yield from islice(copied_polls(plant), 10)


def _some(names: list[str]) -> str:
    return ", ".join(names[:10]) + (f" (+{len(names) - 10})" if len(names) > 10 else "")
